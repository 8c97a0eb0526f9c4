// What the main thread and a worker say to each other. Workers have no lines between them: where all passes through
// one thread in order, no event can overtake one that was sent before it, even by another context.
import type { LogLevel } from '../../language/log-levels.js';
import type { Source } from '../../language/source.js';
import type { InstanceName, UncaughtException } from '../../runtime/execution/host.js';
import type { ContextHandle } from '../../runtime/values/handles.js';
import type { EngineFigures } from '../figures.js';
import type { EngineReport } from '../inspection.js';
import type { MemoryReport, VariablesReport } from '../probe.js';
import type { StoredProgram } from '../programs.js';
import type { LineMemory } from './wire/line.js';

export enum Cell {
  /** The frames of the ordered line that the worker has read. */
  Consumed,
  /** Set while a context that it sends to has reached its limit. */
  Overflow,
  /** Once the worker has ended, the length of the cause, which follows the cells in UTF-16. */
  CauseLength,
  Count,
}

export const CAUSE_OFFSET = Cell.Count * Int32Array.BYTES_PER_ELEMENT;
export const CELLS_BYTES = 4096;

export interface WorkerStart {
  readonly cells: SharedArrayBuffer;
  readonly bell: SharedArrayBuffer;
  readonly mainBell: SharedArrayBuffer;
  /** A worker reads the ordered line between actions, and the urgent one within them too. */
  readonly ordered: LineMemory;
  readonly urgent: LineMemory;
  readonly programs: StoredProgram[];
  readonly seed: number;
  readonly timeZone: string | undefined;
}

/** Contexts with their instances and queues. */
export interface Parcel {
  readonly handles: ContextHandle[];
  readonly graph: string;
}

/** To a worker, in order with its events. */
export interface Orders {
  load(source: Source): void;
  remove(name: string): void;
  deleteMonitor(name: string, isKilled: boolean): void;
  adopt(parcel: Parcel): void;
  spawn(contextId: number, monitor: string, graph: string): void;
  close(contextIds: number[]): void;
  setTime(time: number): void;
  tick(time: number, movesTime: boolean): void;
  fireParked(): void;
  fireDue(time: number, movesTime: boolean): void;
  /** It answers with `reached` once it has done all that came before. */
  reach(mark: number): void;
  /** The marker of a `Cut`, which it answers with `captured`. */
  capture(cut: number, isForced: boolean): void;
}

export interface Settings {
  readonly reservedChannels: string[];
  readonly isTracing: boolean;
}

/** To a worker, ahead of its events. */
export interface UrgentOrders {
  configure(settings: Settings): void;
  kill(monitor: string): void;
  ask(ticket: number, question: keyof WorkerQuestions, args: unknown[]): void;
  answer(value: unknown): void;
}

export interface Reports {
  figures(): EngineFigures;
  inspect(): EngineReport;
  variables(): VariablesReport[];
  memory(): MemoryReport[];
}

export interface WorkerQuestions extends Reports {
  queueSize(contextId: number): number;
  /** Only while it is quiet. Undefined if they cannot be written. */
  giveUp(contextIds: number[]): Parcel | undefined;
}

/** From a worker, ahead of its events. `value` is serialized. */
export interface UrgentNews {
  answer(ticket: number, value: string): void;
}

export interface Idleness {
  /** It is quiet only if no more frames than these have been written. */
  readonly consumed: number;
  readonly nextDue: number | null;
  readonly hasParked: boolean;
  readonly emptyContextIds: number[];
}

/** The state of its persistent monitors, or null if that is as it was last time. */
export type CapturedThread = { readonly graph: string | null } | { readonly failure: string };

/** From a worker, in order with its events. */
export interface News {
  /** Whose action all that follows comes from. */
  running(instance: InstanceName, contextId: number): void;
  print(text: string): void;
  log(level: LogLevel, message: string, source: InstanceName | null, node: string | null): void;
  uncaught(exception: UncaughtException): void;
  emit(channel: string, text: string): void;
  subscription(contextId: number, channel: string, isSubscribed: boolean): void;
  spawn(context: ContextHandle, monitor: string, graph: string): void;
  spawned(monitor: string): void;
  ended(monitor: string): void;
  /** After `endsLast` was true. */
  unloaded(monitor: string): void;
  releaseChunks(numbers: number[]): void;
  busy(loads: [contextId: number, ms: number][]): void;
  idle(idleness: Idleness): void;
  reached(mark: number): void;
  captured(cut: number, answer: CapturedThread): void;
  ask(question: keyof MainQuestions, args: unknown[]): void;
}

export interface MethodOutline {
  readonly name: string;
  readonly signature: string;
  /** The arguments that it changes. */
  readonly fills: readonly number[];
}

export type IdKind = 'instance' | 'context' | 'unique';
/** A worker reserves this many ids at a time. */
export const ID_BLOCK = 256;

export interface MainQuestions {
  isLogged(level: LogLevel, node: string | null): boolean;
  /** Null for one that any thread can run. */
  methodsOf(library: string): MethodOutline[] | null;
  /** Gives the first of a block. */
  reserveIds(kind: IdKind): number;
  incrementCounter(name: string): number;
  queueSize(context: ContextHandle): number;
  /** In place of `ended`, where an `onunload` depends on whether that instance was the last. */
  endsLast(monitor: string): boolean;
}

export enum CallOutcome {
  Returned,
  Threw,
  Interrupted,
}

/** Loop passes and calls between two looks at the lines: a few microseconds. */
export const POLL_FUEL = 10_000;
