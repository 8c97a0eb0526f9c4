import type { WebSocket } from 'ws';
import type { Source } from '../../language/source.js';
import { Queue } from '../../runtime/collections/queue.js';
import {
  decodeMessage,
  DEFAULT_PORT,
  encodeMessage,
  onOneLine,
  SEND_WINDOW,
  type CorrelatorReport,
  type CorrelatorStatus,
  type DeleteOptions,
  type ReplaceOptions,
  type ReplaceReport,
  type Request,
  type Requests,
  type RequestType,
  type SendOptions,
  type ServerHeader,
  type SubscribeOptions,
} from '../protocol.js';
import type { LinkSetting } from '../settings.js';
import { ConnectionError, RequestError } from './errors.js';
import { readReceivedEvents, type BatchReceiver } from './received-events.js';
import { formatAddress, openSocket } from './socket.js';

export interface ConnectOptions {
  /** Default `localhost`. */
  readonly host?: string;
  /** Default 15903. */
  readonly port?: number;
  /** What the correlator's log and `engine_inspect` call this client. */
  readonly name?: string;
}

interface Waiter<Value> {
  resolve(value: Value): void;
  reject(error: Error): void;
}

const BATCH_CHARACTERS = 64 * 1024;
const NORMAL_CLOSURE = 1000;
/** A correlator that has frozen does not answer a close. */
const CLOSE_PATIENCE_MS = 3000;
const READY = Promise.resolve();

function asSource(source: string | Source): Source {
  if (typeof source === 'string') return { name: '<input>', text: source };
  return { name: source.name, text: source.text, md5: source.md5 };
}

/**
 * A connection to a running correlator. Events and requests take effect in the order of the calls. A refused request
 * throws a `RequestError`, and anything throws a `ConnectionError` once the connection has gone.
 *
 * ```ts
 * const client = await CorrelatorClient.connect({ port: 15903 });
 * await client.subscribe((events) => console.log(events), { channels: ['alerts'] });
 * await client.send('demo.Tick("ACME",1.5)');
 * await client.flush();
 * await client.close();
 * ```
 */
export class CorrelatorClient {
  /** Settles after the last received batch has been handled: with the cause, unless `close()` was it. */
  readonly closed: Promise<Error | undefined>;
  /** Settles with the same as soon as the connection has gone, while received batches may still wait. */
  readonly disconnected: Promise<Error | undefined>;
  readonly #socket: WebSocket;
  readonly #requests = new Map<number, Waiter<never>>();
  #requestCount = 0;
  #batch: string[] = [];
  #batchLength = 0;
  #batchOptions: SendOptions = {};
  /** The size of each such batch, with those that are held. */
  readonly #unacknowledged = new Queue<number>();
  #queuedCount = 0;
  #inFlight = 0;
  /** Messages beyond the window. Held here, they cannot block the acknowledgements of received events. */
  readonly #held = new Queue<{ readonly text: string; readonly isBatch: boolean }>();
  #ackWaiters: (Waiter<void> & { readonly atMost: number })[] = [];
  #receiver: BatchReceiver | undefined;
  #deliveries = READY;
  #isClosing = false;
  #failure: Error | undefined;

