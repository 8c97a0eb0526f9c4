import { exitAfter } from '../component/serving.js';
import { EplThread } from './server/epl-thread.js';
import type { CorrelatorSettings } from './settings.js';

/** `weir correlator`. It ends the process. */
export function runCorrelator(settings: CorrelatorSettings): Promise<never> {
  for (const [name, value] of settings.environment) process.env[name] = value;
  return exitAfter(serveAsConfigured(settings));
}

async function serveAsConfigured(settings: CorrelatorSettings): Promise<boolean> {
  if (settings.cluster) return (await import('./cluster/life-cycle.js')).serveNode(settings, settings.cluster);
  const thread = new EplThread(settings);
  // Both threads load their code at the same time.
  const { serve } = await import('./server/life-cycle.js');
  return serve(settings, thread);
}
