import { floatArray, valueArray } from '../collections/arrays.js';

/** How many float columns and other columns each row has. */
export interface Columns {
  readonly numbers: number;
  readonly values: number;
}

/**
 * The first value column: the selected value, the group, or the row's part in a join. It is undefined while the row is
 * out of sight, as when `where` turned it away. An aggregating query's own columns follow, and a window's come last.
 * Rows that would all have the same result, and no other value, do without.
 */
export const RESULT = 0;

export const RESULT_ONLY: Columns = { numbers: 0, values: RESULT + 1 };

/** A ring that is no larger is never trimmed. */
export const RETAINED_CAPACITY = 1024;

/**
 * A queue of rows in two flat rings. Rows are numbered as they arrive. Objects would live just long enough to be
 * promoted, and collecting them would cost several times the rest of a query's work. A query's own code reads,
 * writes and shifts the rings directly, since it knows the number of columns.
 */
export class Rows {
  // The fields that every item touches come first, to share a line of the cache.
  size = 0;
  /** The number of the oldest row, which wraps around at 32 bits, and its place in the rings. */
  head = 0;
  headPlace = 0;
  capacity = 1;
  numbers: number[];
  /** How many of the newest rows have not been shown to the sink yet. None between activations. */
  unseen = 0;
  /** Where the keys of a query's groups are among those of its partitions: the group that the last row joined. */
  group = -1;
  values: unknown[];
  private readonly numberColumns: number;
  private readonly valueColumns: number;

  constructor({ numbers, values }: Columns) {
    this.numbers = floatArray(numbers);
    this.values = valueArray(values);
    this.numberColumns = numbers;
    this.valueColumns = values;
  }

  /** For a row that was once here. */
  has(row: number): boolean {
    return ((row - this.head) | 0) >= 0;
  }

  placeOf(row: number): number {
    const place = (this.headPlace + row - this.head) | 0;
    return place < this.capacity ? place : place - this.capacity;
  }

  number(row: number, column: number): number {
    return this.numbers[this.placeOf(row) * this.numberColumns + column]!;
  }

  setNumber(row: number, column: number, value: number): void {
    this.numbers[this.placeOf(row) * this.numberColumns + column] = value;
  }

  value(row: number, column: number): unknown {
    return this.values[this.placeOf(row) * this.valueColumns + column];
  }

  setValue(row: number, column: number, value: unknown): void {
    this.values[this.placeOf(row) * this.valueColumns + column] = value;
  }

  /** Adds a row whose values are undefined. `limit` is the size at which rows are expected to leave as others enter. */
  push(limit = 0): number {
    if (this.size === this.capacity) this.grow(limit + 1);
    this.unseen++;
    return (this.head + this.size++) | 0;
  }

  /** After rows have left a large ring. */
  trim(): void {
    if (this.size < this.capacity >> 3) this.resize(2 * this.size + 1);
  }

  /** In a ring that just fits, the row that enters lies beside the one that leaves. Each step stays a geometric one. */
  grow(needed: number): void {
    const { capacity } = this;
    this.resize(needed >= 1.25 * capacity && needed <= 2.5 * capacity ? needed : 2 * capacity);
  }

  resize(capacity: number): void {
    const { numberColumns, valueColumns } = this;
    const numbers = floatArray(capacity * numberColumns);
    const values = valueArray(capacity * valueColumns);
    for (let place = 0; place < this.size; place++) {
      const row = this.head + place;
      for (let at = 0; at < numberColumns; at++) numbers[place * numberColumns + at] = this.number(row, at);
      for (let at = 0; at < valueColumns; at++) values[place * valueColumns + at] = this.value(row, at);
    }
    this.numbers = numbers;
    this.values = values;
    this.capacity = capacity;
    this.headPlace = 0;
  }
}
