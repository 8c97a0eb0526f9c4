import { ManagementError, type Document } from '../../component/management/documents.js';
import type { ManagedComponent, Resource } from '../../component/management/rest.js';
import { within } from '../../component/waiting.js';
import { shortName } from '../../language/symbols.js';
import type { CorrelatorReport } from '../protocol.js';
import type { Correlator } from './correlator.js';
import { debugRequests } from './debug-requests.js';
import { correlatorMetrics } from './metrics.js';

const DEEP_PING_PATIENCE_MS = 5000;

/** The correlator as management REST shows it. */
export function managed(correlator: Correlator): ManagedComponent {
  const { identity, logs, thread, status, connections } = correlator;
  const statistics = async (): Promise<Document> => {
    const { userStatus, ...figures } = await status.current();
    const prefixed = Object.entries(userStatus).map(([key, value]) => [`user-${key}`, value] as const);
    return { ...figures, ...Object.fromEntries(prefixed) };
  };
  const noDebugger = (): never => {
    throw new ManagementError('Weir has no debugger', 501);
  };
  const debuggerResource: Resource = { get: noDebugger, put: noDebugger };
  return {
    type: 'correlator',
    identity,
    logger: logs.main,
    requests: {
      ...correlator.requests,
      ...debugRequests(thread),
      flushAllQueues: { usage: '', run: () => correlator.flush() },
      backupPersistence: { usage: 'file', run: ([file]) => backUp(correlator, file!) },
    },
    resources: {
      '/correlator/status': { get: statistics },
      '/correlator/info': { get: async () => describeReport(await correlator.inspect()) },
      '/correlator/types': { get: async () => ({ eventTypes: describeTypes(await correlator.inspect()) }) },
      '/correlator/lines': { get: async () => ({ sourceLines: describeLines(await correlator.inspect()) }) },
      '/correlator/appLogging': { get: () => logs.describe() },
      '/correlator/code/hash/list/:md5': { get: ({ md5 = '' }) => definitionsFrom(correlator, md5.toLowerCase()) },
      '/correlator/debug/*': debuggerResource,
      '/correlator/contexts/*': debuggerResource,
    },
    deepPing: async () => {
      if (!(await within(DEEP_PING_PATIENCE_MS, thread.call('ping'))))
        throw new ManagementError(`EPL has not got through its input within ${DEEP_PING_PATIENCE_MS / 1000} s`, 503);
    },
    connections: () => connections.describe(),
    statistics,
    metrics: async () => correlatorMetrics(await status.current(), identity.name),
  };
}

function backUp({ persistence }: Correlator, file: string): Promise<void> {
  if (!persistence) throw new ManagementError('The correlator was not started with -P');
  return persistence.backUp(file);
}

function qualified(fullName: string): Document {
  return { nameSpace: fullName.slice(0, Math.max(0, fullName.lastIndexOf('.'))), name: shortName(fullName) };
}

function describeTypes({ eventTypes, templates }: CorrelatorReport): Document[] {
  const counts = new Map(Object.entries(templates));
  return eventTypes.map((name) => ({ ...qualified(name), eventTemplates: counts.get(name) ?? 0 }));
}

function describeLines({ sourceLines }: CorrelatorReport): Document[] {
  return sourceLines.map((line) => ({ ...line }));
}

function describeReport(report: CorrelatorReport): Document {
  return {
    monitors: report.monitors.map(({ name, instances, listeners }) => ({
      ...qualified(name),
      subMonitors: instances,
      listeners,
    })),
    javaApplications: [],
    eventTypes: describeTypes(report),
    timers: Object.entries(report.timersByKind).map(([name, timers]) => ({ name, timers })),
    contexts: report.contexts.map(({ instances, ...context }) => ({ ...context, subMonitors: instances })),
    aggregates: report.aggregates.map(qualified),
    receivers: report.receivers.map((receiver) => ({ ...receiver })),
    pluginReceivers: [],
    sourceLines: describeLines(report),
  };
}

async function definitionsFrom({ thread }: Correlator, md5: string): Promise<Document> {
  const found = (await thread.look('definitions')).filter((definition) => definition.md5 === md5);
  if (found.length === 0)
    throw new ManagementError('Not found: nothing that is loaded came from a file with that hash', 404);
  return { definitions: found.map(({ kind, name, file }) => ({ type: kind, name, file })) };
}
