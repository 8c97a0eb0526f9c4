import { setTimeout as sleep } from 'node:timers/promises';
import { LONGEST_TIMER_MS } from '../../component/waiting.js';
import { StoreFailure } from '../../engine/sqlite/failure.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { Capture } from './persister.js';
import type { StoreThread } from './store-thread.js';

/** With `adjustsInterval`, EPL runs at least this many times as long as it pauses. */
const RUN_PER_PAUSE = 9;
const RETRY_MS = 1000;
const BUSY_RETRY_MS = 10;
const OVERDUE_MS = 30_000;
/** The weight of the newest figure in a moving average. */
const SMOOTHING = 0.1;

export interface Timing {
  readonly intervalMs: number;
  readonly adjustsInterval: boolean;
}

/** The server whose state is saved. */
export interface SnapshotSource {
  /** After all the input that has been queued so far. No EPL runs after the last. */
  capture(isWhole: boolean, isLast: boolean): Promise<Capture>;
  /** Resolves once the output so far has left. False if some of it never will. */
  outputSent(): Promise<boolean>;
  acknowledge(lastRequestId: number): void;
  log(level: LogLevel, message: string): void;
}

export class SnapshotFigures {
  count = 0;
  lastTime: Date | undefined;
  pauseMs = 0;
  commitMs = 0;
  rowsChanged = 0;

  add(pauseMs: number, commitMs: number, rowsChanged: number): void {
    const weight = this.count++ === 0 ? 1 : SMOOTHING;
    this.lastTime = new Date();
    this.pauseMs += weight * (pauseMs - this.pauseMs);
    this.commitMs += weight * (commitMs - this.commitMs);
    this.rowsChanged += weight * (rowsChanged - this.rowsChanged);
  }
}

/** Decides when snapshots are taken, commits them one at a time, and tells those who wait for one. */
export class SnapshotSchedule {
  readonly figures = new SnapshotFigures();
  /** Why the last attempt failed, if it did. */
  failure: string | undefined;
  #awaitingCommit: (() => void)[] = [];
  #awaitingAttempt: (() => void)[] = [];
  #wait = new AbortController();
  #lastPauseMs = 0;
  /** Whether the store has the last capture, so that the next may leave out what is the same. */
  #isInStep = false;
  #isStopped = false;
  #running: Promise<void> | undefined;

  constructor(
    private readonly timing: Timing,
    private readonly store: StoreThread,
    private readonly source: SnapshotSource,
  ) {}

  start(): void {
    this.#running = this.#run();
  }

  /** Resolves once all the input so far is in a committed snapshot, however many attempts that takes. */
  whenDurable(): Promise<void> {
    return new Promise((resolve) => this.#awaitingCommit.push(resolve));
  }

  /** Has the next snapshot start without its wait, and resolves when that has been tried. */
  hurry(): Promise<void> {
    this.#wait.abort();
    return new Promise((resolve) => this.#awaitingAttempt.push(resolve));
  }

  /** Takes a last one, if any were taken at all, and closes the store. Gives the cause if that one fails. */
  async finish(): Promise<string | undefined> {
    this.#isStopped = true;
    this.#wait.abort();
    if (this.#running) {
      await this.#running;
      if (!(await this.#attempt(true))) this.failure ??= 'EPL is stuck';
    }
    await this.store.call('close').catch(() => undefined);
    return this.failure;
  }

  async #run(): Promise<void> {
    const overdue = `No snapshot for ${OVERDUE_MS / 1000} seconds: EPL is stuck or far behind, or output cannot be sent`;
    let watch: NodeJS.Timeout | undefined;
    while (!this.#isStopped) {
      const startMs = performance.now();
      const { signal } = (this.#wait = new AbortController());
      watch ??= setTimeout(() => this.source.log('WARN', overdue), OVERDUE_MS).unref();
      const isSaved = await this.#attempt(false);
      if (isSaved || this.failure !== undefined) watch = void clearTimeout(watch);
      const waitMs = isSaved ? this.#periodMs - (performance.now() - startMs) : this.#retryMs;
      await sleep(Math.min(Math.max(waitMs, 1), LONGEST_TIMER_MS), undefined, { signal }).catch(() => undefined);
    }
  }

  get #periodMs(): number {
    const { intervalMs, adjustsInterval } = this.timing;
    return adjustsInterval ? Math.max(intervalMs, (1 + RUN_PER_PAUSE) * this.#lastPauseMs) : intervalMs;
  }

  get #retryMs(): number {
    return this.failure === undefined ? BUSY_RETRY_MS : Math.max(RETRY_MS, RUN_PER_PAUSE * this.#lastPauseMs);
  }

  /** Whether the store now has all that came before. */
  async #attempt(isLast: boolean): Promise<boolean> {
    const [awaitingCommit, awaitingAttempt] = [this.#awaitingCommit.splice(0), this.#awaitingAttempt.splice(0)];
    const capture = await this.source.capture(!this.#isInStep, isLast);
    this.#lastPauseMs = capture.pauseMs;
    this.#isInStep = false;
    if (capture.kind === 'later') {
      this.#awaitingAttempt.push(...awaitingAttempt.splice(0));
    } else {
      this.#report(capture.kind === 'failed' ? capture.cause : await this.#commit(capture));
      this.#isInStep = this.failure === undefined;
    }
    if (!this.#isInStep) this.#awaitingCommit = awaitingCommit.splice(0).concat(this.#awaitingCommit);
    for (const resolve of [...awaitingCommit, ...awaitingAttempt]) resolve();
    return this.#isInStep;
  }

  /** Gives the cause of a failure. */
  async #commit(capture: Capture): Promise<string | undefined> {
    if (capture.kind !== 'taken') return undefined;
    // What was sent before a snapshot is not sent again after a recovery from it.
    if (!(await this.source.outputSent())) return 'some output has not reached its broker';
    const startMs = performance.now();
    try {
      const rowsChanged = await this.store.call('commit', capture.update);
      this.figures.add(capture.pauseMs, performance.now() - startMs, rowsChanged);
    } catch (error) {
      if (error instanceof StoreFailure) return error.message;
      throw error;
    }
    if (capture.lastRequestId !== undefined) this.source.acknowledge(capture.lastRequestId);
    return undefined;
  }

  #report(failure: string | undefined): void {
    if (failure === this.failure) return;
    this.failure = failure;
    if (failure === undefined) this.source.log('INFO', 'Snapshots are being committed again');
    else this.source.log('ERROR', `Cannot commit a snapshot, so the store keeps the last one: ${failure}`);
  }
}
