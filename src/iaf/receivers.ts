import type { ClientHost } from '../correlator/server/client-host.js';
import type { Connections } from '../correlator/server/connections.js';
import { quote } from '../runtime/values/text.js';
import type { Outbox, OutboxReader } from './outbox.js';

interface Subscription {
  /** With which the lines of its channels start. Undefined for all. */
  readonly prefixes: readonly string[] | undefined;
  /** Not 0 while it is slow. */
  readonly gate: Int32Array;
}

/** Gives clients of the adapter's own port the events that sinks get. Where there is no sink, events wait for one of them. */
export class Receivers {
  readonly #subscriptions = new Map<number, Subscription>();
  readonly #reader: OutboxReader = { position: 0, isOpen: false, isBusy: false };
  #areNeeded = true;

  readonly thread: ClientHost['thread'] = {
    urge: (method: string, id: number, channels?: readonly string[], gate?: Int32Array) => {
      const prefixes = channels?.includes('') ? undefined : channels?.map((channel) => `${quote(channel)},`);
      if (method === 'subscribe') this.#subscriptions.set(id, { prefixes, gate: gate! });
      else this.#subscriptions.delete(id);
      return Promise.resolve(this.#update());
    },
    wake: () => this.#update(),
  };

  constructor(
    private readonly outbox: Outbox,
    private readonly connections: Pick<Connections, 'deliver'>,
  ) {
    this.#update();
    void this.#feed();
  }

  setNeeded(areNeeded: boolean): void {
    this.#areNeeded = areNeeded;
    this.#update();
  }

  #update(): void {
    const all = [...this.#subscriptions.values()];
    this.#reader.isOpen = all.length > 0 && all.every(({ gate }) => Atomics.load(gate, 0) === 0);
    if (this.#areNeeded || all.length > 0) this.outbox.attach(this.#reader);
    else this.outbox.detach(this.#reader);
  }

  async #feed(): Promise<never> {
    const { outbox } = this;
    const reader = this.#reader;
    for (;;) {
      await outbox.changes.until(() => outbox.hasEventsFor(reader));
      if (!outbox.hasEventsFor(reader)) continue;
      const lines = outbox.eventsFor(reader).map((line) => (line.startsWith('"') ? line : `"",${line}`));
      reader.position += lines.length;
      for (const [id, { prefixes }] of this.#subscriptions) {
        const wanted = prefixes ? lines.filter((line) => prefixes.some((prefix) => line.startsWith(prefix))) : lines;
        if (wanted.length > 0) this.connections.deliver(id, `${wanted.join('\n')}\n`, wanted.length);
      }
      outbox.update();
    }
  }
}
