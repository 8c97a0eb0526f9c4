import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeSystemError } from '../component/problem.js';
import { within } from '../component/waiting.js';
import { counted } from '../language/phrases.js';
import type { Adapter } from './adapter.js';
import { patiently, SETTLE_PATIENCE_MS } from './patience.js';

/** Sends what the transports have read, even if suspended, and takes the answers to it. Tells whether it got those. */
export async function drain({ outbox, correlators, connections, links, pipeline }: Adapter): Promise<boolean> {
  const progress = (): number => outbox.sentCount + pipeline.plugins.headway();
  outbox.isSuspended = false;
  outbox.setPhase('draining');
  await pipeline.plugins.finishInput();
  // Whatever does not get through is saved or logged afterwards.
  const hasSent = await patiently(outbox.atRest(), progress);
  const hasAnswers = await correlators.takeAnswers(pipeline.plugins.headway);
  // A transport may have answered the answers.
  if (hasSent) await patiently(outbox.atRest(), progress);
  const inputEnded = Promise.all([correlators.close(), links.close(), connections.inputQueued()]);
  if (await patiently(inputEnded, progress)) return hasAnswers;
  for (const outlet of pipeline.plugins.outlets) outlet.close();
  await within(SETTLE_PATIENCE_MS, inputEnded);
  return hasAnswers;
}

/** Saves the events that a correlator has not got. Tells whether there were none. */
export function rescueEvents({ outbox, logs }: Adapter): boolean {
  if (outbox.size === 0) return true;
  const path = resolve(`iaf-unsent-${Date.now()}-${process.pid}.evt`);
  const text = `${outbox.lines.join('\n')}\n`;
  const loss = `${counted(outbox.size, 'event')} did not reach every sink`;
  try {
    writeFileSync(path, text, { flag: 'wx' });
    logs.main.log('ERROR', `${loss}; engine_send can send them from ${path}`);
  } catch (error) {
    logs.main.log('ERROR', `${loss}, and ${path} cannot be written: ${describeSystemError(error)}. They are:\n${text}`);
  }
  return false;
}
