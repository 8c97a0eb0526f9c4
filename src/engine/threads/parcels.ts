// Moving contexts from one runtime to another. All their state is data, so this is a small snapshot.
import type { Context, Work } from '../../runtime/execution/context.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { Start } from '../../runtime/execution/monitors.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import { resumeInstances } from '../../runtime/snapshot/runtime-state.js';
import type { ActionValue } from '../../runtime/values/action.js';
import type { EventValue } from '../../runtime/values/struct.js';
import type { Parcel } from './protocol.js';
import type { Graphs } from './wire/graphs.js';

type Input = EventValue | [instance: Instance, entry: ActionValue, args: unknown[]];

/** Some contexts, with their instances and what waits for them. */
export interface ContextsState {
  readonly time: number;
  readonly sequence: number;
  readonly instances: Instance[];
  readonly queues: [Context, Input[]][];
}

/**
 * Takes contexts that are not running out of a runtime, all but their subscriptions and the `Context` objects. If their
 * state cannot be written, as when it refers to a removed type or has over `maxValues`,
 * it changes nothing and gives undefined.
 */
export function pack(
  runtime: Runtime,
  graphs: Graphs,
  contexts: readonly Context[],
  maxValues?: number,
): { parcel: Parcel; instances: Instance[] } | undefined {
  const { monitors, time, counters } = runtime;
  const leaving = new Set(contexts);
  const instances: Instance[] = [];
  for (const siblings of monitors.instances.values())
    for (const instance of siblings) if (leaving.has(instance.context)) instances.push(instance);
  const queues = queuesOf(contexts);
  let graph: string;
  try {
    graph = graphs.write(
      { time, sequence: counters.sequence, instances, queues } satisfies ContextsState,
      true,
      maxValues,
    );
  } catch (error) {
    if (error instanceof SnapshotError || error instanceof RangeError) return undefined;
    throw error;
  }
  runtime.scheduler.workCount++;
  for (const instance of instances) {
    instance.status = 'ended';
    instance.quitAll();
    instance.context.instanceCount--;
    monitors.instances.get(instance.monitorName)!.delete(instance);
  }
  for (const { input } of contexts) while (input.size > 0) if (input.shift() instanceof Start) monitors.startingCount--;
  return { parcel: { handles: contexts.map(({ handle }) => handle), graph }, instances };
}

/** Without the new instances that `isKept` rejects. */
export function queuesOf(
  contexts: readonly Context[],
  isKept = (_: Instance): boolean => true,
): ContextsState['queues'] {
  const inputOf = (work: Work): Input[] => {
    if (!(work instanceof Start)) return [work as EventValue];
    return isKept(work.instance) ? [[work.instance, work.entry, work.args]] : [];
  };
  return contexts.map((context) => [context, context.input.toArray().flatMap(inputOf)]);
}

/** The contexts must be open, and empty. Gives their instances. */
export function unpack(runtime: Runtime, graphs: Graphs, { graph }: Parcel): Instance[] {
  const { instances, queues } = resumeContexts(runtime, graphs.read(graph));
  requeue(runtime, queues);
  return instances;
}

/** Makes the instances in a decoded `ContextsState` live, all but their subscriptions. */
export function resumeContexts(runtime: Runtime, objects: object[]): ContextsState {
  const { counters, scheduler } = runtime;
  const state = objects[0] as ContextsState;
  counters.sequence = Math.max(counters.sequence, state.sequence);
  scheduler.workCount++;
  resumeInstances(runtime, state.instances, objects, state.time);
  for (const { context } of state.instances) context.instanceCount++;
  return state;
}

export function requeue({ monitors, scheduler }: Runtime, queues: ContextsState['queues']): void {
  for (const [{ handle }, inputs] of queues) {
    for (const input of inputs) {
      if (Array.isArray(input)) monitors.startingCount++;
      scheduler.post(scheduler.open(handle), Array.isArray(input) ? new Start(...input) : input);
    }
  }
}
