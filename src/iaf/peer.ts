import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../component/logging/logger.js';
import { nextRetryPauseMs, within } from '../component/waiting.js';
import { CorrelatorClient } from '../correlator/client/client.js';
import { ConnectionError, RequestError } from '../correlator/client/errors.js';
import type { BatchReceiver, ReceivedEvent } from '../correlator/client/received-events.js';
import type { Source } from '../language/source.js';
import type { CorrelatorSetting } from './config/settings.js';
import type { Outbox, OutboxReader } from './outbox.js';
import { STALL_WARNING_MS } from './patience.js';

export interface Surroundings {
  /** What correlators call the adapter. */
  readonly clientName: string;
  readonly outbox: Outbox;
  readonly log: Logger;
  readonly receive: (events: readonly ReceivedEvent[], address: string) => Promise<void>;
}

export interface Role extends Readonly<CorrelatorSetting> {
  readonly definitions: readonly Source[];
}

const STEP_MS = 500;
const INJECTION_RETRY_MS = 1000;

/**
 * One correlator, as a sink, a source or both. They share a connection, so that after each new start the adapter
 * listens before it sends, and misses no answer.
 */
export class Peer {
  /** Whether it is connected in its present role, or has failed to be. */
  isSettled = false;
  /** Why it is of no use now, if so. */
  trouble: string | undefined;
  /** Settles after `close`, once all that it had received has been taken. */
  readonly ended: Promise<void>;
  readonly #reader: OutboxReader = { position: 0, isOpen: false, isBusy: false };
  readonly #stop = new AbortController();
  #client: CorrelatorClient | undefined;
  /** Settles once what earlier connections had received has been taken. */
  #handedOver: Promise<unknown> = Promise.resolve();

  constructor(
    readonly address: string,
    public role: Role,
    private readonly surroundings: Surroundings,
  ) {
    this.trouble = `not connected to ${address}`;
    this.ended = this.#keepConnected();
  }

  /** Called for all before `stopTakingEvents` is for any, so that no event is let go in between. */
  assign(role: Role): void {
    this.role = role;
    this.isSettled = false;
    if (role.takesEvents) this.surroundings.outbox.attach(this.#reader);
  }

  stopTakingEvents(): void {
    this.surroundings.outbox.detach(this.#reader);
  }

  /** Resolves once the answers to what it was sent have arrived. */
  async flush(): Promise<void> {
    if (this.role.takesEvents && this.role.channels) await this.#client?.flush().catch(() => undefined);
  }

  /** By the correlator, from any sender. 0 if it does not say. */
  async processedCount(): Promise<number> {
    const asking = this.#client?.status().catch(() => undefined);
    return (asking && (await within(STEP_MS, asking)) && (await asking)?.numProcessed) || 0;
  }

  close(): Promise<void> {
    this.#stop.abort();
    this.surroundings.outbox.changes.notify();
    return this.ended;
  }

  async #keepConnected(): Promise<void> {
    const { clientName: name, outbox, log } = this.surroundings;
    const { signal } = this.#stop;
    for (let pauseMs = 0; !signal.aborted; await sleep(pauseMs, undefined, { signal }).catch(() => undefined)) {
      try {
        const { host, port } = this.role;
        await this.#serve((this.#client = await CorrelatorClient.connect({ host, port, name })), () => (pauseMs = 0));
      } catch (error) {
        if (!(error instanceof ConnectionError || error instanceof RequestError)) throw error;
        const effect = this.role.takesEvents ? 'Holding the transports back, and will' : 'Will';
        if (pauseMs === 0 && !signal.aborted) log.log('WARN', `${effect} keep trying: ${error.message}`);
        pauseMs = nextRetryPauseMs(pauseMs);
        this.isSettled = true;
      }
      this.trouble = `not connected to ${this.address}`;
      this.#reader.isOpen = false;
      outbox.update();
      this.#letGo();
    }
    await this.#handedOver;
  }

  /** A transport that cannot send what the old connection has received must not hold up the next one. */
  #letGo(): void {
    const [client, earlier] = [this.#client, this.#handedOver];
    this.#client = undefined;
    if (client)
      this.#handedOver = client.close().then(
        () => earlier,
        () => client.closed.then(() => earlier),
      );
  }

  /** Returns when the connection is no longer wanted. */
  async #serve(client: CorrelatorClient, onConnected: () => void): Promise<void> {
    const { outbox, log, receive } = this.surroundings;
    const [reader, earlier] = [this.#reader, this.#handedOver];
    const receiver: BatchReceiver = (events) => earlier.then(() => receive(events, this.address));
    const injected = new Set<string>();
    let [played, loss]: [Role | undefined, Error | undefined] = [undefined, undefined];
    void client.disconnected.then((cause) => {
      loss = cause;
      outbox.changes.notify();
    });
    const mustPause = (): boolean => loss !== undefined || this.#stop.signal.aborted || played !== this.role;
    while (!this.#stop.signal.aborted) {
      if (loss as Error | undefined) throw loss!;
      const { role } = this;
      if (played !== role) {
        // Only a new connection is without a subscription.
        if (played?.channels && !role.channels) return;
        if (role.channels)
          await client.subscribe(receiver, { channels: role.channels, disconnectIfSlow: role.isDisconnectable });
        if (!played) log.log('INFO', `Connected to the correlator at ${this.address}`);
        onConnected();
        played = role;
        reader.isOpen = false;
      }
      if (!reader.isOpen) {
        reader.isOpen = await this.#inject(client, role, injected);
        this.isSettled = role === this.role;
        outbox.update();
      }
      if (!reader.isOpen) await within(INJECTION_RETRY_MS, outbox.changes.until(mustPause));
      else if (played === this.role && outbox.hasEventsFor(reader)) await this.#send(client);
      else await outbox.changes.until(() => mustPause() || outbox.hasEventsFor(reader));
    }
  }

  /** Tells whether it has all the definitions. Otherwise it could not read the events, so they wait. */
  async #inject(client: CorrelatorClient, { definitions }: Role, injected: Set<string>): Promise<boolean> {
    for (const definition of definitions.filter(({ text }) => !injected.has(text))) {
      try {
        await client.inject(definition);
        injected.add(definition.text);
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        const trouble = `the correlator at ${this.address} refuses ${definition.name}`;
        const advice = 'delete the type there, or set inject="false"';
        if (trouble !== this.trouble)
          this.surroundings.log.log('ERROR', `Sending nothing while ${trouble}; ${advice}. ${error.message}`);
        this.trouble = trouble;
        return false;
      }
    }
    this.trouble = undefined;
    return true;
  }

  async #send(client: CorrelatorClient): Promise<void> {
    const { outbox, log } = this.surroundings;
    const reader = this.#reader;
    const offset = reader.position - client.queuedCount;
    /** Tells whether it had to. */
    const advance = (): boolean => {
      // A reader that was attached anew meanwhile may already be further.
      const before = reader.position;
      reader.position = Math.max(before, offset + client.queuedCount);
      outbox.update();
      return reader.position > before;
    };
    reader.isBusy = true;
    try {
      const sending = Promise.all([client.send(outbox.eventsFor(reader)), client.drain()]);
      for (let stalledMs = 0; !(await within(STEP_MS, sending));) {
        stalledMs = advance() ? 0 : stalledMs + STEP_MS;
        if (stalledMs !== STALL_WARNING_MS) continue;
        this.trouble = `the correlator at ${this.address} is taking no events`;
        log.log('WARN', `Holding the transports back: ${this.trouble}`);
      }
      this.trouble = undefined;
    } finally {
      reader.isBusy = false;
      advance();
    }
  }
}
