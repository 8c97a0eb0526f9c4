import { deserialize } from 'node:v8';
import type { Context } from '../../../runtime/execution/context.js';
import type { Spawned } from '../../../runtime/execution/monitors.js';
import type { Remote } from '../../../runtime/execution/peers.js';
import { INPUT_CAPACITY } from '../../../runtime/execution/scheduler.js';
import type { EventValue } from '../../../runtime/values/struct.js';
import { postEvent, writeSpawned } from '../crossing.js';
import { causeOfEnd } from '../endings.js';
import {
  Cell,
  CELLS_BYTES,
  type Idleness,
  type Orders,
  type UrgentNews,
  type UrgentOrders,
  type WorkerQuestions,
  type WorkerStart,
} from '../protocol.js';
import { Bell } from '../wire/bell.js';
import { Graphs } from '../wire/graphs.js';
import { Line, newLineMemory, otherEnd } from '../wire/line.js';
import { Inbox } from './inbox.js';
import { LentChunks } from './lent-chunks.js';
import type { Pool } from './pool.js';
import { WATCH_AFTER_MS } from './workers.js';

/** Senders wait once this much has found no room in the ring. */
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;
const WAIT_SLICE_MS = 50;

/** The main thread's end of the lines to one worker. */
export class Link implements Remote {
  /** The stand-ins for its contexts. */
  readonly contexts = new Set<Context>();
  readonly ordered: Line<Orders>;
  readonly urgent: Line<UrgentOrders>;
  readonly graphs: Graphs;
  readonly chunks: LentChunks;
  readonly inbox: Inbox;
  readonly cells = new Int32Array(new SharedArrayBuffer(CELLS_BYTES));
  /** What the worker is started with, apart from the programs and settings. */
  readonly memory: Pick<WorkerStart, 'cells' | 'bell' | 'mainBell' | 'ordered' | 'urgent'>;
  /** Its last report of having nothing to do. Undefined until it has started. */
  idleness: Idleness | undefined;
  /** Whether an instance of its may be yet to run its first action. */
  isStarting = false;
  /** Whether it has been sent an event since the engine's last call ended. */
  hasNewEvents = false;
  reachedMark = 0;
  /** The number of the `Cut` whose marker it has yet to answer. */
  openCut: number | undefined;
  #toldTime = NaN;
  #lastTicket = 0;

  constructor(
    private readonly pool: Pool,
    /** Counts from 1. */
    readonly number: number,
  ) {
    const { runtime } = pool;
    const bell = new Bell();
    const [ordered, urgent] = [newLineMemory(), newLineMemory()];
    this.chunks = new LentChunks(pool.plugins);
    this.graphs = new Graphs(runtime, this.chunks);
    this.ordered = new Line(ordered, bell, runtime, this.graphs);
    this.urgent = new Line(urgent, bell, runtime, this.graphs);
    this.inbox = new Inbox(pool, this);
    this.memory = {
      cells: this.cells.buffer,
      bell: bell.memory,
      mainBell: pool.bell.memory,
      ordered: otherEnd(ordered),
      urgent: otherEnd(urgent),
    };
  }

  /** It has nothing to do, and nothing is under way in either direction. Only then do contexts come or go. */
  get isQuiet(): boolean {
    return this.idleness?.consumed === this.ordered.writer.frameCount;
  }

  get backlog(): number {
    return (this.ordered.writer.frameCount - Atomics.load(this.cells, Cell.Consumed)) | 0;
  }

  isFull(capacity = INPUT_CAPACITY): boolean {
    return this.backlog >= capacity || this.ordered.writer.bytes.size > MAX_UNSENT_BYTES;
  }

  /** Why the worker has ended, if it has. */
  get failure(): string | undefined {
    return causeOfEnd(this.cells);
  }

  post(contexts: readonly Context[], event: EventValue): void {
    this.hasNewEvents = true;
    this.pool.cut?.inFlight.push(...contexts.map((context) => [context, event.type.clone(event)] as const));
    this.tellTime();
    postEvent(this.ordered.writer, this.pool.runtime.host, contexts, event);
  }

  spawn(context: Context, spawned: Spawned): void {
    this.pool.cut?.inFlight.push([context, spawned]);
    const [monitor, graph] = writeSpawned(this.graphs, spawned);
    this.tellTime();
    this.ordered.tell('spawn', context.handle.id, monitor, graph);
    this.pool.census.add(monitor);
    this.isStarting = true;
  }

  queueSize({ handle }: Context): number {
    const share = Math.round(this.backlog / this.contexts.size);
    return (this.ask('queueSize', [handle.id]) ?? 0) + share;
  }

  waitForRoom(depth: number): void {
    if (this.isFull()) this.pool.waitInAction(() => !this.isFull(), this, depth);
  }

  /** The worker hears of the time only when that matters to it. */
  tellTime(): void {
    const { time } = this.pool.clock;
    if (time !== this.#toldTime) this.ordered.tell('setTime', (this.#toldTime = time));
  }

  tick(time: number, movesTime: boolean): void {
    this.ordered.tell('tick', (this.#toldTime = time), movesTime);
  }

  fireDue(due: number, movesTime: boolean): void {
    this.tellTime();
    this.ordered.tell('fireDue', due, movesTime);
    // Its own timers set its time, which may then differ from `due` by a rounding error.
    if (movesTime) this.#toldTime = NaN;
  }

  mark(cut: number, isForced: boolean): void {
    this.openCut = cut;
    this.ordered.tell('capture', cut, isForced);
  }

  flush(): void {
    this.urgent.writer.flush();
    this.ordered.writer.flush();
  }

  /** A worker answers within an action too. Undefined if it has not after `limitMs`, being stuck in native code. */
  ask<Name extends keyof WorkerQuestions>(
    question: Name,
    args: Parameters<WorkerQuestions[Name]>,
    limitMs = 2000,
  ): ReturnType<WorkerQuestions[Name]> | undefined {
    const { bell } = this.pool;
    const ticket = ++this.#lastTicket;
    const startMs = performance.now();
    let answer: string | undefined;
    const news: UrgentNews = { answer: (answered, value) => void (answered === ticket && (answer = value)) };
    this.urgent.tell('ask', ticket, question, args);
    for (let waitedMs = 0; waitedMs < limitMs && this.failure === undefined; waitedMs = performance.now() - startMs) {
      if (waitedMs > WATCH_AFTER_MS) this.pool.workers.watch();
      const seen = bell.count;
      this.urgent.writer.flush();
      while (this.urgent.reader.next() !== undefined) this.urgent.follow(news);
      if (answer !== undefined) return deserialize(Buffer.from(answer, 'latin1')) as ReturnType<WorkerQuestions[Name]>;
      bell.wait(seen, WAIT_SLICE_MS);
    }
    return undefined;
  }
}
