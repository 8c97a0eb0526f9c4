import type { ConfigValue } from '../../component/config/config-value.js';
import type { Direction } from '../message.js';
import type { ChainManager, ManagedChain, ManagerContext, PluginContext, Transport } from '../plugin.js';
import type { BrokerOutbox, Departure } from './broker-outbox.js';

interface Link {
  readonly chain: ManagedChain;
  readonly context: PluginContext;
}

/** One broker, with a chain for each channel that starts with the prefix. The rest of its name is the address. */
export abstract class BrokerManager<Item extends Departure = Departure> implements ChainManager {
  protected abstract readonly outbox: BrokerOutbox<Item>;
  readonly #links = new Map<string, Link>();
  readonly #sendingChannels = new Set<string>();

  constructor(
    readonly channelPrefix: string,
    private readonly template: string,
    protected readonly context: ManagerContext<ConfigValue>,
  ) {}

  async channelOpened(channel: string, direction: Direction): Promise<void> {
    const { context } = this.#links.get(channel) ?? (await this.#createLink(channel));
    if (direction === 'towardsHost') this.subscribe(this.#addressOf(channel), context);
  }

  channelClosed(channel: string): void {
    this.unsubscribe(this.#addressOf(channel));
    // What EPL sends later must not overtake, on a new chain, what this one still holds.
    if (this.#sendingChannels.has(channel)) return;
    void this.#links.get(channel)?.chain.destroy();
    this.#links.delete(channel);
  }

  whenSent(): Promise<boolean> {
    return this.outbox.whenSent();
  }

  status(): Record<string, string | number> {
    const entries = {
      ...this.figures(),
      numChains: this.#links.size,
      messagesTowardsTransport: this.outbox.published,
      waitingTowardsTransport: this.outbox.waiting,
      droppedTowardsTransport: this.outbox.dropped,
    };
    return Object.fromEntries(Object.entries(entries).map(([key, value]) => [`${this.context.name}.${key}`, value]));
  }

  protected abstract subscribe(address: string, chain: PluginContext): void;

  protected abstract unsubscribe(address: string): void;

  /** Further entries of the status. */
  protected abstract figures(): Record<string, string | number>;

  /** As `Transport.dropped`. */
  protected dropped?(address: string, tag: number): void;

  #addressOf(channel: string): string {
    return channel.slice(this.channelPrefix.length);
  }

  async #createLink(channel: string): Promise<Link> {
    const address = this.#addressOf(channel);
    let context!: PluginContext;
    const chain = await this.context.createChain({
      id: `${this.context.name}-${address}`,
      template: this.template,
      channels: [channel],
      defaultChannel: channel,
      createTransport: (_config, place): Transport => {
        context = place;
        return {
          send: (messages) => {
            if (this.#links.has(channel)) this.#sendingChannels.add(channel);
            return this.outbox.send(address, messages, place);
          },
          dropped: (tag) => this.dropped?.(address, tag),
        };
      },
    });
    const link = { chain, context };
    this.#links.set(channel, link);
    return link;
  }
}

/** The name of the manager's template. Undefined if it has none. */
export function soleTemplate(config: ConfigValue, { templates }: ManagerContext<ConfigValue>): string | undefined {
  const [template, ...others] = templates;
  if (!template || others.length > 0) {
    const names = templates.map(({ name }) => name).join(', ') || 'none';
    config.error(`needs exactly one entry of dynamicChains that ends in its transport, but has ${names}`);
  }
  template?.config.withKeys([]);
  return template?.name;
}
