import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../component/logging/logger.js';
import { nextRetryPauseMs } from '../component/waiting.js';
import { CorrelatorClient } from '../correlator/client/client.js';
import { ConnectionError, RequestError } from '../correlator/client/errors.js';
import type { ReceivedEvent } from '../correlator/client/received-events.js';
import type { Source } from '../language/source.js';
import type { AdapterConfig, CorrelatorSetting } from './config/settings.js';
import { injectedDefinitions } from './mapper/definitions.js';
import type { Outbox, OutboxReader } from './outbox.js';

export interface Surroundings {
  /** What correlators call the adapter. */
  readonly clientName: string;
  readonly outbox: Outbox;
  readonly log: Logger;
  readonly receive: (events: readonly ReceivedEvent[], address: string) => Promise<void>;
}

interface Role extends Readonly<CorrelatorSetting> {
  readonly definitions: readonly Source[];
}

/**
 * One correlator, as a sink, a source or both. They share a connection, so that after each new start the adapter
 * listens before it sends, and misses no answer.
 */
class Peer {
  /** Whether it is connected in its present role, or has failed to be. */
  isSettled = false;
  readonly ended: Promise<void>;
  readonly #reader: OutboxReader = { position: 0, isOpen: false, isBusy: false };
  readonly #stop = new AbortController();
  #client: CorrelatorClient | undefined;

  constructor(
    readonly address: string,
    public role: Role,
    private readonly surroundings: Surroundings,
  ) {
    this.ended = this.#keepConnected();
  }

  get isConnected(): boolean {
    return this.#reader.isOpen;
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

  /** Resolves once the answers to what it was sent have been taken. */
  async flush(): Promise<void> {
    if (this.role.takesEvents && this.role.channels) await this.#client?.flush().catch(() => undefined);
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
        const client = (this.#client = await CorrelatorClient.connect({
          host: this.role.host,
          port: this.role.port,
          name,
        }));
        await this.#serve(client, () => (pauseMs = 0));
      } catch (error) {
        if (!(error instanceof ConnectionError || error instanceof RequestError)) throw error;
        const effect = this.role.takesEvents ? 'Holding the transports back, and will' : 'Will';
        if (pauseMs === 0 && !signal.aborted) log.log('WARN', `${effect} keep trying: ${error.message}`);
        pauseMs = nextRetryPauseMs(pauseMs);
        this.isSettled = true;
      }
      this.#reader.isOpen = false;
      outbox.update();
      await this.#client?.close().catch(() => undefined);
      this.#client = undefined;
    }
  }

  /** Returns when the connection is no longer wanted. */
  async #serve(client: CorrelatorClient, onConnected: () => void): Promise<void> {
    const { outbox, log } = this.surroundings;
    const reader = this.#reader;
    let loss: Error | undefined;
    void client.closed.then((cause) => {
      loss = cause;
      outbox.changes.notify();
    });
    let played: Role | undefined;
    const mustPause = (): boolean => loss !== undefined || this.#stop.signal.aborted || played !== this.role;
    while (!this.#stop.signal.aborted) {
      if (loss) throw loss;
      const { role } = this;
      if (played === role) {
        if (outbox.hasEventsFor(reader)) await this.#send(client);
        else await outbox.changes.until(() => mustPause() || outbox.hasEventsFor(reader));
        continue;
      }
      // Only a new connection is without a subscription.
      if (played?.channels && !role.channels) return;
      await this.#takeUp(client, role, played);
      if (!played) log.log('INFO', `Connected to the correlator at ${this.address}`);
      onConnected();
      played = role;
      reader.isOpen = true;
      this.isSettled = role === this.role;
      outbox.update();
    }
  }

  async #takeUp(client: CorrelatorClient, role: Role, before: Role | undefined): Promise<void> {
    const { receive, log } = this.surroundings;
    if (role.channels)
      await client.subscribe((events) => receive(events, this.address), {
        channels: role.channels,
        disconnectIfSlow: role.isDisconnectable,
      });
    for (const definition of role.definitions) {
      if (before?.definitions.some(({ text }) => text === definition.text)) continue;
      try {
        await client.inject(definition);
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        log.log('ERROR', `The correlator at ${this.address} has refused ${definition.name}: ${error.message}`);
      }
    }
  }

  async #send(client: CorrelatorClient): Promise<void> {
    const { outbox } = this.surroundings;
    const reader = this.#reader;
    const [position, queuedBefore] = [reader.position, client.queuedCount];
    reader.isBusy = true;
    try {
      await Promise.all([client.send(outbox.eventsFor(reader)), client.drain()]);
    } finally {
      // A reader that was attached anew meanwhile may already be further.
      reader.position = Math.max(reader.position, position + client.queuedCount - queuedBefore);
      reader.isBusy = false;
      outbox.update();
    }
  }
}

/** The sinks and sources. Each is connected to for as long as it is configured. */
export class Correlators {
  #peers = new Map<string, Peer>();
  /** Those that a reload has dropped, until they have handed over what they had received. */
  readonly #leaving = new Set<Promise<void>>();

  constructor(private readonly surroundings: Surroundings) {}

  get sinkCount(): number {
    return this.#all.filter(({ role }) => role.isSink).length;
  }

  get sourceCount(): number {
    return this.#all.filter(({ role }) => role.channels).length;
  }

  /** Their addresses. */
  get unreachable(): string[] {
    return this.#all.filter(({ isConnected }) => !isConnected).map(({ address }) => address);
  }

  get #all(): Peer[] {
    return [...this.#peers.values()];
  }

  /** Resolves once each has been tried. */
  configure({ correlators, mapping }: AdapterConfig): Promise<void> {
    const definitions = injectedDefinitions(mapping.events);
    const before = this.#peers;
    this.#peers = new Map();
    for (const [address, setting] of correlators) {
      const role = { ...setting, definitions: setting.isSink ? definitions : [] };
      const peer = before.get(address) ?? new Peer(address, role, this.surroundings);
      peer.assign(role);
      this.#peers.set(address, peer);
    }
    for (const [address, peer] of before) {
      if (!correlators.get(address)?.takesEvents) peer.stopTakingEvents();
      if (correlators.has(address)) continue;
      this.#leaving.add(peer.close());
      void peer.ended.then(() => this.#leaving.delete(peer.ended));
    }
    const { changes } = this.surroundings.outbox;
    changes.notify();
    return changes.until(() => this.#all.every(({ isSettled }) => isSettled));
  }

  async flush(): Promise<void> {
    await Promise.all(this.#all.map((peer) => peer.flush()));
  }

  /** Resolves once what they had sent has been taken. */
  async close(): Promise<void> {
    await Promise.all([...this.#leaving, ...this.#all.map((peer) => peer.close())]);
  }
}
