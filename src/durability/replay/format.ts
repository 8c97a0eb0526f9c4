// An input log is text, with a record on each line: an event string, or `&NAME` and its arguments as a JSON array.
// A change to what a record means needs a new version and a new fixture.
import type { Source } from '../../language/source.js';
import type { BuiltinExceptionType } from '../../runtime/errors.js';
import type { DeleteOptions, DeletionTargets } from '../../engine/deletion.js';
import type { ReplaceOptions } from '../../engine/reload/report.js';
import type { RecordedValue } from './values.js';

export const INPUT_LOG_VERSION = 1;

/** Starts a line that continues the one before, since no line is longer than this. */
export const CONTINUATION = '+';
export const MAX_RECORD_LINE = 1_000_000;

export interface RunStart {
  readonly format: number;
  readonly weir: string;
  readonly time: number;
  readonly seed: number;
  readonly timeZone: string;
  readonly isPersistent: boolean;
}

export type RecordedDestination = string | [id: number, name: string, isPublic: boolean];

/** Calls of the engine, and what plug-ins do to it. */
export interface Steps {
  /** The channel of the events that follow, unless they name one. */
  CHANNEL: [channel: string];
  EVENT: [text: string];
  TIME: [seconds: number];
  SETTIME: [seconds: number];
  INJECT: [sources: readonly Source[]];
  REPLACE: [sources: readonly Source[], options: ReplaceOptions];
  DELETE: [targets: DeletionTargets, options: DeleteOptions];
  RESUME: [];
  RECOVER: [version: number, parts: [name: string, base64: string][], now: number | null];
  DELIVER: [event: RecordedValue, destination: RecordedDestination];
  PUBLISH: [event: RecordedValue, channel: string];
  PLUGIN: [library: string, methods: [name: string, signature: string][]];
  SEND: [event: RecordedValue, destination: RecordedDestination];
  WAIT: [depth: number];
}

/** These can come in the middle of a step: when the host has had the thread `count` times since the last record. */
export interface Interventions {
  KILL: [count: number, monitors: string[]];
  RESERVE: [count: number, channels: string[]];
  TRACE: [count: number, isOn: boolean];
  /** Output up to here has left the correlator. */
  SEEN: [count: number];
}

export const INTERVENTIONS: readonly unknown[] = ['KILL', 'RESERVE', 'TRACE', 'SEEN'] satisfies (keyof Interventions)[];

export interface Records extends Steps, Interventions {
  /** A correlator starts. One file can hold several runs. */
  START: [start: RunStart];
  /** The engine refused the last step. */
  REFUSED: [];
  /** The answer from the `count`th time that it is asked after the last record. */
  OBSERVED: [question: string, count: number, answer: boolean];
  RETURNED: [question: string, value: RecordedValue];
  THREW: [question: string, type: BuiltinExceptionType, message: string];
  INTERRUPTED: [question: string];
}

export type LogRecord = { [Name in keyof Records]: [name: Name, ...args: Records[Name]] }[keyof Records];
