import { isUtf8 } from 'node:buffer';
import type { WebSocket } from 'ws';
import { ManagementError } from '../../component/management/documents.js';
import { newComponentId } from '../../component/process-facts.js';
import type { LogLevel } from '../../language/log-levels.js';
import { counted } from '../../language/phrases.js';
import {
  encodeMessage,
  MAX_MESSAGE_BYTES,
  SEND_WINDOW,
  type ClientHeader,
  type Request,
  type ServerHeader,
  type SubscribeOptions,
} from '../protocol.js';
import type { ClientHost } from './client-host.js';
import { ProtocolError, readClientMessage } from './client-messages.js';
import { Receiver } from './receiver.js';

export enum CloseCode {
  Normal = 1000,
  GoingAway = 1001,
  NoStatus = 1005,
  Policy = 1008,
}

/** What WebSocket has room for. */
const MAX_REASON_BYTES = 123;
/** A client that does not read does not answer a close either. */
const CLOSE_PATIENCE_MS = 1000;
/** A window of batches, and as much again for the requests behind them: 128 MiB, or some 100,000 small ones. */
const MAX_BACKLOG = 2 * SEND_WINDOW;
const REQUEST_BYTES_PER_BATCH = MAX_MESSAGE_BYTES / SEND_WINDOW;
const LEAST_REQUEST_BYTES = 1024;

/** One client. It is a sender once it sends events, and a receiver once it subscribes. */
export class Connection {
  readonly physicalId = newComponentId();
  readonly closed: Promise<void>;
  isSender = false;
  receiver: Receiver | undefined;
  /** Settles when all that it has sent so far has been passed on. */
  pending = Promise.resolve();
  /** What waits in `pending`, where a batch counts as 1. */
  #backlog = 0;
  #closeReason: string | undefined;
  #isDeliberate = false;

