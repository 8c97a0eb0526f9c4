import { KeyTable } from '../collections/key-table.js';
import type { Runtime } from '../execution/runtime.js';
import type { RuntimeType } from '../types/runtime-type.js';
import { createDictionary, type Dictionary } from '../values/dictionary.js';
import { setOwn } from '../values/own-property.js';
import { CellReader } from './cells.js';
import { SnapshotError, type Kind, type StoredGraph } from './format.js';
import { blank, STATE_CLASSES } from './state-classes.js';
import { resolveStatic } from './statics.js';

const CLASSES = new Map(STATE_CLASSES.map((stateClass) => [stateClass.name, stateClass]));

/** Gives what a name stands for, which may be null. */
type Resolver = (id: string) => object | null | undefined;

type Filler = (object: never, reader: CellReader) => void;

/** Makes the objects of one kind. All exist before any is filled, which is what allows cycles. */
interface Maker {
  readonly create: () => object | null;
  readonly fill: Filler;
}

/** Rebuilds a graph for `runtime`, which must have the same programs loaded. Returns all its objects, the root first. */
export function decodeGraph(
  { kinds, objects: bytes }: StoredGraph,
  runtime: Runtime,
  resolve: Resolver = (id) => resolveStatic(id, runtime),
): object[] {
  const objects: (object | null)[] = [];
  const reader = new CellReader(bytes, objects);
  const entries: [Dictionary, unknown[]][] = [];
  const dictionaryMaker: Maker = {
    create: () => null,
    fill: (dictionary: Dictionary) => void entries.push([dictionary, reader.list()]),
  };
  const makers = kinds.map((kind) => (kind[0] === 'dictionary' ? dictionaryMaker : makerOf(kind, runtime, resolve)));
  const kindIndexes = new Int32Array(reader.count());
  const keyTypes: [dictionary: number, keyType: number][] = [];
  for (let index = 0; index < kindIndexes.length; index++) {
    const maker = makers[(kindIndexes[index] = reader.count())]!;
    objects.push(maker.create());
    if (maker === dictionaryMaker) keyTypes.push([index, reader.count()]);
  }
  for (const [index, keyType] of keyTypes) objects[index] = createDictionary(objects[keyType] as RuntimeType);
  for (let index = 0; index < kindIndexes.length; index++)
    makers[kindIndexes[index]!]!.fill(objects[index] as never, reader);
  // Hashing a key needs it whole. A dictionary inside a key is always found after the one that has the key.
  for (const [dictionary, items] of entries.reverse()) forEachPair(items, (key, value) => dictionary.set(key, value));
  return objects as object[];
}

function makerOf(kind: Kind, runtime: Runtime, resolve: Resolver): Maker {
  switch (kind[0]) {
    case 'static': {
      const item = resolve(kind[1]);
      return item === undefined ? missing(kind[1]) : { create: () => item, fill: () => undefined };
    }
    case 'struct': {
      const layout = runtime.types.layout(kind[1]) ?? missing(kind[1]);
      return { create: () => layout.create(), fill: fillerOf(layout, kind.slice(2)) };
    }
    case 'state': {
      const stateClass = CLASSES.get(kind[1]) ?? missing(kind[1]);
      return { create: () => blank(stateClass), fill: fillerOf(stateClass, kind.slice(2)) };
    }
    case 'array':
      return { create: () => [], fill: (array: unknown[], reader) => void reader.list(array) };
    case 'set':
      return {
        create: () => new Set(),
        fill: (set: Set<unknown>, reader) => reader.list().forEach((item) => set.add(item)),
      };
    case 'map':
      return ofPairs(Map<unknown, unknown>, (map, key, value) => map.set(key, value));
    case 'table':
      return ofPairs(KeyTable<object>, (table, key, value) => table.add(key, value as object));
    default:
      return ofPairs(Object, (record, key, value) => setOwn(record, key as string, value));
  }
}

function ofPairs<Target extends object>(
  construct: new () => Target,
  add: (target: Target, key: unknown, value: unknown) => unknown,
): Maker {
  return {
    create: () => new construct(),
    fill: (target: Target, reader) => forEachPair(reader.list(), (key, value) => add(target, key, value)),
  };
}

/** By layout or state class, and then by their code. */
const FILLERS = new WeakMap<object, Map<string, Filler>>();

function fillerOf(owner: object, fields: readonly string[]): Filler {
  const body = fields.map((field) => `object[${JSON.stringify(field)}] = reader.cell();`).join('');
  const fillers = FILLERS.get(owner) ?? new Map<string, Filler>();
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Field names enter only as literals.
  if (!fillers.has(body)) FILLERS.set(owner, fillers.set(body, new Function('object', 'reader', body) as Filler));
  return fillers.get(body)!;
}

function forEachPair(items: unknown[], visit: (key: unknown, value: unknown) => unknown): void {
  for (let index = 0; index < items.length; index += 2) visit(items[index], items[index + 1]);
}

function missing(what: string): never {
  throw new SnapshotError(`The snapshot refers to '${what}', which this engine does not have`);
}
