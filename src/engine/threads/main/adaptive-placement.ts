import type { Context } from '../../../runtime/execution/context.js';
import { Start } from '../../../runtime/execution/monitors.js';
import { MAIN_CONTEXT } from '../../../runtime/values/handles.js';
import type { EngineHost } from '../../host.js';
import { Balance } from './balance.js';
import type { Link } from './link.js';
import { isMovable, moveOrPin, type Placement } from './placement.js';
import type { Pool } from './pool.js';

/** An input that takes this long is heavy: moving a small context costs less. */
const HEAVY_MS = 0.3;
/** After this much heavy work a worker is started, unless it was spread over far more than `MEMORY_MS`. */
const THRESHOLD_MS = 15;
const MEMORY_MS = 1000;
/** Two polls that are further apart may have had a pause between them. */
const LONGEST_POLL_GAP_MS = 10;
/** An input that has run this long no longer holds up the main context, or the input behind it. */
const OVERTAKEN_AFTER_MS = 10;
const MAX_READ_AHEAD = 1000;

/**
 * Keeps contexts on the main thread, where they run in a fixed order and cost nothing to reach, until they give it more
 * than it can do. Then an idle worker gets those that wait behind heavy work, and `Balance` evens out a steady load.
 */
export class AdaptivePlacement implements Placement {
  readonly #balance: Balance;
  #heavyMs = 0;
  #heavyAtMs = 0;
  /** How long the first turn of an instance took last time. */
  #startMs = 0;
  /** The work that was running at the last poll, since when, and when that poll was. */
  #polledWork = -1;
  #workSinceMs = 0;
  #polledAtMs = 0;

  constructor(
    private readonly pool: Pool,
    private readonly host: EngineHost,
  ) {
    this.#balance = new Balance(pool);
  }

  supervise(context: Context, turn: () => void): void {
    const { pool } = this;
    const { scheduler } = pool.runtime;
    const starts = context.input.size > 0 && context.input.peek() instanceof Start;
    if (starts && this.#startMs > HEAVY_MS && this.#handOver([context])) return;
    if (!pool.meter.isDue(context) && !starts) return turn();
    const workBefore = scheduler.workCount;
    pool.exchange();
    const ms = pool.meter.time(context, turn);
    if (starts) this.#startMs = ms;
    if (ms > HEAVY_MS * (scheduler.workCount - workBefore)) {
      this.#noteHeavy(ms, performance.now());
      this.#shareWaiting();
    }
    this.#balance.review(false);
  }

  poll(depth: number): void {
    const { scheduler, instance } = this.pool.runtime;
    if (scheduler.contexts.size === 1) return;
    const nowMs = performance.now();
    const gapMs = nowMs - this.#polledAtMs;
    this.#polledAtMs = nowMs;
    if (scheduler.workCount !== this.#polledWork) this.#workSinceMs = nowMs;
    if (nowMs - this.#workSinceMs > HEAVY_MS) {
      this.#noteHeavy(Math.min(gapMs, LONGEST_POLL_GAP_MS), nowMs);
      const { context } = instance;
      if (nowMs - this.#workSinceMs > OVERTAKEN_AFTER_MS && context.handle.id !== MAIN_CONTEXT.id)
        this.#overtake(context, depth);
      this.#shareWaiting();
    }
    this.#polledWork = scheduler.workCount;
  }

  review(): void {
    if (this.pool.links.length > 0) this.#balance.review(true);
  }

  #noteHeavy(ms: number, nowMs: number): void {
    this.#heavyMs = this.#heavyMs * Math.exp((this.#heavyAtMs - nowMs) / MEMORY_MS) + ms;
    this.#heavyAtMs = nowMs;
  }

  /** Starts one if there is none, and the load calls for it. */
  #idleLink(): Link | undefined {
    const { pool } = this;
    if (this.#heavyMs < THRESHOLD_MS) return undefined;
    const idle = pool.links.find(({ isQuiet }) => isQuiet);
    if (!idle && pool.canGrow && pool.links.filter(({ idleness }) => !idleness).length < this.#wantedWorkers)
      pool.grow();
    return idle;
  }

  /** As many start at once as there are contexts waiting. */
  get #wantedWorkers(): number {
    return Math.max(1, this.pool.runtime.scheduler.readyCount);
  }

  #handOver(contexts: readonly Context[]): boolean {
    const { pool } = this;
    const link = contexts.every((context) => isMovable(pool, context)) ? this.#idleLink() : undefined;
    return link !== undefined && moveOrPin(pool, contexts, link);
  }

  /** A worker takes a small part at a time, from the back, so that the threads end together. */
  #shareWaiting(): void {
    const { pool } = this;
    const { scheduler } = pool.runtime;
    if (scheduler.readyCount === 0 || !(pool.canGrow || pool.links.some(({ isQuiet }) => isQuiet))) return;
    if (this.#heavyMs < THRESHOLD_MS) return;
    const waiting = scheduler.readyContexts().filter((context) => context.input.size > 0 && isMovable(pool, context));
    const count = Math.ceil(waiting.length / (4 * (pool.links.length + 1)));
    if (count > 0) this.#handOver(waiting.slice(-count));
  }

  /** While `running` has this thread, lets the main context and further input find work for the others. */
  #overtake(running: Context, depth: number): void {
    const { pool } = this;
    const { scheduler, monitors } = pool.runtime;
    const main = scheduler.open(MAIN_CONTEXT);
    const link = this.#idleLink();
    if (pool.links.every(({ idleness }) => !idleness)) return;
    const sinceMs = this.#workSinceMs;
    scheduler.runWithinAction(main, depth);
    // An instance that is starting may be about to subscribe.
    const isStarting = (): boolean => monitors.startingCount > 0 || pool.links.some((other) => other.isStarting);
    const isAllDone = (): boolean =>
      scheduler.readyContexts().every((other) => other === running || other.input.size === 0);
    for (let left = MAX_READ_AHEAD - running.input.size; left > 0 && link?.isQuiet && isAllDone(); left--) {
      if (!this.host.readAhead(!(pool.clock.isLockStep && isStarting()))) break;
      scheduler.runWithinAction(main, depth);
    }
    this.#workSinceMs = sinceMs;
  }
}
