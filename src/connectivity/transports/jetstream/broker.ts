import {
  AckPolicy,
  JetStreamApiCodes,
  JetStreamApiError,
  jetstream,
  type Consumer,
  type ConsumerInfo,
  type JetStreamClient,
  type JetStreamManager,
} from '@nats-io/jetstream';
import { nanos, type NatsConnection } from '@nats-io/transport-node';
import { messageOf } from '../../value-text.js';
import type { Logging } from '../../plugin.js';
import type { ConsumerSettings, StreamSettings } from './settings.js';
import { durableName } from './subjects.js';

/** How many messages of one subscription may be unacknowledged. */
export const MAX_UNACKNOWLEDGED = 20_000;
const REQUEST_TIMEOUT_MS = 5000;

/** JetStream over one connection: finds streams and consumers, and creates those that are missing. */
export class Broker {
  readonly client: JetStreamClient;
  readonly #manager: Promise<JetStreamManager>;

  constructor(
    private readonly connection: NatsConnection,
    private readonly streams: readonly StreamSettings[],
    private readonly logging: Logging,
  ) {
    this.client = jetstream(connection, { timeout: REQUEST_TIMEOUT_MS });
    this.#manager = this.client.jetstreamManager(false);
  }

  /** One that exists is left as it is. Tries them all, and then throws for the first that failed. */
  async createStreams(): Promise<void> {
    const results = await Promise.allSettled(this.streams.map((stream) => this.#createStream(stream)));
    for (const [index, result] of results.entries()) {
      if (result.status === 'rejected')
        throw new Error(`the stream ${this.streams[index]!.name} cannot be created: ${messageOf(result.reason)}`);
    }
  }

  /** The names of the streams that hold some of these subjects. */
  async streamsHolding(filter: string): Promise<string[]> {
    const { streams } = await this.#manager;
    const names = await streams.names(filter).next();
    if (names.length > 0) return names;
    await this.createStreams();
    return streams.names(filter).next();
  }

  /** One that exists keeps its position and its settings. */
  async consumerOf(filter: string, settings: ConsumerSettings): Promise<{ consumer: Consumer; isNew: boolean }> {
    const [stream, ...others] = await this.streamsHolding(filter);
    if (stream === undefined) throw new Error('no stream holds it');
    if (others.length > 0) throw new Error(`it spans the streams ${[stream, ...others].join(', ')}`);
    const name = durableName(settings.name, filter);
    const { consumers } = await this.#manager;
    const found = await consumers.info(stream, name).catch(unless(JetStreamApiCodes.ConsumerNotFound));
    const info =
      found ??
      (await consumers.add(stream, {
        durable_name: name,
        filter_subject: filter,
        deliver_policy: settings.deliverPolicy,
        ack_policy: AckPolicy.Explicit,
        ack_wait: nanos(Math.round(settings.ackWaitSecs * 1000)),
        max_ack_pending: MAX_UNACKNOWLEDGED,
      }));
    if (!found) this.logging.log('INFO', `Created the consumer ${name} of the stream ${stream}`);
    return { consumer: this.client.consumers.getConsumerFromInfo(info), isNew: !found };
  }

  /**
   * Acknowledges those of a consumer's messages that the stream no longer has. Server 2.9.10 would try for ever to
   * deliver them again, and deliver little else.
   */
  async writeOffDeleted({ stream_name: stream, name, ack_floor: floor, delivered }: ConsumerInfo): Promise<void> {
    const { streams } = await this.#manager;
    const { deleted = [] } = (await streams.info(stream, { deleted_details: true })).state;
    for (const sequence of deleted) {
      if (sequence > floor.stream_seq && sequence <= delivered.stream_seq)
        this.connection.publish(`$JS.ACK.${stream}.${name}.1.${sequence}.1.0.0`, '+ACK');
    }
  }

  async #createStream(stream: StreamSettings): Promise<void> {
    const { name, subjects, storage, retention, discard, maxAgeSecs, duplicateWindowSecs } = stream;
    const { streams } = await this.#manager;
    if (await streams.info(name).catch(unless(JetStreamApiCodes.StreamNotFound))) return;
    await streams.add({
      name,
      subjects,
      storage,
      retention,
      discard,
      num_replicas: stream.replicas,
      max_msgs: stream.maxMessages,
      max_bytes: stream.maxBytes,
      max_age: maxAgeSecs && nanos(maxAgeSecs * 1000),
      duplicate_window: duplicateWindowSecs && nanos(duplicateWindowSecs * 1000),
    });
    this.logging.log('INFO', `Created the stream ${name} for ${subjects.join(', ')}`);
  }
}

/** A `catch` for one of the API's errors. */
function unless(code: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof JetStreamApiError && error.code === code) return undefined;
    throw error;
  };
}
