import type { RemoteTimers } from '../../../runtime/execution/peers.js';
import { instantOf } from '../../../runtime/execution/timers.js';
import type { Pool } from './pool.js';

export interface RemoteClock extends RemoteTimers {
  /** What workers take for the present. */
  readonly time: number;
  /** Whether time waits for every thread. */
  readonly isLockStep: boolean;
  /** How often it has done so lately, which makes a context on another thread dearer. */
  stepCount: number;
}

/** For a simulated clock: time moves on only when every thread has done all that it can. */
export class LockStepClock implements RemoteClock {
  readonly isLockStep = true;
  stepCount = 0;

  constructor(private readonly pool: Pool) {}

  get time(): number {
    return this.pool.runtime.time;
  }

  finishWork(): void {
    this.pool.settle();
  }

  beginTick(): void {
    this.stepCount++;
    for (const link of this.pool.links) {
      if (link.contexts.size === 0 || !link.idleness!.hasParked) continue;
      link.tellTime();
      link.ordered.tell('fireParked');
      link.flush();
    }
  }

  hasParked(): boolean {
    this.pool.settle();
    return this.pool.links.some(({ idleness, contexts }) => contexts.size > 0 && idleness!.hasParked);
  }

  nextDue(): number {
    let due = Infinity;
    this.pool.settle();
    for (const { idleness, contexts } of this.pool.links)
      if (contexts.size > 0) due = Math.min(due, idleness!.nextDue ?? due);
    return due;
  }

  fire(due: number, movesTime: boolean): void {
    this.stepCount++;
    for (const link of this.pool.links) {
      if (link.contexts.size === 0 || instantOf(link.idleness!.nextDue ?? Infinity) > instantOf(due)) continue;
      link.fireDue(due, movesTime);
      link.flush();
    }
  }
}

/** For a server: each worker takes a tick in its turn, as it does an event, and no thread waits for another. */
export class FreeClock implements RemoteClock {
  readonly isLockStep = false;
  stepCount = 0;
  #tickTime: number | undefined;

  constructor(private readonly pool: Pool) {}

  get time(): number {
    return this.#tickTime ?? this.pool.runtime.time;
  }

  finishWork(): void {
    // The tick queues behind it.
  }

  beginTick(time: number, movesTime: boolean): void {
    this.#tickTime = time;
    for (const link of this.pool.links) {
      if (link.contexts.size === 0) continue;
      link.tick(time, movesTime);
      link.flush();
    }
  }

  hasParked(): boolean {
    return false;
  }

  nextDue(): number {
    return Infinity;
  }

  fire(): void {
    // Workers have done that.
  }
}
