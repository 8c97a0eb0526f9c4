import { setTimeout as sleep } from 'node:timers/promises';
import {
  jetstream,
  JetStreamApiCodes,
  JetStreamApiError,
  jetstreamManager,
  type JetStreamClient,
  type JetStreamManager,
  type StoredMsg,
  type StreamState,
} from '@nats-io/jetstream';
import { headers, TimeoutError, type MsgHdrs, type NatsConnection } from '@nats-io/transport-node';
import { connectToNats, describeNatsError } from '../../connectivity/nats/connect.js';
import type { NatsSettings } from '../../connectivity/nats/settings.js';
import type { LogLevel } from '../../language/log-levels.js';
import { Condition } from './condition.js';
import { ClusterError } from './errors.js';
import { lifetime } from './lifetime.js';
import type { Header, Log } from './names.js';

export type WriteLog = (level: LogLevel, message: string) => void;

export const REQUEST_TIMEOUT_MS = 3000;
const FIRST_RETRY_MS = 10;
const LONGEST_RETRY_MS = 500;
/** Shorter trouble is usual while a server starts or a stream elects its leader. */
const QUIET_MS = 2000;

interface Link {
  /** Ends when the connection is lost, after which no answer is to be expected. */
  life: AbortController;
  readonly condition: Condition;
}

/** JetStream, as seen over a connection that comes and goes. */
export class Broker {
  connection!: NatsConnection;
  client!: JetStreamClient;
  manager!: JetStreamManager;

  private constructor(
    readonly log: WriteLog,
    private readonly link: Link = { life: lifetime(), condition: new Condition() },
    /** How long `insist` bears with a server that refuses. */
    public patienceMs = Infinity,
  ) {}

  /** Tries until `signal` ends it. */
  static async connect(settings: NatsSettings, name: string, log: WriteLog, signal: AbortSignal): Promise<Broker> {
    const broker = new Broker(log);
    const lost = (): void => broker.link.life.abort(new Error('the connection was lost'));
    const regained = (): void => {
      broker.link.life = lifetime();
      broker.link.condition.changed();
    };
    const connection = await connectToNats(settings, { name, log, signal, lost, regained });
    signal.throwIfAborted();
    if (!connection) throw new ClusterError('None of the NATS servers may be reached');
    broker.connection = connection;
    broker.client = jetstream(connection, { timeout: REQUEST_TIMEOUT_MS });
    broker.manager = await jetstreamManager(connection, { timeout: REQUEST_TIMEOUT_MS, checkAPI: false });
    return broker;
  }

  /** Another, on the same connection. */
  withPatience(patienceMs: number): Broker {
    const { connection, client, manager } = this;
    return Object.assign(new Broker(this.log, this.link, patienceMs), { connection, client, manager });
  }

  get isConnected(): boolean {
    return !this.link.life.signal.aborted;
  }

  /** Waits for a connection, and fails as soon as that is lost. `work` gets a signal that ends with the attempt. */
  async attempt<Value>(work: (signal: AbortSignal) => Promise<Value>, signal: AbortSignal): Promise<Value> {
    if (!this.isConnected) await this.link.condition.until(() => this.isConnected, signal);
    signal.throwIfAborted();
    const [link, own] = [this.link.life.signal, lifetime(signal)];
    const cut = (): void => own.abort(link.reason);
    link.addEventListener('abort', cut);
    try {
      return await new Promise((resolve, reject) => {
        own.signal.addEventListener('abort', () => reject(own.signal.reason as Error));
        work(own.signal).then(resolve, reject);
      });
    } finally {
      link.removeEventListener('abort', cut);
      own.abort(OVER);
    }
  }

  /**
   * Repeats `work` until it succeeds, throws a `ClusterError` or exhausts the patience. An attempt that failed may still
   * have had its effect, or have it later. `purpose` goes on from "Cannot".
   */
  async insist<Value>(
    purpose: string,
    work: (signal: AbortSignal) => Promise<Value>,
    signal: AbortSignal,
  ): Promise<Value> {
    let failingSinceMs: number | undefined;
    let refusedSinceMs: number | undefined;
    let loggedCause: string | undefined;
    for (let delayMs = FIRST_RETRY_MS; ; delayMs = Math.min(delayMs * 2, LONGEST_RETRY_MS)) {
      try {
        return await this.attempt(work, signal);
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof ClusterError) throw error;
        const cause = describeNatsError(error);
        // A server that is down or silent has refused nothing.
        const isRefused = this.isConnected && !(error instanceof TimeoutError);
        refusedSinceMs = isRefused ? (refusedSinceMs ?? performance.now()) : undefined;
        if (performance.now() - (refusedSinceMs ?? Infinity) > this.patienceMs)
          throw new ClusterError(`cannot ${purpose}: ${cause}`);
        failingSinceMs = this.isConnected ? (failingSinceMs ?? performance.now()) : undefined;
        const isNews = cause !== loggedCause && performance.now() - (failingSinceMs ?? Infinity) > QUIET_MS;
        if (isNews) loggedCause = cause;
        this.log(isNews ? 'WARN' : 'DEBUG', `Cannot ${purpose}, will keep trying: ${cause}`);
      }
      await sleep(delayMs, undefined, { signal });
    }
  }

  /** Gives the sequence. */
  async append({ subject }: Log, data: Uint8Array | string, fields: HeaderFields = {}): Promise<number> {
    return (await this.client.publish(subject, data, { headers: headersOf(fields) })).seq;
  }

  async stateOf({ stream }: Log): Promise<StreamState> {
    return (await this.manager.streams.info(stream)).state;
  }

  read({ stream }: Log, sequence: number): Promise<StoredMsg | null> {
    return this.manager.streams.getMessage(stream, { seq: sequence });
  }

  /**
   * Does nothing unless that record is there. A server that died in this very trim has lost it, and version 2.9 makes
   * the records after such a gap unreadable when it is asked to cut there.
   */
  async removeBefore(log: Log, sequence: number): Promise<void> {
    // To JetStream, 0 and 1 mean everything.
    if (sequence > 1 && (await this.read(log, sequence)))
      await this.manager.streams.purge(log.stream, { seq: sequence });
  }
}

const OVER = new Error('the attempt is over');

export type HeaderFields = Partial<Record<Header, string | number>>;

export function headersOf(fields: HeaderFields): MsgHdrs {
  const result = headers();
  for (const [name, value] of Object.entries(fields)) result.set(name, String(value));
  return result;
}

/** Whether a conditional write was refused because another came first. */
export function isConflict(error: unknown): boolean {
  const { StreamWrongLastSequence, StreamWrongLastSequenceUnknown } = JetStreamApiCodes;
  return (
    error instanceof JetStreamApiError &&
    (error.code === StreamWrongLastSequence || error.code === StreamWrongLastSequenceUnknown)
  );
}
