import { JetStreamApiError } from '@nats-io/jetstream';
import { InvalidArgumentError, PermissionViolationError } from '@nats-io/transport-node';

/** The server's error codes. Its statuses are no guide: a full account is a 400, and a forbidden roll-up a 500. */
const PERMANENT_CODES: ReadonlySet<number> = new Set(
  Object.values({
    tooLarge: [10054, 10097],
    sealedStream: [10109],
    // The rest answer headers that the application has set, or left out.
    unmetExpectation: [10060, 10070, 10071, 10164, 10193],
    rollUp: [10111],
    timeToLive: [10165, 10166],
    counter: [10168, 10169, 10170, 10171],
    schedule: [10188, 10189, 10190, 10191, 10192, 10203, 10212, 10223],
  }).flat(),
);

/** Whether a publication would fail the same way each time. A stream or an account that is full may get room. */
export function isRefusal(error: unknown): boolean {
  // The store has one code for all its failures.
  if (error instanceof JetStreamApiError)
    return PERMANENT_CODES.has(error.code) || /message too? large/.test(error.message);
  const { cause } = error as Error;
  return (
    error instanceof InvalidArgumentError ||
    (cause instanceof PermissionViolationError && cause.operation === 'publish')
  );
}
