import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExtendedSettings } from '../component/config/extended-file.js';
import { describeAccess, startupBlock } from '../component/logging/startup-block.js';
import { ManagementError } from '../component/management/documents.js';
import { managementListener } from '../component/management/rest.js';
import { formatProblem, problemOf } from '../component/problem.js';
import { stopOnSignals, stopOnStrayErrors, withClaims } from '../component/serving.js';
import { LONGEST_TIMER_MS } from '../component/waiting.js';
import { Adapter } from './adapter.js';
import { AdapterLogs } from './logs.js';
import { managedAdapter } from './managed.js';
import type { AdapterFlags } from './options.js';
import type { Plan } from './plugins/prepare.js';
import { drain, rescueEvents } from './shutdown.js';
import { statusLiner } from './status.js';

/** After a second signal, for the plug-ins to log what they lose. */
const FORCED_CLOSE_MS = 500;

/** Serves until it is told to stop, and returns whether all went well. A failed start throws a `FileError` or `PortError`. */
export function serveAdapter(
  path: string,
  plan: Plan,
  flags: AdapterFlags,
  extended: ExtendedSettings,
): Promise<boolean> {
  const access = { ...extended, hostAliases: [] };
  return withClaims({ ...access, port: flags.port, pidFile: flags.pidfile || undefined }, (port) => {
    const logs = new AdapterLogs(flags, plan.config);
    const adapter = new Adapter(path, plan, { ...access, name: flags.name, port: port.number }, logs);
    port.serve({
      request: managementListener(managedAdapter(adapter), adapter.access),
      upgrade: adapter.connections.upgrade,
    });
    const inputValues = {
      ...describeAccess(access, port.number),
      name: flags.name,
      logfile: logs.main.file.name,
      loglevel: logs.main.level,
      'plug-in logfile': logs.plugins.file.name,
      'plug-in loglevel': logs.plugins.level,
      pidfile: flags.pidfile ?? '',
      'configuration file': resolve(path),
    };
    const settings = Object.fromEntries(
      Object.entries(inputValues).map(([key, value]) => [`Input value - ${key}`, value]),
    );
    logs.main.begin(startupBlock('IAF', adapter.identity, settings));
    return live(adapter, flags);
  });
}

async function live(adapter: Adapter, flags: AdapterFlags): Promise<boolean> {
  const { logs, connections, pipeline } = adapter;
  const { main: log } = logs;
  const stop = (reason: string): void => adapter.stop(reason);
  const forced = stopOnSignals(stop);
  const hadStrayError = stopOnStrayErrors(log, stop);
  process.on('SIGHUP', () => {
    adapter.reopenLogs();
    adapter.reload().catch((error) => {
      // It has been logged.
      if (!(error instanceof ManagementError)) throw error;
    });
  });
  const statusLine = statusLiner(adapter);
  setInterval(() => log.log('INFO', statusLine()), Math.min(flags.logQueueSizePeriod * 1000, LONGEST_TIMER_MS));

  const run = async (): Promise<boolean> => {
    await adapter.start().catch((error) => {
      if (log.file.path !== undefined) log.log('FATAL', formatProblem(problemOf(error)));
      rescueEvents(adapter);
      throw error;
    });
    log.log('INFO', 'The adapter has started');
    log.announce(`Shutting down IAF ${await adapter.stopRequested}`);
    return adapter.inTurn(() => drain(adapter));
  };
  const gaveUp = forced.then((cause) => (log.log('FATAL', cause), false));
  const hasAnswers = await Promise.race([run(), gaveUp]);
  await connections.close('it is shutting down');
  const hasClosed = await Promise.race([pipeline.plugins.close(), gaveUp.then(() => sleep(FORCED_CLOSE_MS, false))]);
  const hasSentEvents = rescueEvents(adapter);
  log.log('INFO', statusLine());
  log.log('INFO', 'IAF shutdown is complete');
  return hasAnswers && hasClosed && hasSentEvents && !hadStrayError();
}
