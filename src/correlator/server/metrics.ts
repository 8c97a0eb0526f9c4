import type { Sample } from '../../component/management/metrics.js';
import { WEIR_VERSION } from '../../component/version.js';
import type { CorrelatorStatus } from '../protocol.js';

type Figure = {
  [Key in keyof CorrelatorStatus]: CorrelatorStatus[Key] extends number ? Key : never;
}[keyof CorrelatorStatus];

const PREFIX = 'sag_apama_correlator_';

const METRICS: readonly [name: string, figure: Figure, kind: Sample['kind'], help: string, factor?: number][] = [
  ['uptime_seconds', 'uptime', 'gauge', 'Time since the start', 1 / 1000],
  ['contexts_total', 'numContexts', 'gauge', 'Contexts that have instances or input'],
  ['monitors_total', 'numMonitors', 'gauge', 'Loaded monitors'],
  ['monitor_instances_total', 'numProcesses', 'gauge', 'Monitor instances'],
  ['listeners_total', 'numListeners', 'gauge', 'Live listeners and streams'],
  ['sublisteners_total', 'numSubListeners', 'gauge', 'Active templates and timers'],
  ['event_types_total', 'numEventTypes', 'gauge', 'Loaded event types'],
  ['queued_input_total', 'numQueuedInput', 'gauge', 'Events on input queues'],
  ['queued_input_public_total', 'numInputQueuedInput', 'gauge', 'Events on the input queues of public contexts'],
  ['queued_route_total', 'numQueuedFastTrack', 'gauge', 'Routed events that wait'],
  ['route_total', 'numFastTracked', 'counter', 'Routed events'],
  ['input_total', 'numReceived', 'counter', 'Events received from outside'],
  ['bad_input_total', 'numBadEvents', 'counter', 'Lines that could not be read as an event'],
  ['dropped_messages_total', 'numDroppedMessages', 'counter', 'Messages that connectivity chains dropped'],
  ['processed_total', 'numProcessed', 'counter', 'Events processed, once for each context'],
  ['output_total', 'numOutEventsSent', 'counter', 'Events delivered, once for each receiver'],
  ['created_output_total', 'numEmits', 'counter', 'Events sent to channels'],
  ['queued_output_total', 'numOutEventsQueued', 'gauge', 'Events on their way to receivers'],
  ['output_unacked_total', 'numOutEventsUnAcked', 'gauge', 'Events that receivers have not acknowledged'],
  ['consumers_total', 'numConsumers', 'gauge', 'Connected receivers'],
  ['slowest_input_queue_size_total', 'mostBackedUpICQueueSize', 'gauge', 'Events on the fullest input queue'],
  ['slowest_input_queue_latency_seconds', 'mostBackedUpICLatency', 'gauge', 'Age of the oldest queued input'],
  [
    'slowest_output_queue_size_total',
    'slowestReceiverQueueSize',
    'gauge',
    'Events on their way to the slowest receiver',
  ],
  ['persistence_snapshots_total', 'numSnapshots', 'counter', 'Snapshots that were committed'],
  ['virtual_memory_bytes', 'virtualMemoryMB', 'gauge', 'Virtual memory', 2 ** 20],
  ['physical_memory_bytes', 'physicalMemoryMB', 'gauge', 'Resident memory', 2 ** 20],
];

export function correlatorMetrics(status: CorrelatorStatus, componentName: string): Sample[] {
  const labelled = (name: string, help: string, labels: Sample['labels']): Sample => ({
    name,
    help,
    kind: 'gauge',
    value: 0,
    labels,
  });
  return [
    labelled('metadata', 'Always 0; see its labels', { name: componentName, version: WEIR_VERSION, product: 'Weir' }),
    labelled('licensedata', 'Always 0; see its labels', { license: 'Apache-2.0' }),
    ...METRICS.map(([name, figure, kind, help, factor = 1]) => ({ name, help, kind, value: status[figure] * factor })),
    ...Object.entries(status.userStatus).flatMap(([key, text]) => userSample(key, text) ?? []),
  ].map((sample) => ({ ...sample, name: PREFIX + sample.name }));
}

/** A numeric status is a gauge, and `{k=v,...}` in its key gives labels. */
function userSample(key: string, text: string): Sample | undefined {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return undefined;
  const [braces = '', list] = /\{([^{}]*)\}/.exec(key) ?? [];
  const pairs = (list ? list.split(',') : []).map((pair): [string, string] => {
    const [label = '', ...value] = pair.split('=');
    return [
      label.trim(),
      value
        .join('=')
        .trim()
        .replace(/^"(.*)"$/, '$1'),
    ];
  });
  const name = `user_${key.replace(braces, '').replace(/[,.-]/g, '_')}`;
  return {
    name,
    help: 'Set by the application',
    kind: 'gauge',
    value: Number(text),
    labels: Object.fromEntries(pairs),
  };
}
