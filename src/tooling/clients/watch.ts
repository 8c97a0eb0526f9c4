import type { CorrelatorStatus } from '../../correlator/protocol.js';
import { poll, type Figure, type PollOptions } from './polling.js';
import { withCorrelator } from './session.js';
import { Tool } from './tool.js';

export interface WatchOptions extends PollOptions {
  readonly all?: boolean;
}

/** In the order of the raw columns. */
const FIGURES: readonly (readonly [
  key: Exclude<keyof CorrelatorStatus, 'userStatus'>,
  title: string,
  label: string,
])[] = [
  ['uptime', 'Uptime (ms)', 'Uptime(ms)'],
  ['numContexts', '# Contexts', 'Number of contexts'],
  ['numMonitors', '# Monitors', 'Number of monitors'],
  ['numProcesses', '# Sub-monitors', 'Number of sub-monitors'],
  ['numJavaApplications', '# Java apps', 'Number of java applications'],
  ['numListeners', '# Listeners', 'Number of listeners'],
  ['numSubListeners', '# Sub-listeners', 'Number of sub-listeners'],
  ['numEventTypes', '# Event types', 'Number of event types'],
  ['numQueuedInput', 'Input queue', 'Events on input queue'],
  ['numReceived', '# Received events', 'Events received'],
  ['numQueuedFastTrack', 'Route queue', 'Events on internal queue'],
  ['numFastTracked', '# Routed events', 'Events routed internally'],
  ['numConsumers', '# Consumers', 'Number of consumers'],
  ['numOutEventsQueued', 'Output queue', 'Events on output queue'],
  ['numEmits', '# Created output events', 'Output events created'],
  ['numOutEventsSent', '# Sent output events', 'Output events sent'],
  ['numProcessed', '# Processed events', 'Events processed'],
  ['mostBackedUpInputContext', 'Slowest context name', 'Slowest context name'],
  ['mostBackedUpICQueueSize', 'Slowest context queue size', 'Slowest context queue size'],
  ['slowestReceiver', 'Slowest receiver', 'Slowest receiver'],
  ['slowestReceiverQueueSize', 'Slowest receiver queue', 'Slowest receiver queue'],
];

const LABEL_WIDTH = 28;

/** `weir watch`. Returns the exit status. */
export function watch(options: WatchOptions): Promise<number> {
  return new Tool('engine_watch', options).run((tool) =>
    withCorrelator(tool, options, (client) =>
      poll(options, LABEL_WIDTH, async () => figuresOf(await client.status(), options)),
    ),
  );
}

function figuresOf(status: CorrelatorStatus, { all }: WatchOptions): Figure[] {
  const userKeys = all ? Object.keys(status.userStatus).sort() : [];
  return [
    ...FIGURES.map(([key, title, label]) => ({ title, label, value: String(status[key]) })),
    ...userKeys.map((key) => ({ title: key, label: key, value: status.userStatus[key]! })),
  ];
}
