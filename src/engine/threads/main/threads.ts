import type { Source } from '../../../language/source.js';
import { DEFAULT_CHANNEL } from '../../../runtime/execution/channels.js';
import type { Context } from '../../../runtime/execution/context.js';
import type { Instance } from '../../../runtime/execution/instance.js';
import type { Peers } from '../../../runtime/execution/peers.js';
import { FUEL } from '../../../runtime/execution/runtime.js';
import { INPUT_CAPACITY } from '../../../runtime/execution/scheduler.js';
import { SnapshotError } from '../../../runtime/snapshot/format.js';
import { POLL_FUEL, type Reports } from '../protocol.js';
import { AdaptivePlacement } from './adaptive-placement.js';
import { Cut, type InFlight } from './cut.js';
import { EagerPlacement, type Placement } from './placement.js';
import { Pool, type EngineParts } from './pool.js';

/** Input waits once a worker is this far behind. It is less than for EPL, so that a worker can soon run dry. */
const INPUT_BACKLOG = 1024;

const SHORT_CUT_MS = 100;
const LONG_CUT_MS = 60_000;
const MAX_ABANDONED_CUTS = 2;

/** What one worker says of itself. */
export interface WorkerReport<Report> {
  readonly thread: number;
  /** Events and orders that it has not yet read. */
  readonly backlog: number;
  readonly report: Report;
}

/** An engine's other threads, as the engine and its runtime see them. */
export class Threads implements Peers {
  readonly #pool: Pool;
  readonly #placement: Placement;
  #isWatching = false;
  #cutCount = 0;
  #abandonedCuts = 0;

  /** `resume` has the engine make a call that does nothing of its own, if it is idle. */
  constructor(
    private readonly parts: EngineParts,
    private readonly resume: () => void,
  ) {
    const { runtime, programs, options, host } = parts;
    const pool = (this.#pool = new Pool(parts));
    this.#placement = options.placement === 'eager' ? new EagerPlacement(pool) : new AdaptivePlacement(pool, host);
    runtime.peers = this;
    programs.mirror = { loaded: (source) => this.#load(source), removed: (name) => this.#remove(name) };
  }

  /** Whether there is a context that could be on another thread. */
  get isActive(): boolean {
    return this.parts.runtime.scheduler.contexts.size > 1;
  }

  get isQuiet(): boolean {
    return this.#pool.isQuiet;
  }

  /** At the end of each call of the engine. It waits only for workers that are full, or that `isInput` left far behind. */
  afterCall(isInput: boolean): void {
    const pool = this.#pool;
    const { scheduler } = pool.runtime;
    if (pool.links.length === 0) return;
    pool.exchange();
    if (scheduler.readyCount > 0 && !scheduler.isBehind) scheduler.drain();
    for (const link of pool.links) {
      const limit = isInput && link.hasNewEvents ? INPUT_BACKLOG : INPUT_CAPACITY;
      if (link.isFull(limit)) pool.waitUntil(() => !link.isFull(limit - INPUT_BACKLOG / 2));
      link.hasNewEvents = false;
    }
    this.#placement.review();
    for (const link of pool.links) link.flush();
    if (!this.#isWatching) void this.#watch();
  }

  /** Has the engine take what workers send while nobody calls it. */
  async #watch(): Promise<void> {
    const pool = this.#pool;
    const seen = pool.bell.count;
    this.#isWatching = true;
    if (!pool.hasUnread && (pool.runtime.scheduler.readyCount === 0 || pool.runtime.scheduler.isBehind))
      await pool.bell.rung(seen);
    setImmediate(() => {
      this.#isWatching = false;
      this.resume();
    });
  }

  /** On a simulated clock, an event for a channel waits for new instances, which may be about to subscribe to it. */
  beforeInput(channel: string): void {
    const { clock, links } = this.#pool;
    if (channel !== DEFAULT_CHANNEL && clock.isLockStep && links.some(({ isStarting }) => isStarting))
      this.#pool.settle();
  }

  settle(): void {
    this.#pool.settle();
  }

  catchUp(): void {
    this.#pool.catchUp();
  }

  awaitRemoval(monitor: string): void {
    const { runtime } = this.parts;
    if (this.#pool.links.length > 0) this.#pool.waitUntil(() => !runtime.monitors.instances.has(monitor));
  }

  /** Brings every context back to this thread. The workers must be quiet. */
  recallAll(): void {
    for (const link of this.#pool.links) {
      if (link.contexts.size > 0 && !this.#pool.recall([...link.contexts], link))
        throw new SnapshotError('Cannot save a snapshot: a context refers to a type or monitor that has been removed');
    }
  }

  /**
   * Has `write` add this thread's state to that of the workers; see `Cut`. No EPL runs here while they work off their
   * queues, so unless it `isLast` it gives undefined for a worker that is busy, until that has happened several times.
   */
  withCut<Result>(
    { isForced, isLast }: { isForced: boolean; isLast: boolean },
    write: (workers: Map<number, string | null>, inFlight: InFlight[]) => Result,
  ): Result | undefined {
    const pool = this.#pool;
    if (!isLast && pool.links.some(({ openCut }) => openCut !== undefined)) return undefined;
    const isPatient = isLast || this.#abandonedCuts >= MAX_ABANDONED_CUTS;
    const cut = (pool.cut = new Cut(pool, ++this.#cutCount));
    try {
      const workers = cut.gather(isForced, isPatient ? LONG_CUT_MS : SHORT_CUT_MS);
      this.#abandonedCuts = workers ? 0 : this.#abandonedCuts + 1;
      return workers && write(workers, cut.inFlight);
    } finally {
      pool.cut = undefined;
    }
  }

  /** A worker that has not started, or is stuck in native code, is left out. */
  gather<Name extends keyof Reports>(question: Name): WorkerReport<ReturnType<Reports[Name]>>[] {
    return this.#pool.links.flatMap((link) => {
      const report = link.idleness && (link.ask<keyof Reports>(question, []) as ReturnType<Reports[Name]> | undefined);
      return report ? { thread: link.number, backlog: link.contexts.size > 0 ? link.backlog : 0, report } : [];
    });
  }

  close(): void {
    this.#pool.close();
  }

  #load(source: Source): void {
    for (const { ordered } of this.#pool.links) ordered.tell('load', source);
  }

  #remove(name: string): void {
    for (const { ordered, urgent } of this.#pool.links) {
      ordered.tell('remove', name);
      ordered.writer.forgetTypes();
      urgent.writer.forgetTypes();
    }
  }

  settingsChanged(): void {
    this.#pool.configure();
  }

  instanceEnded({ monitorName }: Instance, isLastHere: boolean): boolean {
    return isLastHere && !this.#pool.census.has(monitorName);
  }

  monitorDeleted(name: string, isKilled: boolean): void {
    // The census no longer counts an instance that is in its `onunload`.
    if (!isKilled && !this.#pool.census.has(name)) return;
    for (const link of this.#pool.links) {
      if (isKilled) link.urgent.tell('kill', name);
      link.ordered.tell('deleteMonitor', name, isKilled);
      link.flush();
    }
  }

  supervise(context: Context, turn: () => void): void {
    this.#placement.supervise(context, turn);
  }

  poll(depth: number): number {
    const hasWorkers = this.#pool.links.length > 0;
    if (hasWorkers) this.#pool.exchange();
    this.#placement.poll(depth);
    return hasWorkers && this.isActive ? POLL_FUEL : FUEL;
  }
}
