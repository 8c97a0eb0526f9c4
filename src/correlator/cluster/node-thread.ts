import { SHARE_ENV, Worker } from 'node:worker_threads';
import { ClusterError } from '../../durability/cluster/errors.js';
import type { Manifest } from '../../durability/cluster/manifest.js';
import type { RemoteMachine } from '../../durability/cluster/tenure.js';
import { Cell, type Notice, type Outcome } from '../epl-thread/messages.js';
import type { Logs } from '../server/logs.js';
import { Gate, type NodeThreadData } from './messages.js';
import type { ThreadCalls } from './thread-calls.js';

/** The main thread's end of one of a node's others. A call that fails throws a `ClusterError`. */
export class NodeThread {
  readonly #worker: Worker;
  readonly #cells = sharedCells(Cell.Count);
  readonly #waiting = new Map<number, (outcome: Outcome) => void>();
  /** By the id of a machine. */
  readonly #outputs = new Map<number, (lines: string) => void>();
  #idCount = 0;

  constructor(
    data: Omit<NodeThreadData, 'cells' | 'levels'>,
    private readonly logs: Logs,
    failed: (error: Error) => void,
  ) {
    const workerData: NodeThreadData = { ...data, levels: logs.levels, cells: this.#cells };
    this.#worker = new Worker(new URL('./thread-main.js', import.meta.url), { workerData, env: SHARE_ENV });
    this.#worker.once('error', failed).on('message', (notices: Notice[]) => {
      for (const notice of notices) this.#handle(notice);
      Atomics.sub(this.#cells, Cell.Unread, 1);
      this.#wake();
    });
  }

  get machineCount(): number {
    return this.#outputs.size;
  }

  call<Name extends keyof ThreadCalls>(
    method: Name,
    ...args: Parameters<ThreadCalls[Name]>
  ): Promise<ReturnType<ThreadCalls[Name]>> {
    const id = ++this.#idCount;
    this.#worker.postMessage({ id, method, args });
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, (outcome) => {
        this.#waiting.delete(id);
        if ('refusal' in outcome) reject(new ClusterError(outcome.refusal));
        else resolve(outcome.value as ReturnType<ThreadCalls[Name]>);
      });
    });
  }

  openMachine(partition: number, manifest: Manifest, output: (lines: string) => void): RemoteMachine {
    const id = ++this.#idCount;
    const gate = sharedCells(1);
    const setGate = (state: Gate): void => {
      if (Atomics.load(gate, 0) !== Gate.Discarded) Atomics.store(gate, 0, state);
      this.#wake();
    };
    this.#outputs.set(id, output);
    void this.call('open', id, partition, manifest, gate);
    return {
      start: (checkpoint) => this.call('start', id, checkpoint),
      apply: (records) => this.call('apply', id, records),
      save: () => this.call('save', id),
      figures: () => this.call('figures', id),
      setHeld: (isHeld) => setGate(isHeld ? Gate.Held : Gate.Open),
      discard: () => {
        this.#outputs.delete(id);
        setGate(Gate.Discarded);
        void this.call('close', id);
      },
    };
  }

  #handle(notice: Notice): void {
    if (notice.kind === 'outcome') this.#waiting.get(notice.id)?.(notice.outcome);
    else if (notice.kind === 'events') this.#outputs.get(notice.receiver)?.(notice.text);
    else if (notice.kind === 'log') this.logs.fileOf(notice.node).write(notice.text);
    else if (notice.kind === 'print') this.logs.print(notice.text);
  }

  #wake(): void {
    Atomics.add(this.#cells, Cell.Wake, 1);
    Atomics.notify(this.#cells, Cell.Wake);
  }
}

function sharedCells(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(count * Int32Array.BYTES_PER_ELEMENT));
}
