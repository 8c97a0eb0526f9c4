// The state of persistent monitors, as one graph for each thread. Each graph stands alone, and any thread can read it.
import { Activity } from '../runtime/execution/activity.js';
import { Context } from '../runtime/execution/context.js';
import { isPersistent, type Instance } from '../runtime/execution/instance.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import { SharedTimer } from '../runtime/execution/timers.js';
import { decodeGraph } from '../runtime/snapshot/decode.js';
import { encodeGraph } from '../runtime/snapshot/encode.js';
import type { StoredGraph, WrittenGraph } from '../runtime/snapshot/format.js';
import { migrateObjects } from '../runtime/snapshot/migrations.js';
import { requireResolvable, resolveStatic } from '../runtime/snapshot/statics.js';
import { Chunk, ContextHandle } from '../runtime/values/handles.js';
import { STATELESS_PLUGINS } from './bundles/native-plugins.js';
import { queuesOf, type ContextsState } from './threads/parcels.js';

/** Stands for a listener of another monitor, which a timer that they share leads to. */
const FOREIGN = 'foreign';
const CHUNK = 'chunk ';
const CONTEXT = 'context ';

const isSaved = ({ globals }: Instance): boolean => isPersistent(globals.layout);

/** Writes what one thread holds, unless it has done nothing since the last time. */
export class ThreadCapture {
  #savedWork = NaN;

  constructor(private readonly runtime: Runtime) {}

  /** Between turns. Throws a `SnapshotError`, or a `RangeError` for its size. */
  capture(isForced: boolean): WrittenGraph | null {
    const { runtime } = this;
    const { scheduler, monitors, time, counters } = runtime;
    const work = scheduler.readyCount > 0 ? NaN : runtime.processedCount + scheduler.workCount;
    if (work === this.#savedWork && !isForced) return null;
    const instances = monitors.allInstances().filter(isSaved);
    const state: ContextsState = {
      time,
      sequence: counters.sequence,
      instances,
      queues: queuesOf(scheduler.readyContexts(), isSaved),
    };
    const graph = writePersistent(state, runtime);
    this.#savedWork = work;
    return graph;
  }
}

export function writePersistent(root: object, runtime: Runtime): WrittenGraph {
  const nameOf = (object: object): string | undefined => {
    // A listener that has ended may have let go of its instance.
    if (object instanceof Activity) return object.live && !isSaved(object.instance) ? FOREIGN : undefined;
    if (object instanceof Chunk) return STATELESS_PLUGINS.has(object.owner) ? undefined : CHUNK + object.owner;
    if (!(object instanceof Context)) return undefined;
    const { id, name, isPublic } = object.handle;
    return CONTEXT + JSON.stringify([id, name, isPublic]);
  };
  return encodeGraph(root, (item) => requireResolvable(item, runtime), nameOf);
}

/** Gives all its objects, the root first. It opens their contexts, and a chunk that could not be saved is unset. */
export function readPersistent(graph: StoredGraph, version: number, runtime: Runtime): object[] {
  const objects = decodeGraph(graph, runtime, (id) => {
    if (id.startsWith(CHUNK))
      runtime.host.log('WARN', `Chunks of the plug-in ${id.slice(CHUNK.length)} are not persistent, and are now unset`);
    if (id === FOREIGN || id.startsWith(CHUNK)) return null;
    if (!id.startsWith(CONTEXT)) return resolveStatic(id, runtime);
    const handle = JSON.parse(id.slice(CONTEXT.length)) as ConstructorParameters<typeof ContextHandle>;
    return runtime.scheduler.open(new ContextHandle(...handle));
  });
  migrateObjects(objects, version);
  for (const object of objects) if (object instanceof SharedTimer) object.countMembers();
  return objects;
}
