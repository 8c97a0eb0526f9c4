import type { Dock } from '../../engine/dock.js';
import { graphFromBytes } from '../../engine/graph-bytes.js';
import { readPersistent } from '../../engine/persistent-state.js';
import type { StoredProgram } from '../../engine/programs.js';
import { restorePrograms } from '../../engine/snapshots.js';
import { requeue, resumeContexts, type ContextsState } from '../../engine/threads/parcels.js';
import { isPersistent, type Instance } from '../../runtime/execution/instance.js';
import type { Spawned } from '../../runtime/execution/monitors.js';
import { SnapshotError, STATE_VERSION } from '../../runtime/snapshot/format.js';
import type { EventValue } from '../../runtime/values/struct.js';
import type { Persister } from './persister.js';
import { callRecoveryActions } from './recovery-actions.js';
import { PROGRAMS, SHARED, THREAD, type SharedState, type Snapshot } from './snapshot.js';

/** A program that keeps sending to itself never comes to rest. */
const SETTLE_PATIENCE_MS = 5000;

export interface Recovered {
  readonly instanceCount: number;
  readonly queuedCount: number;
}

/**
 * Brings a new engine to where a snapshot was taken, in Apama's order, and then to the time `now`, if that is given
 * and later. Throws a `SnapshotError` before any EPL has run.
 */
export function recover(dock: Dock, snapshot: Snapshot, now: number | null, persister?: Persister): Recovered {
  const { runtime, runner, programs, plugins } = dock;
  const { monitors, scheduler, clock, peers } = runtime;
  const { shared, threads } = restore(dock, snapshot);
  persister?.resumeRequests(shared);
  const inputs = threads.flatMap(({ queues }) => queues.flatMap(([, queue]) => queue));
  const unstarted = new Set(inputs.flatMap((input) => (Array.isArray(input) ? input[0] : [])));
  const instances: Instance[] = threads.flatMap((thread) => thread.instances);
  const others = [...programs.definitions.values()].flatMap(({ symbol }) =>
    symbol.kind === 'monitor' && !symbol.persistent ? symbol : [],
  );

  runner.run(() => {
    // The steps would lose their order if a context moved to another thread.
    runtime.peers = null;
    callRecoveryActions(
      dock,
      'onBeginRecovery',
      instances.filter((instance) => !unstarted.has(instance)),
    );
    settle(dock);
    for (const { queues } of threads) requeue(runtime, queues);
    for (const [{ handle }, input] of shared.inFlight) {
      if (Array.isArray(input)) monitors.startIn(scheduler.open(handle), input as unknown as Spawned);
      else scheduler.post(scheduler.open(handle), input as EventValue);
    }
    if (now !== null && now > runtime.time) clock.jump(now);
    for (const monitor of others) {
      scheduler.drain();
      programs.start(monitor);
    }
    settle(dock);
    const live = monitors.allInstances();
    callRecoveryActions(
      dock,
      'onConcludeRecovery',
      live.filter(({ globals }) => isPersistent(globals.layout)),
    );
    plugins.concludeRecovery();
    runtime.peers = peers;
  });
  return { instanceCount: instances.length, queuedCount: inputs.length + shared.inFlight.length };
}

function restore(dock: Dock, { version, parts }: Snapshot): { shared: SharedState; threads: ContextsState[] } {
  const { runtime, programs, plugins } = dock;
  if (version > STATE_VERSION)
    throw new SnapshotError(
      `Its state has format version ${version}; this Weir reads version ${STATE_VERSION} and older`,
    );
  const read = (name: string): object[] => readPersistent(graphFromBytes(parts.get(name)!), version, runtime);
  restorePrograms(programs, JSON.parse(new TextDecoder().decode(parts.get(PROGRAMS))) as StoredProgram[]);
  const shared = read(SHARED)[0] as SharedState;
  runtime.setTime(shared.time);
  runtime.services = shared.services;
  runtime.counters = shared.counters;
  plugins.restore(shared.plugins);
  const names = [...parts.keys()].filter((name) => name.startsWith(THREAD));
  const threads = names.map((name) => resumeContexts(runtime, read(name)));
  for (const { context, subscriptions } of threads.flatMap(({ instances }) => instances))
    for (const channel of subscriptions?.keys() ?? []) runtime.channels.join(context, channel);
  return { shared, threads };
}

function settle({ runtime: { scheduler }, witness }: Dock): void {
  const endMs = performance.now() + SETTLE_PATIENCE_MS;
  const isTimeUp = (): boolean => performance.now() > endMs;
  while (scheduler.readyCount > 0 && !(witness ? witness.observe('settled', isTimeUp) : isTimeUp())) {
    scheduler.catchUp();
    scheduler.drain();
  }
}
