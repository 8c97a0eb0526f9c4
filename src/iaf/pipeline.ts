import { pluginLogger } from '../component/logging/plugin-logger.js';
import type { Document } from '../component/management/documents.js';
import { formatProblem, problemOf } from '../component/problem.js';
import { within } from '../component/waiting.js';
import { messageOf } from '../connectivity/value-text.js';
import type { AdapterLogs } from './logs.js';
import { DownstreamMapper } from './mapper/downstream.js';
import type { SplitEvent } from './mapper/event-text.js';
import { UpstreamMapper } from './mapper/upstream.js';
import type { Outbox } from './outbox.js';
import type { IafCodec, IafOrigin, IafPluginHost, IafTransport, NormalisedEvent } from './plugin.js';
import { Outlet } from './plugins/outlet.js';
import {
  blame,
  blamingErrors,
  settingsFor,
  type Plan,
  type PreparedCodec,
  type PreparedTransport,
} from './plugins/prepare.js';
import { Properties } from './plugins/properties.js';
import { transportHost } from './plugins/transport-host.js';
import type { Tally } from './tally.js';

type LoadedCodec = PreparedCodec & { readonly instance: IafCodec };
type LoadedTransport = PreparedTransport & { readonly instance: IafTransport<unknown>; readonly outlet: Outlet };
type Loaded = LoadedCodec | LoadedTransport;

/** The plug-ins and mappers of one configuration. It shares with the one before each plug-in that both name. */
interface Assembly {
  readonly transports: Map<string, LoadedTransport>;
  readonly codecs: Map<string, LoadedCodec>;
  readonly downstream: DownstreamMapper;
  readonly upstream: UpstreamMapper;
  readonly mappedFields: readonly string[];
}

/** For a plug-in to start, stop or close. */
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

/** Transports, codecs and the Semantic Mapper, and the ways of a message through them. */
export class Pipeline {
  #current = emptyAssembly();
  readonly #started = new Set<LoadedTransport['instance']>();

  constructor(
    private readonly outbox: Outbox,
    private readonly tally: Tally,
    private readonly logs: AdapterLogs,
  ) {}

