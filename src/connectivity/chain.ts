import type { ConfigValue } from '../component/config/config-value.js';
import { Backlog } from './backlog.js';
import type { ChainDefinition, Element } from './definitions.js';
import type { Inbound, Outbound, PortSettings } from './host/crossing.js';
import { HostPlugin, type ChannelOverrides } from './host/host-plugin.js';
import { callQuietly } from './life-cycle.js';
import type { LoadedPlugins } from './load-plugins.js';
import { isValueMap, type Direction, type Message } from './message.js';
import type { Codec, Durability, LifeCycle, Logging, PluginContext, Transport } from './plugin.js';
import { messageOf, shown } from './value-text.js';

/** What all chains share. */
export interface ChainSurroundings extends Durability {
  readonly plugins: LoadedPlugins;
  readonly maxBacklogBytes: number;
  logging(category: string): Logging;
  sendTowardsHost(items: readonly Inbound[]): Promise<void>;
  countDropped(): void;
  /** The EPL thread may go on. */
  wake(): void;
}

export interface ChainPlan extends ChannelOverrides {
  readonly key: number;
  readonly id: string;
  readonly definition: ChainDefinition;
  /** Fills in the placeholders of a plug-in's options, and says where its errors go. */
  readonly prepare: (config: ConfigValue) => ConfigValue;
  /** A manager's. */
  readonly createTransport?: (config: ConfigValue, context: PluginContext) => Transport;
}

interface Stage<Plugin> {
  readonly plugin: Plugin;
  readonly context: PluginContext;
}

const NO_TRANSPORT: Transport = { send: () => undefined };
const BATCH_METHODS = { towardsHost: 'batchTowardsHost', towardsTransport: 'batchTowardsTransport' } as const;

/** A host plug-in, codecs and a transport. Codecs run at once and in order; only the two ends make a message wait. */
export class Chain {
  readonly key: number;
  readonly id: string;
  readonly isManaged: boolean;
  readonly host: HostPlugin;
  readonly backlog: Backlog;
  readonly logging: Logging;
  /** Settles when the transport has handled all that it has been given. */
  sending = Promise.resolve();
  readonly #hostLogging: Logging;
  readonly #codecs: Stage<Codec>[];
  readonly #transport: Stage<Transport>;
  /** Defined until every plug-in has started. */
  #starting: Promise<void> | undefined;
  #announceStart!: () => void;

