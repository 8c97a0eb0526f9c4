import { valueArray } from './arrays.js';
import * as hashing from './key-hash.js';

// Unlike imports, these are constants to V8.
const { forEachPlace, hashOf, INEXACT, keyOf, lastHashed } = hashing;

/** No key here has this tag. */
const EMPTY = INEXACT;
const MIN_CAPACITY = 64;
/** About as many keys as a `Map` takes. */
const MAX_CAPACITY = 2 ** 25;

/**
 * A hash table for keys that their hash and tag identify: short ASCII strings and 32-bit integers. It keeps no keys, so it
 * is no larger than a `Map`, and the two lines of memory that a look-up reads can be fetched at the same time. No value
 * may be `undefined`.
 */
export class PackedMap<Value> {
  size = 0;
  private mask = MIN_CAPACITY - 1;
  /** For each place, a tag and a hash. Hidden from what walks the fields of the state in search of references. */
  #marks = new Int32Array(2 * MIN_CAPACITY).fill(EMPTY);
  private values = valueArray<Value>(MIN_CAPACITY);

  get(key: unknown): Value | undefined {
    return this.values[this.find(hashOf(key), lastHashed.tag)];
  }

  /** Changes nothing, and returns false, for a key that it cannot take. */
  set(key: unknown, value: Value): boolean {
    const hash = hashOf(key);
    const { tag } = lastHashed;
    if (tag === INEXACT) return false;
    let place = this.find(hash, tag);
    if (this.values[place] === undefined) {
      if (8 * this.size > 5 * this.mask) {
        this.resize(2 * (this.mask + 1));
        place = this.find(hash, tag);
      }
      this.size++;
    }
    this.put(place, hash, tag, value);
    return true;
  }

  /** Returns whether the key was there. Later keys move up into the gap, so that no marker is left behind. */
  delete(key: unknown): boolean {
    const { values, mask } = this;
    const marks = this.#marks;
    let gap = this.find(hashOf(key), lastHashed.tag);
    if (values[gap] === undefined) return false;
    for (let place = (gap + 1) & mask; marks[2 * place] !== EMPTY; place = (place + 1) & mask) {
      const hash = marks[2 * place + 1]!;
      if (((place - hash) & mask) < ((place - gap) & mask)) continue;
      this.put(gap, hash, marks[2 * place]!, values[place]);
      gap = place;
    }
    this.put(gap, 0, EMPTY, undefined);
    if (16 * --this.size < mask && mask >= 4 * MIN_CAPACITY) this.resize((mask + 1) / 4);
    return true;
  }

  forEach(visit: (value: Value, key: unknown) => void): void {
    const { values } = this;
    const marks = this.#marks;
    forEachPlace(values.length, (place) => {
      const value = values[place];
      if (value !== undefined) visit(value, keyOf(marks[2 * place + 1]!, marks[2 * place]!));
    });
  }

  /** In ascending order if they are of one kind, which V8 can do several times as fast as with a comparing function. */
  keys(): unknown[] {
    const keys: unknown[] = [];
    this.forEach((_, key) => keys.push(key));
    return keys.every((key) => typeof key === 'number') ? Array.from(new Int32Array(keys).sort()) : keys.sort();
  }

  /** The place of a key, or the empty place where it would go. */
  private find(hash: number, tag: number): number {
    const { mask } = this;
    const marks = this.#marks;
    for (let place = hash & mask; ; place = (place + 1) & mask) {
      const found = marks[2 * place];
      if ((found === tag && marks[2 * place + 1] === hash) || found === EMPTY) return place;
    }
  }

  private put(place: number, hash: number, tag: number, value: Value | undefined): void {
    this.#marks[2 * place] = tag;
    this.#marks[2 * place + 1] = hash;
    this.values[place] = value;
  }

  private resize(capacity: number): void {
    if (capacity > MAX_CAPACITY) throw new RangeError('Map maximum size exceeded');
    const { values } = this;
    const marks = this.#marks;
    this.#marks = new Int32Array(2 * capacity).fill(EMPTY);
    this.values = valueArray(capacity);
    this.mask = capacity - 1;
    for (let from = 0; from < values.length; from++) {
      const tag = marks[2 * from]!;
      const hash = marks[2 * from + 1]!;
      if (tag !== EMPTY) this.put(this.find(hash, tag), hash, tag, values[from]);
    }
  }
}
