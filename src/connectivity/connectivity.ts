import { setTimeout as sleep } from 'node:timers/promises';
import type { ConfigValue } from '../component/config/config-value.js';
import { didYouMean, type Findings } from '../component/config/findings.js';
import type { Logger } from '../component/logging/logger.js';
import { within } from '../component/waiting.js';
import type { DynamicChainRequest } from '../engine/bundles/connectivity.js';
import { counted } from '../language/phrases.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { Chain } from './chain.js';
import { ChainFactory, checked, gathering, type ChainOptions } from './chain-factory.js';
import type { ChainDefinition, Definitions, ManagerDefinition } from './definitions.js';
import type { ChainNotice, ChainQuestion, ChainQuestions, PortSettings } from './host/crossing.js';
import { HostLink } from './host/host-link.js';
import { callQuietly, statusOf, whenSentBy, type Running } from './life-cycle.js';
import { LoadedPlugins } from './load-plugins.js';
import type { Direction } from './message.js';
import type { ChainManager, Logging, ManagerContext } from './plugin.js';
import { messageOf, shown } from './value-text.js';

/** What chains need of the server that they run in. */
export interface ChainServer {
  readonly logger: Logger;
  readonly maxBacklogBytes: number;
  /** Puts a serialized list of `Inbound` on the input queue. */
  queue(bytes: Uint8Array, count: number): Promise<void>;
  /** These three reach the EPL thread ahead of any later input or answer. */
  watch(prefixes: readonly string[]): void;
  attach(port: PortSettings): void;
  /** Resolves after the last notice about the chain. */
  detach(id: string): Promise<void>;
  wake(): void;
  /**
   * With persistence. Resolves once all that is on the input queue by now is in a committed snapshot. It is called for
   * each batch, and again a little later if it rejects.
   */
  readonly whenDurable?: () => Promise<void>;
}

interface Manager extends Running {
  readonly plugin: ChainManager;
  readonly context: ManagerContext<ConfigValue>;
}

const CONTROL_MESSAGE_BYTES = 100;
/** How long a stop waits for transports, such as one whose broker is down. */
const STOP_PATIENCE_MS = 10_000;
const DURABILITY_RETRY_MS = 1000;

/** The chains and chain managers of a correlator. */
export class Connectivity implements ChainQuestions {
  /** Events handed to chains, and messages that were dropped in either direction. */
  sentCount = 0;
  droppedCount = 0;
  readonly #link: HostLink;
  readonly #logging: Logging;
  #factory!: ChainFactory;
  readonly #managers: Manager[] = [];
  /** From the moment that their ids are taken. */
  readonly #byId = new Map<string, Chain>();
  /** From their start until they are closed. */
  readonly #running = new Map<number, Chain>();
  #isHostReady = false;
  #flushCount = 0;

