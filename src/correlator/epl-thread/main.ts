// The entry point of the EPL thread.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { CompileError, InputError } from '../../engine/errors.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import { EplCalls } from './calls.js';
import type { Batch, Call, Outcome, Start, ThreadData } from './messages.js';
import { Outbox } from './outbox.js';
import { Session } from './session.js';

const port = parentPort!;
const { settings, cells, urgentPort } = workerData as ThreadData;

port.once('message', (start: Start) => {
  const outbox = new Outbox((notices, transferred) => port.postMessage(notices, transferred), cells, serveUrgentCalls);
  const session = new Session(settings, start, outbox);
  const calls = new EplCalls(session);

  function attempt({ method, args }: Call): Outcome {
    try {
      return { value: (calls[method as keyof EplCalls] as (...given: readonly unknown[]) => unknown)(...args) };
    } catch (error) {
      if (error instanceof CompileError || error instanceof InputError || error instanceof SnapshotError)
        return { refusal: error.message };
      if (session.engine.hasFailed) throw error;
      // The engine is unharmed, so one request is not worth the application's state.
      session.log('ERROR', `Internal error in '${method}': ${(error as Error).stack}`);
      return { refusal: `internal error: ${(error as Error).message}` };
    }
  }

  function answer(call: Call): void {
    const outcome = attempt(call);
    if ('value' in outcome && outcome.value instanceof Promise)
      void outcome.value.then((value: unknown) => reply(call, { value }));
    else reply(call, outcome);
  }

  function reply({ id }: Call, outcome: Outcome): void {
    outbox.add({ kind: 'outcome', id, outcome });
    outbox.flush();
  }

  function serveUrgentCalls(): void {
    for (let next = receiveMessageOnPort(urgentPort); next; next = receiveMessageOnPort(urgentPort))
      answer(next.message as Call);
  }

  urgentPort.on('message', answer);
  port.on('message', (message: Batch | Call) => {
    // What was sent as urgent earlier must not take effect later.
    serveUrgentCalls();
    if ('bytes' in message) {
      if ('messageCount' in message) session.ports.take(message.bytes);
      else session.input.take(message);
      outbox.add({ kind: 'batchDone' });
    } else {
      answer(message);
    }
    session.settle();
  });
});
