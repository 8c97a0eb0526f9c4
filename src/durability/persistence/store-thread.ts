import { Worker } from 'node:worker_threads';
import { StoreFailure, UnreadableStore } from '../../engine/sqlite/failure.js';
import { transferablesOf, type SnapshotUpdate } from './snapshot.js';
import type { StoreAnswer, StoreCalls } from './store-main.js';

/** The other end of store-main.ts. A call fails by a `StoreFailure`. */
export class StoreThread {
  readonly #worker = new Worker(new URL('./store-main.js', import.meta.url));
  /** Answers come in the order of the calls. */
  readonly #waiting: ((answer: StoreAnswer) => void)[] = [];
  #end: StoreAnswer | undefined;

  constructor() {
    this.#worker.on('message', (answer: StoreAnswer) => this.#waiting.shift()!(answer));
    this.#worker.on('error', ({ message }) => {
      this.#end = { failure: `the thread that writes the store has failed: ${message}`, isUnreadable: false };
      for (const settle of this.#waiting.splice(0)) settle(this.#end);
    });
  }

  async call<Name extends keyof StoreCalls>(
    method: Name,
    ...args: Parameters<StoreCalls[Name]>
  ): Promise<ReturnType<StoreCalls[Name]>> {
    this.#worker.postMessage([method, args], method === 'commit' ? transferablesOf(args[0] as SnapshotUpdate) : []);
    const answer = this.#end ?? (await new Promise<StoreAnswer>((resolve) => this.#waiting.push(resolve)));
    if ('failure' in answer) throw new (answer.isUnreadable ? UnreadableStore : StoreFailure)(answer.failure);
    return answer.value as ReturnType<StoreCalls[Name]>;
  }
}
