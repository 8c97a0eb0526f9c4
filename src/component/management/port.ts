import { once } from 'node:events';
import { createServer, type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { describeSystemError } from '../problem.js';
import { KEEP_ALIVE_DELAY_MS } from '../waiting.js';

export interface BindAddress {
  readonly host: string;
  readonly port: number;
}

export interface PortHandlers {
  readonly request: RequestListener;
  /** For WebSockets. */
  readonly upgrade?: (request: IncomingMessage, socket: Duplex, head: Buffer) => void;
}

/** The port cannot be opened. */
export class PortError extends Error {}

const LOOPBACK = '127.0.0.1';

/** A server's one port, on each of its addresses. */
export class ManagementPort {
  /** That of the first address. */
  number = 0;
  readonly #servers: Server[] = [];

  /** With no address it listens on loopback. Addresses with port 0 share a free one. Throws a `PortError`. */
  static async open(port: number, addresses: readonly BindAddress[]): Promise<ManagementPort> {
    const opened = new ManagementPort();
    let freePort = 0;
    // Two files, or two lines of which one names the port, may give one address twice.
    const distinct = new Map(addresses.map((address) => [`${address.host} ${address.port}`, address]));
    for (const { host, port: wanted } of distinct.size > 0 ? distinct.values() : [{ host: LOOPBACK, port }]) {
      const server = createServer({ keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_DELAY_MS });
      try {
        await once(server.listen({ host, port: wanted || freePort }), 'listening');
      } catch (error) {
        opened.close();
        throw new PortError(`Cannot listen on ${host} port ${wanted}: ${describeSystemError(error)}`);
      }
      const { port: actual } = server.address() as AddressInfo;
      if (wanted === 0) freePort = actual;
      opened.number ||= actual;
      opened.#servers.push(server);
    }
    return opened;
  }

  /** To be called in the turn in which `open` returns, before any request can arrive. */
  serve({ request, upgrade }: PortHandlers): void {
    for (const server of this.#servers) {
      server.on('request', request);
      if (!upgrade) continue;
      server.on('upgrade', (message: IncomingMessage, socket: Duplex, head: Buffer) => {
        if (message.headers.upgrade?.toLowerCase() === 'websocket') upgrade(message, socket, head);
        else declineUpgrade(server, message, socket, head);
      });
    }
  }

  close(): void {
    for (const server of this.#servers) server.close().closeAllConnections();
  }
}

/** Serves the request as if it had not offered another protocol, as Java's client and `curl --http2` do. */
function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const fields = Object.entries(request.headersDistinct).flatMap(([name, values = []]) =>
    name === 'upgrade' ? [] : values.map((value) => `${name}: ${value}\r\n`),
  );
  const again = `${request.method} ${request.url} HTTP/${request.httpVersion}\r\n${fields.join('')}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(again, 'latin1'), head]));
  server.emit('connection', socket);
}
