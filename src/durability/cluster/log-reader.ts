import { setTimeout as sleep } from 'node:timers/promises';
import { AckPolicy, DeliverPolicy } from '@nats-io/jetstream';
import { createInbox, nanos, type Msg } from '@nats-io/transport-node';
import { REQUEST_TIMEOUT_MS, type Broker } from './broker.js';
import { Condition } from './condition.js';
import { ClusterError } from './errors.js';
import { HEADER_ROOM_BYTES } from './manifest.js';
import { Header, type Log } from './names.js';
import { requiring } from './streams.js';
import { RECORD_OVERHEAD_BYTES } from './trim-marks.js';

export interface LogRecord {
  readonly sequence: number;
  /** When the broker stored it. */
  readonly timeMs: number;
  readonly data: Uint8Array;
  /** At least this much of the store is its own. */
  readonly storedBytes: number;
  /** Both are empty without their header. */
  readonly sender: string;
  readonly serial: string;
}

export interface ReaderOptions {
  readonly maxRecordBytes: number;
  /** The time of the record after which to start, if that was read before. */
  readonly afterTimeMs?: number;
  /** Called if records were removed before they were read. Reading goes on after them, unless it throws. */
  missed(first: number, last: number): void;
}

const PULL_RECORDS = 4096;
const PULL_BYTES = 1024 * 1024;
const PULL_MS = 2000;
const FRUITLESS_PAUSE_MS = 100;
/** After this long without a pull, the server forgets a consumer. */
const INACTIVE_MS = 30_000;
const [TIMED_OUT, DOES_NOT_FIT] = [408, 409];

/**
 * Follows a stream, with each record once and in order. It trusts no consumer: after anything unexpected it
 * makes a new one. The client's own ordered consumer takes many seconds to notice a restart of the server.
 */
export class LogReader {
  /** The last that was put in the buffer. */
  #sequence: number;
  /** Tells that record from one that took its number after a loss. */
  #timeMs: number | undefined;
  #buffer: LogRecord[] = [];
  #bufferedBytes = 0;
  #failure: Error | undefined;
  readonly #condition = new Condition();