  constructor(
    private readonly definitions: Definitions,
    private readonly server: ChainServer,
  ) {
    this.#logging = this.#loggingFor('connectivity');
    this.#link = new HostLink(
      (bytes, count) => server.queue(bytes, count),
      ({ key, tag, payload }, cause) => this.#dropAtHost(key, 'towardsHost', tag, cause, `payload=${shown(payload)}`),
    );
  }

  get chains(): Chain[] {
    return [...this.#running.values()];
  }

  /** Reads all options before it starts anything. Throws an `Error` with a line for each cause. */
  async start(): Promise<void> {
    const { plugins: sources, startChains, templates, managers } = this.definitions;
    const [findings, finish] = gathering(this.#logging);
    const plugins = await LoadedPlugins.load(sources, (value) => value.copied(findings));
    finish();
    this.#factory = new ChainFactory({
      plugins,
      maxBacklogBytes: this.server.maxBacklogBytes,
      logging: (category) => this.#loggingFor(category),
      sendTowardsHost: (items) => this.#link.send(items),
      whenDurable: () => this.#whenDurable(),
      countDropped: () => this.droppedCount++,
      wake: () => this.server.wake(),
    });
    const [chains, created] = checked(this.#logging, (findings) => {
      for (const template of templates)
        this.#factory.rehearse(
          template,
          managers.some(({ alias }) => alias === template.transport.alias),
          findings,
        );
      return [
        startChains.map((definition) => this.#factory.create({ id: definition.name, definition }, findings)),
        managers.flatMap((manager) => this.#createManager(manager, plugins, findings) ?? []),
      ] as const;
    });
    for (const chain of chains) await this.#launch(chain);
    for (const manager of created) {
      this.#managers.push(manager);
      try {
        await manager.plugin.start?.();
      } catch (error) {
        throw new Error(`The chain manager ${manager.context.name} failed to start: ${messageOf(error)}`);
      }
    }
    this.server.watch(created.flatMap(({ plugin }) => plugin.channelPrefix ?? []));
  }

  status(): [key: string, value: string][] {
    return this.#plugins().flatMap(statusOf);
  }

  handle(notice: ChainNotice): void {
    if (notice.kind === 'unconvertible')
      return this.#dropAtHost(notice.key, notice.direction, notice.tag, notice.cause, notice.content);
    const chain = this.#running.get(notice.key);
    const count = notice.kind === 'outbound' ? notice.events.length : 1;
    if (!chain) {
      this.droppedCount += count;
      this.#logging.log('WARN', `Dropped ${counted(count, 'message')} for a chain that has been destroyed`);
    } else if (notice.kind === 'outbound') {
      this.sentCount += count;
      chain.takeEvents(notice.events, notice.size);
    } else {
      chain.take([chain.host.ackUpTo(notice.messageId)], CONTROL_MESSAGE_BYTES);
    }
  }

  answer([name, ...args]: ChainQuestion): unknown {
    return (this[name] as (...given: unknown[]) => unknown)(...args);
  }

  applicationInitialized(): void {
    if (this.#isHostReady) return;
    this.#isHostReady = true;
    this.#link.open();
    for (const running of this.#plugins()) void callQuietly(running, 'hostReady');
  }

  async createChain({ template, defaultChannel, ...request }: DynamicChainRequest): Promise<void> {
    const definition = templateNamed(template, this.definitions.templates);
    await this.#create({ ...request, definition, defaultChannel: defaultChannel || undefined });
  }

  destroyChain(id: string): void {
    const chain = this.#chainWithId(id);
    if (chain.isManaged) throw new Error(`The chain "${id}" belongs to a chain manager`);
    void this.#destroy(chain);
  }

  chainOn(channel: string, isTowardsHost: boolean): string {
    const ids = [...this.#byId.values()]
      .filter(({ host }) => (isTowardsHost ? host.defaultChannel === channel : host.channels.includes(channel)))
      .map(({ id }) => id);
    if (ids.length === 1) return ids[0]!;
    const relation = isTowardsHost ? 'deliver to' : 'are subscribed to';
    throw new Error(
      `${ids.length === 0 ? 'No chains' : `Several chains (${ids.join(', ')})`} ${relation} the channel "${channel}"`,
    );
  }

  flush(id: string, context: ContextHandle): number {
    const chain = this.#chainWithId(id);
    chain.take([chain.host.flush(++this.#flushCount, context)], CONTROL_MESSAGE_BYTES);
    return this.#flushCount;
  }

  channelOpened(channel: string, direction: Direction): Promise<void> {
    return this.#tellManagers(channel, direction === 'towardsTransport', (manager) =>
      manager.channelOpened?.(channel, direction),
    );
  }

  channelClosed(channel: string): Promise<void> {
    return this.#tellManagers(channel, false, (manager) => manager.channelClosed?.(channel));
  }

  /** Resolves once transports have handled what they have been given so far. */
  async outputTaken(): Promise<void> {
    await Promise.all(this.chains.map(({ sending }) => sending));
  }

  /**
   * Resolves once peers have acknowledged all that has been handed to chains so far, or it has failed for good. That
   * lasts as long as a broker is down. False if some of it may be unsent, as when a stop has given up on a broker.
   */
  async whenSent(): Promise<boolean> {
    // A chain may be destroyed meanwhile.
    const plugins = this.#plugins();
    await this.outputTaken();
    return (await Promise.all(plugins.map(whenSentBy))).every(Boolean);
  }

  /** The first step of a stop. `settle` has EPL process its queues; answers to what it then sends can still come in. */
  async stopInput(settle: () => Promise<void>): Promise<void> {
    const quiet = async (): Promise<void> => {
      await Promise.all(this.#plugins().map((running) => callQuietly(running, 'stopInput')));
      await this.#link.queued();
      if (!this.#link.isClosed) await settle();
      await this.outputTaken();
    };
    await within(STOP_PATIENCE_MS, quiet());
    await this.#link.close();
  }

  /** The last step, once EPL has finished. */
  async close(): Promise<void> {
    await within(STOP_PATIENCE_MS, this.outputTaken());
    for (const { backlog, logging } of this.chains) {
      if (backlog.count > 0)
        logging.log('WARN', `Stopping with ${counted(backlog.count, 'message')} that the transport has not handled`);
    }
    const closing = Promise.all(this.chains.map((chain) => this.#close(chain)));
    await within(
      STOP_PATIENCE_MS,
      closing.then(() => Promise.all(this.#managers.map((manager) => callQuietly(manager, 'close')))),
    );
  }

  /** The server reports why a snapshot failed. Here it only means that nothing may be acknowledged yet. */
  async #whenDurable(): Promise<void> {
    for (;;) {
      try {
        return await this.server.whenDurable?.();
      } catch {
        await sleep(DURABILITY_RETRY_MS, undefined, { ref: false });
      }
    }
  }

  #plugins(): Running[] {
    return [...this.#managers, ...this.chains.flatMap(({ stages }) => stages)];
  }

  #chainWithId(id: string): Chain {
    const chain = this.#byId.get(id);
    if (!chain) throw new Error(`No chain has the id "${id}"`);
    return chain;
  }

  #createManager(
    { name, alias, config: written }: ManagerDefinition,
    plugins: LoadedPlugins,
    findings: Findings,
  ): Manager | undefined {
    const own = this.definitions.templates.filter(({ transport }) => transport.alias === alias);
    const context: ManagerContext<ConfigValue> = {
      ...this.#loggingFor(`connectivity.${alias}.${name}`),
      name,
      whenDurable: () => this.#whenDurable(),
      templates: own.map((template) => ({ name: template.name, config: template.transport.config.copied(findings) })),
      createChain: async ({ template, substitutions = {}, ...request }) => {
        const chain = await this.#create({ ...request, substitutions, definition: templateNamed(template, own) });
        return { id: chain.id, destroy: () => this.#destroy(chain) };
      },
    };
    const config = written.copied(findings);
    try {
      const plugin = plugins.get(alias, 'manager', config)?.create(config, context);
      return plugin && { plugin, context };
    } catch (error) {
      return void config.error(`is refused by the plug-in: ${messageOf(error)}`);
    }
  }

  async #tellManagers(
    channel: string,
    isEventAtStake: boolean,
    tell: (manager: ChainManager) => void | Promise<void>,
  ): Promise<void> {
    for (const { plugin, context } of this.#managers) {
      try {
        if (plugin.channelPrefix !== undefined && channel.startsWith(plugin.channelPrefix)) await tell(plugin);
      } catch (error) {
        if (isEventAtStake) this.droppedCount++;
        context.log(
          'ERROR',
          `Cannot serve the channel "${channel}"${isEventAtStake ? ', so an event is dropped' : ''}: ${messageOf(error)}`,
        );
      }
    }
  }

  async #create(options: ChainOptions): Promise<Chain> {
    const chain = checked(this.#logging, (findings) => this.#factory.create(options, findings));
    await this.#launch(chain);
    return chain;
  }

  async #launch(chain: Chain): Promise<void> {
    if (this.#byId.has(chain.id)) throw new Error(`There is already a chain with the id "${chain.id}"`);
    this.#byId.set(chain.id, chain);
    try {
      await chain.start();
    } catch (error) {
      this.#byId.delete(chain.id);
      throw error;
    }
    this.#running.set(chain.key, chain);
    this.server.attach(chain.port);
    chain.logging.log('INFO', `Connectivity chain created, subscribed to [${chain.host.channels.join(', ')}]`);
    if (this.#isHostReady) for (const stage of chain.stages) void callQuietly(stage, 'hostReady');
  }

  async #destroy(chain: Chain): Promise<void> {
    if (this.#byId.get(chain.id) !== chain) return;
    this.#byId.delete(chain.id);
    await this.server.detach(chain.id);
    await chain.sending;
    await this.#close(chain);
  }

  async #close(chain: Chain): Promise<void> {
    if (!this.#running.delete(chain.key)) return;
    chain.backlog.close();
    await chain.close();
    chain.logging.log('INFO', 'Connectivity chain destroyed');
  }

  #dropAtHost(key: number, direction: Direction, tag: number | undefined, cause: string, content: string): void {
    const chain = this.#running.get(key);
    if (chain) return chain.dropAtHost(direction, tag, cause, content);
    this.droppedCount++;
    this.#logging.log('WARN', `Dropped a message of a chain that has been destroyed: ${cause}; ${content}`);
  }

  #loggingFor(category: string): Logging {
    const { logger } = this.server;
    return {
      log: (level, message) => logger.log(level, `<${category}> ${message}`, category),
      isLogged: (level) => logger.isLogged(level, category),
    };
  }
}

function templateNamed(name: string, templates: readonly ChainDefinition[]): ChainDefinition {
  const template = templates.find((candidate) => candidate.name === name);
  if (template) return template;
  const names = templates.map((candidate) => candidate.name);
  throw new Error(
    `dynamicChains has no entry "${name}"; ${didYouMean(name, names) ?? `it has ${names.join(', ') || 'none'}`}`,
  );
}
