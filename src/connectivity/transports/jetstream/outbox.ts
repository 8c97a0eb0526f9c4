import { randomBytes } from 'node:crypto';
import type { MsgHdrs } from '@nats-io/transport-node';
import type { Logging } from '../../plugin.js';
import { messageOf } from '../../value-text.js';
import { BrokerOutbox, type Departure } from '../broker-outbox.js';
import type { Broker } from './broker.js';
import { headersOf } from './metadata.js';
import { isRefusal } from './refusals.js';
import { pause, Retrying } from './retrying.js';
import { subjectFault } from './subjects.js';

const ID_HEADER = 'Nats-Msg-Id';
const RETRY_MS = 500;

export interface Publication extends Departure {
  /** With the id by which the stream knows a retry. */
  readonly headers: MsgHdrs;
}

/** The publications since the connection came, or since the last failure. */
interface Round {
  readonly broker: Broker;
  /** Tells that the connection is lost. */
  readonly signal: AbortSignal;
  unanswered: number;
  /** After a failure, one goes alone until it is stored, so that none overtakes it. */
  window: number;
  readonly failedSubjects: Set<string>;
}

/** Publishes many messages at once. After a failure it starts again from the first that was not acknowledged. */
export class Outbox extends BrokerOutbox<Publication> {
  readonly #idPrefix = randomBytes(9).toString('base64url');
  readonly #retrying: Retrying;
  #count = 0;
  #round: Round | undefined;

  constructor(
    private readonly maxInFlight: number,
    logging: Logging,
  ) {
    super();
    this.#retrying = new Retrying('publish to JetStream', logging);
  }

  /** Publishes until the signal. */
  attach(broker: Broker, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.#round = { broker, signal, unanswered: 0, window: 1, failedSubjects: new Set() };
    this.written = 0;
    this.advance();
  }

  protected addressFault(subject: string): string | undefined {
    return subjectFault(subject);
  }

  protected prepare(departure: Departure): Publication {
    const headers = headersOf(departure.message);
    if (headers.get(ID_HEADER) === '') headers.set(ID_HEADER, `${this.#idPrefix}-${++this.#count}`);
    return { ...departure, headers };
  }

  protected write(): void {
    const round = this.#round;
    if (!round || round.signal.aborted || round.failedSubjects.size > 0) return;
    for (let next; this.written < round.window && (next = this.queue.at(this.written)); this.written++) {
      if (!next.isSettled) void this.#publish(next, round);
    }
  }

  async #publish(publication: Publication, round: Round): Promise<void> {
    const { address, payload, headers } = publication;
    round.unanswered++;
    try {
      await round.broker.client.publish(address, payload, { headers });
      if (round.signal.aborted) return;
      this.accept(publication);
      round.window = this.maxInFlight;
      if (round.failedSubjects.size === 0) this.#retrying.succeeded();
    } catch (error) {
      if (round.signal.aborted) return;
      if (isRefusal(error)) this.drop(publication, messageOf(error));
      else this.#noteFailure(address, error, round);
    }
    if (--round.unanswered === 0 && round.failedSubjects.size > 0) void this.#recover(round);
    this.advance();
  }

  #noteFailure(subject: string, error: unknown, { failedSubjects, signal }: Round): void {
    // The client says "not enabled" whenever nobody listens to the subject.
    const cause = (error as Error).name === 'JetStreamNotEnabled' ? 'no stream answers' : messageOf(error);
    if (failedSubjects.size === 0) this.#retrying.failed(cause, signal);
    failedSubjects.add(subject);
  }

  /** What is sent to a subject that no stream holds must not block the rest for ever. */
  async #recover({ broker, signal, failedSubjects }: Round): Promise<void> {
    const suspects = await withoutStream(broker, failedSubjects);
    await pause(RETRY_MS, signal);
    // A server that is stopping has no streams for a moment.
    const unheld = signal.aborted ? new Set() : await withoutStream(broker, suspects);
    for (const publication of signal.aborted || unheld.size === 0 ? [] : this.queue.peek(Infinity)) {
      if (!publication.isSettled && unheld.has(publication.address))
        this.drop(publication, 'no stream holds the subject');
    }
    this.attach(broker, signal);
  }
}

/** Those of which the broker says so. */
async function withoutStream(broker: Broker, subjects: Iterable<string>): Promise<Set<string>> {
  const unheld = new Set<string>();
  try {
    for (const subject of subjects) if ((await broker.streamsHolding(subject)).length === 0) unheld.add(subject);
  } catch {
    // The others are tried again.
  }
  return unheld;
}
