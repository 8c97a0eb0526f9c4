import { SHARE_ENV, Worker } from 'node:worker_threads';
import { ClusterError } from '../../durability/cluster/errors.js';
import type { Manifest } from '../../durability/cluster/manifest.js';
import { ThreadLoss, type RemoteMachine } from '../../durability/cluster/tenure.js';
import { Cell, type Notice, type Outcome } from '../epl-thread/messages.js';
import type { Logs } from '../server/logs.js';
import { Gate, type NodeThreadData } from './messages.js';
import type { ThreadCalls } from './thread-calls.js';

interface Guest {
  output(lines: string): void;
  lose(loss: ThreadLoss): void;
}

interface PendingCall {
  readonly partition: number | undefined;
  resolve(value: unknown): void;
  reject(error: ClusterError): void;
}

/** The main thread's end of one of a node's others. A call that fails throws a `ClusterError`. */
export class NodeThread {
  /** The partition that it was running when it died. */
  culprit: number | undefined;
  readonly #worker: Worker;
  readonly #cells = sharedCells(Cell.Count);
  /** In the order in which the thread takes them. */
  readonly #waiting = new Map<number, PendingCall>();
  /** By the id of a machine. */
  readonly #guests = new Map<number, Guest>();
  #isHost = false;
  #loss: ThreadLoss | undefined;
  #idCount = 0;

  constructor(
    data: Omit<NodeThreadData, 'cells' | 'levels'>,
    private readonly logs: Logs,
    /** For the death of a thread that has run no partition. That of any other fails only its machines. */
    failed: (error: Error) => void,
  ) {
    const workerData: NodeThreadData = { ...data, levels: logs.levels, cells: this.#cells };
    this.#worker = new Worker(new URL('./thread-main.js', import.meta.url), { workerData, env: SHARE_ENV });
    this.#worker.once('error', (error: Error) => (this.#isHost ? this.#died(error) : failed(error)));
    this.#worker.on('message', (notices: Notice[]) => {
      for (const notice of notices) this.#handle(notice);
      Atomics.sub(this.#cells, Cell.Unread, 1);
      this.#wake();
    });
  }

  get machineCount(): number {
    return this.#guests.size;
  }

  get isAlive(): boolean {
    return this.#loss === undefined;
  }

  call<Name extends keyof ThreadCalls>(
    method: Name,
    ...args: Parameters<ThreadCalls[Name]>
  ): Promise<ReturnType<ThreadCalls[Name]>> {
    return this.#callFor(undefined, method, ...args);
  }

  /** A call whose answer nobody needs. */
  tell<Name extends keyof ThreadCalls>(method: Name, ...args: Parameters<ThreadCalls[Name]>): void {
    void this.call(method, ...args).catch((error: unknown) => {
      if (error !== this.#loss) throw error;
    });
  }

  end(): void {
    this.#lose(new ThreadLoss('its thread was ended', false));
    void this.#worker.terminate();
  }

  openMachine(partition: number, manifest: Manifest, output: (lines: string) => void): RemoteMachine {
    const id = ++this.#idCount;
    const gate = sharedCells(1);
    const setGate = (state: Gate): void => {
      if (Atomics.load(gate, 0) !== Gate.Discarded) Atomics.store(gate, 0, state);
      this.#wake();
    };
    this.#isHost = true;
    const lost = new Promise<never>((_, lose) => this.#guests.set(id, { output, lose }));
    lost.catch(() => undefined);
    this.tell('open', id, partition, manifest, gate);
    return {
      lost,
      start: (checkpoint) => this.#callFor(partition, 'start', id, checkpoint),
      apply: (records) => this.#callFor(partition, 'apply', id, records),
      save: () => this.#callFor(partition, 'save', id),
      figures: () => this.#callFor(partition, 'figures', id),
      setHeld: (isHeld) => setGate(isHeld ? Gate.Held : Gate.Open),
      discard: () => {
        this.#guests.delete(id);
        setGate(Gate.Discarded);
        this.tell('close', id);
      },
    };
  }

  #callFor<Name extends keyof ThreadCalls>(
    partition: number | undefined,
    method: Name,
    ...args: Parameters<ThreadCalls[Name]>
  ): Promise<ReturnType<ThreadCalls[Name]>> {
    if (this.#loss) return Promise.reject(this.#loss);
    const id = ++this.#idCount;
    this.#worker.postMessage({ id, method, args });
    return new Promise((resolve, reject) => this.#waiting.set(id, { partition, resolve, reject }));
  }

  #settle(id: number, outcome: Outcome): void {
    const call = this.#waiting.get(id);
    this.#waiting.delete(id);
    if ('refusal' in outcome) call?.reject(new ClusterError(outcome.refusal));
    else call?.resolve(outcome.value);
  }

  #died({ message }: Error): void {
    const [current] = this.#waiting.values();
    this.culprit = current?.partition;
    const when = this.culprit === undefined ? '' : ` while it ran partition ${this.culprit}`;
    this.#lose(new ThreadLoss(`its thread died${when}: ${message}`, this.#guests.size === 1));
  }

  #lose(loss: ThreadLoss): void {
    this.#loss ??= loss;
    for (const call of this.#waiting.values()) call.reject(this.#loss);
    this.#waiting.clear();
    for (const guest of this.#guests.values()) guest.lose(this.#loss);
  }

  #handle(notice: Notice): void {
    if (notice.kind === 'outcome') this.#settle(notice.id, notice.outcome);
    else if (notice.kind === 'events') this.#guests.get(notice.receiver)?.output(notice.text);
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