  constructor(
    private readonly broker: Broker,
    private readonly log: Log,
    after: number,
    private readonly options: ReaderOptions,
    private readonly signal: AbortSignal,
  ) {
    this.#sequence = after;
    this.#timeMs = options.afterTimeMs;
    this.#follow().catch((error: Error) => {
      this.#failure = error;
      this.#condition.changed();
    });
  }

  /** All that has arrived since the last call, and at least one. */
  async next(): Promise<LogRecord[]> {
    await this.#condition.until(() => this.#buffer.length > 0 || this.#failure !== undefined, this.signal);
    if (this.#failure) throw this.#failure;
    const records = this.#buffer;
    this.#buffer = [];
    this.#bufferedBytes = 0;
    this.#condition.changed();
    return records;
  }

  async #follow(): Promise<never> {
    const { broker, log, signal } = this;
    for (;;) {
      const consumer = await broker.insist(
        `read ${log.stream}`,
        (attempt) => requiring(log, this.#open(attempt)),
        signal,
      );
      const before = this.#sequence;
      await broker.attempt((attempt) => this.#pullFrom(consumer, attempt), signal).catch(() => undefined);
      broker.manager.consumers.delete(log.stream, consumer).catch(() => undefined);
      if (this.#sequence === before) await sleep(FRUITLESS_PAUSE_MS, undefined, { signal });
    }
  }

  async #open(signal: AbortSignal): Promise<string> {
    await this.#passTrimmed(signal);
    const { name } = await this.broker.manager.consumers.add(this.log.stream, {
      deliver_policy: DeliverPolicy.StartSequence,
      opt_start_seq: this.#sequence + 1,
      ack_policy: AckPolicy.None,
      inactive_threshold: nanos(INACTIVE_MS),
      mem_storage: true,
      num_replicas: 1,
    });
    // Only now, since a consumer does not outlive its stream.
    await this.#recognizeLast();
    return name;
  }

  async #recognizeLast(): Promise<void> {
    const [sequence, timeMs] = [this.#sequence, this.#timeMs];
    if (timeMs === undefined) return;
    const stored = (await this.broker.read(this.log, sequence))?.time;
    if (stored === undefined || stored.getTime() === timeMs) return;
    throw new ClusterError(
      `${this.log.stream} has lost records: record ${sequence} is from ${stored.toISOString()}, ` +
        `and the one that was read from ${new Date(timeMs).toISOString()}`,
    );
  }

  async #passTrimmed(signal: AbortSignal): Promise<void> {
    const { broker, log } = this;
    const wanted = this.#sequence + 1;
    const { last_seq: last } = await broker.stateOf(log);
    if (last < this.#sequence)
      throw new ClusterError(`${log.stream} has lost records: it ends at ${last}, and ${this.#sequence} were read`);
    if (wanted > last || (await broker.read(log, wanted))) return;
    const { first_seq: first } = await broker.stateOf(log);
    signal.throwIfAborted();
    // The server gives the same answer for a record that it fails to read, so this is no reason to skip it.
    if (first <= wanted) throw new ClusterError(`the server cannot give record ${wanted} of ${log.stream}`);
    this.options.missed(wanted, first - 1);
    this.#sequence = first - 1;
    this.#timeMs = undefined;
  }

  /** Returns when the consumer is of no more use. */
  async #pullFrom(consumer: string, signal: AbortSignal): Promise<void> {
    const { broker, log } = this;
    const inbox = createInbox();
    const maxBytes = Math.max(PULL_BYTES, this.options.maxRecordBytes) + 4 * HEADER_ROOM_BYTES;
    const request = JSON.stringify({ batch: PULL_RECORDS, max_bytes: maxBytes, expires: nanos(PULL_MS) });
    let [recordsLeft, bytesLeft, isBroken] = [0, 0, false];
    const subscription = broker.connection.subscribe(inbox, {
      callback: (error, message) => {
        if (isBroken || signal.aborted) return;
        const status = error ? -1 : (message.headers?.code ?? 0);
        if (status === 0) {
          const record = recordOf(message);
          isBroken = !this.#accept(record);
          recordsLeft--;
          bytesLeft -= record.storedBytes - RECORD_OVERHEAD_BYTES + message.reply!.length;
        } else {
          isBroken = status !== TIMED_OUT && !(status === DOES_NOT_FIT && recordsLeft < PULL_RECORDS);
          bytesLeft = 0;
        }
        this.#condition.changed();
      },
    });
    try {
      while (!isBroken) {
        await this.#condition.until(() => this.#bufferedBytes < PULL_BYTES, signal);
        [recordsLeft, bytesLeft] = [PULL_RECORDS, maxBytes];
        broker.connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${log.stream}.${consumer}`, request, { reply: inbox });
        const isOver = (): boolean => isBroken || recordsLeft <= 0 || bytesLeft <= 0;
        if (!(await this.#condition.until(isOver, signal, PULL_MS + REQUEST_TIMEOUT_MS))) return;
        if (isBroken || recordsLeft < PULL_RECORDS) continue;
        // If the newest record was lost on its way, no later one shows the gap.
        const { delivered } = await broker.manager.consumers.info(log.stream, consumer);
        isBroken ||= delivered.stream_seq !== this.#sequence;
      }
    } finally {
      subscription.unsubscribe();
    }
  }

  /** False at a gap, or if the last record has been replaced. */
  #accept(record: LogRecord): boolean {
    // After a crash the server may start a consumer earlier than it was asked to.
    if (record.sequence === this.#sequence) return record.timeMs === (this.#timeMs ?? record.timeMs);
    if (record.sequence !== this.#sequence + 1) return record.sequence < this.#sequence;
    this.#sequence++;
    this.#timeMs = record.timeMs;
    this.#buffer.push(record);
    this.#bufferedBytes += record.storedBytes;
    return true;
  }
}

/** The reply subject is `$JS.ACK[.domain.account].stream.consumer.deliveries.sequence.consumerSequence.nanoseconds…`. */
function recordOf({ reply = '', subject, headers, data }: Msg): LogRecord {
  const tokens = reply.split('.');
  const at = tokens.length === 9 ? 5 : 7;
  let storedBytes = RECORD_OVERHEAD_BYTES + subject.length + data.length;
  if (headers) storedBytes += 'NATS/1.0\r\n\r\n'.length;
  for (const [name, values] of headers ?? []) for (const value of values) storedBytes += name.length + value.length + 4;
  return {
    sequence: Number(tokens[at]),
    timeMs: Number(tokens[at + 2]?.slice(0, -6)),
    data,
    storedBytes,
    sender: headers?.get(Header.Sender) ?? '',
    serial: headers?.get(Header.Serial) ?? '',
  };
}
