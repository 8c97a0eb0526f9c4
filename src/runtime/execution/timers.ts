import { Heap } from '../collections/heap.js';
import type { Context } from './context.js';
import type { Runtime } from './runtime.js';
import { Task } from './task.js';

export interface TimerOwner {
  timeUp(runtime: Runtime): void;
}

export abstract class Timer extends Task {
  isArmed = true;
  /** How many time limits it stands for. */
  count = 1;
  slot: TimerSlot | null = null;
  previous: Timer | null = null;
  next: Timer | null = null;

  constructor(
    readonly context: Context,
    readonly due: number,
    readonly sequence: number,
    /** Breaks ties before `sequence` does; see `Clock.start`. */
    readonly skew: number,
  ) {
    super();
  }

  /** Comes just before `perform`. A timer that is still in its slot afterwards fires again. */
  expire(): void {
    this.recount(-1);
  }

  recount(change: number): void {
    this.count += change;
    if (this.slot !== null) this.slot.queue.size += change;
    if (this.count === 0) this.cancel();
  }

  cancel(): void {
    this.isArmed = false;
    this.slot?.remove(this);
  }
}

/** Tells its owner once for each of the time limits that it stands for. */
export class OwnedTimer extends Timer {
  constructor(
    private readonly owner: TimerOwner,
    ...timing: ConstructorParameters<typeof Timer>
  ) {
    super(...timing);
  }

  perform(runtime: Runtime): void {
    this.owner.timeUp(runtime);
  }
}

/** Bounds the gaps that one remaining member can keep alive. */
const MAX_MEMBERS = 128;

/** Stands for timers that would be neighbours in a slot and differ only in their owners, who then need no object each. */
export class SharedTimer extends Timer {
  override count = 0;
  /** In firing order, with a gap for each that has left. */
  private readonly members: (TimerOwner | null)[] = [];
  private first = 0;
  private expired: TimerOwner | null = null;

  admits(context: Context, due: number, skew: number): boolean {
    return this.context === context && this.due === due && this.skew === skew && this.members.length < MAX_MEMBERS;
  }

  /** Returns the ticket with which to leave. */
  join(owner: TimerOwner): number {
    this.recount(1);
    return this.members.push(owner) - 1;
  }

  /** Harmless after the owner's turn has come. */
  leave(ticket: number): void {
    if (ticket < this.first) return;
    this.members[ticket] = null;
    this.recount(-1);
  }

  /** For one that was decoded without some of its members. */
  countMembers(): void {
    this.count = this.members.filter((member) => member !== null).length;
  }

  override expire(): void {
    const { members } = this;
    while (members[this.first] === null) this.first++;
    this.expired = members[this.first]!;
    this.leave(this.first);
    this.first++;
  }

  perform(runtime: Runtime): void {
    const owner = this.expired!;
    this.expired = null;
    owner.timeUp(runtime);
  }
}

/** Programs shorten a wait by the least possible amount to get it in first, so the exact time counts too. */
function compareTies(a: Timer, b: Timer): number {
  return a.skew - b.skew || a.due - b.due;
}

/** The timers due at one instant. */
export class TimerSlot {
  first: Timer | null = null;
  last: Timer | null = null;
  private isSorted = true;

  constructor(
    readonly rank: number,
    readonly queue: TimerQueue,
  ) {}

  append(timer: Timer): void {
    if (this.last !== null && compareTies(this.last, timer) > 0) this.isSorted = false;
    timer.slot = this;
    timer.previous = this.last;
    if (this.last === null) this.first = timer;
    else this.last.next = timer;
    this.last = timer;
    this.queue.size += timer.count;
  }

  /** Puts the timers in firing order. They were appended oldest first, which the stable sort keeps for full ties. */
  sort(): void {
    if (this.isSorted) return;
    const timers: Timer[] = [];
    for (let timer = this.first; timer !== null; timer = this.first) {
      timers.push(timer);
      this.remove(timer);
    }
    for (const timer of timers.sort(compareTies)) this.append(timer);
  }

  remove(timer: Timer): void {
    const { previous, next } = timer;
    if (previous === null) this.first = next;
    else previous.next = next;
    if (next === null) this.last = previous;
    else next.previous = previous;
    timer.slot = timer.previous = timer.next = null;
    this.queue.size -= timer.count;
  }
}

const NANOSECONDS = 1e9;
/** Past this many seconds a float no longer resolves nanoseconds. */
const NANOSECOND_RANGE = 2 ** 22;

/** Sums of tenths are not exact: rounding makes the third `wait(0.1)` in a row due at the same instant as 0.3. */
export function instantOf(time: number): number {
  return time < NANOSECOND_RANGE ? Math.round(time * NANOSECONDS) / NANOSECONDS : time;
}

/** Slots left empty by cancelled timers are swept once they outnumber the timers by this many. */
const SWEEP_THRESHOLD = 1024;

/**
 * A heap of slots rather than of timers. Time moves in ticks, so timers of one length that start in one tick share a
 * slot, and starting or cancelling one is O(1).
 */
export class TimerQueue {
  size = 0;
  private heap = new Heap<TimerSlot>();
  private readonly slots = new Map<number, TimerSlot>();
  private recent: TimerSlot | null = null;
  /** Timers of no length. They wait for the next tick, or `all wait(0.0)` would never let time move. */
  private parked: TimerSlot = new TimerSlot(0, this);

  add(timer: Timer, now: number): void {
    this.slotOrParked(timer.due, now).append(timer);
  }

  /** The timer that one more time limit can join without changing the order of firing, if there is one. */
  findShared(context: Context, due: number, skew: number, now: number): SharedTimer | null {
    const { last } = this.slotOrParked(due, now);
    return last instanceof SharedTimer && last.admits(context, due, skew) ? last : null;
  }

  private slotOrParked(due: number, now: number): TimerSlot {
    const instant = instantOf(due);
    return instant <= instantOf(now) ? this.parked : this.slotFor(instant);
  }

  get hasParked(): boolean {
    return this.parked.first !== null;
  }

  takeParked(): TimerSlot {
    const { parked } = this;
    this.parked = new TimerSlot(0, this);
    return parked;
  }

  /** When the next timer that is not parked is due. */
  nextDue(): number {
    while (this.heap.peek()?.first === null) this.takeNext();
    return this.heap.peek()?.rank ?? Infinity;
  }

  /** The same before its rounding to an instant. */
  nextExactDue(): number | null {
    return this.nextDue() === Infinity ? null : this.heap.peek()!.first!.due;
  }

  takeNext(): TimerSlot {
    const slot = this.heap.pop()!;
    this.slots.delete(slot.rank);
    this.recent = null;
    slot.sort();
    return slot;
  }

  private slotFor(due: number): TimerSlot {
    if (this.recent?.rank === due) return this.recent;
    let slot = this.slots.get(due);
    if (!slot) {
      if (this.slots.size > 2 * this.size + SWEEP_THRESHOLD) this.sweep();
      this.slots.set(due, (slot = new TimerSlot(due, this)));
      this.heap.push(slot);
    }
    return (this.recent = slot);
  }

  private sweep(): void {
    this.heap = new Heap();
    for (const [due, slot] of this.slots) {
      if (slot.first === null) this.slots.delete(due);
      else this.heap.push(slot);
    }
  }
}
