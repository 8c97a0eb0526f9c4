import { setTimeout as sleep } from 'node:timers/promises';
import type { StreamState } from '@nats-io/jetstream';
import type { EngineFigures } from '../../engine/figures.js';
import type { Broker } from './broker.js';
import { CheckpointLog, type Checkpoint } from './checkpoint-log.js';
import { Condition } from './condition.js';
import { ClusterError } from './errors.js';
import type { Leases } from './leases.js';
import { lifetime } from './lifetime.js';
import { LogReader, type LogRecord } from './log-reader.js';
import type { Manifest } from './manifest.js';
import { logOf, type Log } from './names.js';
import { OutputWriter } from './output-writer.js';
import type { ClusterSettings } from './settings.js';
import type { Progress } from './state-machine.js';
import { requiring } from './streams.js';

export interface MachineFigures {
  readonly engine: EngineFigures | undefined;
  readonly userStatus: Readonly<Record<string, string>>;
}

/** A machine's thread has died. */
export class ThreadLoss extends ClusterError {
  constructor(
    message: string,
    /** Then no other partition is to blame, and the same will most likely happen again. */
    readonly wasAlone: boolean,
  ) {
    super(message);
  }
}

export type Saved = { readonly checkpoint: Checkpoint; readonly progress: Progress } | { readonly refusal: string };

/** A `StateMachine` on another thread. Calls take effect in order, and their outputs come before their answers. */
export interface RemoteMachine {
  /** Rejects if its thread dies, as all calls then do. */
  readonly lost: Promise<never>;
  start(checkpoint: Uint8Array | undefined): Promise<Progress>;
  apply(records: readonly LogRecord[]): Promise<Progress>;
  save(): Promise<Saved>;
  figures(): Promise<MachineFigures>;
  /** While it is, an action that sends an output waits. */
  setHeld(isHeld: boolean): void;
  /** Even in the middle of an action. */
  discard(): void;
}

export interface Workplace {
  readonly broker: Broker;
  readonly settings: ClusterSettings;
  readonly manifest: Manifest;
  readonly leases: Leases;
  openMachine(partition: number, output: (lines: string) => void): RemoteMachine;
}

/** The broker's clock is measured again before a tick that is further off than this. */
const LONGEST_TICK_WAIT_MS = 60_000;
/** How long a stream may refuse, which allows for an election. Output that waits holds up the whole thread. */
const PATIENCE_MS = 10_000;
const RETRY_PATIENCE_MS = 250;
/** A retry that has nothing to catch up with needs a moment to find its input log damaged. */
const PROBATION_MS = 1000;

/** One run of a partition on this node: from the claim of its checkpoints to a hand-over, a failure or `signal`. */
export class Tenure {
  /** Undefined until the checkpoint is loaded. */
  progress: Progress | undefined;
  /** The position of the newest checkpoint. */
  checkpointed = 0;
  checkpointCount = 0;
  readonly machine: RemoteMachine;
  readonly outputs: OutputWriter;
  /** It gives up on a stream that keeps refusing. */
  readonly #broker: Broker;
  readonly #input: Log;
  readonly #output: Log;
  readonly #checkpoints: CheckpointLog;
  readonly #life: AbortController;
  readonly #condition = new Condition();
  #bytesSinceCheckpoint = 0;
  /** The newest checkpoint needs no input before this. */
  #cut = 0;
  #isEnding = false;

