import { setImmediate as nextTurn } from 'node:timers/promises';
import type { IPublishPacket } from 'mqtt';
import type { Message } from '../../message.js';
import type { Logging, PluginContext } from '../../plugin.js';
import { shown } from '../../value-text.js';
import { SizedQueue } from '../sized-queue.js';
import type { Connection } from './connection.js';

/** Beyond this, messages of QoS 0 are dropped. The broker holds back those of QoS 1, which wait to be acknowledged. */
const MAX_WAITING_BYTES = 64 * 1024 * 1024;
const MAX_BATCH_SIZE = 1000;

interface Arrival {
  readonly packet: IPublishPacket;
  readonly connection: Connection;
  /** It has come before, and only needs acknowledging. */
  readonly isRepeat: boolean;
}

/** Passes messages to their chains in order, and acknowledges each once it is on the input queue and durable. */
export class Inbox {
  delivered = 0;
  dropped = 0;
  unwanted = 0;
  /** Resolves once what has been passed on is acknowledged. */
  acknowledging = Promise.resolve();
  readonly #waiting = new SizedQueue<Arrival>(({ packet }) => packet.topic.length + packet.payload.length);
  /** By number. The broker cannot have reused one of these, so a message that it marks as sent again is the same. */
  readonly #unacknowledged = new Map<number, IPublishPacket>();
  #latestConnection: Connection | undefined;
  #passing: Promise<void> | undefined;
  #state: 'early' | 'open' | 'stopped' = 'early';
  #isOverflowing = false;
  #holdsUnclaimed = false;

  constructor(
    private readonly chainsFor: (packet: IPublishPacket) => PluginContext[],
    private readonly whenDurable: () => Promise<void>,
    private readonly logging: Logging,
  ) {}

  get waiting(): number {
    return this.#waiting.length;
  }

  receive(packet: IPublishPacket, connection: Connection): void {
    if (this.#state === 'stopped') return;
    if (connection !== this.#latestConnection && !connection.isSessionResumed) this.#unacknowledged.clear();
    this.#latestConnection = connection;
    let isRepeat = false;
    if (packet.qos === 1 && packet.messageId !== undefined) {
      const earlier = this.#unacknowledged.get(packet.messageId);
      isRepeat = packet.dup && earlier?.topic === packet.topic && bytesOf(earlier).equals(bytesOf(packet));
      this.#unacknowledged.set(packet.messageId, packet);
    } else if (this.#waiting.bytes >= MAX_WAITING_BYTES) {
      return this.#overflow(packet);
    }
    this.#waiting.push({ packet, connection, isRepeat });
    this.resume();
  }

  /** Starts passing messages on. For `graceMs`, one that no chain wants is kept for a monitor that may yet subscribe. */
  open(graceMs: number): void {
    if (this.#state !== 'early') return;
    this.#state = 'open';
    this.#holdsUnclaimed = graceMs > 0;
    setTimeout(() => {
      this.#holdsUnclaimed = false;
      this.resume();
    }, graceMs).unref();
    this.resume();
  }

  resume(): void {
    this.#passing ??= this.#passOn();
  }

  /** Resolves once what has been passed on is queued. */
  async stop(): Promise<void> {
    this.#state = 'stopped';
    await this.#passing;
  }

  #overflow({ topic }: IPublishPacket): void {
    this.dropped++;
    if (this.#isOverflowing) return;
    this.#isOverflowing = true;
    this.logging.log('WARN', `Dropping MQTT messages of QoS 0, first on ${shown(topic)}: EPL is too far behind`);
  }

  async #passOn(): Promise<void> {
    // Lets a batch gather.
    await nextTurn();
    while (this.#state === 'open') {
      const { count, runs } = this.#nextBatch();
      if (count === 0) break;
      await Promise.all(runs.map(({ chain, messages }) => chain.sendTowardsHost(messages)));
      for (const { messages } of runs) this.delivered += messages.length;
      this.#acknowledgeOnceDurable(this.#waiting.take(count).filter(({ packet }) => packet.qos === 1));
    }
    if (this.#waiting.length === 0) this.#isOverflowing = false;
    this.#passing = undefined;
  }

  /** Runs of messages for one chain, so that the order between topics is kept. */
  #nextBatch(): { count: number; runs: { chain: PluginContext; messages: Message[] }[] } {
    const runs: { chain: PluginContext; messages: Message[] }[] = [];
    let count = 0;
    for (const { packet, isRepeat } of this.#waiting.peek(MAX_BATCH_SIZE)) {
      const chains = isRepeat ? [] : this.chainsFor(packet);
      if (chains.length === 0 && !isRepeat) {
        if (this.#holdsUnclaimed) break;
        this.unwanted++;
        this.logging.log('DEBUG', `No monitor wants the message on the MQTT topic ${shown(packet.topic)}`);
      }
      count++;
      for (const chain of chains) {
        const message = { payload: Buffer.from(packet.payload), metadata: { mqtt: { topic: packet.topic } } };
        const run = runs.at(-1);
        if (run?.chain === chain) run.messages.push(message);
        else runs.push({ chain, messages: [message] });
      }
    }
    return { count, runs };
  }

  /** The broker's window bounds how many wait for this. MQTT demands that acknowledgements keep their order. */
  #acknowledgeOnceDurable(arrivals: readonly Arrival[]): void {
    if (arrivals.length === 0) return;
    this.acknowledging = Promise.all([this.acknowledging, this.whenDurable()]).then(() => {
      for (const arrival of arrivals) this.#acknowledge(arrival);
    });
  }

  #acknowledge({ packet: { messageId }, connection }: Arrival): void {
    if (messageId === undefined || !connection.isOpen) return;
    connection.acknowledge(messageId);
    this.#unacknowledged.delete(messageId);
  }
}

function bytesOf({ payload }: IPublishPacket): Buffer {
  return typeof payload === 'string' ? Buffer.from(payload) : payload;
}
