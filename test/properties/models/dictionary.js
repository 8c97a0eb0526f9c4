import { compare, format } from './values.js';

const MISSING = 'IndexOutOfBoundsException';

/** A dictionary with integer values as a sorted array. Each operation returns what its EPL twin prints. */
export class SortedArrayDictionary {
  entries = [];

  constructor(type) {
    this.type = type;
  }

  #find(key) {
    return this.entries.find(([other]) => compare(this.type.key, other, key) === 0);
  }

  set(key, value) {
    const found = this.#find(key);
    const others = this.entries.filter((entry) => entry !== found);
    this.entries = [...others, [key, value]].sort(([a], [b]) => compare(this.type.key, a, b));
    return this.entries.length;
  }

  remove(key) {
    const found = this.#find(key);
    this.entries = this.entries.filter((entry) => entry !== found);
    return found ? this.entries.length : MISSING;
  }

  get(key) {
    return this.#find(key)?.[1] ?? MISSING;
  }

  getOrAdd(key, value) {
    if (!this.hasKey(key)) this.set(key, value);
    return this.get(key);
  }

  hasKey(key) {
    return this.#find(key) !== undefined;
  }

  clear() {
    this.entries = [];
    return 0;
  }

  keys() {
    return `[${this.entries.map(([key]) => format(this.type.key, key))}]`;
  }

  values() {
    return `[${this.entries.map(([, value]) => value)}]`;
  }

  clone() {
    return this.toString();
  }

  toString() {
    return format(this.type, this.entries);
  }
}
