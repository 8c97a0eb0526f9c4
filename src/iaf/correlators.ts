import type { AdapterConfig } from './config/settings.js';
import { injectedDefinitions } from './mapper/definitions.js';
import { patiently } from './patience.js';
import { Peer, type Surroundings } from './peer.js';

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

  /** Of each that is of no use now. */
  get troubles(): string[] {
    return this.#all.flatMap(({ trouble }) => trouble ?? []);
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

  /** Takes the answers of those whose subscription `next` does not keep. Tells whether it got them all. */
  async takeAnswers(transportHeadway: () => number, next?: AdapterConfig): Promise<boolean> {
    const take = async (peer: Peer): Promise<boolean> => {
      if (String(next?.correlators.get(peer.address)?.channels) === String(peer.role.channels)) return true;
      const flushing = peer.flush();
      // One event may have so many answers that the correlator waits for the transports.
      if (await patiently(flushing, async () => (await peer.processedCount()) + transportHeadway())) return true;
      this.surroundings.log.log(
        'ERROR',
        `The correlator at ${peer.address} is not getting through its input, so its answers are missed`,
      );
      return false;
    };
    return (await Promise.all(this.#all.map(take))).every(Boolean);
  }

  /** Resolves once what they had sent has been taken. */
  async close(): Promise<void> {
    await Promise.all([...this.#leaving, ...this.#all.map((peer) => peer.close())]);
  }
}
