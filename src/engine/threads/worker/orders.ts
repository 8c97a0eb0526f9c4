import type { Source } from '../../../language/source.js';
import { Context } from '../../../runtime/execution/context.js';
import type { Instance } from '../../../runtime/execution/instance.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import { ContextHandle } from '../../../runtime/values/handles.js';
import { graphToText } from '../../graph-bytes.js';
import { ThreadCapture } from '../../persistent-state.js';
import type { Programs } from '../../programs.js';
import { cannotCross, readSpawned } from '../crossing.js';
import { pack, unpack } from '../parcels.js';
import type { Orders, Parcel } from '../protocol.js';
import type { Uplink } from './uplink.js';

/** What a worker does at the main thread's word, when it has done all that was queued. */
export class WorkerOrders implements Orders {
  readonly #capture: ThreadCapture;

  constructor(
    private readonly runtime: Runtime,
    private readonly programs: Programs,
    private readonly uplink: Uplink,
  ) {
    this.#capture = new ThreadCapture(runtime);
  }

  load(source: Source): void {
    this.programs.reload(source);
  }

  remove(name: string): void {
    this.runtime.monitors.forget(name);
    this.programs.remove(name);
    this.uplink.ordered.writer.forgetTypes();
  }

  deleteMonitor(name: string, isKilled: boolean): void {
    this.runtime.monitors.delete(name, isKilled);
  }

  adopt(parcel: Parcel): void {
    const { runtime } = this;
    for (const { id, name, isPublic } of parcel.handles)
      runtime.scheduler.add(new Context(new ContextHandle(id, name, isPublic)));
    forEachSubscription(unpack(runtime, this.uplink.graphs, parcel), (...pair) => runtime.channels.join(...pair));
    // They may have left in the middle of a tick that this thread has had already.
    runtime.scheduler.runQueued();
    runtime.clock.fireDue(runtime.time, false);
  }

  giveUp(contextIds: number[]): Parcel | undefined {
    const { runtime } = this;
    const packed = pack(
      runtime,
      this.uplink.graphs,
      contextIds.map((id) => runtime.scheduler.contexts.get(id)!),
    );
    if (!packed) return undefined;
    forEachSubscription(packed.instances, (...pair) => runtime.channels.leave(...pair));
    this.close(contextIds);
    return packed.parcel;
  }

  spawn(contextId: number, monitor: string, graph: string): void {
    const { monitors, scheduler, host } = this.runtime;
    const spawned = readSpawned(this.uplink.graphs, host, monitor, graph);
    if (spawned) monitors.startIn(scheduler.contexts.get(contextId)!, spawned);
    else this.uplink.ordered.tell('ended', monitor);
  }

  close(contextIds: number[]): void {
    const { scheduler } = this.runtime;
    for (const id of contextIds) scheduler.remove(scheduler.contexts.get(id)!);
  }

  setTime(time: number): void {
    this.runtime.setTime(time);
  }

  tick(time: number, movesTime: boolean): void {
    if (movesTime) this.runtime.clock.tick(time);
    else this.runtime.clock.jump(time);
  }

  fireParked(): void {
    this.runtime.clock.fireParked();
  }

  fireDue(time: number, movesTime: boolean): void {
    this.runtime.clock.fireDue(time, movesTime);
  }

  reach(mark: number): void {
    this.uplink.ordered.tell('reached', mark);
  }

  capture(cut: number, isForced: boolean): void {
    const { ordered } = this.uplink;
    try {
      const graph = this.#capture.capture(isForced);
      ordered.tell('captured', cut, { graph: graph && graphToText(graph) });
    } catch (error) {
      if (!cannotCross(error)) throw error;
      ordered.tell('captured', cut, { failure: error.message });
    }
  }
}

function forEachSubscription(instances: Instance[], visit: (context: Context, channel: string) => void): void {
  for (const { context, subscriptions } of instances)
    for (const channel of subscriptions?.keys() ?? []) visit(context, channel);
}
