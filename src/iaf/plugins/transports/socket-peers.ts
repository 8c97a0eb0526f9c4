import type { Socket } from 'node:net';
import { remoteAddress } from '../../../component/management/access.js';
import { describeSystemError, FileError } from '../../../component/problem.js';
import { within } from '../../../component/waiting.js';
import { Changes } from '../../changes.js';
import { STALL_WARNING_MS } from '../../patience.js';
import type { IafTextInlet, IafTransportHost } from '../../plugin.js';
import { Intake } from './intake.js';
import { HeadedLines, type Line } from './headed-lines.js';

/** The connections of one socket transport, however they were made. */
export class SocketPeers {
  readonly intake: Intake;
  /** The address of one that does not read, and so holds up all. */
  stalledBy: string | undefined;
  readonly #peers = new Map<Socket, HeadedLines>();
  /** Each may hold the start of a record, for longer than its connection lasts. */
  readonly #inlets = new Set<IafTextInlet>();
  readonly #changes = new Changes();
  #isClosed = false;

  constructor(private readonly host: IafTransportHost) {
    this.intake = new Intake(host);
  }

  get count(): number {
    return this.#peers.size;
  }

  /** Resolves when the connection has ended and its input has been delivered. */
  async serve(socket: Socket, encoding: string | undefined): Promise<void> {
    const { host } = this;
    const address = remoteAddress(socket);
    const name = `${host.name} from ${address}`;
    const inlet = host.openText(name, encoding);
    this.#inlets.add(inlet);
    this.#peers.set(
      socket.on('close', () => this.#peers.delete(socket)),
      new HeadedLines(),
    );
    this.#changes.notify();
    host.logger.info(`Connected to ${address}`);
    try {
      await this.intake.read(socket, (chunk) => inlet.write(chunk));
      inlet.end();
      host.logger.info(`Disconnected from ${address}`);
    } catch (error) {
      if (error instanceof FileError) return host.reject(error.problem.message, { name });
      inlet.abort();
      host.logger.warn(
        `Lost the connection to ${address}, and with it any input that was on its way: ${describeSystemError(error)}`,
      );
    } finally {
      this.#inlets.delete(inlet);
    }
  }

  /** Waits for a peer if there is none, and for the slowest if there are several. */
  async write(lines: readonly Line[]): Promise<void> {
    const writable = (): [Socket, HeadedLines][] => [...this.#peers].filter(([socket]) => socket.writable);
    for (let isTaken = false; !isTaken && !this.#isClosed;) {
      await this.#changes.until(() => writable().length > 0 || this.#isClosed);
      const writes = writable().map(([socket, headed]) =>
        this.#writeTo(socket, lines.map((line) => headed.textOf(line)).join('')),
      );
      isTaken = (await Promise.all(writes)).includes(true);
      this.stalledBy = undefined;
    }
  }

  /** Throws if input is left. */
  close(): void {
    this.#isClosed = true;
    for (const socket of this.#peers.keys()) socket.destroy();
    for (const inlet of this.#inlets) inlet.abort();
    this.#changes.notify();
    this.intake.close();
  }

  /** Tells whether the system has taken the text. */
  async #writeTo(socket: Socket, text: string): Promise<boolean> {
    const writing = new Promise<boolean>((resolve) => socket.write(text, (error) => resolve(!error)));
    if (await within(STALL_WARNING_MS, writing)) return writing;
    this.stalledBy = remoteAddress(socket);
    this.host.logger.warn(`Holding the correlator back: the peer at ${this.stalledBy} is not reading`);
    return writing;
  }
}
