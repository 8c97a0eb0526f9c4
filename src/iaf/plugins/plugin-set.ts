import type { Logger } from '../../component/logging/logger.js';
import type { Document } from '../../component/management/documents.js';
import { formatProblem, problemOf } from '../../component/problem.js';
import { within } from '../../component/waiting.js';
import { messageOf } from '../../connectivity/value-text.js';
import { DownstreamMapper } from '../mapper/downstream.js';
import { UpstreamMapper } from '../mapper/upstream.js';
import { patiently, SETTLE_PATIENCE_MS } from '../patience.js';
import type { IafCodec, IafPluginHost, IafTransport, IafTransportHost } from '../plugin.js';
import type { Tally } from '../tally.js';
import { Outlet } from './outlet.js';
import { blame, blamingErrors, type Plan, type PreparedCodec, type PreparedTransport } from './prepare.js';

type LoadedCodec = PreparedCodec & { readonly instance: IafCodec };
type LoadedTransport = PreparedTransport & { readonly instance: IafTransport<unknown>; readonly outlet: Outlet };
type Loaded = LoadedCodec | LoadedTransport;

/** The plug-ins and mappers of one configuration. It shares with the one before each plug-in that both name. */
export interface Assembly {
  readonly transports: Map<string, LoadedTransport>;
  readonly codecs: Map<string, LoadedCodec>;
  readonly downstream: DownstreamMapper;
  readonly upstream: UpstreamMapper;
  readonly mappedFields: readonly string[];
}

export interface Hosts {
  forCodec(name: string): IafPluginHost;
  forTransport(name: string): IafTransportHost;
}

/** For each call in a plug-in's life cycle. */
const PLUGIN_PATIENCE_MS = 30_000;

function emptyAssembly(plan?: Plan): Assembly {
  const events = plan?.config.mapping.events ?? [];
  return {
    transports: new Map(),
    codecs: new Map(),
    downstream: new DownstreamMapper(events),
    upstream: new UpstreamMapper(events),
    mappedFields: events.flatMap(({ rules }) => rules.flatMap(({ sources }) => sources)),
  };
}

const pluginsOf = ({ transports, codecs }: Assembly): Loaded[] => [...transports.values(), ...codecs.values()];

/** Loads, starts, stops and unloads the plug-ins. */
export class PluginSet {
  current = emptyAssembly();
  /** The name of the transport whose `start` has not returned. */
  starting: string | undefined;
  #isReload = false;
  readonly #started = new Set<LoadedTransport['instance']>();

  constructor(
    private readonly hosts: Hosts,
    private readonly tally: Tally,
    private readonly log: Logger,
  ) {}

  get outlets(): Outlet[] {
    return this.#transports.map(({ outlet }) => outlet);
  }

  /** Changes with each upstream message that a transport takes or has flushed. */
  readonly headway = (): number =>
    this.outlets.reduce((sum, { handedCount }) => sum + handedCount, this.tally.transportSent);

