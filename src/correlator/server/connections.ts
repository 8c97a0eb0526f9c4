import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { remoteAddress, type Access } from '../../component/management/access.js';
import { ManagementError, type Document } from '../../component/management/documents.js';
import { MAX_MESSAGE_BYTES, PROTOCOL_NAME, PROTOCOL_PATH, type ReceiverReport } from '../protocol.js';
import type { ClientHost } from './client-host.js';
import { CloseCode, Connection } from './connection.js';

export type Role = 'sender' | 'receiver';

const MAX_NAME_LENGTH = 200;

/** The clients of a correlator. */
export class Connections {
  /** Events that were handed to a receiver, counted once for each. */
  deliveredCount = 0;
  readonly #all = new Map<number, Connection>();
  readonly #server: WebSocketServer;
  #count = 0;

  constructor(
    private readonly correlator: ClientHost,
    access: Access,
  ) {
    this.#server = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      path: PROTOCOL_PATH,
      maxPayload: MAX_MESSAGE_BYTES,
      verifyClient: ({ req: request }, decide) => {
        const cause = access.whyRefused(request);
        if (cause !== undefined) {
          correlator.logs.main.log('WARN', `Refused a client from ${remoteAddress(request.socket)}: ${cause}`);
          return decide(false, 403, `Forbidden: ${cause}`, { 'Content-Type': 'text/plain' });
        }
        const offered = request.headers['sec-websocket-protocol']?.split(/\s*,\s*/);
        if (!offered?.includes(PROTOCOL_NAME)) return decide(false, 400, `Ask for the subprotocol ${PROTOCOL_NAME}`);
        decide(!correlator.isStopping, 503);
      },
      handleProtocols: () => PROTOCOL_NAME,
    });
  }

  readonly upgrade = (request: IncomingMessage, socket: Duplex, head: Buffer): void => {
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      const given = new URLSearchParams(request.url!.split('?')[1]).get('name') || 'unnamed client';
      const name = given.slice(0, MAX_NAME_LENGTH).replace(/\p{Cc}/gu, ' ');
      const id = ++this.#count;
      const connection = new Connection(this.correlator, webSocket, id, name, remoteAddress(request.socket));
      this.#all.set(id, connection);
      void connection.closed.then(() => this.#all.delete(id));
    });
  };

  deliver(receiver: number, lines: string, count: number): void {
    if (this.#all.get(receiver)?.deliver(lines, count)) this.deliveredCount += count;
  }

  receivers(): ReceiverReport[] {
    return this.#having('receiver').map(reportOf);
  }

  /** `/connections` */
  describe(): Document {
    const identify = ({ name, physicalId, id, address }: Connection): Document => ({
      name,
      physicalId,
      logicalId: id,
      address,
    });
    return {
      senders: this.#having('sender').map(identify),
      receivers: this.#having('receiver').map((connection) => ({ ...identify(connection), ...reportOf(connection) })),
    };
  }

  /** `id` is `physicalId` or `physicalId:logicalId`. */
  disconnect(role: Role, id: string, reason: string): void {
    const found = this.#having(role).find(({ physicalId, id: logicalId }) =>
      [physicalId, `${physicalId}:${logicalId}`].includes(id),
    );
    if (!found) throw new ManagementError(`No ${role} has the id ${id}`, 404);
    found.disconnect(CloseCode.Policy, reason, true);
  }

  /** For a receiver that can no longer be given all that it asked for. */
  abandon(receiver: number, reason: string): void {
    this.#all.get(receiver)?.disconnect(CloseCode.Policy, reason);
  }

  /** Resolves once what clients have sent so far is queued. */
  async inputQueued(): Promise<void> {
    await Promise.all([...this.#all.values()].map(({ pending }) => pending));
  }

  /** Resolves once receivers have acknowledged what they have been sent so far. */
  async outputTaken(): Promise<void> {
    await Promise.all(this.#having('receiver').map(({ receiver }) => receiver!.caughtUp()));
  }

  async close(reason: string): Promise<void> {
    const connections = [...this.#all.values()];
    for (const connection of connections) connection.disconnect(CloseCode.GoingAway, reason);
    await Promise.all(connections.map(({ closed }) => closed));
  }

  #having(role: Role): Connection[] {
    return [...this.#all.values()].filter(({ isSender, receiver }) => (role === 'sender' ? isSender : receiver));
  }
}

function reportOf({ name, address, receiver }: Connection): ReceiverReport {
  return { name, address, queueSize: receiver!.unacknowledgedCount, channels: receiver!.channels };
}
