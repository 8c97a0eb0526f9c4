import { EventEmitter, once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { JsMsg } from '@nats-io/jetstream';
import type { Message } from '../../message.js';
import type { PluginContext } from '../../plugin.js';
import { MAX_UNACKNOWLEDGED } from './broker.js';
import { metadataOf } from './metadata.js';
import { RecentMessages } from './recent-messages.js';

/** From here on, nothing more is pulled. */
const MAX_HELD_BYTES = 32 * 1024 * 1024;
const MAX_BATCH_SIZE = 1000;
/** More would not make a slow application faster, and each has to be kept from timing out. */
const MAX_WAITING = 2 * MAX_BATCH_SIZE;

/** Over all the subscriptions of a manager. */
export interface InboundCounts {
  delivered: number;
  dropped: number;
  repeated: number;
}

interface Arrival {
  readonly message: JsMsg;
  readonly arrivedAtMs: number;
  isRejected: boolean;
}

/** Passes one consumer's messages to its chain in order, and acknowledges each once it is queued and durable. */
export class Inbox {
  /** Resolves once what has been passed on is acknowledged. */
  acknowledging = Promise.resolve();
  /** All that the broker waits to hear about, by sequence number. */
  readonly #held = new Map<number, Arrival>();
  #heldBytes = 0;
  /** Those that have not been passed on. */
  readonly #waiting: Arrival[] = [];
  readonly #recent = new RecentMessages(2 * MAX_UNACKNOWLEDGED);
  readonly #progress = new EventEmitter();
  #passing: Promise<void> | undefined;
  #state: 'flowing' | 'gathering' | 'stopped' = 'flowing';

  constructor(
    private readonly chain: PluginContext,
    private readonly counts: InboundCounts,
  ) {}

  get unacknowledged(): number {
    return this.#held.size;
  }

  /** How many of the unacknowledged have this sequence number or a lower one. */
  heldUpTo(last: number): number {
    let count = 0;
    for (const sequence of this.#held.keys()) if (sequence <= last) count++;
    return count;
  }

  /** Resolves to how many more it can take, once that is any. */
  async room(signal: AbortSignal): Promise<number> {
    while (
      this.#waiting.length >= MAX_WAITING ||
      this.#held.size >= MAX_UNACKNOWLEDGED ||
      this.#heldBytes >= MAX_HELD_BYTES
    )
      await once(this.#progress, 'room', { signal });
    return MAX_UNACKNOWLEDGED - this.#held.size;
  }

  receive(message: JsMsg): void {
    if (this.#recent.has(message)) {
      this.counts.repeated++;
      // Unless it is still held, its acknowledgement was lost.
      if (!this.#held.has(message.seq)) message.ack();
    } else if (this.#state === 'stopped') {
      message.nak();
    } else {
      const arrival = { message, arrivedAtMs: performance.now(), isRejected: false };
      this.#recent.add(message);
      this.#release(this.#held.get(message.seq));
      this.#held.set(message.seq, arrival);
      this.#heldBytes += message.data.length;
      this.#waiting.push(arrival);
      this.#passing ??= this.#passOn();
    }
  }

  /** Older messages are still to come, so nothing is passed on until `flow`. */
  gather(): void {
    if (this.#state === 'flowing') this.#state = 'gathering';
  }

  flow(): void {
    if (this.#state !== 'gathering') return;
    this.#state = 'flowing';
    this.#waiting.sort((a, b) => a.message.seq - b.message.seq);
    this.#passing ??= this.#passOn();
  }

  /** The chain has dropped this message, or a part of it. */
  reject(sequence: number): void {
    this.counts.dropped++;
    const arrival = this.#held.get(sequence);
    if (arrival) arrival.isRejected = true;
  }

  /** Asks the broker for more time for those that have been here so long. */
  keepAlive(ageMs: number): void {
    const latest = performance.now() - ageMs;
    for (const { message, arrivedAtMs } of this.#held.values()) if (arrivedAtMs <= latest) message.working();
  }

  /** The consumer has been made anew, and would take an old acknowledgement for one of its own messages. */
  forget(): void {
    this.#held.clear();
    this.#heldBytes = 0;
    this.#recent.clear();
  }

  /** Hands back what has not been passed on, and resolves once the rest is queued. */
  async stop(): Promise<void> {
    this.#state = 'stopped';
    for (const arrival of this.#waiting.splice(0)) if (this.#release(arrival)) arrival.message.nak();
    // A repeat of one that was handed back must not be acknowledged.
    this.#recent.clear();
    await this.#passing;
  }

  async #passOn(): Promise<void> {
    // Lets a batch gather.
    await nextTurn();
    while (this.#state === 'flowing' && this.#waiting.length > 0) {
      const batch = this.#waiting.splice(0, MAX_BATCH_SIZE);
      this.#progress.emit('room');
      await this.chain.sendTowardsHost(batch.flatMap(({ message }) => this.#read(message) ?? []));
      this.counts.delivered += batch.length;
      this.acknowledging = Promise.all([this.acknowledging, this.chain.whenDurable()]).then(() => this.#settle(batch));
    }
    this.#passing = undefined;
  }

  #read(message: JsMsg): Message | undefined {
    // A copy, since the bytes are part of all that the socket read.
    const [payload, tag] = [Buffer.from(message.data), message.seq];
    try {
      return { payload, metadata: metadataOf(message), tag };
    } catch (error) {
      return void this.chain.drop({ payload, metadata: {}, tag }, error, 'towardsHost');
    }
  }

  #settle(batch: readonly Arrival[]): void {
    for (const arrival of batch) {
      if (!this.#release(arrival)) continue;
      if (arrival.isRejected) arrival.message.term();
      else arrival.message.ack();
    }
    this.#progress.emit('room');
  }

  /** Tells whether it was held. */
  #release(arrival: Arrival | undefined): boolean {
    if (!arrival || this.#held.get(arrival.message.seq) !== arrival) return false;
    this.#heldBytes -= arrival.message.data.length;
    return this.#held.delete(arrival.message.seq);
  }
}