  private constructor(socket: WebSocket, address: string) {
    this.#socket = socket;
    socket.on('message', (message: Buffer) => this.#handle(message));
    this.disconnected = new Promise((resolve) => {
      socket.once('close', (code, reason) => {
        const isClean = this.#isClosing && code === NORMAL_CLOSURE && !this.#failure;
        const cause = reason.length > 0 ? `: ${reason.toString()}` : '';
        const lost = new ConnectionError(`lost the connection to the correlator at ${address}${cause}`);
        this.#fail(isClean ? new ConnectionError('the client is closed') : lost);
        resolve(isClean ? undefined : this.#failure);
      });
    });
    this.closed = this.disconnected.then((cause) => this.#deliveries.then(() => cause));
  }

  static async connect(options: ConnectOptions = {}): Promise<CorrelatorClient> {
    const [host, port] = [options.host ?? 'localhost', options.port ?? DEFAULT_PORT];
    return new CorrelatorClient(await openSocket(host, port, options.name ?? 'weir client'), formatAddress(host, port));
  }

  /** How many of the events that were sent the correlator has queued. After a lost connection, send the rest again. */
  get queuedCount(): number {
    return this.#queuedCount;
  }

  /** Loads one file whole or not at all, and runs its `onload` actions. Gives the compiler's warnings. */
  inject(source: string | Source): Promise<string[]> {
    return this.#request('inject', asSource(source));
  }

  /** Swaps running monitors for the versions in these files, all or none, and keeps their state. */
  replace(sources: string | Source | readonly Source[], options: ReplaceOptions = {}): Promise<ReplaceReport> {
    return this.#request('replace', { ...options, sources: [sources].flat().map(asSource) });
  }

  /** Deletes monitors, event types and aggregates by their full names, in order, or else everything. */
  async delete(names: readonly string[] | 'all', options: DeleteOptions = {}): Promise<void> {
    await this.#request('delete', { ...options, names });
  }

  /**
   * Sends event strings, `&TIME` and `&SETTIME` lines. Calls in one turn of the event loop share a batch. The promise
   * waits while the correlator's input queue is full; `drain` tells when the events are in it.
   */
  send(events: string | readonly string[], options: SendOptions = {}): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    const { channel, file, line } = this.#batchOptions;
    const nextLine = line === undefined ? undefined : line + this.#batch.length;
    if (options.channel !== channel || options.file !== file || options.line !== nextLine) this.#sendBatch();
    (typeof events === 'string' ? [events] : events).forEach((event, index) => {
      if (this.#batch.length === 0) this.#startBatch(options, index);
      this.#batch.push(onOneLine(event));
      this.#batchLength += event.length + 1;
      if (this.#batchLength >= BATCH_CHARACTERS) this.#sendBatch();
    });
    return this.#acknowledged(SEND_WINDOW);
  }

  /** Waits until the correlator has queued every event that was sent. */
  drain(): Promise<void> {
    this.#sendBatch();
    return this.#failure ? Promise.reject(this.#failure) : this.#acknowledged(0);
  }

  /** `flushAllQueues`: waits until all that is queued has been processed, and receivers have taken its output. */
  async flush(): Promise<void> {
    await this.#request('flush', {});
  }

  /** Starts receiving, or changes the receiver and its channels. If the receiver throws, the connection ends. */
  async subscribe(receiver: BatchReceiver, options: SubscribeOptions = {}): Promise<void> {
    this.#receiver = receiver;
    await this.#request('subscribe', options);
  }

  inspect(): Promise<CorrelatorReport> {
    return this.#request('inspect', {});
  }

  status(): Promise<CorrelatorStatus> {
    return this.#request('status', {});
  }

  /** `engine_connect`: makes this correlator receive what another sends. */
  async link(link: LinkSetting): Promise<void> {
    await this.#request('link', link);
  }

  async unlink(link: LinkSetting): Promise<void> {
    await this.#request('unlink', link);
  }

  /** Drains, then disconnects. It throws only if events that were sent may not have arrived. */
  async close(): Promise<void> {
    if (this.#batch.length + this.#unacknowledged.size > 0) await this.drain();
    this.#isClosing = true;
    this.#socket.close(NORMAL_CLOSURE);
    const timer = setTimeout(() => this.#socket.terminate(), CLOSE_PATIENCE_MS);
    await this.closed;
    clearTimeout(timer);
  }

  #request<Type extends RequestType>(type: Type, parameters: Requests[Type][0]): Promise<Requests[Type][1]> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#sendBatch();
    const id = ++this.#requestCount;
    this.#transmit(encodeMessage({ ...parameters, type, id } as Request), false);
    return new Promise((resolve, reject) => this.#requests.set(id, { resolve, reject }));
  }

  #startBatch({ channel, file, line }: SendOptions, index: number): void {
    this.#batchOptions = { channel, file, line: line === undefined ? undefined : line + index };
    setImmediate(() => this.#sendBatch());
  }

  #sendBatch(): void {
    if (this.#batch.length === 0) return;
    this.#transmit(encodeMessage({ type: 'events', ...this.#batchOptions }, this.#batch.join('\n')), true);
    this.#unacknowledged.push(this.#batch.length);
    this.#batch = [];
    this.#batchLength = 0;
  }

  #transmit(text: string, isBatch: boolean): void {
    this.#held.push({ text, isBatch });
    this.#release();
  }

  #release(): void {
    while (this.#held.size > 0 && (this.#inFlight < SEND_WINDOW || !this.#held.peek().isBatch)) {
      const { text, isBatch } = this.#held.shift();
      this.#socket.send(text);
      if (isBatch) this.#inFlight++;
    }
  }

  #acknowledged(atMost: number): Promise<void> {
    if (this.#unacknowledged.size <= atMost) return READY;
    return new Promise((resolve, reject) => this.#ackWaiters.push({ atMost, resolve, reject }));
  }

  #handle(message: Buffer): void {
    // Messages that were already read still arrive after the receiver has thrown.
    if (this.#failure) return;
    const [header, lines] = decodeMessage(message) as [ServerHeader, Buffer];
    if (header.type === 'events') {
      this.#deliveries = this.#deliveries.then(() => this.#deliver(lines));
    } else if (header.type === 'ack') {
      this.#queuedCount += this.#unacknowledged.shift();
      const left = this.#unacknowledged.size;
      this.#inFlight--;
      this.#release();
      for (const waiter of this.#ackWaiters) if (left <= waiter.atMost) waiter.resolve();
      this.#ackWaiters = this.#ackWaiters.filter(({ atMost }) => left > atMost);
    } else {
      const waiter = this.#requests.get(header.id)!;
      this.#requests.delete(header.id);
      if (header.type === 'result') waiter.resolve(header.value as never);
      else waiter.reject(new RequestError(header.message));
    }
  }

  async #deliver(lines: Buffer): Promise<void> {
    try {
      await this.#receiver?.(readReceivedEvents(lines.toString()));
      this.#socket.send(encodeMessage({ type: 'ack' }));
    } catch (error) {
      this.#receiver = undefined;
      this.#fail(error as Error);
      this.#socket.terminate();
    }
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const waiter of [...this.#requests.values(), ...this.#ackWaiters.splice(0)]) waiter.reject(this.#failure);
    this.#requests.clear();
  }
}
