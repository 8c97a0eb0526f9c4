// The entry point of the thread that writes the store, so that neither EPL nor the port waits for the disk.
import { renameSync, rmSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { StoreFailure, UnreadableStore } from '../../engine/sqlite/failure.js';
import { callMethod } from '../../engine/threads/wire/line.js';
import type { Snapshot, SnapshotUpdate } from './snapshot.js';
import { SnapshotStore } from './store.js';

export interface Opened {
  readonly snapshot: Snapshot | undefined;
  /** What clearing did with a file that could not be read. */
  readonly warning?: string;
}

let store: SnapshotStore;

const calls = {
  open(path: string, clears: boolean): Opened {
    try {
      store = new SnapshotStore(path);
    } catch (error) {
      if (!(clears && error instanceof UnreadableStore)) throw error;
      const aside = `${path}.unreadable`;
      renameSync(path, aside);
      rmSync(`${path}-journal`, { force: true });
      store = new SnapshotStore(path);
      return { snapshot: undefined, warning: `${error.message}; it is now ${aside}` };
    }
    if (clears) store.clear();
    const snapshot = store.found;
    store.found = undefined;
    return { snapshot };
  },
  commit: (update: SnapshotUpdate): number => store.commit(update),
  copyTo: (path: string): void => store.copyTo(path),
  close: (): void => store.close(),
};

export type StoreCalls = typeof calls;
export type StoreAnswer = { readonly value: unknown } | { readonly failure: string; readonly isUnreadable: boolean };

parentPort!.on('message', ([method, args]: [keyof StoreCalls, unknown[]]) => {
  let answer: StoreAnswer;
  try {
    answer = { value: callMethod(calls, method, args) };
  } catch (error) {
    if (!(error instanceof StoreFailure || 'syscall' in (error as Error))) throw error;
    answer = { failure: (error as Error).message, isUnreadable: error instanceof UnreadableStore };
  }
  parentPort!.postMessage(answer);
});
