import { pluginLogger } from '../component/logging/plugin-logger.js';
import type { AdapterLogs } from './logs.js';
import type { SplitEvent } from './mapper/event-text.js';
import type { Outbox } from './outbox.js';
import type { IafCodec, IafOrigin, IafPluginHost, IafTransportHost, NormalisedEvent } from './plugin.js';
import type { Outlet } from './plugins/outlet.js';
import { PluginSet } from './plugins/plugin-set.js';
import { settingsFor } from './plugins/prepare.js';
import { Properties } from './plugins/properties.js';
import { transportHost } from './plugins/transport-host.js';
import type { Tally } from './tally.js';

/** The ways of a message through the transports, the codecs and the Semantic Mapper. */
export class Pipeline {
  readonly plugins: PluginSet;

  constructor(
    private readonly outbox: Outbox,
    private readonly tally: Tally,
    private readonly logs: AdapterLogs,
  ) {
    this.plugins = new PluginSet(
      { forCodec: (name) => this.#hostFor(name), forTransport: (name) => this.#transportHostFor(name) },
      tally,
      logs.main,
    );
  }

  /** Gives the outlets of the event's messages to `used`. Tells whether a mapping matched. Throws. */
  sendUpstream(event: SplitEvent, channel: string, used: Set<Outlet>): boolean {
    const { upstream, codecs, transports } = this.plugins.current;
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

  #hostFor(name: string): IafPluginHost {
    const logger = pluginLogger((level, message) => this.logs.plugins.log(level, `${name}: ${message}`));
    return { name, logger, mappedFields: () => this.plugins.current.mappedFields };
  }

  #transportHostFor(name: string): IafTransportHost {
    const { plugins, outbox } = this;
    return transportHost(this.#hostFor(name), {
      tally: this.tally,
      decoder: () => plugins.current.codecs.get(plugins.current.transports.get(name)?.decoder ?? '')?.instance,
      map: (event, origin) => this.#mapDownstream(event, origin),
      ready: () => outbox.ready(),
      // A `start` that awaits a delivery would otherwise wait for its own end.
      afterDelivery: () => (plugins.starting === name && !outbox.isOverfull ? Promise.resolve() : outbox.ready()),
      createCodec: (codec, overrides) => this.#createCodec(codec, overrides),
    });
  }

  #createCodec(name: string, overrides: ReadonlyMap<string, string> | undefined): IafCodec {
    const { codecs } = this.plugins.current;
    const declared = codecs.get(name);
    if (!declared) throw new Error(`no codec is called ${name}; there are: ${[...codecs.keys()].join(', ')}`);
    const settings = settingsFor(declared.Plugin, new Properties(declared.element, overrides));
    const codec = new declared.Plugin(this.#hostFor(name));
    codec.start?.(settings);
    return codec;
  }

  #mapDownstream(event: NormalisedEvent, origin: IafOrigin): void {
    const { tally, plugins } = this;
    const reject = (cause: unknown): void => tally.noteRejected('downstream', origin, cause, event);
    if (!plugins.current.downstream.map(event, this.#emit, reject)) tally.noteUnmapped('downstream', origin, event);
  }

  readonly #emit = (line: string): void => {
    this.logs.logEvent('downstream', line);
    this.outbox.push(line);
  };
}
