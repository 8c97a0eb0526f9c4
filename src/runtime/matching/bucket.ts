import type { Shortcut } from '../execution/shortcut.js';
import type { Filter } from './filter.js';
import type { Matches } from './matches.js';
import type { Table } from './table.js';

/** Shortening an array is a call into V8, so a small one keeps its length. */
const RETAINED_LENGTH = 16;

/** Filters that match the same events, oldest first. */
export class Bucket {
  /** Fewer than half of those before `end` are gaps. */
  private readonly filters: (Filter | null)[] = [null, null];
  private end = 0;
  size = 0;
  /** One that leads to its sole filter. */
  shortcut: Shortcut | null = null;

  constructor(
    /** Where it is kept, unless its shape has no tests; and the hash of its key. */
    private readonly table: Table | null,
    private readonly hash: number,
  ) {}

  /** Only if its size is 1. */
  get sole(): Filter {
    return this.filters[0]!;
  }

  collect(found: Matches): void {
    const { filters, end } = this;
    for (let position = 0; position < end; position++) {
      const filter = filters[position] as Filter | null;
      if (filter !== null) found.add(filter);
    }
  }

  add(filter: Filter): void {
    this.shortcut?.cut();
    filter.holder = this;
    this.size++;
    this.append(filter);
  }

  remove(filter: Filter): void {
    this.shortcut?.cut();
    this.filters[filter.position] = null;
    if (2 * --this.size <= this.end) this.closeGaps();
    if (this.size === 0) this.table?.drop(this, this.hash);
  }

  private append(filter: Filter): void {
    this.filters[(filter.position = this.end++)] = filter;
  }

  private closeGaps(): void {
    const { filters, end } = this;
    this.end = 0;
    for (let position = 0; position < end; position++) {
      const filter = filters[position] as Filter | null;
      filters[position] = null;
      if (filter !== null) this.append(filter);
    }
    if (end > RETAINED_LENGTH) filters.length = this.end;
  }
}
