import { ManagementError } from '../component/management/documents.js';
import type { RequestTable } from '../component/management/requests.js';
import type { ManagedComponent } from '../component/management/rest.js';
import { basicRequests } from '../correlator/server/common-requests.js';
import type { Adapter } from './adapter.js';
import { adapterMetrics, statusDocument } from './status.js';

/** The adapter as management REST shows it. */
export function managedAdapter(adapter: Adapter): ManagedComponent {
  const { identity, logs, connections, correlators } = adapter;
  return {
    type: 'iaf',
    identity,
    logger: logs.main,
    requests: requestsOf(adapter),
    resources: { '/iaf/status': { get: () => statusDocument(adapter) } },
    deepPing: () =>
      adapter.inTurn(() => {
        const { troubles } = correlators;
        if (troubles.length === 0) return Promise.resolve();
        throw new ManagementError(`The adapter cannot do its work: ${troubles.join('; ')}`, 503);
      }),
    connections: () => connections.describe(),
    statistics: () => Promise.resolve(statusDocument(adapter)),
    metrics: () => Promise.resolve(adapterMetrics(adapter)),
  };
}

function requestsOf(adapter: Adapter): RequestTable {
  const { logs } = adapter;
  return {
    ...basicRequests(adapter, () => (logs.plugins.level = logs.main.level)),
    setLogFile: {
      usage: 'file',
      run: ([file]) => [logs.plugins, logs.main].forEach((logger) => logs.setFile(logger, file!)),
    },
    setCoreLogFile: { usage: 'file', run: ([file]) => logs.setFile(logs.main, file!) },
    setPluginLogFile: { usage: 'file', run: ([file]) => logs.setFile(logs.plugins, file!) },
    reopenLog: { usage: '', run: () => adapter.reopenLogs() },
    rotateLogs: { usage: '', run: () => logs.rotate() },
    reload: { usage: '', run: () => adapter.reload() },
    suspend: { usage: '', run: () => adapter.setSuspended(true) },
    resume: { usage: '', run: () => adapter.setSuspended(false) },
    flushAllQueues: { usage: '', run: () => adapter.flush() },
  };
}
