import { compilePlainReader, type FieldConverter, type PlainReader } from '../compiler/plain-reader.js';
import { TypeNameError } from '../language/type-names.js';
import { EplError } from '../runtime/errors.js';
import { DictionaryType, OptionalType, SequenceType } from '../runtime/types/container-types.js';
import { EventType } from '../runtime/types/event-type.js';
import { MAX_VALUE_NESTING } from '../runtime/types/reader.js';
import type { RuntimeType } from '../runtime/types/runtime-type.js';
import { box, EMPTY_ANY, type AnyValue } from '../runtime/values/any.js';
import { formatDecimal, parseDecimal, type Decimal } from '../runtime/values/decimal.js';
import type { Dictionary } from '../runtime/values/dictionary.js';
import { ChannelValue, Chunk, type ContextHandle } from '../runtime/values/handles.js';
import { fromBigInt } from '../runtime/values/integer.js';
import { CORNERS, Location } from '../runtime/values/location.js';
import { setOwn } from '../runtime/values/own-property.js';
import type { EventValue } from '../runtime/values/struct.js';
import { InputError } from './errors.js';

// Converts between EPL values and the plain JavaScript ones of the library API; docs/library.md has the table.

/** Collects the path to the fault while the conversion unwinds. */
export class Mismatch extends Error {
  path = '';
}

/** Adds an index or a name to the front of a mismatch's path. */
export function atStep(error: unknown, step: string | number): unknown {
  if (error instanceof Mismatch) error.path = (typeof step === 'number' ? `[${step}]` : `.${step}`) + error.path;
  return error;
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  return value === undefined ? 'nothing' : value === null ? 'null' : `a ${typeof value}`;
}

function refuse(wanted: string, value: unknown): never {
  throw new Mismatch(`expected ${wanted}, found ${describe(value)}`);
}

let nesting = 0;
/** The plug-in whose result is being read. */
let chunkOwner: string | undefined;

function readPart(type: RuntimeType, value: unknown, step: string | number): unknown {
  try {
    if (++nesting > MAX_VALUE_NESTING)
      throw new InputError(`a value may nest at most ${MAX_VALUE_NESTING} levels, and cannot contain itself`);
    return read(type, value);
  } catch (error) {
    throw atStep(error, step);
  } finally {
    nesting--;
  }
}

const readers = new WeakMap<EventType, PlainReader>();

export function converterFor(type: EventType): FieldConverter {
  return (index, value) => readPart(type.fieldTypes[index]!, value, type.model.fields[index]!.name);
}

export function plainReaderFor(type: EventType): PlainReader {
  let reader = readers.get(type);
  if (!reader) {
    reader = compilePlainReader(type, converterFor(type));
    readers.set(type, reader);
  }
  return reader;
}

/** Words a failed conversion of a value called `root`. */
export function asInputError(error: unknown, root: string): unknown {
  if (error instanceof Mismatch) return new InputError(`${root}${error.path}: ${error.message}`);
  return error instanceof EplError || error instanceof TypeNameError
    ? new InputError(`${root}: ${error.message}`)
    : error;
}

/** Only the result of a `plugin` may hold chunks. */
export function fromPlain(type: RuntimeType, value: unknown, root: string, plugin?: string): unknown {
  chunkOwner = plugin;
  try {
    return read(type, value);
  } catch (error) {
    throw asInputError(error, root);
  } finally {
    chunkOwner = undefined;
  }
}

export function requireObject(value: unknown, wanted: string): Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
    ? (value as Record<string, unknown>)
    : refuse(wanted, value);
}

function read(type: RuntimeType, value: unknown): unknown {
  if (type instanceof EventType)
    return plainReaderFor(type)(requireObject(value, `the fields of ${type.name}`), type.registry.runtime.stamp);
  if (type instanceof OptionalType) return value === null || value === undefined ? null : read(type.item, value);
  if (type instanceof DictionaryType) return readDictionary(type, value);
  if (type instanceof SequenceType) {
    return Array.isArray(value)
      ? Array.from(value, (item, index) => readPart(type.item, item, index))
      : refuse('an array', value);
  }
  switch (type.model.kind) {
    case 'boolean':
    case 'string':
      return typeof value === type.name ? value : refuse(`a ${type.name}`, value);
    case 'float':
      return typeof value === 'number' ? value : refuse('a number', value);
    case 'integer':
      if (Number.isSafeInteger(value)) return (value as number) + 0;
      if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return fromBigInt(value);
      return refuse('a safe integer or a 64-bit bigint', value);
    case 'decimal': {
      const isNumeral = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
      return (isNumeral ? parseDecimal(String(value)) : undefined) ?? refuse('a decimal, as a string or number', value);
    }
    case 'location': {
      const corners = requireObject(value, 'an object with x1, y1, x2 and y2');
      const [x1, y1, x2, y2] = CORNERS.map(
        (name) => readPart(type.registry.named('float'), corners[name], name) as number,
      );
      return new Location(x1!, y1!, x2!, y2!);
    }
    case 'channel':
      return new ChannelValue(
        typeof value === 'string' ? value : (contextOf(value) ?? refuse("a channel's name", value)),
      );
    case 'context':
      return contextOf(value) ?? refuse('a context that came from EPL', value);
    case 'chunk':
      if (chunkOwner === undefined) throw new Mismatch('a chunk can come only from a plug-in');
      return value === null || value === undefined ? null : new Chunk(chunkOwner, value);
    case 'any':
      return readAny(type, value);
    default:
      throw new Mismatch(`a value of type ${type.name} cannot come from outside`);
  }
}

