import { describeAccess, startupBlock } from '../../component/logging/startup-block.js';
import { managementListener } from '../../component/management/rest.js';
import { stopOnSignals, stopOnStrayErrors, withClaims } from '../../component/serving.js';
import { LONGEST_TIMER_MS, within } from '../../component/waiting.js';
import { counted } from '../../language/phrases.js';
import type { CorrelatorSettings } from '../settings.js';
import { startChains } from './chains.js';
import { Correlator } from './correlator.js';
import type { EplThread } from './epl-thread.js';
import { initialize, loadPlugins } from './initialization.js';
import { Logs } from './logs.js';
import { managed } from './managed.js';

/** How long a stop lets programs go on that keep sending to themselves. */
const SETTLE_PATIENCE_MS = 10_000;

/** Serves until it is told to stop, and returns whether all went well. A failed start throws a `FileError` or `PortError`. */
export function serve(settings: CorrelatorSettings, thread: EplThread): Promise<boolean> {
  return withClaims(settings, (port) => {
    const correlator = new Correlator(settings, port.number, new Logs(settings), thread);
    const request = managementListener(managed(correlator), correlator.access);
    port.serve({ request, upgrade: correlator.connections.upgrade });
    return live(correlator);
  });
}

async function live(correlator: Correlator): Promise<boolean> {
  const { settings, logs, thread, status, connections, persistence } = correlator;
  const { main: log } = logs;
  const stop = (reason: string): void => correlator.stop(reason);
  const forced = stopOnSignals(stop);
  const hadStrayError = stopOnStrayErrors(log, stop);
  logs.rotateOnHangUp();
  log.begin(startupBlock('Correlator', correlator.identity, describeSettings(correlator)));
  for (const { level, message } of settings.notices) log.log(level, message);
  const logStatus = async (): Promise<void> => {
    log.log('INFO', await status.line(), 'apama.status');
    if (persistence) log.log('INFO', persistence.statusLine(), 'apama.status');
  };
  setInterval(() => void logStatus(), Math.min(settings.statusIntervalSeconds * 1000, LONGEST_TIMER_MS)).unref();

  const initialized = load(correlator);
  const stopped = correlator.stopRequested.then(async (reason) => {
    log.announce(`Shutting down correlator ${reason}`);
    const { shutdownTimeoutSeconds: seconds } = settings;
    const drained = initialized.then(() => drain(correlator));
    return (await within(seconds * 1000, drained)) ? drained : `The queues were not drained within ${seconds} seconds`;
  });
  const crashed = thread.failure.then(({ message }) => `The EPL thread has failed: ${message}`);
  const failure = await Promise.race([initialized.then((cause) => cause ?? stopped), stopped, forced, crashed]);

  correlator.isStopping = true;
  if (failure !== undefined) {
    const { size } = correlator.input;
    log.log('FATAL', `${failure}${size === 0 ? '' : `; up to ${counted(size, 'queued event')} were not processed`}`);
  }
  await connections.close('it is shutting down');
  log.log('INFO', 'Correlator shutdown is complete');
  return failure === undefined && !hadStrayError();
}

/** Gives the cause if it fails. */
async function load(correlator: Correlator): Promise<string | undefined> {
  const { persistence } = correlator;
  if (persistence && !(await persistence.open())) return 'The persistence store could not be opened';
  if (!(await loadPlugins(correlator))) return 'The EPL plug-ins could not be loaded';
  if (!(await startChains(correlator))) return 'The connectivity chains could not be started';
  const recovers = persistence?.hasSnapshot === true;
  const result = await (recovers ? persistence.recover() : initialize(correlator));
  if (result === 'failed') return recovers ? 'Recovery has failed' : 'The initialization list could not be loaded';
  if (result === 'loaded') correlator.open();
  for (const link of correlator.isStopping ? [] : correlator.settings.links) correlator.links.addPatiently(link);
  return undefined;
}

/** Gives the cause if it fails. */
async function drain(correlator: Correlator): Promise<string | undefined> {
  const { links, connections, connectivity, input, thread, logs, settings, persistence } = correlator;
  await links.close();
  // Clients' events are not for an application that was loaded only in part.
  if (thread.isOpen) await connections.inputQueued();
  await connectivity?.stopInput(() => thread.callFirst('flush'));
  input.close();
  await thread.callFirst('finish', Math.min(SETTLE_PATIENCE_MS, settings.shutdownTimeoutSeconds * 500));
  const failure = await persistence?.schedule.finish();
  const left = await thread.callFirst('close');
  if (left > 0 && !persistence)
    logs.main.log('WARN', `The application keeps sending to itself; dropped ${counted(left, 'queued event')}`);
  await Promise.all([connections.outputTaken(), connectivity?.close()]);
  return failure && `The last snapshot could not be committed: ${failure}`;
}

function describeSettings({ settings, identity, logs }: Correlator): Record<string, string | number> {
  const inputValues = {
    ...describeAccess(settings, identity.port),
    name: settings.name,
    logfile: logs.main.file.name,
    loglevel: settings.logLevel,
    pidfile: settings.pidFile ?? '',
    persistence: settings.persistence ? 'enabled' : 'disabled',
    ...(settings.persistence && { 'persistence store': settings.persistence.path }),
    ...(logs.inputLog !== undefined && { 'input log': logs.inputLog }),
    'scheduler threads': settings.threading.threads,
    'input queue size': settings.inputQueueSize,
    'per receiver queue size': `${settings.maxOutstandingKilobytes} kb`,
    'per receiver queue time': `${settings.maxOutstandingSeconds} s`,
    'blocking on slow receivers': String(!settings.disconnectSlowConsumers),
    'configuration files': settings.configFiles.join(', ') || 'none',
  };
  return {
    ...Object.fromEntries(Object.entries(inputValues).map(([key, value]) => [`Input value - ${key}`, value])),
    'External clocking': settings.externalClock ? 'enabled' : 'disabled',
    'Clock frequency': `${settings.ticksPerSecond}Hz`,
    'Compiler optimizations': 'enabled',
    'Using EPL runtime': 'JavaScript',
  };
}
