import type { Chain } from '../../connectivity/chain.js';
import type { ReceiverReport } from '../protocol.js';
import type { Correlator } from './correlator.js';

/** Starts the configured chains, before any EPL. False if that failed, which is logged. */
export async function startChains(correlator: Correlator): Promise<boolean> {
  const { settings, logs, input, thread, persistence } = correlator;
  if (!settings.connectivity) return true;
  const { Connectivity } = await import('../../connectivity/connectivity.js');
  correlator.connectivity = new Connectivity(settings.connectivity, {
    logger: logs.main,
    maxBacklogBytes: settings.maxOutstandingKilobytes * 1024,
    queue: (bytes, messageCount) => input.add({ bytes, messageCount }),
    watch: (prefixes) => void thread.urge('watchChannels', prefixes),
    attach: (port) => void thread.urge('attachChain', port),
    detach: (id) => thread.urge('detachChain', id),
    wake: () => thread.wake(),
    whenDurable: persistence && (() => persistence.schedule.whenDurable()),
  });
  try {
    await correlator.connectivity.start();
    return true;
  } catch (error) {
    for (const cause of (error as Error).message.split('\n')) logs.main.log('ERROR', cause);
    return false;
  }
}

export function reportOfChain({ id, host, backlog }: Chain): ReceiverReport {
  const { description = id, remoteAddress = 'connectivity chain', channels } = host;
  return { name: description, address: remoteAddress, queueSize: backlog.count, channels };
}