function readAny({ registry }: RuntimeType, value: unknown): AnyValue {
  if (value === null) return EMPTY_ANY;
  const tagged = requireObject(value, '{ type, value } or null');
  const type =
    typeof tagged.type === 'string' ? registry.named(tagged.type) : refuse("a type's name in 'type'", tagged.type);
  return box(type, readPart(type, tagged.value, 'value'));
}

function readDictionary(type: DictionaryType, value: unknown): Dictionary {
  const acceptsObject = type.key.name === 'string';
  if (!(value instanceof Map) && !acceptsObject) refuse('a Map', value);
  const entries: [unknown, unknown][] =
    value instanceof Map ? [...value] : Object.entries(requireObject(value, 'an object or Map'));
  const dictionary = type.create();
  entries.forEach(([key, item], index) => {
    const step = typeof key === 'string' ? key : index;
    dictionary.set(readPart(type.key, key, step), readPart(type.value, item, step));
    if (dictionary.size <= index) throw new Mismatch('two of its keys are equal');
  });
  return dictionary;
}

/** `converted` keeps the aliases and cycles of a potentially cyclic value. */
export function toPlain(type: RuntimeType, value: unknown, converted?: Map<unknown, unknown>): unknown {
  if (typeof value !== 'object') return value;
  if (value === null) return type.model.kind === 'listener' || type.model.kind === 'stream' ? type.format(value) : null;
  converted ??= new Map();
  const known = converted.get(value);
  if (known !== undefined) return known;
  const remember = <Plain>(plain: Plain): Plain => {
    if (type.traits.cyclic) converted.set(value, plain);
    return plain;
  };
  if (type instanceof OptionalType) return toPlain(type.item, value, converted);
  if (type instanceof SequenceType) {
    const items = remember<unknown[]>([]);
    for (const item of value as unknown[]) items.push(toPlain(type.item, item, converted));
    return items;
  }
  if (type instanceof EventType) {
    const fields = remember({});
    type.fieldValues(value as EventValue).forEach((field, index) => {
      setOwn(fields, type.model.fields[index]!.name, toPlain(type.fieldTypes[index]!, field, converted));
    });
    return fields;
  }
  if (!(type instanceof DictionaryType)) return scalarToPlain(type, value, converted);
  const plain = remember(type.key.name === 'string' ? {} : new Map<unknown, unknown>());
  const values = (value as Dictionary).values();
  (value as Dictionary).keys().forEach((key, index) => {
    const item = toPlain(type.value, values[index], converted);
    if (plain instanceof Map) plain.set(toPlain(type.key, key), item);
    else setOwn(plain, key as string, item);
  });
  return plain;
}

function scalarToPlain(type: RuntimeType, value: unknown, converted: Map<unknown, unknown>): unknown {
  switch (type.model.kind) {
    case 'decimal':
      return formatDecimal(value as Decimal);
    case 'location':
      return Object.fromEntries(
        (value as Location).coordinates().map((coordinate, index) => [CORNERS[index]!, coordinate]),
      );
    case 'context':
      return plainContext(value as ContextHandle);
    case 'channel': {
      const { target } = value as ChannelValue;
      return typeof target === 'string' ? target : plainContext(target);
    }
    case 'any': {
      const boxed = value as AnyValue;
      return boxed.type && { type: boxed.type.name, value: toPlain(boxed.type, boxed.value, converted) };
    }
    case 'chunk':
      return (value as Chunk).content ?? null;
    default:
      return type.format(value);
  }
}

export interface PlainContext {
  readonly id: number;
  readonly name: string;
  readonly isPublic: boolean;
}

const handles = new WeakMap<object, ContextHandle>();

export function plainContext(handle: ContextHandle): PlainContext {
  const plain = { id: handle.id, name: handle.name, isPublic: handle.isPublic };
  handles.set(plain, handle);
  return plain;
}

/** Undefined unless `plainContext` made the value. */
export function contextOf(value: unknown): ContextHandle | undefined {
  return handles.get(value as object);
}