  constructor(
    private readonly partition: number,
    private readonly workplace: Workplace,
    /** Whether the one before it failed. */
    private readonly isRetry: boolean,
    parent: AbortSignal,
  ) {
    const { settings, manifest, leases } = workplace;
    const broker = (this.#broker = workplace.broker.withPatience(isRetry ? RETRY_PATIENCE_MS : PATIENCE_MS));
    const { signal } = (this.#life = lifetime(parent));
    this.#input = logOf(settings.name, 'in', partition);
    this.#output = logOf(settings.name, 'out', partition);
    const stateLog = logOf(settings.name, 'state', partition);
    this.#checkpoints = new CheckpointLog(broker, stateLog, manifest.maxRecordBytes, signal);
    const machine = (this.machine = workplace.openMachine(partition, (lines) => this.outputs.add(lines)));
    signal.addEventListener('abort', () => machine.discard());
    const owner = { partition, leaseHeld: () => leases.held(signal), setFull: (is: boolean) => machine.setHeld(is) };
    this.outputs = new OutputWriter(broker, this.#output, owner, signal);
  }

  /**
   * Resolves after `finish`, once all that was processed is in a checkpoint. A retry has `started` only when it has
   * caught up, and so is past whatever stopped the one before.
   */
  async run(started: (progress: Progress) => void): Promise<void> {
    const { signal } = this.#life;
    try {
      const [inputEnd] = this.isRetry ? await Promise.all([this.#endOf(this.#input), this.#endOf(this.#output)]) : [];
      await this.#checkpoints.claim(() => this.workplace.leases.held(signal));
      const progress = await this.machine.start(await this.#checkpoints.load());
      signal.throwIfAborted();
      this.checkpointed = progress.position;
      this.#cut = progress.marks.cut;
      this.progress = progress;
      this.#condition.changed();
      const { lost } = this.machine;
      const work = Promise.race([
        lost,
        this.outputs.run(progress.outputs),
        this.#consume(),
        this.#tick(),
        this.#keepCheckpoints(),
      ]);
      if (inputEnd !== undefined) await Promise.race([work, this.#catchUp(inputEnd)]);
      this.#broker.patienceMs = PATIENCE_MS;
      started(progress);
      await work;
    } finally {
      this.#life.abort();
    }
  }

  finish(): void {
    this.#isEnding = true;
    this.#condition.changed();
  }

  /** Waits until the input up to `position` has been processed. False if the time ran out first. */
  processed(position: number, timeoutMs?: number): Promise<boolean> {
    const isProcessed = (): boolean => this.progress !== undefined && this.progress.position >= position;
    return this.#condition.until(isProcessed, this.#life.signal, timeoutMs);
  }

  async #catchUp(position: number): Promise<void> {
    await sleep(PROBATION_MS, undefined, { signal: this.#life.signal });
    await this.processed(position);
    await this.outputs.reached(this.progress!.outputs);
  }

  async #endOf(log: Log): Promise<number> {
    const read = (): Promise<StreamState> => requiring(log, this.#broker.stateOf(log));
    return (await this.#broker.insist(`read ${log.stream}`, read, this.#life.signal)).last_seq;
  }

  async #consume(): Promise<never> {
    const { manifest } = this.workplace;
    const { signal } = this.#life;
    const missed = (first: number, last: number): never => {
      throw new ClusterError(`${this.#input.stream} no longer has the records ${first} to ${last}`);
    };
    const { maxRecordBytes } = manifest;
    const { position, positionTimeMs: afterTimeMs } = this.progress!;
    const reader = new LogReader(this.#broker, this.#input, position, { maxRecordBytes, afterTimeMs, missed }, signal);
    for (;;) {
      const records = await reader.next();
      await this.#condition.until(() => !this.#isEnding, signal);
      this.progress = await this.machine.apply(records);
      for (const { storedBytes } of records) this.#bytesSinceCheckpoint += storedBytes;
      this.#condition.changed();
    }
  }

  /** Appends an empty record whenever a timer is due by the broker's clock, which is all that the engine goes by. */
  async #tick(): Promise<never> {
    // With the broker that never gives up, since a full log is no fault.
    const { broker, leases } = this.workplace;
    const { signal } = this.#life;
    let measured: { readonly brokerMs: number; readonly ownMs: number } | undefined;
    const append = async (attempt: AbortSignal): Promise<number> => {
      await leases.held(attempt);
      // Taken before the write, the difference errs towards an early tick, which only leads to another.
      const ownMs = performance.now();
      const sequence = await broker.append(this.#input, '');
      const record = await broker.read(this.#input, sequence);
      measured = record ? { brokerMs: record.time.getTime(), ownMs } : undefined;
      return sequence;
    };
    for (;;) {
      const { wakeAtMs } = this.progress!;
      const dueMs = measured
        ? measured.ownMs + Math.min(wakeAtMs + 1 - measured.brokerMs, LONGEST_TICK_WAIT_MS)
        : -Infinity;
      const waitMs = wakeAtMs === Infinity ? Infinity : dueMs - performance.now();
      if (await this.#condition.until(() => this.progress!.wakeAtMs !== wakeAtMs, signal, waitMs)) continue;
      const sequence = await broker.insist(`append a tick to ${this.#input.stream}`, append, signal);
      await this.#condition.until(() => this.progress!.position >= sequence, signal);
    }
  }

  async #keepCheckpoints(): Promise<void> {
    const { broker, settings } = this.workplace;
    const { signal } = this.#life;
    let [cut, loggedRefusal] = [0, ''];
    for (let isLast = false; !isLast;) {
      // A log that fills up faster than the interval would make its senders wait.
      const isUrgent = (): boolean => this.#isEnding || this.#bytesSinceCheckpoint > settings.maxInputBytes / 4;
      await this.#condition.until(isUrgent, signal, settings.checkpointIntervalMs);
      isLast = this.#isEnding;
      this.#bytesSinceCheckpoint = 0;
      const refusal = this.progress!.position > this.checkpointed ? await this.#checkpoint() : undefined;
      if (refusal !== undefined && refusal !== loggedRefusal)
        broker.log('ERROR', `Partition ${this.partition} has no new checkpoint, so its log will fill up: ${refusal}`);
      loggedRefusal = refusal ?? '';
      const next = this.#cut;
      if (next > cut)
        await broker.insist(`trim ${this.#input.stream}`, () => broker.removeBefore(this.#input, next), signal);
      cut = next;
    }
  }

  /** Gives the cause if the engine's state cannot be saved. */
  async #checkpoint(): Promise<string | undefined> {
    const saved = await this.machine.save();
    if ('refusal' in saved) return saved.refusal;
    const { position, outputs, marks } = saved.progress;
    // No later owner will make these outputs again.
    await this.outputs.reached(outputs);
    await this.#checkpoints.store(saved.checkpoint);
    this.checkpointed = position;
    this.#cut = marks.cut;
    this.checkpointCount++;
    return undefined;
  }
}
