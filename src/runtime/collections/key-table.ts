import { floatArray, valueArray } from './arrays.js';
import * as hashing from './key-hash.js';

// Unlike imports, these are constants to V8.
const { forEachPlace, hashOf, INEXACT, lastHashed } = hashing;

// A place is the index of four neighbouring cells, so that a look-up reads one line of memory.
const HASH = 0;
const TAG = 1;
const VALUE = 2;
const KEY = 3;
const WIDTH = 4;

/** The tag of an empty place. */
const EMPTY = INEXACT - 1;

const INITIAL_CELLS = 4 * WIDTH;
const RETAINED_CELLS = 64 * WIDTH;
/** Up to here, a table is kept about a sixth full at most. */
const SPARSE_CELLS = 4096 * WIDTH;
const MIN_COVERED_CELLS = 64 * WIDTH;

function emptyCells(length: number): unknown[] {
  const cells = valueArray(length);
  for (let place = 0; place < length; place += WIDTH) cells[place + TAG] = EMPTY;
  return cells;
}

/**
 * A hash table for primitive keys of one EPL type, with linear probing. Unlike a `Map`, it follows no pointer to
 * compare numbers or short strings, and a steady turnover of keys never makes it rebuild itself. A place holds until
 * the next key is added or deleted.
 */
export class KeyTable<Value extends object | number> {
  private cells = emptyCells(INITIAL_CELLS);
  /** Two ends for each place. */
  private spans: number[] | null;
  /**
   * For each place of a large table, what covers the spans of the keys that belong there. It is small enough to stay in
   * the cache, and needs no probing. Rounding keeps the order of numbers, so it lets more through but never less.
   */
  private covers: Float32Array | null = null;
  private mask = INITIAL_CELLS - WIDTH;
  size = 0;

  /** A span is an interval kept beside a key. It lets a look-up skip the value without reading it. */
  constructor(hasSpans = false) {
    this.spans = hasSpans ? floatArray(INITIAL_CELLS / 2) : null;
  }

  /** NaN is never found. */
  get(key: unknown): Value | undefined {
    const hash = hashOf(key);
    const { cells, mask } = this;
    const { tag } = lastHashed;
    for (let place = hash & mask; ; place = (place + WIDTH) & mask) {
      const found = cells[place + TAG];
      if (found === tag && cells[place + HASH] === hash && (tag !== INEXACT || cells[place + KEY] === key))
        return cells[place + VALUE] as Value;
      if (found === EMPTY) return undefined;
    }
  }

  /** Finds nothing if the key's span is known to miss `[low, high]`. */
  getIfSpanning(key: unknown, low: number, high: number): Value | undefined {
    const hash = hashOf(key);
    const { covers } = this;
    const home = (hash & this.mask) >> 1;
    if (covers !== null && (covers[home]! > Math.fround(high) || covers[home + 1]! < Math.fround(low)))
      return undefined;
    const place = this.find(key, hash);
    const spans = this.spans!;
    return spans[place >> 1]! > high || spans[(place >> 1) + 1]! < low ? undefined : this.valueAt(place);
  }

  /** Stores `value` unless the key has one, which it then returns. */
  add(key: unknown, value: Value): Value | undefined {
    const place = this.claim(key);
    const present = this.valueAt(place);
    if (present === undefined) this.setValueAt(place, value);
    return present;
  }

  /** Only for a key that is present. */
  delete(key: unknown): void {
    this.deleteAt(this.find(key, hashOf(key)));
  }

  /** Keys and values alternate. */
  flatten(): unknown[] {
    const entries: unknown[] = [];
    const { cells } = this;
    forEachPlace(cells.length / WIDTH, (index) => {
      const place = index * WIDTH;
      if (cells[place + TAG] !== EMPTY) entries.push(cells[place + KEY], cells[place + VALUE]);
    });
    return entries;
  }

  /** The place of a key, which is added if need be. The caller must then give it a value. */
  claim(key: unknown): number {
    if (this.isCrowded) this.resize(2 * this.cells.length);
    const hash = hashOf(key);
    const place = this.find(key, hash);
    const { cells } = this;
    if (cells[place + TAG] !== EMPTY) return place;
    cells[place + HASH] = hash;
    cells[place + TAG] = lastHashed.tag;
    cells[place + KEY] = key;
    this.size++;
    return place;
  }

