import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { ExtendedSettings } from '../component/config/extended-file.js';
import { describeAccess, startupBlock } from '../component/logging/startup-block.js';
import { ManagementError } from '../component/management/documents.js';
import { managementListener } from '../component/management/rest.js';
import { describeSystemError, formatProblem, problemOf } from '../component/problem.js';
import { stopOnSignals, stopOnStrayErrors, withClaims } from '../component/serving.js';
import { LONGEST_TIMER_MS, within } from '../component/waiting.js';
import { counted } from '../language/phrases.js';
import { Adapter, SETTLE_PATIENCE_MS } from './adapter.js';
import { AdapterLogs } from './logs.js';
import { managedAdapter } from './managed.js';
import type { AdapterFlags } from './options.js';
import type { Plan } from './plugins/prepare.js';
import { statusLiner } from './status.js';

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
    logs.reopen();
    adapter.reload().catch((error) => {
      // It has been logged.
      if (!(error instanceof ManagementError)) throw error;
    });
  });
  const statusLine = statusLiner(adapter);
  setInterval(() => log.log('INFO', statusLine()), Math.min(flags.logQueueSizePeriod * 1000, LONGEST_TIMER_MS));

  const run = async (): Promise<undefined> => {
    await adapter.start().catch((error) => {
      if (log.file.path !== undefined) log.log('FATAL', formatProblem(problemOf(error)));
      throw error;
    });
    log.log('INFO', 'The adapter has started');
    log.announce(`Shutting down IAF ${await adapter.stopRequested}`);
    return adapter.inTurn(() => drain(adapter));
  };
  const failure = await Promise.race([run(), forced]);
  if (failure !== undefined) log.log('FATAL', failure);
  await connections.close('it is shutting down');
  const hasSentMessages = await Promise.race([pipeline.close(), forced.then(() => false)]);
  const hasSentEvents = rescueEvents(adapter);
  log.log('INFO', statusLine());
  log.log('INFO', 'IAF shutdown is complete');
  return failure === undefined && hasSentMessages && hasSentEvents && !hadStrayError();
}

/** Sends what the transports have read, even if suspended, and then takes the answers to it. */
async function drain(adapter: Adapter): Promise<undefined> {
  const { outbox, correlators, connections, links, pipeline, tally } = adapter;
  outbox.isSuspended = false;
  outbox.setPhase('draining');
  await pipeline.finishInput();
  const steps = [
    () => outbox.atRest(),
    () => Promise.all([correlators.flush(), connections.inputQueued()]),
    () => outbox.atRest(),
    () => Promise.all([correlators.close(), links.close(), connections.outputTaken()]),
  ];
  const progress = (): number => outbox.sentCount + tally.transportSent;
  for (const step of steps) {
    const done = step();
    for (let before = -1; before !== progress();) {
      before = progress();
      if (await within(SETTLE_PATIENCE_MS, done)) break;
    }
  }
  return undefined;
}

/** Saves the events that a correlator has not got. Tells whether there were none. */
function rescueEvents({ outbox, logs }: Adapter): boolean {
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
