import { FLOAT, type EplType } from '../../language/types.js';
import { GROUP_IDENTITY, GROUP_IS_CHANGED, GROUP_SIZE } from '../../runtime/streams/aggregation.js';
import type { Columns } from '../../runtime/streams/rows.js';
import type { Routine } from '../routine.js';
import type { Script } from '../script.js';

/** How the items of one group leave. */
export type Removal = 'never' | 'oldestFirst' | 'anyOrder';

/** The code of one aggregate in one query. Arguments are the names of constants. */
export interface Formula {
  /** Statements. If the formula has a ticket, they end by declaring the constant `ticket`. */
  add(args: string[], routine: Routine, ticket: string): string;
  /** Gets what it asked to be kept: the arguments of `add`, then the ticket. */
  remove(kept: string[], routine: Routine): string;
  value(routine: Routine): string;
  readonly keepsArguments: boolean;
  readonly ticketType?: EplType;
}

const numberPlace = (column: number): string => `n[(nAt + ${column}) | 0]`;
const valuePlace = (column: number): string => `s[(sAt + ${column}) | 0]`;

export const SIZE_PLACE = numberPlace(GROUP_SIZE);
export const IS_CHANGED_PLACE = numberPlace(GROUP_IS_CHANGED);
export const IDENTITY_PLACE = valuePlace(GROUP_IDENTITY);

export function groupKeyPlace(position: number): string {
  return valuePlace(GROUP_IDENTITY + 1 + position);
}

/**
 * Lays out the state of a group's aggregates in the two arrays of an `Aggregation`: `n` for floats, which stay unboxed
 * and side by side, and `s` for the rest. The code of a place needs `locate` before it.
 */
export class GroupState {
  private numberCount = GROUP_IS_CHANGED + 1;
  /** What writes the initial value of each place in `s` after the keys. */
  readonly values: ((routine: Routine) => string)[] = [];

  constructor(
    readonly script: Script,
    private readonly keyCount: number,
  ) {}

  get columns(): Columns {
    return { numbers: this.numberCount, values: GROUP_IDENTITY + 1 + this.keyCount + this.values.length };
  }

  /** For `group`. Only once every place is taken. */
  get locate(): string {
    const { numbers, values } = this.columns;
    return `const n = projection.numbers, nAt = (group * ${numbers}) | 0,
      s = projection.values, sAt = (group * ${values}) | 0;`;
  }

  /** A place that starts at 0. */
  number(): string {
    return numberPlace(this.numberCount++);
  }

  value(initial: (routine: Routine) => string): string {
    this.values.push(initial);
    return valuePlace(this.columns.values - 1);
  }

  /** A place for a value of `type`; `initial` must be 0 for a float. */
  place(type: EplType, initial: string): string {
    return type === FLOAT ? this.number() : this.value(() => initial);
  }
}
