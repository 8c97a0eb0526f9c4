import { BrokerOutbox, type Departure } from '../broker-outbox.js';
import { MAX_STRIKES, type Connection } from './connection.js';
import { topicFault } from './topics.js';

/** What a packet can hold beside the longest topic. */
const MAX_PAYLOAD_BYTES = 2 ** 28 - 2 ** 17;

/** Publishes at QoS 1, and again on the next connection what was not acknowledged. */
export class Outbox extends BrokerOutbox<Departure> {
  #connection: Connection | undefined;
  /** The first message, and how many connections have ended while it was on its way. */
  #suspect: { readonly departure: Departure; strikes: number } | undefined;

  attach(connection: Connection): void {
    this.#connection = connection;
    this.advance();
  }

  /** A broker that will not take a message may just hang up, and that message must not block the rest for ever. */
  detach(): void {
    const first = this.queue.at(0);
    if (first && this.written > 0) {
      if (this.#suspect?.departure !== first) this.#suspect = { departure: first, strikes: 0 };
      if (++this.#suspect.strikes >= MAX_STRIKES)
        this.drop(first, 'the broker closes the connection each time it is sent');
    }
    this.#connection = undefined;
    this.written = 0;
    this.advance();
  }

  protected addressFault(topic: string): string | undefined {
    return topicFault(topic);
  }

  protected prepare(departure: Departure): Departure {
    if (departure.payload.length > MAX_PAYLOAD_BYTES) throw new Error('the payload is too large for MQTT');
    return departure;
  }

  protected write(): void {
    const connection = this.#connection;
    if (!connection?.isOpen) return;
    // A suspect goes alone, so that it is not blamed for another.
    const window = this.#suspect?.departure === this.queue.at(0) ? 1 : connection.window;
    for (let next; this.written < window && (next = this.queue.at(this.written)); this.written++) {
      if (!next.isSettled) void this.#publish(next, connection);
    }
  }

  async #publish(departure: Departure, connection: Connection): Promise<void> {
    const outcome = await connection.publish(departure.address, departure.payload);
    if (outcome === 'lost' || connection !== this.#connection) return;
    if (outcome === 'accepted') this.accept(departure);
    else this.drop(departure, outcome.refusal);
    this.advance();
  }
}
