import type { EplType } from '../../language/types.js';
import { PackedMap } from '../collections/packed-map.js';
import { SweepingMap } from '../collections/sweeping-map.js';
import { raise } from '../errors.js';
import type { RuntimeType } from '../types/runtime-type.js';

/** At this size a dictionary tries a `PackedMap`, which it keeps until a key does not fit. */
const PACKING_SIZE = 256;

/**
 * A hash table that sorts its keys only when asked for them in order, so that look-ups cost O(1). This class is for
 * keys that are their own identity: booleans, integers and strings.
 */
export class Dictionary {
  protected table: SweepingMap<unknown, unknown> | PackedMap<unknown> = new SweepingMap();
  private hasTriedPacking = false;
  /** The identities in key order as last sorted, followed by later additions. It may still hold removed ones. */
  private order: unknown[] | null = null;
  private isOrderCurrent = false;

  constructor(readonly keyType: RuntimeType) {}

  get size(): number {
    return this.table.size;
  }

  find(key: unknown): unknown {
    return this.table.get(key);
  }

  get(key: unknown): unknown {
    const value = this.find(key);
    return value === undefined ? this.missing(key) : value;
  }

  set(key: unknown, value: unknown): void {
    const { table, order } = this;
    if (order !== null && table.get(key) === undefined) {
      this.isOrderCurrent = false;
      if (order.push(key) > 2 * table.size + 16) this.order = null;
    }
    if (table instanceof PackedMap) {
      if (!table.set(key, value)) this.unpack().set(key, value);
    } else {
      table.set(key, value);
      if (!this.hasTriedPacking && table.size === PACKING_SIZE) this.pack();
    }
  }

  remove(key: unknown): void {
    if (!this.delete(key)) this.missing(key);
  }

  clear(): void {
    this.table = new SweepingMap();
    this.hasTriedPacking = false;
    this.order = null;
    this.isOrderCurrent = false;
  }

  /** In ascending order, as stored: callers must not let a program change them. */
  keys(): unknown[] {
    return this.sorted().map((identity) => this.keyFor(identity));
  }

  values(): unknown[] {
    return this.sorted().map((identity) => this.table.get(identity));
  }

  /** In no particular order. */
  forEach(visit: (value: unknown, key: unknown) => void): void {
    this.table.forEach((value, identity) => visit(value, this.keyFor(identity)));
  }

  protected delete(key: unknown): boolean {
    this.isOrderCurrent = false;
    return this.table.delete(key);
  }

  protected keyFor(identity: unknown): unknown {
    return identity;
  }

  protected missing(key: unknown): never {
    return raise('IndexOutOfBoundsException', `The dictionary has no key ${this.keyType.describe(key)}`);
  }

  private pack(): void {
    const { table } = this;
    const packed = new PackedMap();
    this.hasTriedPacking = true;
    if (table.keys().every((key) => packed.set(key, table.get(key)))) this.table = packed;
  }

  private unpack(): SweepingMap<unknown, unknown> {
    const table = new SweepingMap();
    this.table.forEach((value, key) => table.set(key, value));
    return (this.table = table);
  }

  /** Sorting from the last order takes close to linear time after a few changes. */
  private sorted(): unknown[] {
    if (this.isOrderCurrent) return this.order!;
    const { table, keyType } = this;
    const order = (this.order?.filter((identity) => table.get(identity) !== undefined) ?? table.keys()).sort((a, b) =>
      keyType.compare(this.keyFor(a), this.keyFor(b)),
    );
    // A key that was removed and added again is there twice.
    this.order = order.length === table.size ? order : order.filter((identity, index) => identity !== order[index - 1]);
    this.isOrderCurrent = true;
    return this.order;
  }
}

/** For every other key type: equal keys share an identity, and a private copy of each key is kept. */
export class StructuralDictionary extends Dictionary {
  private readonly originals = new SweepingMap<unknown, unknown>();

  override find(key: unknown): unknown {
    return this.table.get(this.keyType.identity(key));
  }

  override set(key: unknown, value: unknown): void {
    const identity = this.keyType.identity(key);
    if (this.originals.get(identity) === undefined) this.originals.set(identity, this.keyType.clone(key));
    super.set(identity, value);
  }

  override clear(): void {
    super.clear();
    this.originals.clear();
  }

  protected override delete(key: unknown): boolean {
    const identity = this.keyType.identity(key);
    this.originals.delete(identity);
    return super.delete(identity);
  }

  protected override keyFor(identity: unknown): unknown {
    return this.originals.get(identity);
  }
}

export function isOwnIdentity({ kind }: EplType): boolean {
  return kind === 'string' || kind === 'integer' || kind === 'boolean';
}

export function createDictionary(keyType: RuntimeType): Dictionary {
  return isOwnIdentity(keyType.model) ? new Dictionary(keyType) : new StructuralDictionary(keyType);
}

/** A literal: keys and values alternate. */
export function dictionaryLiteral(keyType: RuntimeType, items: readonly unknown[]): Dictionary {
  const dictionary = createDictionary(keyType);
  for (let index = 0; index < items.length; index += 2) {
    dictionary.set(items[index], items[index + 1]);
    if (dictionary.size <= index / 2) {
      raise('IllegalArgumentException', `Duplicate key ${keyType.describe(items[index])} in a dictionary literal`);
    }
  }
  return dictionary;
}
