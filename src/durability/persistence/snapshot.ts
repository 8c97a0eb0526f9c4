// What a persistent correlator's snapshot consists of. A change here needs a new store format, with a migration.
import type { Context } from '../../runtime/execution/context.js';
import type { Counters } from '../../runtime/execution/runtime.js';
import type { Services } from '../../runtime/services.js';
import type { PluginStates } from '../../runtime/snapshot/runtime-state.js';
import type { InFlight } from '../../engine/threads/main/cut.js';

/** The stored programs, as JSON. */
export const PROGRAMS = 'programs';
/** A graph of `SharedState`. */
export const SHARED = 'shared';
/** Followed by its number: a graph of that thread's `ContextsState`. */
export const THREAD = 'thread ';

export interface Snapshot<Part = Uint8Array> {
  /** The `STATE_VERSION` of its graphs. */
  readonly version: number;
  readonly parts: ReadonlyMap<string, Part>;
}

/** Null for a part that is the same as in the last one. */
export type SnapshotUpdate = Snapshot<Uint8Array | null>;

/** The memory that is better handed to another thread than copied. A small part may share its own with others. */
export function transferablesOf({ parts }: SnapshotUpdate): ArrayBuffer[] {
  return [...parts.values()].flatMap((part) =>
    part && part.length > Buffer.poolSize && part.length === part.buffer.byteLength ? (part.buffer as ArrayBuffer) : [],
  );
}

export type SnapshotRequest = readonly [id: number, context: Context['handle']];

export interface SharedState {
  readonly time: number;
  readonly services: Services;
  readonly counters: Counters;
  readonly plugins: PluginStates;
  readonly inFlight: readonly InFlight[];
  readonly lastRequestId: number;
  /** From `Persistence.persist`, and still to be answered. */
  readonly requests: readonly SnapshotRequest[];
}