  get outlets(): Outlet[] {
    return Array.from(this.#current.transports.values(), ({ outlet }) => outlet);
  }

  /** Changes to `plan` whole, or goes on as before and throws a `FileError`. */
  async load(plan: Plan): Promise<void> {
    const [before, next] = [this.#current, emptyAssembly(plan)];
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
      await this.#activate(before, (again) => this.logs.main.log('ERROR', formatProblem(problemOf(again))));
      throw error;
    }
    await this.#unload(before, next);
  }

  async finishInput(): Promise<void> {
    const transports = [...this.#current.transports.values()];
    await Promise.all(transports.map((each) => this.#attempt(each, 'finish', () => each.instance.finish?.())));
  }

  /** Tells whether every upstream message was sent. */
  async close(): Promise<boolean> {
    await this.#stopTransports();
    return this.#unload(this.#current, emptyAssembly());
  }

  /** Gives the outlets of the event's messages to `used`. Tells whether a mapping matched. Throws. */
  sendUpstream(event: SplitEvent, channel: string, used: Set<Outlet>): boolean {
    const { upstream, codecs, transports } = this.#current;
    const messages = upstream.map(event, channel);
    for (const { encoder, message } of messages) {
      const { instance: codec, route } = codecs.get(encoder)!;
      const names = route(message);
      if (names.length === 0) throw new Error('there is no transport');
      if (!codec.encode) throw new Error(`the codec ${encoder} cannot encode`);
      const encoded = codec.encode(message);
      for (const name of encoded === undefined ? [] : names) {
        const outlet = transports.get(name)?.outlet;
        if (!outlet) throw new Error(`it names the transport ${name}, which is not configured`);
        outlet.push(typeof encoded === 'object' ? new Map(encoded) : encoded!, codec.heading);
        used.add(outlet);
      }
    }
    return messages.length > 0;
  }

  statusOf(kind: 'transports' | 'codecs'): Document[] {
    return [...this.#current[kind].values()].map(({ name, instance }): Document => {
      try {
        const figures = Object.entries({ status: 'OK', ...instance.status?.() }).map(
          ([key, value]) => [key, String(value)] as const,
        );
        return { name, ...Object.fromEntries(figures) };
      } catch (error) {
        return { name, status: `unknown: ${messageOf(error)}` };
      }
    });
  }

  #instantiate(plan: Plan, { codecs, transports }: Assembly): void {
    const create = <Instance>(plugin: PreparedCodec | PreparedTransport, construct: () => Instance): Instance =>
      blamingErrors(plugin, 'cannot be loaded', construct);
    for (const codec of plan.codecs) {
      const instance =
        this.#current.codecs.get(codec.name)?.instance ??
        create(codec, () => new codec.Plugin(this.#hostFor(codec.name)));
      codecs.set(codec.name, { ...codec, instance });
    }
    for (const transport of plan.transports) {
      const { name } = transport;
      const loaded = this.#current.transports.get(name);
      const instance = loaded?.instance ?? create(transport, () => this.#createTransport(transport));
      transports.set(name, {
        ...transport,
        instance,
        outlet: loaded?.outlet ?? new Outlet(name, instance, this.tally),
      });
    }
  }

  #createTransport({ name, Plugin }: PreparedTransport): IafTransport<unknown> {
    const host = transportHost(this.#hostFor(name), {
      tally: this.tally,
      decoder: () => this.#current.codecs.get(this.#current.transports.get(name)?.decoder ?? '')?.instance,
      map: (event, origin) => this.#mapDownstream(event, origin),
      ready: () => this.outbox.ready(),
      createCodec: (codec, overrides) => this.#createCodec(codec, overrides),
    });
    return new Plugin(host);
  }

  #createCodec(name: string, overrides: ReadonlyMap<string, string> | undefined): IafCodec {
    const { codecs } = this.#current;
    const declared = codecs.get(name);
    if (!declared) throw new Error(`no codec is called ${name}; there are: ${[...codecs.keys()].join(', ')}`);
    const settings = settingsFor(declared.Plugin, new Properties(declared.element, overrides));
    const codec = new declared.Plugin(this.#hostFor(name));
    codec.start?.(settings);
    return codec;
  }

  #hostFor(name: string): IafPluginHost {
    const logger = pluginLogger((level, message) => this.logs.plugins.log(level, `${name}: ${message}`));
    return { name, logger, mappedFields: () => this.#current.mappedFields };
  }

  readonly #emit = (line: string): void => {
    this.logs.logEvent('downstream', line);
    this.outbox.push(line);
  };

  #mapDownstream(event: NormalisedEvent, origin: IafOrigin): void {
    const { tally } = this;
    const reject = (cause: unknown): void => tally.noteRejected('downstream', origin, cause, event);
    if (!this.#current.downstream.map(event, this.#emit, reject)) tally.noteUnmapped('downstream', origin, event);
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
    this.#current = assembly;
    for (const transport of assembly.transports.values()) {
      this.#started.add(transport.instance);
      await inTime(() => transport.instance.start(transport.settings))
        .catch((error) => blame(transport, 'cannot start', error))
        .catch(onFailure);
    }
    for (const { outlet } of assembly.transports.values()) outlet.setPaused(false);
  }

  async #stopTransports(): Promise<void> {
    for (const transport of this.#current.transports.values()) {
      transport.outlet.setPaused(true);
      if (this.#started.delete(transport.instance))
        await this.#attempt(transport, 'stop', () => transport.instance.stop?.());
    }
  }

  /** Closes the plug-ins of `assembly` that `kept` does not have. Tells whether they had sent every message. */
  async #unload(assembly: Assembly, kept: Assembly): Promise<boolean> {
    const keptInstances = new Set(pluginsOf(kept).map(({ instance }) => instance));
    let isComplete = true;
    for (const plugin of pluginsOf(assembly).filter(({ instance }) => !keptInstances.has(instance))) {
      if ('outlet' in plugin && !plugin.outlet.close()) isComplete = false;
      await this.#attempt(plugin, 'close', () => plugin.instance.close?.());
      this.logs.main.log('INFO', `Unloaded the ${plugin.element.name} ${plugin.name}`);
    }
    return isComplete;
  }

  async #attempt({ element, name }: Loaded, verb: string, work: () => void | Promise<void>): Promise<void> {
    await inTime(work).catch((error) =>
      this.logs.main.log('ERROR', `The ${element.name} ${name} failed to ${verb}: ${messageOf(error)}`),
    );
  }
}

async function inTime(work: () => void | Promise<void>): Promise<void> {
  if (!(await within(PLUGIN_PATIENCE_MS, Promise.resolve(work()))))
    throw new Error(`it took over ${PLUGIN_PATIENCE_MS / 1000} seconds`);
}
