import type { Consumer, ConsumerInfo } from '@nats-io/jetstream';
import { millis } from '@nats-io/transport-node';
import type { PluginContext } from '../../plugin.js';
import { shown } from '../../value-text.js';
import type { Broker } from './broker.js';
import { Inbox, type InboundCounts } from './inbox.js';
import { pause, Retrying } from './retrying.js';
import type { ConsumerSettings } from './settings.js';

/** A pull is sized by the messages of the one before. Some 2.9 servers mishandle a limit in bytes. */
const FIRST_PULL_COUNT = 8;
const MAX_PULL_COUNT = 1000;
const PULL_BYTES = 4 * 1024 * 1024;
const PULL_MS = 10_000;
/** The client's least. */
const SHORT_PULL_MS = 1000;

export interface SubscriptionSurroundings {
  readonly settings: ConsumerSettings;
  readonly counts: InboundCounts;
  /** Resolves once the application is initialized. */
  readonly hostReady: Promise<void>;
}

/** Keeps pulling from one durable consumer into an inbox, as far as that has room. */
export class Subscription {
  readonly inbox: Inbox;
  readonly #retrying: Retrying;
  #pulling: AbortController | undefined;
  #keepingAlive: NodeJS.Timeout | undefined;
  #pullCount = FIRST_PULL_COUNT;
  #hasConsumer = false;
  #isFirstUse = true;

  constructor(
    private readonly filter: string,
    private readonly chain: PluginContext,
    private readonly surroundings: SubscriptionSurroundings,
  ) {
    this.inbox = new Inbox(chain, surroundings.counts);
    this.#retrying = new Retrying(`receive from the subject ${shown(filter)}`, chain);
  }

  get isActive(): boolean {
    return this.#hasConsumer && this.#retrying.cause === undefined;
  }

  get isFailing(): boolean {
    return this.#retrying.cause !== undefined;
  }

  attach(broker: Broker): void {
    this.detach();
    const { signal } = (this.#pulling = new AbortController());
    void this.#retrying.run(signal, () => this.#receive(broker, signal));
  }

  detach(): void {
    this.#pulling?.abort();
    this.#hasConsumer = false;
  }

  /** Takes no more, and resolves once what it has passed on is queued. The consumer stays on the broker. */
  stop(): Promise<void> {
    this.detach();
    return this.inbox.stop();
  }

  /** After `stop`. */
  async whenAcknowledged(): Promise<void> {
    await this.inbox.acknowledging;
    this.close();
  }

  /** It tells the broker nothing more. */
  close(): void {
    clearInterval(this.#keepingAlive);
    this.inbox.forget();
  }

  async #receive(broker: Broker, signal: AbortSignal): Promise<void> {
    const { consumer, isNew } = await broker.consumerOf(this.filter, this.surroundings.settings);
    if (isNew) this.inbox.forget();
    const ackWaitMs = this.#adopt(await consumer.info(true), signal);
    await this.surroundings.hostReady;
    await this.#fillGaps(broker, consumer, ackWaitMs, signal);
    for (;;) {
      // Only a pull that has ended shows that a failure is over.
      await this.#pull(consumer, await this.inbox.room(signal), this.isFailing ? SHORT_PULL_MS : PULL_MS, signal);
      signal.throwIfAborted();
      this.#retrying.succeeded();
    }
  }

  /** Gives the time for which the broker waits for an acknowledgement. */
  #adopt({ name, config, num_waiting: pulls }: ConsumerInfo, signal: AbortSignal): number {
    signal.throwIfAborted();
    if (this.#isFirstUse && pulls > 0)
      this.chain.log('WARN', `Another client uses the consumer ${name}, and takes a share of its messages`);
    this.#isFirstUse = false;
    this.#hasConsumer = true;
    const ackWaitMs = config.ack_wait ? millis(config.ack_wait) : this.surroundings.settings.ackWaitSecs * 1000;
    clearInterval(this.#keepingAlive);
    this.#keepingAlive = setInterval(() => this.inbox.keepAlive(ackWaitMs / 4), ackWaitMs / 3).unref();
    return ackWaitMs;
  }

  /**
   * What the broker sent to an earlier run or a lost connection comes again only when its wait is over, and newer
   * messages would overtake it. So they are held back until all that the broker counts as unacknowledged is here.
   */
  async #fillGaps(broker: Broker, consumer: Consumer, ackWaitMs: number, signal: AbortSignal): Promise<void> {
    let [fewest, progressAtMs] = [Infinity, 0];
    for (;;) {
      const info = await consumer.info();
      signal.throwIfAborted();
      const missing = info.num_ack_pending - this.inbox.heldUpTo(info.delivered.stream_seq);
      if (missing <= 0) break;
      this.inbox.gather();
      if (missing < fewest) [fewest, progressAtMs] = [missing, performance.now()];
      // Another client has them.
      else if (performance.now() - progressAtMs > 3 * ackWaitMs + SHORT_PULL_MS) break;
      else await Promise.all([broker.writeOffDeleted(info), pause(ackWaitMs / 4, signal)]);
      await this.#pull(consumer, missing, SHORT_PULL_MS, signal);
    }
    this.inbox.flow();
  }

  async #pull(consumer: Consumer, wanted: number, expires: number, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const messages = await consumer.fetch({ max_messages: Math.min(wanted, this.#pullCount), expires });
    const cancel = (): void => messages.stop();
    signal.addEventListener('abort', cancel);
    let largest = 0;
    try {
      for await (const message of messages) {
        largest = Math.max(largest, message.data.length + 1);
        this.inbox.receive(message);
      }
    } finally {
      signal.removeEventListener('abort', cancel);
    }
    if (largest > 0) this.#pullCount = Math.min(Math.ceil(PULL_BYTES / largest), MAX_PULL_COUNT);
  }
}
