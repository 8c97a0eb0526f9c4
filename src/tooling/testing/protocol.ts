// What the command and the processes that run its cases tell each other.
import type { Counter } from '../../compiler/counters.js';
import type { TestCase } from './case.js';

/** Replies are lines of JSON on this descriptor. Unlike a message, one can be written from within a stuck loop. */
export const REPLY_DESCRIPTOR = 4;

export interface Request {
  readonly testCase: TestCase;
  /** Empty, and to be run in. */
  readonly workingFolder: string;
  readonly measuresCoverage: boolean;
}

/** The names of the fields of event types. */
export type FieldNames = Record<string, readonly string[]>;

export interface Run {
  readonly output: string;
  /** Ready to be shown, like the warnings. */
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
  /** Why it did not come to its end, which no case can expect. */
  readonly stopped?: string;
  /** From the end of the run to the first timer that was still to fire, on the simulated clock. */
  readonly secondsToTimer?: number;
  /** The last lines. */
  readonly log: readonly string[];
  readonly fieldNames: FieldNames;
  /** By real path. */
  readonly coverage: Record<string, readonly Counter[]>;
  /** What was read, beyond what the case names. */
  readonly files: readonly string[];
}

export const NO_RUN: Run = { output: '', errors: [], warnings: [], log: [], fieldNames: {}, coverage: {}, files: [] };

export const MAX_LOG_LINES = 20;

export type Reply =
  /** The time limit runs from here. */
  { readonly kind: 'started' } | { readonly kind: 'ended'; readonly run: Run; readonly isReusable: boolean };
