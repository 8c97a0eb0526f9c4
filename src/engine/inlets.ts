import { compileEntry, type Entry, type EntrySteps } from '../compiler/entry.js';
import type { PlainReader } from '../compiler/plain-reader.js';
import type { Route } from '../runtime/execution/routes.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import { Shortcut } from '../runtime/execution/shortcut.js';
import { REMOVED_TYPE_ID, type EventType } from '../runtime/types/event-type.js';
import type { EventValue } from '../runtime/values/struct.js';
import { externalType } from './event-strings.js';
import type { Intake } from './intake.js';
import { asInputError, plainReaderFor, requireObject } from './plain-values.js';

/** How events of one type come in. */
export class Inlet implements EntrySteps {
  readonly name: string;
  readonly entry: Entry = compileEntry(this);
  private readonly reader: PlainReader;
  private readonly shortcut: Shortcut;

  constructor(
    private readonly intake: Intake,
    private readonly runtime: Runtime,
    readonly type: EventType,
  ) {
    this.name = type.name;
    this.reader = plainReaderFor(type);
    this.shortcut = new Shortcut(runtime, type);
  }

  read(fields: object): EventValue {
    try {
      return this.reader(requireObject(fields, 'an object with its fields'), this.runtime.externalStamp);
    } catch (error) {
      throw asInputError(error, this.name);
    }
  }

  begin(channel: string): Route | null {
    return this.intake.begin(this.shortcut, channel);
  }

  detour(event: EventValue, channel: string): void {
    this.intake.receiveStamped(event, this.type, channel);
  }

  abort(route: Route, error: unknown): void {
    this.intake.abort(route, error);
  }

  end(route: Route, event: EventValue, output: unknown): void {
    this.intake.end(route, event, output);
  }
}

/** Finds the inlet of a type. */
export class Inlets {
  private byId: (Inlet | undefined)[] = [];
  /** V8 finds a property by the address of its name, which is quicker than a `Map`. */
  private byName = Object.create(null) as Record<string, Inlet | undefined>;
  private recent: Inlet | null = null;
  private recentName = '';

  constructor(
    private readonly intake: Intake,
    private readonly runtime: Runtime,
  ) {}

  /** Throws an `InputError` unless such events may be sent in. */
  named(name: string): Inlet {
    const { recent } = this;
    return recent !== null && this.recentName === name ? recent : this.find(name);
  }

  /** Only for a type that has not been removed. */
  of(type: EventType): Inlet {
    const inlet = this.byId[type.id];
    return inlet?.type === type ? inlet : (this.byId[type.id] = new Inlet(this.intake, this.runtime, type));
  }

  /** For when types have been removed. */
  clear(): void {
    this.byId = this.byId.map((inlet) => (inlet?.type.id === REMOVED_TYPE_ID ? undefined : inlet));
    this.byName = Object.create(null) as typeof this.byName;
    this.recent = null;
  }

  private find(name: string): Inlet {
    this.recent = this.byName[name] ??= this.of(externalType(this.runtime.types, name));
    this.recentName = name;
    return this.recent;
  }
}