  get #transports(): LoadedTransport[] {
    return [...this.current.transports.values()];
  }

  /** Has the transports that are not in `kept` deliver what they have accepted. */
  async finishInput(kept?: Plan): Promise<void> {
    await Promise.all(this.#leaving(kept).map((each) => this.#attempt(each, 'finish', () => each.instance.finish?.())));
  }

  /** Lets the transports send what they hold. Those that are not in `kept` get no other chance, so they may take longer. */
  async finishOutput(kept: Plan): Promise<void> {
    const emptied = (transports: LoadedTransport[]): Promise<unknown> =>
      Promise.all(transports.map(({ outlet }) => outlet.emptied()));
    await Promise.all([
      within(SETTLE_PATIENCE_MS, emptied(this.#transports)),
      patiently(emptied(this.#leaving(kept)), this.headway),
    ]);
  }

  /** Changes to `plan` whole, or goes on as before and throws a `FileError`. */
  async load(plan: Plan): Promise<void> {
    const [before, next] = [this.current, emptyAssembly(plan)];
    try {
      this.#instantiate(plan, next);
      await this.#stopTransports();
      await this.#activate(next, (error) => {
        throw error;
      });
    } catch (error) {
      await this.#stopTransports();
      // First, since one of them may hold a port or file that an earlier one needs again.
      await this.#unload(next, before);
      await this.#activate(before, (again) => this.log.log('ERROR', formatProblem(problemOf(again))));
      throw error;
    }
    await this.#unload(before, next);
    this.#isReload = true;
  }

  /** Tells whether they closed with nothing lost. */
  async close(): Promise<boolean> {
    await this.#stopTransports();
    return this.#unload(this.current, emptyAssembly());
  }

  statusOf(kind: 'transports' | 'codecs'): Document[] {
    return [...this.current[kind].values()].map(({ name, instance }): Document => {
      try {
        const figures = Object.entries({ status: 'OK', ...instance.status?.() });
        return { name, ...Object.fromEntries(figures.map(([key, value]) => [key, String(value)])) };
      } catch (error) {
        return { name, status: `unknown: ${messageOf(error)}` };
      }
    });
  }

  #leaving(kept: Plan | undefined): LoadedTransport[] {
    return this.#transports.filter(({ name }) => !kept?.transports.some((other) => other.name === name));
  }

  #instantiate(plan: Plan, { codecs, transports }: Assembly): void {
    const { current, hosts } = this;
    for (const codec of plan.codecs) {
      const { name, Plugin } = codec;
      const instance =
        current.codecs.get(name)?.instance ??
        blamingErrors(codec, 'cannot be loaded', () => new Plugin(hosts.forCodec(name)));
      codecs.set(name, { ...codec, instance });
    }
    for (const transport of plan.transports) {
      const { name, Plugin } = transport;
      const loaded = current.transports.get(name);
      const instance =
        loaded?.instance ?? blamingErrors(transport, 'cannot be loaded', () => new Plugin(hosts.forTransport(name)));
      transports.set(name, {
        ...transport,
        instance,
        outlet: loaded?.outlet ?? new Outlet(name, instance, this.tally),
      });
    }
  }

  /** Codecs and mappers change in one step, so no message meets some of each configuration. */
  async #activate(assembly: Assembly, onFailure: (error: unknown) => void): Promise<void> {
    for (const codec of assembly.codecs.values()) {
      try {
        blamingErrors(codec, 'cannot start', () => codec.instance.start?.(codec.settings));
      } catch (error) {
        onFailure(error);
      }
    }
    this.current = assembly;
    for (const transport of this.#transports) {
      this.#started.add(transport.instance);
      this.starting = transport.name;
      await inTime(() => transport.instance.start?.(transport.settings, this.#isReload))
        .finally(() => (this.starting = undefined))
        .catch((error) => blame(transport, 'cannot start', error))
        .catch(onFailure);
    }
    for (const each of this.#transports)
      await this.#attempt(each, 'commit', () => each.instance.commit?.(this.#isReload));
    for (const outlet of this.outlets) outlet.setPaused(false);
  }

  async #stopTransports(): Promise<void> {
    for (const transport of this.#transports) {
      transport.outlet.setPaused(true);
      if (this.#started.delete(transport.instance))
        await this.#attempt(transport, 'stop', () => transport.instance.stop?.());
    }
  }

  /** Closes the plug-ins of `assembly` that `kept` does not have. Tells whether nothing was lost. */
  async #unload(assembly: Assembly, kept: Assembly): Promise<boolean> {
    const keptInstances = new Set(pluginsOf(kept).map(({ instance }) => instance));
    let isComplete = true;
    for (const plugin of pluginsOf(assembly).filter(({ instance }) => !keptInstances.has(instance))) {
      if ('outlet' in plugin && !plugin.outlet.close()) isComplete = false;
      if (!(await this.#attempt(plugin, 'close', () => plugin.instance.close?.()))) isComplete = false;
      this.log.log('INFO', `Unloaded the ${plugin.element.name} ${plugin.name}`);
    }
    return isComplete;
  }

  /** Tells whether it worked. */
  async #attempt({ element, name }: Loaded, verb: string, work: () => void | Promise<void>): Promise<boolean> {
    try {
      await inTime(work);
      return true;
    } catch (error) {
      this.log.log('ERROR', `The ${element.name} ${name} failed to ${verb}: ${messageOf(error)}`);
      return false;
    }
  }
}

async function inTime(work: () => void | Promise<void>): Promise<void> {
  if (await within(PLUGIN_PATIENCE_MS, Promise.resolve(work()))) return;
  throw new Error(
    `it took over ${PLUGIN_PATIENCE_MS / 1000} seconds; if it waits for the host's ready, that comes only afterwards`,
  );
}
