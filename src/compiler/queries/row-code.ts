import { RESULT, type Columns } from '../../runtime/streams/rows.js';

export const NO_COLUMNS: Columns = { numbers: 0, values: 0 };

export const LOCATE_ROW = 'const at = rows.placeOf(row);';

/** Adds a row that is shown to the sink at once, so that it needs no number. */
export function appendRow(expectedSize: string): string {
  return `if (rows.size === rows.capacity) rows.grow(${expectedSize}); rows.size++;`;
}

export const LOCATE_NEWEST = `const end = (rows.headPlace + rows.size - 1) | 0, wrapped = (end - rows.capacity) | 0,
  at = wrapped < 0 ? end : wrapped;`;

/** Writes the places of the columns of `row` in `rows`, at constant offsets. They need `at`, the row's place. */
export class RowCode {
  constructor(readonly columns: Columns) {}

  get hasResult(): boolean {
    return this.columns.values > RESULT;
  }

  get result(): string {
    return this.value(RESULT);
  }

  number(column: number): string {
    return `rows.numbers[(at * ${this.columns.numbers} + ${column}) | 0]`;
  }

  value(column: number): string {
    return `rows.values[(at * ${this.columns.values} + ${column}) | 0]`;
  }

  /** Does `last` for the oldest row, and drops it. This is too long for V8 to inline as a method of `Rows`. */
  shift(last: string): string {
    const clear = Array.from({ length: this.columns.values }, (_, column) => `${this.value(column)} = undefined;`);
    return `const row = rows.head, at = rows.headPlace; ${last} ${clear.join('')}
      rows.size--; rows.head = (row + 1) | 0; rows.headPlace = at + 1 === rows.capacity ? 0 : at + 1;`;
  }
}
