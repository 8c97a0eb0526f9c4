import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOST, LISTENING_PORT, oneOf, REMOTE_PORT } from '../../../component/config/value-types.js';
import { describeSystemError } from '../../../component/problem.js';
import { KEEP_ALIVE_DELAY_MS, nextRetryPauseMs } from '../../../component/waiting.js';
import { formatAddress } from '../../../correlator/client/socket.js';
import type { IafMessage, IafPluginStatus, IafProperties, IafTransport, IafTransportHost } from '../../plugin.js';
import { asText } from '../messages.js';
import { ENCODING, propertyAs } from '../properties.js';
import type { Line } from './headed-lines.js';
import { SocketPeers } from './socket-peers.js';

interface Settings {
  readonly mode: 'server' | 'client';
  readonly host: string;
  readonly port: number;
  readonly encoding: string | undefined;
  readonly isReceiveOnly: boolean;
}

const MAX_CONNECTIONS = 1000;
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS };

const addressOf = (mode: Settings['mode'], settings: Settings): string | undefined =>
  settings.mode === mode ? formatAddress(settings.host, settings.port) : undefined;

/** Lines over TCP, as a server for any number of peers or as a client of one. A reload keeps the connections. */
export default class SocketTransport implements IafTransport<Settings> {
  #settings!: Settings;
  #listening: { readonly address: string; readonly server: Server } | undefined;
  #dialling: { readonly address: string; readonly stop: AbortController } | undefined;
  readonly #peers: SocketPeers;
  readonly #lines: Line[] = [];

  static configure(properties: IafProperties): Settings {
    const mode = propertyAs(properties, 'mode', oneOf(['server', 'client'])) ?? 'server';
    return {
      mode,
      host: propertyAs(properties, 'host', HOST) ?? '127.0.0.1',
      port:
        propertyAs(properties, 'port', mode === 'server' ? LISTENING_PORT : REMOTE_PORT) ??
        properties.refuse('port', 'is missing'),
      encoding: propertyAs(properties, 'encoding', ENCODING),
      isReceiveOnly: properties.flag('receiveOnly', false),
    };
  }

  constructor(private readonly host: IafTransportHost) {
    this.#peers = new SocketPeers(host);
  }

  async start(settings: Settings): Promise<void> {
    this.#settings = settings;
    const address = addressOf('server', settings);
    if (address === this.#listening?.address) return;
    this.#stopListening();
    if (address !== undefined) this.#listening = { address, server: await this.#listen(settings) };
  }

  commit(): void {
    const address = addressOf('client', this.#settings);
    if (address === this.#dialling?.address) return;
    this.#dialling?.stop.abort();
    this.#dialling = address === undefined ? undefined : { address, stop: new AbortController() };
    if (this.#dialling) void this.#keepDialling(this.#settings, this.#dialling.stop.signal);
  }

  send(message: IafMessage, heading: string | undefined): void {
    if (this.#settings.isReceiveOnly) throw new Error('it has the property receiveOnly; name another in transportName');
    this.#lines.push({ text: asText(message), heading });
  }

  flush(): Promise<void> {
    return this.#peers.write(this.#lines.splice(0));
  }

  finish(): Promise<void> {
    this.#stopListening();
    return this.#peers.intake.finish();
  }

  close(): void {
    this.#stopListening();
    this.#dialling?.stop.abort();
    this.#peers.close();
  }

  status(): IafPluginStatus {
    const { count, stalledBy } = this.#peers;
    const port = (this.#listening?.server.address() as AddressInfo | undefined)?.port ?? this.#settings.port;
    const status = count > 0 ? 'connected' : 'not connected';
    return { status: stalledBy === undefined ? status : `waiting for ${stalledBy}`, port, connections: count };
  }

  async #listen({ host, port }: Settings): Promise<Server> {
    const { logger } = this.host;
    const server = createServer(KEEP_ALIVE, (socket) => void this.#peers.serve(socket, this.#settings.encoding));
    server.maxConnections = MAX_CONNECTIONS;
    server.on('drop', () => logger.warn(`Refused a connection: there are already ${MAX_CONNECTIONS}`));
    try {
      await once(server.listen({ host, port }), 'listening');
    } catch (cause) {
      throw new Error(`cannot listen on ${formatAddress(host, port)}: ${describeSystemError(cause)}`, { cause });
    }
    logger.info(`Listening on ${formatAddress(host, (server.address() as AddressInfo).port)}`);
    return server.on('error', (error) => logger.error(describeSystemError(error)));
  }

  #stopListening(): void {
    this.#listening?.server.close();
    this.#listening = undefined;
  }

  async #keepDialling({ host, port }: Settings, signal: AbortSignal): Promise<void> {
    for (let pauseMs = 0; !signal.aborted; await sleep((pauseMs = nextRetryPauseMs(pauseMs)))) {
      const socket = connect({ host, port, ...KEEP_ALIVE });
      // Ending only our side lets the rest of its input arrive.
      const leave = (): unknown =>
        socket.connecting ? socket.destroy(new Error('it is no longer wanted')) : socket.end();
      signal.addEventListener('abort', leave);
      try {
        await once(socket, 'connect');
        pauseMs = 0;
        await this.#peers.serve(socket, this.#settings.encoding);
      } catch (error) {
        const cause = describeSystemError(error instanceof AggregateError ? error.errors[0] : error);
        if (pauseMs === 0 && !signal.aborted)
          this.host.logger.warn(`Will keep trying to connect to ${formatAddress(host, port)}: ${cause}`);
      }
      signal.removeEventListener('abort', leave);
    }
  }
}
