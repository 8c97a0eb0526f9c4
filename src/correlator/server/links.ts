import { setTimeout as sleep } from 'node:timers/promises';
import { ManagementError } from '../../component/management/documents.js';
import { nextRetryPauseMs, within } from '../../component/waiting.js';
import { quote } from '../../runtime/values/text.js';
import { CorrelatorClient } from '../client/client.js';
import type { BatchReceiver } from '../client/received-events.js';
import { formatAddress } from '../client/socket.js';
import type { LinkSetting } from '../settings.js';
import type { ClientHost } from './client-host.js';

type LinkHost = Pick<ClientHost, 'logs' | 'send' | 'requireRunning'> & { readonly identity: { readonly name: string } };

/** What a link has received may wait for room in the input queue, and so for the EPL that asks for the removal. */
const REMOVAL_PATIENCE_MS = 1000;

/** Receives from one source in one mode, and connects again for as long as it has channels. */
class Link {
  readonly channels = new Set<string>();
  readonly #address: string;
  #client: CorrelatorClient | undefined;
  #isKept = false;

  constructor(
    private readonly correlator: LinkHost,
    private readonly setting: LinkSetting,
  ) {
    this.#address = formatAddress(setting.sourceHost, setting.sourcePort);
  }

  /** Makes the subscription fit `channels`. Throws if the source cannot be reached. */
  async update(): Promise<void> {
    const { sourceHost: host, sourcePort: port, disconnectIfSlow } = this.setting;
    if (this.channels.size > 0 && !this.#client) {
      const client = await CorrelatorClient.connect({ host, port, name: this.correlator.identity.name });
      // Another update may have connected meanwhile.
      if (this.#client) void client.close();
      this.#client ??= client;
      void client.closed.then(() => {
        if (this.#client === client) this.#client = undefined;
      });
    }
    const client = this.#client;
    if (this.channels.size > 0)
      return client?.subscribe(this.#take, { channels: [...this.channels], disconnectIfSlow });
    this.#client = undefined;
    await client?.close();
  }

  async keepConnected(): Promise<void> {
    if (this.#isKept) return;
    this.#isKept = true;
    for (let pauseMs = 0; this.channels.size > 0; await sleep(pauseMs)) {
      let cause: Error | undefined;
      try {
        await this.update();
        this.#log('INFO', `Receiving from the correlator at ${this.#address}`);
        pauseMs = 0;
        cause = await this.#client?.closed;
      } catch (error) {
        cause = error as Error;
      }
      if (cause && pauseMs === 0) this.#log('WARN', `Will keep trying to receive: ${cause.message}`);
      pauseMs = nextRetryPauseMs(pauseMs);
    }
  }

  readonly #take: BatchReceiver = (events) => {
    const keepsChannels = this.setting.mode === 'parallel';
    const lines = events.map(({ channel, text }) => (keepsChannels ? `${quote(channel)},${text}` : text));
    return this.correlator.send({ bytes: Buffer.from(lines.join('\n')), sender: `the correlator at ${this.#address}` });
  };

  #log(level: 'INFO' | 'WARN', message: string): void {
    this.correlator.logs.main.log(level, message, 'apama.messaging');
  }
}

const keyOf = ({ sourceHost, sourcePort, mode }: LinkSetting): string => `${sourceHost} ${sourcePort} ${mode}`;
const channelsOf = ({ channels }: LinkSetting): readonly string[] => (channels.length === 0 ? [''] : channels);

/** `engine_connect`: the correlators from which this one receives. */
export class Links {
  readonly #links = new Map<string, Link>();

  constructor(private readonly correlator: LinkHost) {}

  /** For the configuration, whose sources may start later. */
  addPatiently(setting: LinkSetting): void {
    const link = this.#linkFor(setting);
    for (const channel of channelsOf(setting)) link.channels.add(channel);
    void link.keepConnected();
  }

  /** Changes nothing if the source cannot be reached. */
  async add(setting: LinkSetting): Promise<void> {
    this.correlator.requireRunning();
    const link = this.#linkFor(setting);
    const added = channelsOf(setting).filter((channel) => !link.channels.has(channel));
    for (const channel of added) link.channels.add(channel);
    try {
      await link.update();
    } catch (error) {
      for (const channel of added) link.channels.delete(channel);
      this.#forgetIfEmpty(setting);
      throw new ManagementError((error as Error).message);
    }
    void link.keepConnected();
  }

  /** Without channels, it removes all. */
  async remove(setting: LinkSetting): Promise<void> {
    const link = this.#links.get(keyOf(setting));
    const address = formatAddress(setting.sourceHost, setting.sourcePort);
    if (!link) throw new ManagementError(`There is no ${setting.mode} connection from ${address}`);
    if (channelsOf(setting).includes('')) link.channels.clear();
    for (const channel of setting.channels) link.channels.delete(channel);
    this.#forgetIfEmpty(setting);
    // If the source is down, the next connection takes the channels that are left.
    await within(REMOVAL_PATIENCE_MS, link.update()).catch(() => undefined);
  }

  /** Resolves once all that was received is queued. */
  async close(): Promise<void> {
    const links = [...this.#links.values()];
    for (const link of links) link.channels.clear();
    await Promise.all(links.map((link) => link.update()));
  }

  #forgetIfEmpty(setting: LinkSetting): void {
    if (this.#links.get(keyOf(setting))?.channels.size === 0) this.#links.delete(keyOf(setting));
  }

  #linkFor(setting: LinkSetting): Link {
    const key = keyOf(setting);
    if (!this.#links.has(key)) this.#links.set(key, new Link(this.correlator, setting));
    return this.#links.get(key)!;
  }
}
