import type { Context } from '../execution/context.js';
import type { Instance } from '../execution/instance.js';
import type { Counters, Runtime } from '../execution/runtime.js';
import { Timer } from '../execution/timers.js';
import { Filter } from '../matching/filter.js';
import { Roster } from '../patterns/roster.js';
import type { Services } from '../services.js';
import { MAIN_CONTEXT } from '../values/handles.js';
import { decodeGraph } from './decode.js';
import { encodeGraph } from './encode.js';
import type { StoredGraph, WrittenGraph } from './format.js';
import { migrateObjects } from './migrations.js';
import { requireResolvable } from './statics.js';

/** Plain data, by the name of the plug-in. */
export type PluginStates = Map<string, unknown>;

interface Roots {
  readonly time: number;
  readonly services: Services;
  readonly counters: Counters;
  readonly contexts: Context[];
  readonly instances: Instance[];
  /** From version 4. */
  readonly plugins?: PluginStates;
}

/** Only between inputs, when no queue holds anything. */
export function saveState(runtime: Runtime, plugins: PluginStates): WrittenGraph {
  const { time, services, counters, scheduler, monitors } = runtime;
  const instances = monitors.allInstances();
  const roots: Roots = { time, services, counters, contexts: [...scheduler.contexts.values()], instances, plugins };
  return encodeGraph(roots, (item) => requireResolvable(item, runtime));
}

/** Fills a runtime that has the same programs loaded but has not run them. The indexes are built anew. */
export function restoreState(runtime: Runtime, graph: StoredGraph, version: number): PluginStates {
  const { scheduler, channels } = runtime;
  const objects = decodeGraph(graph, runtime);
  migrateObjects(objects, version);
  const roots = objects[0] as Roots;
  runtime.setTime(roots.time);
  runtime.services = roots.services;
  runtime.counters = roots.counters;

  scheduler.remove(scheduler.open(MAIN_CONTEXT));
  for (const context of roots.contexts) scheduler.add(context);
  for (const { context, subscriptions } of roots.instances)
    for (const channel of subscriptions?.keys() ?? []) channels.join(context, channel);
  resumeInstances(runtime, roots.instances, objects, roots.time);
  return roots.plugins ?? new Map<string, unknown>();
}

/** Makes decoded instances live. `objects` are all those of their graph, which was written at `time`. */
export function resumeInstances(
  { monitors, clock }: Runtime,
  instances: Instance[],
  objects: object[],
  time: number,
): void {
  for (const instance of instances) {
    monitors.add(instance);
    instance.context.activityCount += instance.activityCount;
  }
  for (const object of objects) if (object instanceof Roster && object.live) object.enterIndex();
  const armed = objects
    .filter((object) => object instanceof Filter || object instanceof Timer)
    .filter(({ isArmed }) => isArmed);
  for (const item of armed.sort((a, b) => a.sequence - b.sequence)) {
    if (item instanceof Filter) item.enterIndex();
    else clock.timers.add(item, time);
  }
}
