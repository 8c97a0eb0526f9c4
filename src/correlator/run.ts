import { PortError } from '../component/management/port.js';
import { formatProblem, problemOf } from '../component/problem.js';
import { EplThread } from './server/epl-thread.js';
import type { CorrelatorSettings } from './settings.js';

/** `weir correlator`. It ends the process, since a thread that is stuck in native code would keep it alive. */
export async function runCorrelator(settings: CorrelatorSettings): Promise<never> {
  for (const [name, value] of settings.environment) process.env[name] = value;
  try {
    process.exit((await serveAsConfigured(settings)) ? 0 : 1);
  } catch (error) {
    console.error(error instanceof PortError ? `error: ${error.message}` : formatProblem(problemOf(error)));
    process.exit(1);
  }
}

async function serveAsConfigured(settings: CorrelatorSettings): Promise<boolean> {
  if (settings.cluster) return (await import('./cluster/life-cycle.js')).serveNode(settings, settings.cluster);
  const thread = new EplThread(settings);
  // Both threads load their code at the same time.
  const { serve } = await import('./server/life-cycle.js');
  return serve(settings, thread);
}
