import type { ClientHost } from '../correlator/server/client-host.js';
import type { Connections } from '../correlator/server/connections.js';
import { quote } from '../runtime/values/text.js';
import type { Outbox, OutboxReader } from './outbox.js';

/** Gives clients of the adapter's own port the events that sinks get. Where there is no sink, events wait for one of them. */
export class Receivers {
  /** With which the lines of each one's channels start. Undefined for all. */
  readonly #subscriptions = new Map<number, readonly string[] | undefined>();
  readonly #reader: OutboxReader = { position: 0, isOpen: false, isBusy: false };
  #areNeeded = true;

  readonly thread: ClientHost['thread'] = {
    urge: (method: string, id: number, channels?: readonly string[]) => {
      const prefixes = channels?.includes('') ? undefined : channels?.map((channel) => `${quote(channel)},`);
      if (method === 'subscribe') this.#subscriptions.set(id, prefixes);
      else this.#subscriptions.delete(id);
      return Promise.resolve(this.#update());
    },
    // Each batch is acknowledged before the next is sent, so a slow receiver needs no gate.
    wake: () => undefined,
  };

  constructor(
    private readonly outbox: Outbox,
    private readonly connections: Pick<Connections, 'deliver' | 'outputTaken'>,
  ) {
    this.#update();
    void this.#feed();
  }

  setNeeded(areNeeded: boolean): void {
    this.#areNeeded = areNeeded;
    this.#update();
  }

  #update(): void {
    this.#reader.isOpen = this.#subscriptions.size > 0;
    if (this.#areNeeded || this.#reader.isOpen) this.outbox.attach(this.#reader);
    else this.outbox.detach(this.#reader);
  }

  async #feed(): Promise<never> {
    const { outbox } = this;
    const reader = this.#reader;
    for (;;) {
      await outbox.changes.until(() => outbox.hasEventsFor(reader));
      if (!outbox.hasEventsFor(reader)) continue;
      const lines = outbox.eventsFor(reader).map((line) => (line.startsWith('"') ? line : `"",${line}`));
      const [end, ids] = [reader.position + lines.length, [...this.#subscriptions.keys()]];
      for (const [id, prefixes] of this.#subscriptions) {
        const wanted = prefixes ? lines.filter((line) => prefixes.some((prefix) => line.startsWith(prefix))) : lines;
        if (wanted.length > 0) this.connections.deliver(id, `${wanted.join('\n')}\n`, wanted.length);
      }
      reader.isBusy = true;
      await this.connections.outputTaken();
      reader.isBusy = false;
      // If all have left without a receipt, the next one gets these events.
      if (ids.some((id) => this.#subscriptions.has(id))) reader.position = Math.max(reader.position, end);
      outbox.update();
    }
  }
}
