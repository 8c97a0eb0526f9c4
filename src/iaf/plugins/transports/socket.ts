import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { HOST, LISTENING_PORT, oneOf, REMOTE_PORT } from '../../../component/config/value-types.js';
import { remoteAddress } from '../../../component/management/access.js';
import { describeSystemError, FileError } from '../../../component/problem.js';
import { KEEP_ALIVE_DELAY_MS, nextRetryPauseMs } from '../../../component/waiting.js';
import { formatAddress } from '../../../correlator/client/socket.js';
import { counted } from '../../../language/phrases.js';
import { Changes } from '../../changes.js';
import type { IafMessage, IafPluginStatus, IafProperties, IafTransport, IafTransportHost } from '../../plugin.js';
import { asText } from '../messages.js';
import { ENCODING, propertyAs } from '../properties.js';

interface Settings {
  readonly mode: 'server' | 'client';
  readonly host: string;
  readonly port: number;
  readonly encoding: string | undefined;
}

const MAX_CONNECTIONS = 1000;
/** In a shutdown it reads until its peers have been quiet for one step, but for no more than so many. */
const FINISH_STEP_MS = 50;
const FINISH_STEPS = 10;
const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS };

/** Lines over TCP, as a server for any number of peers or as a client of one. A reload keeps the connections. */
export default class SocketTransport implements IafTransport<Settings> {
  #settings: Settings | undefined;
  #server: Server | undefined;
  #dialling = new AbortController();
  /** Each with whether it has been written to. */
  readonly #peers = new Map<Socket, boolean>();
  readonly #changes = new Changes();
  #text = '';
  #heading: string | undefined;
  #isClosed = false;
  #isFinishing = false;
  #bytesRead = 0;
  /** Those whose input has arrived, and waits for the adapter. */
  #waitingPeers = 0;

  static configure(properties: IafProperties): Settings {
    const mode = propertyAs(properties, 'mode', oneOf(['server', 'client'])) ?? 'server';
    return {
      mode,
      host: propertyAs(properties, 'host', HOST) ?? '127.0.0.1',
      port:
        propertyAs(properties, 'port', mode === 'server' ? LISTENING_PORT : REMOTE_PORT) ??
        properties.refuse('port', 'is missing'),
      encoding: propertyAs(properties, 'encoding', ENCODING),
    };
  }

  constructor(private readonly host: IafTransportHost) {}

  async start(settings: Settings): Promise<void> {
    const before = this.#settings;
    if (before?.mode !== settings.mode || before.host !== settings.host || before.port !== settings.port) {
      this.#stopConnecting();
      this.#settings = undefined;
      if (settings.mode === 'server') await this.#listen(settings);
      else void this.#keepDialling(settings, this.#dialling.signal);
    }
    this.#settings = settings;
  }

  send(message: IafMessage, heading: string | undefined): void {
    this.#text += `${asText(message)}\n`;
    this.#heading = heading;
  }

  /** Waits for a peer if there is none, and for the slowest if there are several. */
  async flush(): Promise<void> {
    const writable = (): Socket[] => [...this.#peers.keys()].filter((socket) => socket.writable);
    for (let isTaken = false; !isTaken && !this.#isClosed;) {
      await this.#changes.until(() => writable().length > 0 || this.#isClosed);
      isTaken = (await Promise.all(writable().map((socket) => this.#write(socket)))).includes(true);
    }
    this.#text = '';
  }

  async finish(): Promise<void> {
    this.#server?.close();
    this.#isFinishing = true;
    this.#changes.notify();
    for (let step = 0, before = -1; step < FINISH_STEPS && before !== this.#bytesRead; step++) {
      before = this.#bytesRead;
      await sleep(FINISH_STEP_MS);
    }
    this.#isFinishing = false;
  }

  close(): void {
    this.#isClosed = true;
    this.#stopConnecting();
    if (this.#waitingPeers > 0)
      this.host.logger.error(`Closed with input from ${counted(this.#waitingPeers, 'peer')} unread`);
    for (const socket of this.#peers.keys()) socket.destroy();
    this.#changes.notify();
  }

  status(): IafPluginStatus {
    const port = (this.#server?.address() as AddressInfo | null)?.port ?? this.#settings?.port ?? 0;
    return { status: this.#peers.size > 0 ? 'connected' : 'not connected', port, connections: this.#peers.size };
  }

  async #listen({ host, port }: Settings): Promise<void> {
    const server = createServer(KEEP_ALIVE, (socket) => void this.#serve(socket));
    server.maxConnections = MAX_CONNECTIONS;
    server.on('drop', () => this.host.logger.warn(`Refused a connection: there are already ${MAX_CONNECTIONS}`));
    try {
      await once(server.listen({ host, port }), 'listening');
    } catch (cause) {
      throw new Error(`cannot listen on ${formatAddress(host, port)}: ${describeSystemError(cause)}`, { cause });
    }
    this.#server = server.on('error', (error) => this.host.logger.error(describeSystemError(error)));
    this.host.logger.info(`Listening on ${formatAddress(host, (server.address() as AddressInfo).port)}`);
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
        await this.#serve(socket);
      } catch (error) {
        const cause = describeSystemError(error instanceof AggregateError ? error.errors[0] : error);
        if (pauseMs === 0 && !signal.aborted)
          this.host.logger.warn(`Will keep trying to connect to ${formatAddress(host, port)}: ${cause}`);
      }
      signal.removeEventListener('abort', leave);
    }
  }

  #stopConnecting(): void {
    this.#server?.close();
    this.#server = undefined;
    this.#dialling.abort();
    this.#dialling = new AbortController();
  }

  async #serve(socket: Socket): Promise<void> {
    const { host } = this;
    const address = remoteAddress(socket);
    const inlet = host.openText(`${host.name} from ${address}`, this.#settings?.encoding);
    // The loop below learns of an error only while it reads.
    this.#peers.set(
      socket.on('error', () => undefined),
      false,
    );
    this.#changes.notify();
    host.logger.info(`Connected to ${address}`);
    try {
      for await (const chunk of socket as AsyncIterable<Buffer>) {
        await this.#mayRead();
        this.#bytesRead += chunk.length;
        inlet.write(chunk);
      }
      inlet.end();
      host.logger.info(`Disconnected from ${address}`);
    } catch (error) {
      if (error instanceof FileError) host.reject(error.problem.message, { name: error.problem.file });
      else inlet.abort();
      if (!this.#isClosed) host.logger.warn(`Lost the connection to ${address}: ${describeSystemError(error)}`);
    }
    this.#peers.delete(socket);
  }

  async #mayRead(): Promise<void> {
    let isReady = false;
    void this.host.ready().then(() => {
      isReady = true;
      this.#changes.notify();
    });
    this.#waitingPeers++;
    await this.#changes.until(() => isReady || this.#isFinishing);
    this.#waitingPeers--;
  }

  /** Tells whether the system has taken the text. */
  #write(socket: Socket): Promise<boolean> {
    const heading = this.#heading === undefined || this.#peers.get(socket) ? '' : `${this.#heading}\n`;
    this.#peers.set(socket, true);
    return new Promise((resolve) => socket.write(heading + this.#text, (error) => resolve(!error)));
  }
}
