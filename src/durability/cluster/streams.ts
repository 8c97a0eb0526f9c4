import { JetStreamApiCodes, JetStreamApiError, type StreamConfig } from '@nats-io/jetstream';
import { ClusterError } from './errors.js';
import type { Log } from './names.js';

export function isMissingStream(error: unknown): boolean {
  return error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound;
}

/** Fails with a `ClusterError` if the stream is not there, since no node will make it again. */
export function requiring<Value>({ stream }: Log, work: Promise<Value>): Promise<Value> {
  return work.catch((error: unknown) => {
    throw isMissingStream(error) ? new ClusterError(`the stream ${stream} is missing`) : error;
  });
}

/**
 * An input log states its size for its writers to keep to. It cannot have `max_bytes`: even with `discard: new`,
 * nats-server 2.9 admits a message that fits only without its overhead, and then evicts the oldest.
 */
export const describeInputLimit = (bytes: number): string => `Writers wait at ${bytes} bytes`;

export function inputLimitOf({ description = '' }: StreamConfig): number | undefined {
  const digits = /^Writers wait at (\d+) bytes$/.exec(description)?.[1];
  return digits === undefined ? undefined : Number(digits);
}
