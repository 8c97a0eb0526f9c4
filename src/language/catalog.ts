import { BUILTIN_AGGREGATES, type BuiltinAggregate } from './builtins/aggregates.js';
import { EXCEPTION, STACK_TRACE_ELEMENT } from './builtins/events.js';
import type { PluginDirectory, Structure } from './symbols.js';
import { CHANNEL, FLOAT, STRING, type EplType } from './types.js';

export interface AnnotationSymbol {
  readonly kind: 'annotation';
  readonly name: string;
  readonly target: 'event' | 'action';
  readonly parameters: readonly EplType[];
}

export interface TypeAlias {
  readonly kind: 'alias';
  readonly name: string;
  readonly type: EplType;
}

/** What a fully qualified name can stand for. */
export type Definition = Structure | BuiltinAggregate | AnnotationSymbol | TypeAlias;

const annotation = (name: string, target: 'event' | 'action', ...parameters: EplType[]): AnnotationSymbol => ({
  kind: 'annotation',
  name,
  target,
  parameters,
});

const BUILTINS: Definition[] = [
  EXCEPTION,
  STACK_TRACE_ELEMENT,
  { kind: 'alias', name: CHANNEL.name, type: CHANNEL },
  ...BUILTIN_AGGREGATES,
  annotation('com.apama.epl.SideEffectFree', 'action'),
  annotation('com.softwareag.connectivity.ExtraFieldsDict', 'event', STRING),
  annotation('com.softwareag.connectivity.MessageId', 'event', STRING),
  annotation('com.apama.queries.OutOfOrder', 'event'),
  annotation('com.apama.queries.TimeFrom', 'event', STRING),
  annotation('com.apama.queries.Heartbeat', 'event', STRING),
  annotation('com.apama.queries.DefaultWait', 'event', FLOAT),
];

export function isBuiltin(fullName: string): boolean {
  return BUILTINS.some(({ name }) => name === fullName);
}

/** What a catalog can inherit from. */
export interface Definitions {
  get(name: string): Definition | undefined;
  names(): string[];
}

/** The definitions that a file may refer to. A child catalog tries files out without changing its parent. */
export class Catalog {
  readonly #definitions = new Map<string, Definition>();

  private constructor(
    readonly plugins: PluginDirectory,
    private readonly parent?: Definitions,
    private readonly hidden?: ReadonlySet<string>,
  ) {}

  static create(plugins: PluginDirectory = new Map()): Catalog {
    const catalog = new Catalog(plugins);
    for (const builtin of BUILTINS) catalog.add(builtin);
    return catalog;
  }

  static over(parent: Definitions, plugins: PluginDirectory): Catalog {
    return new Catalog(plugins, parent);
  }

  /** Those that it does not inherit. */
  get own(): ReadonlyMap<string, Definition> {
    return this.#definitions;
  }

  /** It does not see the `hidden` names of this one, and so can define them anew. */
  child(hidden?: ReadonlySet<string>): Catalog {
    return new Catalog(this.plugins, this, hidden);
  }

  get(name: string): Definition | undefined {
    return this.#definitions.get(name) ?? (this.hidden?.has(name) ? undefined : this.parent?.get(name));
  }

  add(definition: Definition): void {
    this.#definitions.set(definition.name, definition);
  }

  remove(name: string): void {
    this.#definitions.delete(name);
  }

  names(): string[] {
    const inherited = this.parent?.names().filter((name) => !this.hidden?.has(name)) ?? [];
    return [...inherited, ...this.#definitions.keys()];
  }
}
