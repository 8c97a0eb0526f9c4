// The entry point of a node's threads.
import { parentPort, workerData } from 'node:worker_threads';
import { ClusterError } from '../../durability/cluster/errors.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import type { Call, Outcome } from '../epl-thread/messages.js';
import { Outbox } from '../epl-thread/outbox.js';
import type { NodeThreadData } from './messages.js';
import { ThreadCalls } from './thread-calls.js';

const port = parentPort!;
const data = workerData as NodeThreadData;
const outbox = new Outbox(
  (notices) => port.postMessage(notices),
  data.cells,
  () => undefined,
);
const calls = new ThreadCalls(data, outbox);

function attempt({ method, args }: Call): Outcome {
  try {
    return { value: (calls[method as keyof ThreadCalls] as (...given: readonly unknown[]) => unknown)(...args) };
  } catch (error) {
    const isExpected = error instanceof ClusterError || error instanceof SnapshotError;
    return { refusal: isExpected ? error.message : `internal error: ${(error as Error).stack}` };
  }
}

port.on('message', (call: Call) => {
  outbox.add({ kind: 'outcome', id: call.id, outcome: attempt(call) });
  outbox.send();
});
