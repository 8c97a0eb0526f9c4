import type { ConfigValue } from '../../../component/config/config-value.js';
import { within } from '../../../component/waiting.js';
import { counted } from '../../../language/phrases.js';
import type { ManagerContext, PluginContext, StandardPlugin } from '../../plugin.js';
import { BrokerManager, soleTemplate } from '../broker-manager.js';
import { STOP_LIMIT_MS } from '../broker-outbox.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import { Session } from './session.js';
import { readSettings, type Settings } from './settings.js';
import { Subscriptions } from './subscriptions.js';

/** How long the messages of an earlier run's session wait for their monitors, once the application is initialized. */
const SUBSCRIBE_GRACE_MS = 5000;

/** Joins channels to the topics of one broker. */
class MqttManager extends BrokerManager {
  protected readonly outbox = new Outbox();
  readonly #subscriptions: Subscriptions;
  readonly #inbox: Inbox;
  readonly #session: Session;

  constructor(
    private readonly settings: Settings,
    template: string,
    context: ManagerContext<ConfigValue>,
  ) {
    super(settings.channelPrefix, template, context);
    this.#subscriptions = new Subscriptions(context);
    // A session that ends with the run brings nothing back after a crash, so to wait would only slow the broker.
    const whenDurable =
      settings.sessionSpan === 'forever' ? context.whenDurable : (): Promise<void> => Promise.resolve();
    this.#inbox = new Inbox((packet) => this.#subscriptions.chainsFor(packet), whenDurable, context);
    this.#session = new Session(
      settings,
      {
        receive: (packet, connection) => this.#inbox.receive(packet, connection),
        // Subscriptions go first, so that EPL gets the answers to what it has sent.
        connected: (connection) =>
          void this.#subscriptions.attach(connection).then(() => this.outbox.attach(connection)),
        disconnected: () => {
          this.#subscriptions.detach();
          this.outbox.detach();
        },
      },
      context,
    );
  }

  start(): void {
    this.#session.start();
  }

  hostReady(): void {
    this.#inbox.open(this.settings.sessionSpan === 'forever' ? SUBSCRIBE_GRACE_MS : 0);
  }

  stopInput(): Promise<void> {
    this.#subscriptions.freeze();
    this.outbox.limitPatience();
    return this.#inbox.stop();
  }

  async close(): Promise<void> {
    const [left] = await Promise.all([this.outbox.close(), within(STOP_LIMIT_MS, this.#inbox.acknowledging)]);
    if (left > 0)
      this.context.log('WARN', `Stopping with ${counted(left, 'message')} that the MQTT broker has not acknowledged`);
    await this.#session.close();
  }

  protected subscribe(filter: string, chain: PluginContext): void {
    this.#subscriptions.add(filter, chain);
    this.#inbox.resume();
  }

  protected unsubscribe(filter: string): void {
    this.#subscriptions.remove(filter);
  }

  protected figures(): Record<string, string | number> {
    const inbox = this.#inbox;
    return {
      status: this.#session.state,
      reconnections: this.#session.reconnections,
      subscriptions: this.#subscriptions.active,
      failedSubscriptions: this.#subscriptions.failures,
      messagesTowardsHost: inbox.delivered,
      waitingTowardsHost: inbox.waiting,
      droppedTowardsHost: inbox.dropped,
      unwantedTowardsHost: inbox.unwanted,
    };
  }
}

const plugin: StandardPlugin = {
  kind: 'manager',
  create(config, context) {
    const settings = readSettings(config);
    const template = soleTemplate(config, context);
    return settings && template !== undefined ? new MqttManager(settings, template, context) : {};
  },
};

export default plugin;
