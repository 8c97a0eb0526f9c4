import type { Context } from '../../../runtime/execution/context.js';
import type { Spawned } from '../../../runtime/execution/monitors.js';
import { SnapshotError } from '../../../runtime/snapshot/format.js';
import type { EventValue } from '../../../runtime/values/struct.js';
import type { CapturedThread } from '../protocol.js';
import type { Link } from './link.js';
import type { Pool } from './pool.js';

/** What was on its way to a worker that had already been told to write its state. */
export type InFlight = readonly [Context, EventValue | Spawned];

/**
 * A consistent state of all threads, after Chandy and Lamport. Each worker gets a marker behind what it has been sent,
 * and answers it with its state. The main thread acts on all that a worker sent before its answer, and on nothing after,
 * until it has written its own. No context moves, and workers go on at once.
 */
export class Cut {
  readonly inFlight: InFlight[] = [];
  readonly #answers = new Map<Link, CapturedThread>();

  constructor(
    private readonly pool: Pool,
    readonly number: number,
  ) {}

  /**
   * Gives each worker's graph by its number, or null if that is the same as last time. Undefined if one has not answered
   * in time. Throws a `SnapshotError`.
   */
  gather(isForced: boolean, patienceMs: number): Map<number, string | null> | undefined {
    const links = this.pool.links.filter(({ contexts }) => contexts.size > 0);
    const isComplete = (): boolean => this.#answers.size === links.length;
    for (const link of links) link.mark(this.number, isForced);
    this.pool.waitWithoutRunning(isComplete, patienceMs);
    if (!isComplete()) return undefined;
    return new Map(
      links.map((link) => {
        const answer = this.#answers.get(link)!;
        if ('failure' in answer) throw new SnapshotError(answer.failure);
        return [link.number, answer.graph];
      }),
    );
  }

  answer(link: Link, answer: CapturedThread): void {
    this.#answers.set(link, answer);
  }

  /** Whether what it sends now comes after its state. */
  isPast(link: Link): boolean {
    return this.#answers.has(link);
  }
}
