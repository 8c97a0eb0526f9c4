import type { NatsConnection } from '@nats-io/transport-node';
import type { ConfigValue } from '../../../component/config/config-value.js';
import { within } from '../../../component/waiting.js';
import { counted } from '../../../language/phrases.js';
import { connectToNats } from '../../nats/connect.js';
import type { ManagerContext, PluginContext, StandardPlugin } from '../../plugin.js';
import { shown } from '../../value-text.js';
import { BrokerManager, soleTemplate } from '../broker-manager.js';
import { STOP_LIMIT_MS } from '../broker-outbox.js';
import { Broker } from './broker.js';
import { Outbox, type Publication } from './outbox.js';
import { Retrying } from './retrying.js';
import { readSettings, type Settings } from './settings.js';
import { filterFault } from './subjects.js';
import { Subscription, type SubscriptionSurroundings } from './subscription.js';

const FLUSH_TIMEOUT_MS = 1000;

/** Joins channels to the subjects of one NATS cluster's streams. */
class JetStreamManager extends BrokerManager<Publication> {
  protected readonly outbox: Outbox;
  readonly #subscriptions = new Map<string, Subscription>();
  /** Those that have ended, until their last messages are acknowledged. */
  readonly #ending = new Map<Subscription, Promise<void>>();
  readonly #surroundings: SubscriptionSurroundings;
  readonly #closing = new AbortController();
  #announceHost!: () => void;
  #connection: NatsConnection | undefined;
  /** Defined while connected, and aborted when that ends. */
  #online: AbortController | undefined;
  /** Defined while connected, from the first attempt to create the streams. */
  #broker: Broker | undefined;
  #reconnections = 0;
  #malformedFilters = 0;
  #isStopping = false;

  constructor(
    private readonly settings: Settings,
    template: string,
    context: ManagerContext<ConfigValue>,
  ) {
    super(settings.channelPrefix, template, context);
    this.outbox = new Outbox(settings.maxInFlight, context);
    this.#surroundings = {
      settings: settings.consumer,
      counts: { delivered: 0, dropped: 0, repeated: 0 },
      hostReady: new Promise((resolve) => (this.#announceHost = resolve)),
    };
  }

  start(): void {
    void this.#connect();
  }

  hostReady(): void {
    this.#announceHost();
  }

  async stopInput(): Promise<void> {
    this.#isStopping = true;
    this.outbox.limitPatience();
    await Promise.all([...this.#subscriptions.values()].map((subscription) => this.#end(subscription)));
  }

  async close(): Promise<void> {
    const acknowledged = within(STOP_LIMIT_MS, Promise.all(this.#ending.values()));
    const [left] = await Promise.all([this.outbox.close(), acknowledged]);
    if (left > 0)
      this.context.log('WARN', `Stopping with ${counted(left, 'message')} that JetStream has not acknowledged`);
    const flushed = this.#online && this.#connection?.flush().catch(() => undefined);
    this.#closing.abort();
    this.#lose();
    for (const subscription of this.#all()) subscription.close();
    if (flushed) await within(FLUSH_TIMEOUT_MS, flushed);
    await this.#connection?.close();
  }

  protected subscribe(filter: string, chain: PluginContext): void {
    if (this.#isStopping || this.#subscriptions.has(filter)) return;
    const fault = filterFault(filter);
    if (fault !== undefined) {
      this.#malformedFilters++;
      return chain.log('ERROR', `Cannot subscribe to the subject ${shown(filter)}: ${fault}`);
    }
    const subscription = new Subscription(filter, chain, this.#surroundings);
    this.#subscriptions.set(filter, subscription);
    if (this.#broker) subscription.attach(this.#broker);
  }

  protected unsubscribe(filter: string): void {
    const subscription = this.#subscriptions.get(filter);
    this.#subscriptions.delete(filter);
    if (subscription) void this.#end(subscription);
  }

  protected override dropped(filter: string, sequence: number): void {
    this.#subscriptions.get(filter)?.inbox.reject(sequence);
  }

  protected figures(): Record<string, string | number> {
    const subscriptions = [...this.#subscriptions.values()];
    const { delivered, dropped, repeated } = this.#surroundings.counts;
    return {
      status: this.#online ? 'ONLINE' : this.#connection ? 'RECONNECTING' : 'STARTING',
      reconnections: this.#reconnections,
      subscriptions: subscriptions.filter(({ isActive }) => isActive).length,
      failedSubscriptions: this.#malformedFilters + subscriptions.filter(({ isFailing }) => isFailing).length,
      messagesTowardsHost: delivered,
      waitingTowardsHost: this.#all().reduce((sum, { inbox }) => sum + inbox.unacknowledged, 0),
      droppedTowardsHost: dropped,
      repeatedTowardsHost: repeated,
    };
  }

  #all(): Subscription[] {
    return [...new Set([...this.#subscriptions.values(), ...this.#ending.keys()])];
  }

  /** Resolves once what it has passed on is queued. */
  #end(subscription: Subscription): Promise<void> {
    const stopped = subscription.stop();
    const ended = stopped
      .then(() => subscription.whenAcknowledged())
      .then(() => void this.#ending.delete(subscription));
    this.#ending.set(subscription, ended);
    return stopped;
  }

  async #connect(): Promise<void> {
    this.#connection = await connectToNats(this.settings.nats, {
      name: `weir ${this.settings.consumer.name}`,
      log: (level, message) => this.context.log(level, message),
      signal: this.#closing.signal,
      lost: () => this.#lose(),
      regained: () => {
        this.#reconnections++;
        void this.#resume();
      },
    });
    await this.#resume();
  }

  async #resume(): Promise<void> {
    if (!this.#connection || this.#closing.signal.aborted) return;
    const { signal } = (this.#online = new AbortController());
    const broker = new Broker(this.#connection, this.settings.streams, this.context);
    // A stream that cannot be created must not hold up the others.
    await new Promise<void>((attempted) => {
      void new Retrying('set up JetStream', this.context).run(signal, () => broker.createStreams().finally(attempted));
    });
    if (signal.aborted) return;
    this.#broker = broker;
    if (!this.#isStopping) for (const subscription of this.#subscriptions.values()) subscription.attach(broker);
    this.outbox.attach(broker, signal);
  }

  #lose(): void {
    this.#online?.abort();
    this.#online = this.#broker = undefined;
    for (const subscription of this.#subscriptions.values()) subscription.detach();
  }
}

const plugin: StandardPlugin = {
  kind: 'manager',
  create(config, context) {
    const settings = readSettings(config, context.name);
    const template = soleTemplate(config, context);
    return settings && template !== undefined ? new JetStreamManager(settings, template, context) : {};
  },
};

export default plugin;