  /** A key that is not in its first place costs a wrong guess of a branch, which is dearer than some empty places. */
  protected get isCrowded(): boolean {
    const { length } = this.cells;
    return length < SPARSE_CELLS ? 6 * WIDTH * this.size > length : this.isFull;
  }

  protected get isFull(): boolean {
    return 8 * WIDTH * this.size > 5 * this.mask;
  }

  /** Finds a value that is present by the hash of its key, which spares reading the key. */
  placeOf(value: Value, hash: number): number {
    const { cells, mask } = this;
    let place = hash & mask;
    while (cells[place + VALUE] !== value) place = (place + WIDTH) & mask;
    return place;
  }

  hashAt(place: number): number {
    return this.cells[place + HASH] as number;
  }

  keyAt(place: number): unknown {
    return this.cells[place + KEY];
  }

  valueAt(place: number): Value | undefined {
    return this.cells[place + VALUE] as Value | undefined;
  }

  setValueAt(place: number, value: Value): void {
    this.cells[place + VALUE] = value;
  }

  setSpanAt(place: number, low: number, high: number): void {
    this.spans![place >> 1] = low;
    this.spans![(place >> 1) + 1] = high;
    if (this.covers !== null) this.cover(this.hashAt(place) & this.mask);
  }

  private cover(home: number): void {
    const { cells, spans, mask } = this;
    let low = Infinity;
    let high = -Infinity;
    for (let place = home; cells[place + TAG] !== EMPTY; place = (place + WIDTH) & mask) {
      if ((this.hashAt(place) & mask) !== home) continue;
      low = Math.min(low, spans![place >> 1]!);
      high = Math.max(high, spans![(place >> 1) + 1]!);
    }
    this.covers![home >> 1] = low;
    this.covers![(home >> 1) + 1] = high;
  }

  /** Later keys move up into the gap, so that no marker is left behind. */
  deleteAt(gap: number): void {
    const { cells, spans, mask } = this;
    for (let place = (gap + WIDTH) & mask; cells[place + TAG] !== EMPTY; place = (place + WIDTH) & mask) {
      if (((place - (this.hashAt(place) & mask)) & mask) < ((place - gap) & mask)) continue;
      this.copy(cells, spans, place, gap);
      gap = place;
    }
    cells[gap + TAG] = EMPTY;
    cells[gap + KEY] = cells[gap + VALUE] = undefined;
    if (16 * WIDTH * --this.size < mask && mask > RETAINED_CELLS) this.resize(cells.length / 4);
  }

  /** The place of the key that was just hashed, or the empty place where it would go. */
  private find(key: unknown, hash: number): number {
    const { cells, mask } = this;
    const { tag } = lastHashed;
    for (let place = hash & mask; ; place = (place + WIDTH) & mask) {
      const found = cells[place + TAG];
      if (found === EMPTY) return place;
      if (cells[place + HASH] === hash && found === tag && (tag !== INEXACT || cells[place + KEY] === key))
        return place;
    }
  }

  private copy(cells: unknown[], spans: number[] | null, from: number, to: number): void {
    const target = this.cells;
    target[to + HASH] = cells[from + HASH];
    target[to + TAG] = cells[from + TAG];
    target[to + KEY] = cells[from + KEY];
    target[to + VALUE] = cells[from + VALUE];
    if (spans === null) return;
    this.spans![to >> 1] = spans[from >> 1]!;
    this.spans![(to >> 1) + 1] = spans[(from >> 1) + 1]!;
  }

  private resize(length: number): void {
    const { cells, spans } = this;
    this.cells = emptyCells(length);
    this.spans = spans && floatArray(length / 2);
    this.mask = length - WIDTH;
    for (let from = 0; from < cells.length; from += WIDTH) {
      if (cells[from + TAG] === EMPTY) continue;
      let to = (cells[from + HASH] as number) & this.mask;
      while (this.cells[to + TAG] !== EMPTY) to = (to + WIDTH) & this.mask;
      this.copy(cells, spans, from, to);
    }
    this.covers = spans !== null && length >= MIN_COVERED_CELLS ? new Float32Array(length / 2) : null;
    if (this.covers !== null) for (let home = 0; home < length; home += WIDTH) this.cover(home);
  }
}
