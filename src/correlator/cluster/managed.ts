import { ManagementError, type Document } from '../../component/management/documents.js';
import type { Sample } from '../../component/management/metrics.js';
import type { RequestTable } from '../../component/management/requests.js';
import type { ManagedComponent } from '../../component/management/rest.js';
import { partitionsOf } from '../../durability/cluster/assignment.js';
import { commonRequests } from '../server/common-requests.js';
import { correlatorMetrics } from '../server/metrics.js';
import { NO_INSPECTION, ONLY_THE_LOG, refusing, type ClusterNode } from './node.js';
import type { PartitionReport } from './status.js';

type Figure = Exclude<keyof PartitionReport, 'state' | 'failure'>;

const PARTITION_METRICS: readonly [name: string, figure: Figure, kind: Sample['kind'], help: string][] = [
  ['lag_records', 'lag', 'gauge', 'Records of the input log that wait'],
  ['position', 'position', 'gauge', 'The last record that was processed'],
  ['checkpoint_position', 'checkpointed', 'gauge', 'The last record that is in a checkpoint'],
  ['input_total', 'received', 'counter', 'Events processed'],
  ['bad_input_total', 'badEvents', 'counter', 'Lines of the input log that could not be used'],
  ['output_total', 'outputs', 'counter', 'Outputs stored'],
  ['dropped_output_total', 'droppedOutputs', 'counter', 'Outputs too large for a message'],
];

/** A node as management REST shows it. */
export function managedNode(node: ClusterNode): ManagedComponent {
  const { identity, logs, status, connections } = node;
  const statistics = async (): Promise<Document> => {
    const { userStatus, ...figures } = await status.current();
    return {
      ...figures,
      ...Object.fromEntries(Object.entries(userStatus).map(([key, text]) => [`user-${key}`, text])),
    };
  };
  const noInspection = { get: refusing('an inspection', NO_INSPECTION) };
  return {
    type: 'correlator',
    identity,
    logger: logs.main,
    requests: requestsOf(node),
    resources: {
      '/cluster': { get: () => describeCluster(node) },
      '/correlator/status': { get: statistics },
      '/correlator/appLogging': { get: () => logs.describe() },
      '/correlator/*': noInspection,
    },
    deepPing: () => {
      const cause = whyUnwell(node);
      return cause === undefined ? Promise.resolve() : Promise.reject(new ManagementError(cause, 503));
    },
    connections: () => connections.describe(),
    statistics,
    metrics: () => metricsOf(node),
  };
}

function requestsOf(node: ClusterNode): RequestTable {
  const noLinks = { usage: '[...]', run: refusing('a link', ONLY_THE_LOG) };
  return {
    ...commonRequests(node, () => node.threads.setLevels(node.logs.levels)),
    flushAllQueues: { usage: '', run: () => node.flush() },
    attach: noLinks,
    detach: noLinks,
  };
}

function whyUnwell({ membership }: ClusterNode): string | undefined {
  if (!membership) return 'The node has not joined its cluster yet';
  if (!membership.broker.isConnected) return 'The node has no connection to NATS';
  if (!membership.member.leases.isHeld) return 'The node has not been able to renew its lease';
  const failed = [...membership.member.partitions.values()].find(({ state }) => state === 'failed');
  return failed && `Partition ${failed.number} has stopped: ${failed.failure}`;
}

async function describeCluster(node: ClusterNode): Promise<Document> {
  const { partitions } = await node.status.report();
  const table = node.membership?.member.leases.table;
  return {
    name: node.cluster.name,
    partitionCount: node.cluster.partitions,
    connected: node.membership?.broker.isConnected ?? false,
    nodes: table?.nodes.map(({ id, label }) => ({ name: label, partitions: partitionsOf(table, id) })) ?? [],
    partitions: partitions.map((report) => ({ ...report })),
  };
}

async function metricsOf(node: ClusterNode): Promise<Sample[]> {
  const { partitions, status } = await node.status.report();
  const { broker, member } = node.membership ?? {};
  const gauge = (name: string, help: string, value: number): Sample => ({ name, help, kind: 'gauge', value });
  const own = [
    gauge('connected', '1 while the node is connected to NATS', Number(broker?.isConnected ?? false)),
    gauge('nodes', 'Nodes in the cluster', member?.leases.table.nodes.length ?? 0),
    gauge('owned_partitions', 'Partitions of this node', partitions.length),
    gauge('failed_partitions', 'Those that have stopped', partitions.filter(({ state }) => state === 'failed').length),
    ...PARTITION_METRICS.flatMap(([name, figure, kind, help]) =>
      partitions.map((report) => {
        const labels = { partition: String(report.partition) };
        return { name: `partition_${name}`, help, kind, value: report[figure], labels };
      }),
    ),
  ];
  const prefixed = own.map((sample) => ({ ...sample, name: `weir_cluster_${sample.name}` }));
  return [...correlatorMetrics(status, node.identity.name), ...prefixed];
}
