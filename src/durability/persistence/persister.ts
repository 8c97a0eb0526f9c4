import { isDeepStrictEqual } from 'node:util';
import { bundleEvent } from '../../engine/bundles/bundle-events.js';
import type { Dock } from '../../engine/dock.js';
import { graphToBytes } from '../../engine/graph-bytes.js';
import type { PersistenceHost } from '../../engine/options.js';
import { ThreadCapture, writePersistent } from '../../engine/persistent-state.js';
import type { StoredProgram } from '../../engine/programs.js';
import type { InFlight } from '../../engine/threads/main/cut.js';
import { isPersistent } from '../../runtime/execution/instance.js';
import type { Spawned } from '../../runtime/execution/monitors.js';
import { SnapshotError, STATE_VERSION } from '../../runtime/snapshot/format.js';
import type { ContextHandle } from '../../runtime/values/handles.js';
import { PROGRAMS, SHARED, THREAD, type SharedState, type SnapshotRequest, type SnapshotUpdate } from './snapshot.js';

type Outcome =
  | { readonly kind: 'taken'; readonly update: SnapshotUpdate; readonly lastRequestId: number | undefined }
  | { readonly kind: 'unchanged' }
  /** A deletion is under way, or a worker is busy. */
  | { readonly kind: 'later' }
  | { readonly kind: 'failed'; readonly cause: string };

export type Capture = Outcome & { readonly pauseMs: number };

/** Takes the snapshots of one engine, on its thread. */
export class Persister implements PersistenceHost {
  #dock!: Dock;
  #ownThread!: ThreadCapture;
  #savedPrograms: readonly StoredProgram[] = [];
  #savedTime = NaN;
  #savedThreadCount = 0;
  #lastRequestId = 0;
  #requests: SnapshotRequest[] = [];

  constructor(
    /** Otherwise time alone is no reason for a snapshot, since recovery takes it from the system. */
    private readonly hasExternalClock: boolean,
    private readonly onRequest: () => void,
  ) {}

  dockAt(dock: Dock): void {
    this.#dock = dock;
    this.#ownThread = new ThreadCapture(dock.runtime);
    dock.programs.isPersistent = true;
  }

  requestSnapshot(context: ContextHandle): number {
    if (this.#requests.push([++this.#lastRequestId, context]) === 1) this.onRequest();
    return this.#lastRequestId;
  }

  /** Before the recovered monitors run. The first new snapshot answers what they were waiting for. */
  resumeRequests({ lastRequestId, requests }: SharedState): void {
    this.#lastRequestId = lastRequestId;
    this.#requests = [...requests];
  }

  /** A committed snapshot answers the requests up to this one. */
  acknowledge(lastId: number): void {
    const dock = this.#dock;
    const answered = this.#requests.filter(([id]) => id <= lastId);
    this.#requests = this.#requests.slice(answered.length);
    if (this.#requests.length > 0) this.onRequest();
    for (const [id, context] of answered) {
      const ack = bundleEvent(dock.runtime, 'com.apama.correlator.ManagementAck', [id]);
      if (ack) dock.deliver(ack, context);
    }
  }

  /**
   * Between calls of the engine. `isWhole` leaves no part out, for when the last capture was not committed. With `isLast`
   * no EPL runs here afterwards, and the caller must close the engine.
   */
  capture(isWhole: boolean, isLast = false): Capture {
    const { runner, threads } = this.#dock;
    const startMs = performance.now();
    let capture!: Capture;
    const attempt = (): void =>
      void (capture = { ...this.#attempt(isWhole, isLast), pauseMs: performance.now() - startMs });
    // What workers send meanwhile is queued here, and then has to be run.
    if (threads && !isLast) runner.run(attempt);
    else attempt();
    return capture;
  }

  #attempt(isWhole: boolean, isLast: boolean): Outcome {
    const { runtime, programs, threads } = this.#dock;
    if (runtime.monitors.isDeleting) return { kind: 'later' };
    const isForced = isWhole || !isDeepStrictEqual(programs.store(), this.#savedPrograms);
    const write = (workers: Map<number, string | null>, inFlight: readonly InFlight[]): Outcome => {
      // A kill can come during the wait for workers.
      if (runtime.monitors.isDeleting) return { kind: 'later' };
      const update = this.#write(isForced, workers, inFlight);
      return update ? { kind: 'taken', update, lastRequestId: this.#requests.at(-1)?.[0] } : { kind: 'unchanged' };
    };
    try {
      return threads ? (threads.withCut({ isForced, isLast }, write) ?? { kind: 'later' }) : write(new Map(), []);
    } catch (error) {
      if (error instanceof SnapshotError) return { kind: 'failed', cause: error.message };
      if (error instanceof RangeError) return { kind: 'failed', cause: `the state is too large: ${error.message}` };
      throw error;
    }
  }

  #write(isForced: boolean, workers: Map<number, string | null>, all: readonly InFlight[]): SnapshotUpdate | undefined {
    const { runtime, plugins } = this.#dock;
    const { time, services, counters } = runtime;
    const programs = this.#dock.programs.store();
    const own = this.#ownThread.capture(isForced);
    const parts = new Map<string, Uint8Array | null>([[`${THREAD}0`, own && graphToBytes(own)]]);
    for (const [number, graph] of workers)
      parts.set(THREAD + number, graph === null ? null : Buffer.from(graph, 'base64'));
    const hasNewPrograms = isForced || !isDeepStrictEqual(programs, this.#savedPrograms);
    parts.set(PROGRAMS, hasNewPrograms ? Buffer.from(JSON.stringify(programs)) : null);
    const isSame = [...parts.values()].every((part) => part === null) && workers.size === this.#savedThreadCount;
    if (isSame && (time === this.#savedTime || !this.hasExternalClock)) return undefined;
    const shared: SharedState = {
      ...{ time, services, counters, plugins: plugins.save('persistent') },
      inFlight: all.filter(([, input]) => !Array.isArray(input) || isPersistent((input as Spawned)[0].layout)),
      lastRequestId: this.#lastRequestId,
      requests: this.#requests,
    };
    parts.set(SHARED, graphToBytes(writePersistent(shared, runtime)));
    this.#savedPrograms = programs;
    this.#savedTime = time;
    this.#savedThreadCount = workers.size;
    return { version: STATE_VERSION, parts };
  }
}
