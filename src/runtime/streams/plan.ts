import type { Place } from '../execution/exceptions.js';
import type { Captured } from '../matching/template.js';
import type { RuntimeType } from '../types/runtime-type.js';
import type { Integer } from '../values/integer.js';
import type { Static } from '../values/struct.js';
import type { CountWindow, Partition } from './count-window.js';
import type { Projection } from './projection.js';
import type { Query } from './query.js';
import type { Columns, Rows } from './rows.js';
import type { StreamListener } from './stream.js';
import type { Window } from './window.js';

// The compiled form of stream queries. A key is an identity: something that a `Map` finds equal when EPL would.

/** Code over one item, or over the two items of a join. */
type OverItems<Result> = Captured<Result, [first: unknown, second?: unknown]>;

/** A window that is neither absent nor `retain all`. Its limits are read afresh each time they matter. */
export interface WindowPlan extends Static {
  /** Those of its sink; then the time and, with partitions, the order of arrival; and last the unique key. */
  readonly columns: Columns;
  readonly arrivalColumn: number;
  readonly partitionKey: OverItems<unknown> | null;
  readonly within: Captured<number> | null;
  /** `every` after `within`, and after `retain`. */
  readonly period: Captured<number> | null;
  readonly batchSize: Captured<Integer> | null;
  /** `with unique` and `retain`, for the row just added. */
  readonly applyLimits: Captured<void, [window: CountWindow, rows: Partition, row: number, item: unknown]>;
  /** With `within`: removes the oldest row and those that arrived with it, but leaves at least `keep`. */
  readonly expire: Captured<void, [window: CountWindow, rows: Partition, keep: number]> | null;
}

export interface InputPlan {
  /** With `lot`, items stay for one activation; with `all`, for ever, and nothing needs to remember them. */
  readonly window: WindowPlan | 'lot' | 'all';
  readonly joinKey: OverItems<unknown> | null;
}

export interface AggregationPlan {
  /** Of each group. A new one has zeros, its identity, its keys and these other values. */
  readonly columns: Columns;
  readonly createValues: Captured<unknown[]>;
}

export interface QueryPlan extends Static {
  readonly place: Place;
  readonly inputs: readonly InputPlan[];
  /** What the projection keeps in each row. */
  readonly columns: Columns;
  /** Applies `where`, and then updates a group or selects. */
  readonly add: Captured<void, [projection: Projection, rows: Rows, row: number, first: unknown, second?: unknown]>;
  readonly remove: Captured<void, [projection: Projection, rows: Rows, row: number]>;
  readonly aggregation: AggregationPlan | null;
  /**
   * Ends an activation. The output goes to the query's lot, except that a sole item may be returned instead. Where that
   * makes no difference, it goes straight to the body of `listener`.
   */
  readonly finish: Captured<unknown, [projection: Projection, windows: Window[], listener: StreamListener | null]>;
  /** A whole activation for one item, with the output of `finish`. Null for a join and under `every`. */
  readonly accept: Captured<unknown, [item: unknown, query: Query, listener: StreamListener | null]> | null;
  readonly rstream: boolean;
}

export interface StreamListenerPlan extends Static {
  readonly place: Place;
  /** The type of what the body gets, if it may change that. */
  readonly changes: RuntimeType | null;
  readonly perLot: boolean;
  readonly body: Captured<void, [item: unknown]>;
  /** Where in the frame the listener's own handle goes, or -1. */
  readonly handleSlot: number;
}
