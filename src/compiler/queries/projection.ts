import type { Expression, Query } from '../../language/tree.js';
import { RESULT_ONLY, type Columns } from '../../runtime/streams/rows.js';
import { emitCounted } from '../expressions.js';
import type { Routine } from '../routine.js';
import type { Site } from '../site.js';
import type { InputCode } from './inputs.js';
import { NO_COLUMNS, RowCode } from './row-code.js';

/** Puts the statements that are to follow, unless `where` or `having` fails, after some others. */
export type Step = (then: string) => string;

/** The statements of a projection, for `row` in `rows` and with `projection` at hand. */
export interface ProjectionCode {
  readonly columns: Columns;
  /** An aggregation sets `group` to the one that it changed, and a plain `select` declares `selected`. */
  readonly add: Step;
  /** Null if it need not hear of rows that leave. The row must be located. An aggregation sets `group`. */
  readonly remove: string | null;
  readonly aggregation: AggregationCode | null;
}

export interface AggregationCode {
  /** Its `AggregationPlan`. */
  readonly plan: string;
  /** Whether all the rows of one partition are in the same group. */
  readonly isGroupShared: boolean;
  /** Whether `having` and `select` neither affect nor depend on anything but the group, and cannot fail. */
  readonly isSelfContained: boolean;
  /** Finds the state of `group`, for all that follows here. `add` and `remove` do that themselves. */
  readonly locate: string;
  /** Puts the group on the list of changed ones; and takes its mark off, which is the end of an empty one. */
  readonly mark: string;
  readonly settle: string;
  /** Declares `selected`. */
  readonly select: Step;
}

/** Code that depends on an optional condition. */
export function guarded(routine: Routine, condition: Expression | undefined): Step {
  const test = condition ? `if (${emitCounted(routine, condition)})` : '';
  return (then) => `${test} { ${then} }`;
}

/** The rows that a projection gets: the pairs of a join, or else those of the window. */
export function rowsOf([input, joined]: InputCode[], columns: Columns): RowCode {
  return new RowCode(joined ? columns : input!.widen(columns));
}

/** `select` and `select rstream`. Both evaluate on entry. */
export function compileSelection(_: Site, routine: Routine, query: Query, inputs: InputCode[]): ProjectionCode {
  const { where, select, rstream } = query;
  const columns = rstream || inputs.length > 1 || inputs[0]!.hidesRows ? RESULT_ONLY : NO_COLUMNS;
  const rows = rowsOf(inputs, columns);
  const ifWanted = guarded(routine, where);
  const evaluate = `const selected = (${emitCounted(routine, select)});`;
  if (!rstream) return { columns, add: (then) => ifWanted(evaluate + then), remove: null, aggregation: null };
  return {
    columns,
    add: () => ifWanted(`${evaluate} ${rows.result} = selected;`),
    remove: `projection.output(${rows.result});`,
    aggregation: null,
  };
}
