// What transports, codecs and chain managers are written against. They run on the thread that answers the port.
import type { ConfigValue } from '../component/config/config-value.js';
import type { LogLevel } from '../language/log-levels.js';
import type { Direction, Message, Value } from './message.js';

/** A constructor only reads its configuration. Every one of these methods is optional. */
export interface LifeCycle {
  /**
   * Opens files and ports. If it throws, the chain is not created; at start-up, the correlator ends. What it sends waits
   * until the whole chain has started, so it must not wait for that.
   */
  start?(): void | Promise<void>;
  /** The application has called `onApplicationInitialized()`. Called after `start` if it already had. */
  hostReady?(): void;
  /** The correlator is stopping: take nothing new from outside. What EPL still sends arrives after this. */
  stopInput?(): void | Promise<void>;
  /**
   * For one that keeps messages after `send` has returned. Resolves once the peer has taken all that it was given so
   * far, or they have failed for good. False if it gave up on any because the correlator is stopping.
   */
  whenSent?(): Promise<boolean>;
  close?(): void | Promise<void>;
  /** Entries for the correlator's user status, under their full keys. */
  status?(): Readonly<Record<string, string | number>>;
}

export interface Logging {
  /** The line starts with `<connectivity.alias.chain>`, which is also its category. */
  log(level: LogLevel, message: string): void;
  isLogged(level: LogLevel): boolean;
}

export interface Durability {
  /**
   * Resolves once all that is on the input queue by now has its effects in a committed snapshot; at once, without
   * persistence. Await `sendTowardsHost`, then this, and then acknowledge to the peer. It never rejects.
   */
  readonly whenDurable: () => Promise<void>;
}

/** A plug-in's place in its chain. */
export interface PluginContext extends Logging, Durability {
  /** The alias under which the chain names it. */
  readonly name: string;
  readonly chainId: string;
  /**
   * Sends messages up from this place, in order. The promise resolves once they are on the correlator's input queue:
   * not before `onApplicationInitialized()`, and not while that queue is full. Wait for it before taking more from
   * outside. It never rejects.
   */
  sendTowardsHost(messages: Message[]): Promise<void>;
  /** Sends messages down from this place. The promise resolves once the transport has handled them. */
  sendTowardsTransport(messages: Message[]): Promise<void>;
  /** Logs and counts a message that this plug-in has to drop. */
  drop(message: Message, cause: unknown, direction: Direction): void;
}

/** The message to pass on, several in its place, or none. To throw drops it, with a line in the log. */
export type Transform = (message: Message) => Message | Message[] | undefined;

/** A direction for which it has no method passes through. */
export interface Codec extends LifeCycle {
  towardsHost?: Transform;
  towardsTransport?: Transform;
  /** In place of those, for a codec that works on whole batches. To throw drops the batch. */
  batchTowardsHost?(messages: Message[]): Message[];
  batchTowardsTransport?(messages: Message[]): Message[];
}

export interface Transport extends LifeCycle {
  /**
   * The next batch waits for the promise, and EPL waits once too much does. So it must not wait for `sendTowardsHost`,
   * which needs EPL to go on. To throw drops the batch.
   */
  send(messages: Message[]): void | Promise<void>;
  /** A message that it sent with a `tag` has been dropped on its way to EPL. */
  dropped?(tag: number, cause: string): void;
  /** A message has been dropped on its way here. It is as the codec that failed left it. */
  unsent?(message: Message, cause: string): void;
}

/** An entry of `dynamicChains` that ends in a manager's transport. */
export interface ChainTemplate<Config = Value> {
  readonly name: string;
  /** Of the transport, with any `@{name}` still in it. */
  readonly config: Config;
}

export interface ChainRequest<Config = Value> {
  readonly id: string;
  /** The name of a template. */
  readonly template: string;
  /** What EPL sends to these goes down the chain. */
  readonly channels: readonly string[];
  /** For messages that name no channel. Default: the template's. */
  readonly defaultChannel?: string;
  /** For `@{name}` in the template. */
  readonly substitutions?: Readonly<Record<string, string>>;
  readonly createTransport: (config: Config, context: PluginContext) => Transport;
}

export interface ManagedChain {
  readonly id: string;
  /** Lets the transport finish what it has been given, and closes the chain's plug-ins. */
  destroy(): Promise<void>;
}

export interface ManagerContext<Config = Value> extends Logging, Durability {
  /** Its key in `dynamicChainManagers`. */
  readonly name: string;
  readonly templates: readonly ChainTemplate<Config>[];
  /** Resolves once the chain has started and is subscribed. Rejects with the cause, such as an error in the template. */
  createChain(request: ChainRequest<Config>): Promise<ManagedChain>;
}

/** Creates chains as connections or channels come. Its chains are destroyed before it is closed. */
export interface ChainManager extends LifeCycle {
  /** The start of the names of the channels that it wants to hear about. */
  readonly channelPrefix?: string;
  /**
   * EPL has first subscribed to such a channel (`towardsHost`), or sends to one that no chain is subscribed to
   * (`towardsTransport`). EPL waits for the promise, so it must not wait for the network.
   */
  channelOpened?(channel: string, direction: Direction): void | Promise<void>;
  /** The last monitor has unsubscribed from it. */
  channelClosed?(channel: string): void | Promise<void>;
}

/**
 * A plug-in that comes with Weir, as the default export of its module. It gets its configuration with places, and
 * reports errors through that; it is not started if there are any.
 */
export type StandardPlugin =
  | { readonly kind: 'codec'; create(config: ConfigValue, context: PluginContext): Codec }
  | { readonly kind: 'transport'; create(config: ConfigValue, context: PluginContext): Transport }
  | { readonly kind: 'manager'; create(config: ConfigValue, context: ManagerContext<ConfigValue>): ChainManager };