  constructor(
    private readonly correlator: ClientHost,
    private readonly socket: WebSocket,
    readonly id: number,
    readonly name: string,
    readonly address: string,
  ) {
    socket.on('message', (message: Buffer, isBinary) => this.#receive(message, isBinary));
    socket.on('error', ({ message }) => (this.#closeReason ??= message));
    this.closed = new Promise((resolve) => socket.once('close', (code) => resolve(this.#release(code))));
  }

  /** As the log calls it. */
  get label(): string {
    return `"${this.name}" <client ${this.physicalId}, connection ${this.id}, address ${this.address}>`;
  }

  /** `lines` has a line end after each of its `count` events. False if the receiver has gone. */
  deliver(lines: string, count: number): boolean {
    const { receiver } = this;
    if (!receiver) return false;
    this.#send({ type: 'events' }, lines.slice(0, -1));
    receiver.sent(count, lines.length);
    return true;
  }

  disconnect(code: CloseCode, reason: string, isDeliberate = code === CloseCode.GoingAway): void {
    if (this.#closeReason !== undefined) return;
    this.#closeReason = reason;
    this.#isDeliberate = isDeliberate;
    this.#stopReceiving(isDeliberate, reason);
    const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(MAX_REASON_BYTES));
    this.socket.resume();
    this.socket.close(code, reason.slice(0, read));
    setTimeout(() => this.socket.terminate(), CLOSE_PATIENCE_MS).unref();
  }

  #receive(message: Buffer, isBinary: boolean): void {
    if (this.#closeReason !== undefined) return;
    try {
      if (isBinary && !isUtf8(message)) throw new ProtocolError('a message is not UTF-8');
      const [header, lines] = readClientMessage(message);
      if (header.type !== 'ack') this.#enqueue(header, lines, message.length);
      else if (!this.receiver?.acknowledge()) throw new ProtocolError('an ack came for no events');
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      if (!this.isSender && !this.receiver) this.#log('WARN', 'client', `disconnected uncleanly: ${error.message}`);
      this.disconnect(CloseCode.Policy, error.message);
    }
  }

  /** A client that keeps to the window is always read, so its acks get through while its events wait for room. */
  #enqueue(header: Exclude<ClientHeader, { type: 'ack' }>, lines: Buffer, bytes: number): void {
    // Without an ack, the sender knows that these were not taken.
    if (header.type === 'events' && this.correlator.isStopping) return;
    const weight = header.type === 'events' ? 1 : Math.max(bytes, LEAST_REQUEST_BYTES) / REQUEST_BYTES_PER_BATCH;
    if ((this.#backlog += weight) > MAX_BACKLOG) this.socket.pause();
    this.pending = this.pending.then(async () => {
      if (header.type === 'events') await this.#take(header, lines);
      else void this.#answer(header);
      if ((this.#backlog -= weight) <= MAX_BACKLOG && this.socket.isPaused) this.socket.resume();
    });
  }

  async #take({ channel, file, line }: ClientHeader & { type: 'events' }, lines: Buffer): Promise<void> {
    if (!this.isSender) this.#log('INFO', 'sender', `connected: from ${this.address}`);
    this.isSender = true;
    await this.correlator.send({ bytes: lines, channel, file, line, sender: this.label });
    this.#send({ type: 'ack' });
  }

  async #answer(request: Request): Promise<void> {
    const { id } = request;
    try {
      this.#send({ type: 'result', id, value: (await this.#perform(request)) ?? null });
    } catch (error) {
      if (!(error instanceof ManagementError)) throw error;
      this.#send({ type: 'error', id, message: error.message });
    }
  }

  #perform(request: Request): Promise<unknown> {
    const { correlator } = this;
    correlator.requireRunning();
    switch (request.type) {
      case 'inject':
        return correlator.inject({ name: request.name, text: request.text, md5: request.md5 });
      case 'replace':
        return correlator.replace(request.sources, { force: request.force, dryRun: request.dryRun });
      case 'delete':
        return correlator.remove(request.names, { force: request.force, kill: request.kill });
      case 'subscribe':
        return this.#subscribe(request);
      case 'flush':
        return correlator.flush();
      case 'inspect':
        return correlator.inspect();
      case 'status':
        return correlator.status.current();
      case 'link':
        return correlator.links.add(request);
      case 'unlink':
        return correlator.links.remove(request);
    }
  }

  async #subscribe({ channels = [], disconnectIfSlow = false }: SubscribeOptions): Promise<void> {
    const { settings, thread } = this.correlator;
    if (this.socket.readyState !== this.socket.OPEN) return;
    if (!this.receiver) this.#log('INFO', 'receiver', `connected: from ${this.address}`);
    const receiver = (this.receiver ??= new Receiver(settings, (cause) => this.#slownessChanged(receiver, cause)));
    receiver.channels = channels.length === 0 ? [''] : channels;
    receiver.disconnectIfSlow = disconnectIfSlow || settings.disconnectSlowConsumers;
    await thread.urge('subscribe', this.id, receiver.channels, receiver.gate);
    const subscribed = receiver.channels.includes('') ? 'all channels' : `[${channels.join(', ')}]`;
    this.#log('INFO', 'receiver', `added subscriptions: to ${subscribed}`);
  }

  #slownessChanged(receiver: Receiver, cause: string | undefined): void {
    if (cause !== undefined && receiver.disconnectIfSlow)
      return this.disconnect(CloseCode.Policy, `the receiver is slow (${cause})`);
    this.#setGate(receiver, cause !== undefined);
    const [effect, relief] = this.correlator.slownessEffects;
    if (cause === undefined) this.#log('INFO', 'receiver', `is no longer slow: ${relief}`);
    else this.#log('WARN', 'receiver', `is slow: ${effect} (${cause})`);
  }

  #setGate({ gate }: Receiver, isShut: boolean): void {
    Atomics.store(gate, 0, Number(isShut));
    this.correlator.thread.wake();
  }

  #release(code: CloseCode): void {
    const isRequested = this.#closeReason === undefined && (code === CloseCode.Normal || code === CloseCode.NoStatus);
    const reason =
      this.#closeReason ?? (isRequested ? 'Other party requested disconnection' : 'the connection was lost');
    const isClean = isRequested || this.#isDeliberate;
    this.#stopReceiving(isClean, reason);
    if (this.isSender) this.#logDisconnection('sender', isClean, reason);
  }

  #stopReceiving(isClean: boolean, reason: string): void {
    const { receiver } = this;
    if (!receiver) return;
    this.receiver = undefined;
    receiver.close();
    void this.correlator.thread.urge('unsubscribe', this.id);
    this.#setGate(receiver, false);
    const { unacknowledgedCount: lost } = receiver;
    this.#logDisconnection(
      'receiver',
      isClean,
      lost === 0 ? reason : `${reason}; ${counted(lost, 'event')} unacknowledged`,
    );
  }

  #logDisconnection(role: string, isClean: boolean, reason: string): void {
    this.#log(isClean ? 'INFO' : 'WARN', role, `disconnected ${isClean ? 'cleanly' : 'uncleanly'}: ${reason}`);
  }

  #log(level: LogLevel, role: string, message: string): void {
    this.correlator.logs.main.log(level, `External ${role} ${this.label} ${message}`, 'apama.messaging');
  }

  #send(header: ServerHeader, lines?: string): void {
    this.socket.send(encodeMessage(header, lines));
  }
}
