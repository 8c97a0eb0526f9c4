import { EXCEPTION, STACK_TRACE_ELEMENT } from '../../language/builtins/events.js';
import type { EventSymbol, Structure } from '../../language/symbols.js';
import { parseTypeName, type TypeLookup } from '../../language/type-names.js';
import type { EplType } from '../../language/types.js';
import { raise } from '../errors.js';
import type { Runtime } from '../execution/runtime.js';
import { defineExceptionClass, defineTraceElementClass } from '../values/exception.js';
import { Layout, type EventValue, type StructConstructor } from '../values/struct.js';
import { AnyType } from './any-type.js';
import { DictionaryType, OptionalType, SequenceType } from './container-types.js';
import { EventType, REMOVED_TYPE_ID } from './event-type.js';
import { ActionValueType, ChannelType, ContextType, OpaqueType } from './handle-types.js';
import type { RuntimeType } from './runtime-type.js';
import { BooleanType, DecimalType, FloatType, IntegerType, LocationType, StringType } from './scalar-types.js';

const SIMPLE_CLASSES = {
  boolean: BooleanType,
  integer: IntegerType,
  float: FloatType,
  decimal: DecimalType,
  string: StringType,
  location: LocationType,
  context: ContextType,
  channel: ChannelType,
  any: AnyType,
  action: ActionValueType,
  listener: OpaqueType,
  stream: OpaqueType,
  chunk: OpaqueType,
  // These have no values; `monitor` is here as the owner of static methods.
  monitor: OpaqueType,
  void: OpaqueType,
  invalid: OpaqueType,
};

const BUILTIN_EVENT_COUNT = 2;

/** The types and layouts that one engine has loaded. */
export class TypeRegistry {
  private types = new Map<string, RuntimeType>();
  private layouts = new Map<string, Layout>();
  /** For each event type, the names of the container and action types that mention it. */
  private compounds = new Map<string, Set<string>>();
  private readonly spareIds: number[] = [];
  private idCount = 0;
  readonly Exception = defineExceptionClass();
  readonly TraceElement = defineTraceElementClass();
  /** Whether any loaded program has a `completed any(...)` template. */
  isAnyAwaitedComplete = false;

  constructor(readonly runtime: Runtime) {
    this.defineBuiltin(EXCEPTION, this.Exception as StructConstructor);
    this.defineBuiltin(STACK_TRACE_ELEMENT, this.TraceElement as StructConstructor);
  }

  private defineBuiltin(symbol: EventSymbol, construct: StructConstructor): void {
    this.define(symbol);
    const type = this.event(symbol.name)!;
    const create = (): EventValue =>
      new construct(...type.fieldTypes.map((field) => field.create()), this.runtime.stamp) as EventValue;
    type.implement(construct, create);
  }

  nextEventTypeId(): number {
    return this.spareIds.pop() ?? this.idCount++;
  }

  /** Without the built-in ones. */
  get eventTypeCount(): number {
    return this.idCount - this.spareIds.length - BUILTIN_EVENT_COUNT;
  }

  /** Adds a declaration, whose generated code is still to be supplied. */
  define(symbol: Structure): void {
    const type = symbol.kind === 'event' ? new EventType(symbol, this) : undefined;
    if (type) this.types.set(symbol.name, type);
    this.layouts.set(symbol.name, type?.layout ?? new Layout(symbol));
  }

  /** Forgets a declaration and the container types made of it. */
  remove(name: string): void {
    const type = this.event(name);
    this.layouts.delete(name);
    if (!type) return;
    for (const other of [name, ...(this.compounds.get(name) ?? [])]) this.types.delete(other);
    this.compounds.delete(name);
    for (const { filters } of this.runtime.scheduler.contexts.values()) filters.forget(type);
    this.spareIds.push(type.id);
    type.id = REMOVED_TYPE_ID;
  }

  /** Lets `trial` define other declarations, even under the `hidden` names, and then leaves all as it was. */
  tryOut<Result>(hidden: ReadonlySet<string>, trial: () => Result): Result {
    const { types, layouts, compounds } = this;
    const before = { types: new Map(types), layouts: new Map(layouts), compounds: new Map(compounds) };
    for (const name of hidden) {
      for (const other of [name, ...(compounds.get(name) ?? [])]) types.delete(other);
      layouts.delete(name);
      compounds.delete(name);
    }
    try {
      return trial();
    } finally {
      for (const [name, layout] of layouts) if (before.layouts.get(name) !== layout) this.remove(name);
      // Containers that were made of the other types stay, since those may have taken hold of them.
      this.types = new Map([...before.types, ...types]);
      this.compounds = new Map([...before.compounds, ...compounds]);
      this.layouts = before.layouts;
    }
  }

  layout(name: string): Layout | undefined {
    return this.layouts.get(name);
  }

  event(name: string): EventType | undefined {
    const type = this.types.get(name);
    return type instanceof EventType ? type : undefined;
  }

  /** Of what programs have declared, oldest first. */
  declaredNames(kind: Structure['kind']): string[] {
    return [...this.layouts.values()].flatMap(({ symbol }) =>
      symbol.kind === kind && symbol.origin ? symbol.name : [],
    );
  }

  eventTypes(): EventType[] {
    return [...this.types.values()].filter((type) => type instanceof EventType);
  }

  readonly lookupEvent: TypeLookup = (name) => this.event(name)?.model;

  /** Throws a `TypeNameError` if there is no such type. */
  named(name: string): RuntimeType {
    return this.types.get(name) ?? this.of(parseTypeName(name, this.lookupEvent));
  }

  of(model: EplType): RuntimeType {
    return this.types.get(model.name) ?? this.add(this.build(model));
  }

  private add(type: RuntimeType): RuntimeType {
    this.types.set(type.name, type);
    for (const part of type.name.split(/[<>, ]/)) {
      if (this.event(part)) this.compounds.set(part, (this.compounds.get(part) ?? new Set()).add(type.name));
    }
    return type;
  }

  private build(model: EplType): RuntimeType {
    switch (model.kind) {
      case 'sequence':
        return new SequenceType(model, this);
      case 'optional':
        return new OptionalType(model, this);
      case 'dictionary':
        return new DictionaryType(model, this);
      case 'event':
        return raise('IllegalStateException', `Type ${model.name} was removed together with its monitor`);
      default:
        return new SIMPLE_CLASSES[model.kind](model, this);
    }
  }
}
