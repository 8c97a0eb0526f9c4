import { serialize } from 'node:v8';
import { Catalog } from '../../../language/catalog.js';
import { Runtime } from '../../../runtime/execution/runtime.js';
import { MAIN_CONTEXT } from '../../../runtime/values/handles.js';
import { figuresOf } from '../../figures.js';
import { inspectRuntime } from '../../inspection.js';
import { Probe } from '../../probe.js';
import { Programs } from '../../programs.js';
import { takeEvent } from '../crossing.js';
import { Cell, type Settings, type WorkerQuestions, type WorkerStart } from '../protocol.js';
import { Bell } from '../wire/bell.js';
import { Kind } from '../wire/frames.js';
import { callMethod } from '../wire/line.js';
import { WorkerHost } from './host.js';
import { WorkerCounters, WorkerServices } from './ids.js';
import { WorkerOrders } from './orders.js';
import { WorkerPeers } from './peers.js';
import { WorkerPlugins } from './plugins.js';
import { Uplink } from './uplink.js';

/** Frames that are read before they are run. Few, so that what waits stays where the sender can count it. */
const BATCH = 256;
const LOAD_REPORT_MS = 25;

/** A worker: a runtime with the same programs as the main thread's, which runs the contexts that it is given. */
export class Workshop {
  readonly #runtime: Runtime;
  readonly #host: WorkerHost;
  readonly #uplink: Uplink;
  readonly #orders: WorkerOrders;
  readonly #mainBell: Bell;
  #isIdle = false;
  #loadsReportedAtMs = 0;

  constructor(start: WorkerStart) {
    const host = (this.#host = new WorkerHost(start.timeZone));
    const runtime = (this.#runtime = new Runtime(host, 0, start.seed));
    const { scheduler, monitors } = runtime;
    const probe = new Probe(runtime);
    const questions: WorkerQuestions = {
      figures: () => figuresOf(runtime, 0),
      inspect: () => inspectRuntime(runtime),
      variables: () => probe.variables(),
      memory: () => probe.memory(),
      queueSize: (id) => scheduler.contexts.get(id)?.input.size ?? 0,
      giveUp: (ids) => {
        this.#isIdle = false;
        return this.#orders.giveUp(ids);
      },
    };
    const uplink: Uplink = new Uplink(start, runtime, {
      configure: (settings) => this.#configure(settings),
      kill: (monitor) => monitors.kill(monitor),
      ask: (ticket, question, args) =>
        uplink.urgent.tell('answer', ticket, serialize(callMethod(questions, question, args)).toString('latin1')),
    });
    host.uplink = this.#uplink = uplink;
    this.#mainBell = new Bell(start.mainBell);
    runtime.counters = new WorkerCounters(uplink);
    runtime.services = new WorkerServices(uplink, start.seed);
    runtime.peers = new WorkerPeers(runtime, uplink);
    scheduler.remove(scheduler.contexts.get(MAIN_CONTEXT.id)!);
    scheduler.emptied = new Set();
    const programs = new Programs(runtime, Catalog.create(new WorkerPlugins(runtime, uplink, start.timeZone)));
    this.#orders = new WorkerOrders(runtime, programs, uplink);
    programs.restore(start.programs);
  }

  workUntil(endMs: number): void {
    const uplink = this.#uplink;
    const { scheduler } = this.#runtime;
    uplink.chunks.releaseDropped();
    for (let nowMs = performance.now(); nowMs < endMs; nowMs = performance.now()) {
      const seen = uplink.bell.count;
      uplink.exchange();
      if (nowMs - this.#loadsReportedAtMs > LOAD_REPORT_MS) this.#reportLoads(nowMs);
      if (this.#takeFrames() || scheduler.readyCount > 0) {
        this.#isIdle = false;
        scheduler.catchUp();
        scheduler.drain();
      } else if (this.#isIdle) {
        uplink.bell.wait(seen, endMs - nowMs);
      } else {
        this.#reportIdle();
      }
    }
  }

  /** Returns whether there were any. What was sent as urgent before them takes effect first. */
  #takeFrames(): boolean {
    const { ordered, cells } = this.#uplink;
    const { reader } = ordered;
    const { scheduler } = this.#runtime;
    const before = reader.frameCount;
    for (let left = BATCH; left > 0; left--) {
      const kind = reader.next();
      if (kind === undefined) break;
      if (kind === Kind.Event) {
        takeEvent(reader, this.#runtime);
      } else {
        this.#uplink.exchange();
        scheduler.runQueued();
        ordered.follow(this.#orders);
      }
    }
    if (reader.frameCount === before) return false;
    Atomics.store(cells, Cell.Consumed, reader.frameCount);
    this.#mainBell.ring();
    this.#uplink.exchange();
    return true;
  }

  #reportIdle(): void {
    const { scheduler, clock } = this.#runtime;
    const { ordered } = this.#uplink;
    const emptied = scheduler.emptied!;
    for (const context of emptied) if (context.instanceCount > 0) emptied.delete(context);
    this.#isIdle = true;
    ordered.tell('idle', {
      consumed: ordered.reader.frameCount,
      nextDue: clock.timers.nextExactDue(),
      hasParked: clock.timers.hasParked,
      emptyContextIds: [...emptied].map(({ handle }) => handle.id),
    });
  }

  #reportLoads(nowMs: number): void {
    const loads: [number, number][] = [];
    this.#loadsReportedAtMs = nowMs;
    for (const { handle, load } of this.#runtime.scheduler.contexts.values()) {
      if (load.busyMs > 0) loads.push([handle.id, load.busyMs]);
      load.busyMs = 0;
    }
    if (loads.length > 0) this.#uplink.ordered.tell('busy', loads);
  }

  #configure({ reservedChannels, isTracing }: Settings): void {
    this.#runtime.channels.reserveOnly(reservedChannels);
    this.#runtime.isTracing = isTracing;
    this.#host.forgetLogLevels();
  }
}
