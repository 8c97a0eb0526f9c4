import { Heap } from '../collections/heap.js';
import type { List } from '../collections/list.js';
import { TIME_TOLERANCE } from '../execution/clock.js';
import type { Runtime } from '../execution/runtime.js';
import type { Survey } from '../execution/survey.js';
import { instantOf, type Timer, type TimerOwner } from '../execution/timers.js';
import { CountWindow, refuseLimit, type Partition } from './count-window.js';
import type { WindowPlan } from './plan.js';
import type { Query } from './query.js';
import type { RowSink } from './window.js';

const LARGE_RING = 1024;

/** A partition's place in the order of expiry. Its rank may lag behind its oldest row, which `retain` also removes. */
export class Turn {
  constructor(
    public rank: number,
    readonly partition: Partition,
  ) {}
}

/** Adds `within` and its `every` to the other limits. One timer serves the whole window. */
export class TimeWindow extends CountWindow implements TimerOwner {
  /** The columns for the time of arrival, and with partitions for the order of arrival among them all. */
  private readonly arrivalColumn: number;
  private readonly turns = new Heap<Turn>();
  private arrivals = 0;
  /** Under `every`: what waits for the next release, and when that is. */
  private readonly held: [item: unknown, arrival: number][] = [];
  private releaseTime = 0;
  private timer: Timer | null = null;
  /** The length for which the timer was set. */
  private timedSeconds = 0;
  private isTimeUp = false;

  constructor(sink: RowSink, plan: WindowPlan, query: Query) {
    super(sink, plan, query);
    this.arrivalColumn = plan.arrivalColumn;
  }

  start(runtime: Runtime): this {
    if (this.plan.period !== null) this.releaseTime = runtime.time + this.period();
    return this;
  }

  override get isWaiting(): boolean {
    return this.timer !== null || this.isTimeUp;
  }

  override get isHolding(): boolean {
    return this.held.length > 0;
  }

  timeUp(runtime: Runtime): void {
    const { network } = this.query.instance.context;
    this.timer = null;
    this.isTimeUp = true;
    network.schedule(this.query);
    network.activate(runtime, runtime.counters.sequence);
  }

  override survey(survey: Survey): void {
    survey.window(this.itemCount + this.held.length);
    if (this.timer !== null) survey.timer('stream');
  }

  override stop(): void {
    this.timer?.cancel();
    this.timer = null;
  }

  override update(runtime: Runtime, lot: List<unknown>): void {
    const { isTimeUp } = this;
    if (lot.size === 0 && !isTimeUp) return;
    this.isTimeUp = false;
    if (this.plan.period !== null) return isTimeUp ? this.release(runtime) : this.hold(runtime, lot);
    for (let index = 0; index < lot.size; index++) this.admit(lot.at(index), runtime.time);
    this.checkExpiry(runtime, this.duration());
  }

  /** An arrival cannot bring the next expiry forward, unless the length of the window has changed. */
  isTimed(time: number, seconds: number): boolean {
    const { timer } = this;
    return timer !== null && seconds === this.timedSeconds && timer.due > time;
  }

  checkExpiry(runtime: Runtime, seconds: number): void {
    if (!this.isTimed(runtime.time, seconds)) this.expire(runtime, seconds);
  }

  private expire(runtime: Runtime, seconds: number): void {
    this.timedSeconds = seconds;
    for (let partition = this.oldest(); partition !== null; partition = this.oldest()) {
      const due = partition.number(partition.head, this.arrivalColumn) + seconds;
      if (instantOf(due) > instantOf(runtime.time)) return this.wakeAt(runtime, due);
      this.evictOldest(partition);
    }
    this.stop();
  }

  /** The rows that arrived at the same time go with it, unless those of another partition may lie between them. */
  private evictOldest(partition: Partition): void {
    const { plan, query } = this;
    plan.expire!(query.self, query.frame, this, partition, this.hasOnePartition ? 0 : partition.size - 1);
  }

  /** Apart from emptied ones, which a `retain` of 0 leaves behind even without `partition by`. */
  private get hasOnePartition(): boolean {
    return this.plan.partitionKey === null || this.turns.size === 1;
  }

  private admit(item: unknown, arrival: number): void {
    const partition = this.partitionFor(item);
    this.enter(partition, this.pushRow(partition, arrival), item);
  }

  pushRow(partition: Partition, arrival: number): number {
    const row = partition.push(this.limit);
    partition.setNumber(row, this.arrivalColumn, arrival);
    if (this.plan.partitionKey !== null) partition.setNumber(row, this.arrivalColumn + 1, ++this.arrivals);
    if (partition.size === 1) this.turns.push(new Turn(this.arrivals, partition));
    return row;
  }

  /** For a full ring under `within` alone. Fresh memory is slow to come by, so a large one aims for its final size. */
  makeRoom(rows: Partition, time: number): void {
    const age = time - rows.number(rows.head, this.arrivalColumn);
    const expected = rows.size >= LARGE_RING && age > 0 ? (1.125 * this.timedSeconds) / age : 2;
    rows.resize(Math.ceil(rows.size * Math.min(Math.max(expected, 1.5), 4)));
  }

  /** The partition that has the oldest row of all. An emptied partition is never used again. */
  private oldest(): Partition | null {
    const { turns } = this;
    for (let turn = turns.peek(); turn !== undefined; turn = turns.peek()) {
      const { partition } = turn;
      if (partition.size > 0 && this.hasOnePartition) return partition;
      const rank = partition.size > 0 ? partition.number(partition.head, this.arrivalColumn + 1) : NaN;
      if (rank === turn.rank) return partition;
      turns.pop();
      turn.rank = rank;
      if (partition.size > 0) turns.push(turn);
    }
    return null;
  }

  private hold(runtime: Runtime, lot: List<unknown>): void {
    for (let index = 0; index < lot.size; index++) this.held.push([lot.at(index), runtime.time]);
    if (this.timer === null) this.awaitRelease(runtime);
  }

  /** A tick comes before the events of its instant, so a release at T shows the arrivals in [T - within, T). */
  private release(runtime: Runtime): void {
    for (const [item, arrival] of this.held.splice(0)) this.admit(item, arrival);
    const { time } = runtime;
    const cutOff = time - this.duration() - Math.max(TIME_TOLERANCE, 4 * time * Number.EPSILON);
    for (let partition = this.oldest(); partition !== null; partition = this.oldest()) {
      if (partition.number(partition.head, this.arrivalColumn) >= cutOff) return this.awaitRelease(runtime);
      this.evictOldest(partition);
    }
  }

  /** An empty window sleeps, and afterwards rejoins the rhythm that began at its creation. */
  private awaitRelease(runtime: Runtime): void {
    const late = runtime.time + TIME_TOLERANCE - this.releaseTime;
    if (late >= 0) {
      const period = this.period();
      this.releaseTime += (Math.floor(late / period) + 1) * period;
    }
    this.wakeAt(runtime, this.releaseTime);
  }

  private wakeAt(runtime: Runtime, due: number): void {
    this.stop();
    if (this.query.live) this.timer = runtime.clock.start(this, due);
  }

  private duration(): number {
    return checkedDuration(this.plan.within!(this.query.self, this.query.frame));
  }

  private period(): number {
    const seconds = this.plan.period!(this.query.self, this.query.frame);
    return seconds > 0 ? seconds : refuseLimit('every', seconds);
  }
}

export function checkedDuration(seconds: number): number {
  return seconds >= 0 ? seconds : refuseLimit('within', seconds);
}
