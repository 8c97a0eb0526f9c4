import type { Context } from '../../../runtime/execution/context.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import { WorkerError } from '../../errors.js';
import type { EngineHost } from '../../host.js';
import type { EngineOptions } from '../../options.js';
import type { Plugins } from '../../plugins.js';
import type { Programs } from '../../programs.js';
import { Meter } from '../meter.js';
import { pack, unpack } from '../parcels.js';
import type { WorkerStart } from '../protocol.js';
import { Bell } from '../wire/bell.js';
import { RemoteCensus } from './census.js';
import type { Cut } from './cut.js';
import { Link } from './link.js';
import { FreeClock, LockStepClock, type RemoteClock } from './remote-clock.js';
import { WATCH_AFTER_MS, Workers } from './workers.js';

/** The host hears this often that a wait goes on. */
const WAIT_SLICE_MS = 20;
/** Moving more would hold this thread up for seconds, and take several times the state's memory. */
const MAX_MOVED_VALUES = 2_000_000;

export interface EngineParts {
  readonly runtime: Runtime;
  readonly host: EngineHost;
  readonly plugins: Plugins;
  readonly programs: Programs;
  readonly options: EngineOptions;
}

/** An engine's workers: starting them, reading from them, waiting for them, and moving contexts to and from them. */
export class Pool {
  readonly runtime: Runtime;
  readonly plugins: Plugins;
  readonly links: Link[] = [];
  readonly workers = new Workers();
  readonly bell = new Bell();
  readonly census: RemoteCensus;
  readonly clock: RemoteClock;
  readonly meter = new Meter();
  /** The time that this thread has had nothing to do but wait for workers. */
  waitedMs = 0;
  /** Set while one is being made. */
  cut: Cut | undefined;
  #maxWorkers: number;
  #readRings = 0;
  #isReading = false;
  #isClosed = false;
  #lastMark = 0;

  constructor(private readonly parts: EngineParts) {
    const { runtime, plugins, options } = parts;
    this.runtime = runtime;
    this.plugins = plugins;
    this.census = new RemoteCensus(runtime.monitors);
    const isSimulated = options.clock !== 'real' && options.yieldAfterMs === undefined;
    this.clock = runtime.clock.remote = isSimulated ? new LockStepClock(this) : new FreeClock(this);
    this.#maxWorkers = options.threads! - 1;
  }

  get canGrow(): boolean {
    return this.links.length < this.#maxWorkers;
  }

  get isQuiet(): boolean {
    return this.links.every((link) => link.isQuiet || link.contexts.size === 0);
  }

  /** The worker takes a tenth of a second to start, and is quiet from then on. */
  grow(): Link {
    const { programs, options } = this.parts;
    const link = new Link(this, this.links.length + 1);
    const seed = this.runtime.services.random32();
    const start: WorkerStart = { ...link.memory, programs: programs.store(), seed, timeZone: options.timeZone };
    this.workers.start(start);
    this.links.push(link);
    this.configure();
    return link;
  }

  /** Also has workers ask again what is logged. */
  configure(): void {
    const { channels, isTracing } = this.runtime;
    for (const { urgent } of this.links) {
      urgent.tell('configure', { reservedChannels: [...channels.reserved], isTracing });
      urgent.writer.flush();
    }
  }

  close(): void {
    this.links.length = this.#maxWorkers = 0;
    this.#isClosed = true;
    // Whoever waits for the bell would keep the engine in memory.
    this.bell.ring();
    this.workers.close();
  }

  /** To a quiet worker. Returns whether they could go. */
  move(contexts: readonly Context[], link: Link): boolean {
    const packed = pack(this.runtime, link.graphs, contexts, MAX_MOVED_VALUES);
    if (!packed) return false;
    for (const { monitorName } of packed.instances) this.census.add(monitorName);
    for (const context of contexts) {
      link.contexts.add(context);
      context.remote = link;
    }
    link.tellTime();
    link.ordered.tell('adopt', packed.parcel);
    link.isStarting = true;
    link.flush();
    return true;
  }

  /** From a quiet worker. Returns whether they could come. */
  recall(contexts: readonly Context[], link: Link): boolean {
    const parcel = link.ask('giveUp', [contexts.map(({ handle }) => handle.id)], Infinity);
    if (!parcel) return false;
    for (const context of contexts) {
      link.contexts.delete(context);
      context.remote = null;
    }
    for (const { monitorName } of unpack(this.runtime, link.graphs, parcel)) this.census.remove(monitorName);
    return true;
  }

