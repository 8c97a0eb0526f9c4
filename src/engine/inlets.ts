import { emitPlainFields } from '../compiler/plain-reader.js';
import { evaluate } from '../runtime/evaluate.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import { Shortcut } from '../runtime/execution/shortcut.js';
import { REMOVED_TYPE_ID, type EventType } from '../runtime/types/event-type.js';
import type { EventValue } from '../runtime/values/struct.js';
import { externalType } from './event-strings.js';
import type { Intake } from './intake.js';
import { asInputError, converterFor, requireObject } from './plain-values.js';

/** How events of one type come in. */
export interface Inlet {
  readonly type: EventType;
  readonly receive: (event: EventValue, channel: string) => void;
  readonly receivePlain: (fields: object, channel: string) => void;
}

const BEGIN = 'const route = intake.begin(shortcut, channel);';
const FOLLOW = `if (route === null) return intake.receiveStamped(event, type, channel);
  let output;
  try {
    output = route.code(route.self, route.frame, event, route.query, route.listener);
  } catch (error) {
    intake.abort(route, error);
  }
  intake.end(route, event, output);`;

/**
 * Each type gets its own copy of these few lines. To V8, the fixed parts of the engine are then constants, and the call
 * of the program's code has one target.
 *
 * A spare event serves until the clock moves. So it usually stays young, and storing new strings in it stays cheap.
 */
function compileInlet(intake: Intake, runtime: Runtime, type: EventType): Inlet {
  const [readFields, values] = emitPlainFields(type);
  const source = `{
    type,
    receive(event, channel) { ${BEGIN} ${FOLLOW} },
    receivePlain(fields, channel) {
      try {
        requireObject(fields, "an object with its fields");
        ${readFields}
      } catch (error) {
        throw asInputError(error, type.name);
      }
      ${BEGIN}
      const stamp = runtime.externalStamp;
      let event = route === null ? null : route.spare;
      if (event !== null && event.stamp === stamp) {
        ${type.layout.keys.map((key, index) => `event.${key} = ${values[index]!};`).join('')}
      } else {
        event = new Event(${[...values, 'stamp'].join(', ')});
        if (route !== null && route.onlyBorrows) route.spare = event;
      }
      ${FOLLOW}
    },
  }`;
  const reading = { Event: type.layout.construct, convert: converterFor(type), requireObject, asInputError };
  return evaluate(source, { ...reading, intake, runtime, type, shortcut: new Shortcut(runtime, type) }) as Inlet;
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
    return inlet?.type === type ? inlet : (this.byId[type.id] = compileInlet(this.intake, this.runtime, type));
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
