import { RESULT, RETAINED_CAPACITY, type Columns } from '../../runtime/streams/rows.js';

export const NO_COLUMNS: Columns = { numbers: 0, values: 0 };

export const LOCATE_ROW = 'const at = rows.placeOf(row);';

/** Adds a row that is shown to the sink at once, so that it needs no number. */
export function appendRow(grow: string): string {
  return `if (rows.size === rows.capacity) ${grow}; rows.size++;`;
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

  /**
   * Does `last` for the oldest row and drops it, for as long as `condition` holds of `size` and that row. The ring learns
   * of it only at the end, and so keeps the places of its rows meanwhile.
   */
  shiftWhile(condition: string, last: string): string {
    const clear = Array.from({ length: this.columns.values }, (_, column) => `${this.value(column)} = undefined;`);
    return `{
      let { size, head: row, headPlace: at } = rows;
      for (; ${condition}; size--, row = (row + 1) | 0, at = at + 1 === rows.capacity ? 0 : at + 1) { ${last} ${clear.join('')} }
      rows.size = size; rows.head = row; rows.headPlace = at;
    } if (rows.capacity > ${RETAINED_CAPACITY}) rows.trim();`;
  }
}