  /** Reads what has come, if anything has, and sends what there is room for. */
  exchange(): void {
    if (this.#isReading) return;
    if (this.hasUnread) this.#read(undefined);
    for (const link of this.links) link.flush();
  }

  /** Whether there may be something to read, now or once this thread's contexts have run. */
  get hasUnread(): boolean {
    if (this.bell.count !== this.#readRings) return true;
    return this.links.some(
      (link) => link.inbox.hasLeftSome && (!link.inbox.blocker?.remote || this.#waitsForItself(link)),
    );
  }

  #read(forced: Link | undefined): void {
    const { runtime } = this;
    const { instance } = runtime;
    this.#readRings = this.bell.count;
    this.#isReading = true;
    for (const link of [...this.links]) {
      link.inbox.read(link === forced || this.#waitsForItself(link));
      if (link.failure !== undefined) this.#lose(link);
    }
    this.#isReading = false;
    runtime.instance = instance;
  }

  #lose(link: Link): void {
    if (link.contexts.size > 0) throw new WorkerError(`A thread that runs contexts has failed: ${link.failure}`);
    this.runtime.host.log('WARN', `A thread for contexts has failed, and no more will be started: ${link.failure}`);
    this.links.splice(this.links.indexOf(link), 1);
    this.#maxWorkers = 0;
  }

  /** Workers that wait for room at each other must let their queues grow instead. */
  #waitsForItself(link: Link): boolean {
    return link.inbox.blocker !== undefined && this.#endOfWait(link).inbox.blocker?.remote === link;
  }

  /** Follows who waits for whom, up to a worker that waits for no other, or for one that was met already. */
  #endOfWait(first: Link): Link {
    const met = [first];
    for (;;) {
      const last = met.at(-1)!;
      const next = last.inbox.blocker?.remote as Link | null | undefined;
      if (!next || met.includes(next)) return last;
      met.push(next);
    }
  }

  /** Between actions. This thread's contexts run meanwhile. */
  waitUntil(isOver: () => boolean, limitMs = Infinity): void {
    const { scheduler } = this.runtime;
    this.#wait(isOver, limitMs, () => {
      if (scheduler.readyCount === 0) return false;
      scheduler.drain();
      return true;
    });
  }

  waitWithoutRunning(isOver: () => boolean, limitMs: number): void {
    this.#wait(isOver, limitMs, () => false);
  }

  /** Within an action or a turn, for something that depends on `link`. */
  waitInAction(isOver: () => boolean, link: Link, depth: number, limitMs = Infinity): void {
    if (this.#isReading || depth === Infinity) return;
    const { runtime } = this;
    this.#wait(
      () => isOver() || runtime.isInterrupting,
      limitMs,
      () => {
        const last = this.#endOfWait(link);
        const { blocker } = last.inbox;
        if (blocker === undefined || blocker.remote !== null) return false;
        // A context of this thread that cannot run now is waiting too, so its queue must grow.
        if (runtime.scheduler.runWithinAction(blocker, depth)) return true;
        const before = last.ordered.reader.frameCount;
        this.#read(last);
        return last.ordered.reader.frameCount > before;
      },
    );
  }

  /** `help` does what this thread can towards the end of the wait, and returns whether there was anything. */
  #wait(isOver: () => boolean, limitMs: number, help: () => boolean): void {
    const startMs = performance.now();
    let toldAtMs = startMs;
    for (let nowMs = startMs; nowMs - startMs < limitMs; nowMs = performance.now()) {
      const seen = this.bell.count;
      const before = this.#framesRead();
      this.exchange();
      if (this.#isClosed || isOver()) return;
      if (nowMs - toldAtMs >= WAIT_SLICE_MS) {
        toldAtMs = nowMs;
        this.parts.host.waiting();
        if (nowMs - startMs > WATCH_AFTER_MS) this.workers.watch();
      }
      if (help() || this.#framesRead() > before) continue;
      const sleptAtMs = performance.now();
      this.bell.wait(seen, WAIT_SLICE_MS);
      const sleptMs = performance.now() - sleptAtMs;
      this.waitedMs += sleptMs;
      this.meter.exclude(sleptMs);
    }
  }

  #framesRead(): number {
    return this.links.reduce((sum, { ordered }) => sum + ordered.reader.frameCount, 0);
  }

  /** Until no thread has work, or the host wants this one back. */
  settle(): void {
    if (this.links.length === 0) return;
    const { scheduler } = this.runtime;
    const isOver = (): boolean => this.isQuiet && scheduler.readyCount === 0;
    if (!isOver()) this.waitUntil(isOver, this.parts.options.yieldAfterMs);
  }

  /** Until workers have done all that is queued for them now, however long that takes. */
  catchUp(): void {
    const mark = ++this.#lastMark;
    const busy = this.links.filter((link) => link.contexts.size > 0 && !link.isQuiet);
    for (const { ordered } of busy) ordered.tell('reach', mark);
    if (busy.length > 0) this.waitUntil(() => busy.every(({ reachedMark }) => reachedMark >= mark) || this.isQuiet);
  }
}