  /** It only reads the configuration, and must not be started if that reported errors. */
  constructor(
    plan: ChainPlan,
    private readonly surroundings: ChainSurroundings,
  ) {
    const { key, id, definition, prepare, createTransport } = plan;
    const { plugins } = surroundings;
    this.key = key;
    this.id = id;
    this.isManaged = createTransport !== undefined;
    this.logging = surroundings.logging(`connectivity.chain.${id}`);
    this.backlog = new Backlog(surroundings.maxBacklogBytes, this.logging, () => surroundings.wake());
    this.host = new HostPlugin(definition.host.alias, prepare(definition.host.config), plan, plan);
    this.#hostLogging = surroundings.logging(`connectivity.${definition.host.alias}.${id}`);
    this.#starting = new Promise((resolve) => (this.#announceStart = resolve));

    const stage = <Plugin>(
      { alias, config: written }: Element,
      position: number,
      create: (config: ConfigValue, context: PluginContext) => Plugin | undefined,
      fallback: Plugin,
    ): Stage<Plugin> => {
      const [config, context] = [prepare(written), this.#contextAt(alias, position)];
      try {
        return { plugin: create(config, context) ?? fallback, context };
      } catch (error) {
        config.error(`is refused by the plug-in: ${messageOf(error)}`);
        return { plugin: fallback, context };
      }
    };
    const { codecs, transport } = definition;
    this.#codecs = codecs.map((element, position) =>
      stage<Codec>(
        element,
        position,
        (config, context) => plugins.get(element.alias, 'codec', config)?.create(config, context),
        {},
      ),
    );
    const create =
      createTransport ??
      ((config, context): Transport | undefined =>
        plugins.get(transport.alias, 'transport', config)?.create(config, context));
    this.#transport = stage(transport, codecs.length, create, NO_TRANSPORT);
    if (typeof this.#transport.plugin.send !== 'function')
      prepare(transport.config).error('ends the chain, but has no method send');
  }

  get port(): PortSettings {
    const { channels, map, suppressLoopback } = this.host;
    return { key: this.key, id: this.id, channels, map, suppressLoopback, gate: this.backlog.gate };
  }

  /** From the host down. */
  get stages(): readonly Stage<LifeCycle>[] {
    return [...this.#codecs, this.#transport];
  }

  /** If a plug-in fails to start, those before it are closed, and its error is thrown. */
  async start(): Promise<void> {
    const started: Stage<LifeCycle>[] = [];
    for (const stage of this.stages) {
      try {
        await stage.plugin.start?.();
        started.push(stage);
      } catch (error) {
        for (const other of started) await callQuietly(other, 'close');
        throw new Error(`${stage.context.name} of chain ${this.id} failed to start: ${messageOf(error)}`);
      }
    }
    this.#starting = undefined;
    this.#announceStart();
  }

  async close(): Promise<void> {
    for (const stage of this.stages) await callQuietly(stage, 'close');
  }

  /** What EPL has sent. */
  takeEvents(events: readonly Outbound[], bytes: number): void {
    this.take(
      events.map((event) => this.host.toMessage(event)),
      bytes,
    );
  }

  take(messages: Message[], bytes: number): void {
    this.backlog.add(messages.length, bytes, this.#down(messages, -1));
  }

  /** For a message that the host plug-in could not convert. */
  dropAtHost(direction: Direction, tag: number | undefined, cause: string, content: string): void {
    this.#drop(this.#hostLogging, direction, tag, cause, content);
  }

  #contextAt(name: string, position: number): PluginContext {
    const logging = this.surroundings.logging(`connectivity.${name}.${this.id}`);
    return {
      ...logging,
      name,
      chainId: this.id,
      whenDurable: this.surroundings.whenDurable,
      sendTowardsHost: (messages) => this.#up(completed(messages), position),
      sendTowardsTransport: (messages) => this.#down(completed(messages), position),
      drop: (message, cause, direction) => this.#dropMessage(logging, message, cause, direction),
    };
  }

  #up(messages: Message[], from: number): Promise<void> {
    if (this.#starting) return this.#starting.then(() => this.#up(messages, from));
    for (let position = from - 1; position >= 0; position--)
      messages = transform(this.#codecs[position]!, messages, 'towardsHost');
    const items: Inbound[] = [];
    for (const message of messages) {
      try {
        items.push(this.host.toInbound(message));
      } catch (error) {
        this.#dropMessage(this.#hostLogging, message, error, 'towardsHost');
      }
    }
    return items.length === 0 ? Promise.resolve() : this.surroundings.sendTowardsHost(items);
  }

  #down(messages: Message[], from: number): Promise<void> {
    if (this.#starting) return this.#starting.then(() => this.#down(messages, from));
    for (const codec of this.#codecs.slice(from + 1)) messages = transform(codec, messages, 'towardsTransport');
    if (messages.length === 0) return this.sending;
    const { plugin, context } = this.#transport;
    return (this.sending = this.sending
      .then(() => plugin.send(messages))
      .catch((error) => messages.forEach((message) => context.drop(message, error, 'towardsTransport'))));
  }

  #dropMessage(logging: Logging, message: Message, cause: unknown, direction: Direction): void {
    const { metadata, payload, tag } = message;
    this.#drop(logging, direction, tag, messageOf(cause), `metadata=${shown(metadata)}, payload=${shown(payload)}`);
    if (direction === 'towardsTransport')
      this.#tellTransport('unsent', (plugin) => plugin.unsent?.(message, messageOf(cause)));
  }

  #drop(logging: Logging, direction: Direction, tag: number | undefined, cause: string, content: string): void {
    const way = direction === 'towardsHost' ? 'towards the host' : 'towards the transport';
    this.surroundings.countDropped();
    // Users' tools look for the vendor's words.
    logging.log('WARN', `The plug-in failed to transform message ${way}, which is dropped: ${cause}; ${content}`);
    if (tag !== undefined && direction === 'towardsHost')
      this.#tellTransport('dropped', (plugin) => plugin.dropped?.(tag, cause));
  }

  #tellTransport(method: keyof Transport, tell: (transport: Transport) => void): void {
    const { plugin, context } = this.#transport;
    try {
      tell(plugin);
    } catch (error) {
      context.log('ERROR', `${method} failed: ${messageOf(error)}`);
    }
  }
}

function transform({ plugin, context }: Stage<Codec>, messages: Message[], direction: Direction): Message[] {
  const batchMethod = BATCH_METHODS[direction];
  if (messages.length === 0 || !(plugin[direction] ?? plugin[batchMethod])) return messages;
  const results: Message[] = [];
  const attempt = (inputs: Message[], run: () => Message | Message[] | undefined): void => {
    const tag = inputs.length === 1 ? inputs[0]!.tag : undefined;
    try {
      for (const result of completed(run() ?? [])) {
        result.tag ??= tag;
        results.push(result);
      }
    } catch (error) {
      for (const message of inputs) context.drop(message, error, direction);
    }
  };
  if (plugin[batchMethod]) attempt(messages, () => plugin[batchMethod]!(messages));
  else for (const message of messages) attempt([message], () => plugin[direction]!(message));
  return results;
}

/** Plain JavaScript gets no help from the types, so it may leave out an empty part, or the list around one message. */
function completed(given: Message | Message[]): Message[] {
  const messages = Array.isArray(given) ? given : [given];
  for (const message of messages) {
    if (message instanceof Promise) {
      message.catch(() => undefined);
      throw new TypeError('a codec must give its result at once, not a promise');
    }
    if (typeof message !== 'object' || message === null || !isValueMap((message.metadata ??= {})))
      throw new TypeError('a message must be an object with a payload and a map of metadata');
    message.payload ??= null;
  }
  return messages;
}
