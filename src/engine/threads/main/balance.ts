// Evens out a steady load, from what each context has lately cost.
import type { Context } from '../../../runtime/execution/context.js';
import type { Link } from './link.js';
import { isMovable, moveOrPin } from './placement.js';
import type { Pool } from './pool.js';

const WINDOW_MS = 50;
/** What it costs that a context is on another thread: for an input, and for a question that needs an answer. */
const CROSSING_MS = 0.0005;
const ROUND_TRIP_MS = 0.02;
/** A context leaves only if it does this many times the work that its leaving adds. It returns below once. */
const MIN_GAIN = 3;
/** Loads and differences below this part of one thread's time are not worth a move. */
const MIN_SHARE = 0.2;
/** A context moves only if it takes less than this part of the difference, so that it will not move back. */
const MAX_PART_OF_GAP = 0.7;
/** How long a busy worker is given to run dry, so that it can give a context up. */
const DRAIN_PATIENCE_MS = 1000;

const overheadOf = ({ load }: Context): number => load.inputs * CROSSING_MS + load.calls * ROUND_TRIP_MS;
const busyMsOf = (contexts: Iterable<Context>): number => [...contexts].reduce((sum, { load }) => sum + load.busyMs, 0);

/** The contexts that best close a gap between two threads, the busiest first. */
function closing(gapMs: number, candidates: Iterable<Context>): Context[] {
  const chosen: Context[] = [];
  let leftMs = gapMs;
  for (const context of [...candidates].sort((a, b) => b.load.busyMs - a.load.busyMs)) {
    const { busyMs } = context.load;
    if (busyMs === 0 || busyMs >= MAX_PART_OF_GAP * leftMs) continue;
    chosen.push(context);
    leftMs -= 2 * busyMs;
  }
  return chosen;
}

export class Balance {
  /** Loads cover this long, older times counting less. */
  #spanMs = 0;
  #reviewedAtMs = performance.now();
  /** Chosen to leave, as soon as their worker is quiet. */
  #departure: { readonly contexts: Context[]; readonly link: Link } | undefined;
  #nextRecallAtMs = 0;
  #recallPauseMs = WINDOW_MS;

  constructor(private readonly pool: Pool) {}

  /** Contexts can come back only `isBetweenActions`. */
  review(isBetweenActions: boolean): void {
    if (this.#departure?.link.isQuiet) this.#depart(this.#departure.contexts, this.#departure.link);
    const nowMs = performance.now();
    if (nowMs - this.#reviewedAtMs < WINDOW_MS) return;
    this.#spanMs += nowMs - this.#reviewedAtMs;
    this.#reviewedAtMs = nowMs;
    this.#departure = undefined;
    const mayRecall = isBetweenActions && nowMs >= this.#nextRecallAtMs && !this.pool.runtime.monitors.isDeleting;
    if (this.#spanMs >= 2 * WINDOW_MS && !(mayRecall && this.pool.links.some((link) => this.#recallFrom(link))))
      this.#planDeparture();
    this.#fade(0.7);
  }

  /** Time outside the engine counts as busy, so a thread with little to do also hands its heavy contexts on. */
  get #ownMs(): number {
    return this.#spanMs - this.pool.waitedMs;
  }

  /** On a busy machine a step takes far longer than reckoned, which shows as waiting that no work accounts for. */
  get #steppingMs(): number {
    const { clock, links, waitedMs } = this.pool;
    if (clock.stepCount < 1) return 0;
    const workMs = busyMsOf(links.flatMap(({ contexts }) => [...contexts]));
    return Math.max(clock.stepCount * ROUND_TRIP_MS, waitedMs - workMs);
  }

  #planDeparture(): void {
    const { pool } = this;
    const fit = [...pool.runtime.scheduler.contexts.values()].filter(
      (context) =>
        context.remote === null && !context.load.isPinned && context.load.busyMs > MIN_GAIN * overheadOf(context),
    );
    if (busyMsOf(fit) < Math.max(MIN_SHARE * this.#spanMs, MIN_GAIN * this.#steppingMs)) return;
    const [idlest] = pool.links.toSorted((a, b) => busyMsOf(a.contexts) - busyMsOf(b.contexts));
    const grows = pool.canGrow && (!idlest || busyMsOf(idlest.contexts) > MIN_SHARE * this.#spanMs);
    const gapMs = this.#ownMs - (grows || !idlest ? 0 : busyMsOf(idlest.contexts));
    const contexts = gapMs < MIN_SHARE * this.#spanMs ? [] : closing(gapMs, fit);
    const link = contexts.length > 0 && grows ? pool.grow() : idlest;
    if (contexts.length > 0 && link) this.#departure = { contexts, link };
  }

  #depart(chosen: readonly Context[], link: Link): void {
    const { pool } = this;
    const isOpen = (context: Context): boolean => pool.runtime.scheduler.contexts.get(context.handle.id) === context;
    const contexts = chosen.filter((context) => isOpen(context) && isMovable(pool, context));
    if (contexts.length === 0) return;
    this.#departure = undefined;
    if (moveOrPin(pool, contexts, link)) this.#fade(0);
  }

  /** Returns whether it tried. */
  #recallFrom(link: Link): boolean {
    const { pool } = this;
    const chosen = this.#chooseToRecall(link);
    if (chosen.length === 0) return false;
    pool.waitUntil(() => link.isQuiet, DRAIN_PATIENCE_MS);
    const contexts = chosen.filter((context) => link.contexts.has(context));
    const hasCome = link.isQuiet && contexts.length > 0 && pool.recall(contexts, link);
    this.#recallPauseMs = hasCome ? WINDOW_MS : Math.max(2 * this.#recallPauseMs, 10 * DRAIN_PATIENCE_MS);
    this.#nextRecallAtMs = performance.now() + this.#recallPauseMs;
    this.#fade(0);
    return true;
  }

  #chooseToRecall({ contexts, isQuiet }: Link): Context[] {
    const leastMs = MIN_SHARE * this.#spanMs;
    const busyMs = busyMsOf(contexts);
    // A turn counts once it has ended, so a worker that is in a long one seems to do nothing.
    if (busyMs === 0 && !isQuiet) return [];
    if (this.#steppingMs > Math.max(busyMs, leastMs)) return [...contexts];
    const unfit = [...contexts].filter((context) => overheadOf(context) > context.load.busyMs);
    if (unfit.reduce((sum, context) => sum + overheadOf(context), 0) > leastMs / 2) return unfit;
    const gapMs = Math.min(busyMs, this.#spanMs) - this.#ownMs;
    return gapMs > leastMs ? closing(gapMs, contexts) : [];
  }

  #fade(factor: number): void {
    const { pool } = this;
    this.#spanMs *= factor;
    pool.waitedMs *= factor;
    if (factor === 0) this.#reviewedAtMs = performance.now();
    pool.clock.stepCount *= factor;
    for (const { load } of pool.runtime.scheduler.contexts.values()) {
      load.busyMs *= factor;
      load.inputs = Math.floor(load.inputs * factor);
      load.calls = Math.floor(load.calls * factor);
    }
  }
}
