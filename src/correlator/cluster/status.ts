import { memoryKilobytes, uptimeMs } from '../../component/process-facts.js';
import { within } from '../../component/waiting.js';
import { logOf } from '../../durability/cluster/names.js';
import type { Partition, PartitionState } from '../../durability/cluster/partition.js';
import type { MachineFigures, Tenure } from '../../durability/cluster/tenure.js';
import type { EngineFigures } from '../../engine/figures.js';
import type { CorrelatorStatus } from '../protocol.js';
import type { ClusterNode } from './node.js';

/** The counts of events are the partition's own, from its beginning and on whichever nodes. */
export interface PartitionReport {
  readonly partition: number;
  readonly state: PartitionState;
  readonly failure: string;
  /** In records of the input log. */
  readonly position: number;
  readonly lag: number;
  readonly checkpointed: number;
  readonly checkpoints: number;
  readonly received: number;
  readonly badEvents: number;
  readonly outputs: number;
  readonly unstoredOutputs: number;
  readonly droppedOutputs: number;
}

export interface NodeReport {
  readonly partitions: readonly PartitionReport[];
  readonly status: CorrelatorStatus;
}

/** What had to be asked of a thread or of the broker. */
interface Readings {
  figures?: MachineFigures;
  logEnd?: number;
  askingThread?: Promise<unknown>;
  askingBroker?: Promise<unknown>;
}

/** After that, the last readings stand. */
const PATIENCE_MS = 500;
const NONE = '<none>';

export class NodeStatus {
  readonly #readings = new WeakMap<Tenure, Readings>();

  constructor(private readonly node: ClusterNode) {}

  async current(): Promise<CorrelatorStatus> {
    return (await this.report()).status;
  }

  async report(): Promise<NodeReport> {
    await within(PATIENCE_MS, Promise.all(this.#owned().map((partition) => this.#refresh(partition))));
    const partitions = this.#owned().map((partition) => this.#reportOf(partition));
    return { partitions, status: this.#statusOf(partitions) };
  }

  /** The usual line, as far as it applies, and then the cluster's figures. */
  async line(): Promise<string> {
    const { status, partitions } = await this.report();
    const { virtual, physical } = memoryKilobytes();
    return [
      `Correlator Status: sm=${status.numProcesses} nctx=${status.numContexts} ls=${status.numListeners}`,
      `iq=${status.numQueuedInput} oq=${status.numOutEventsQueued} rx=${status.numReceived}`,
      `tx=${status.numOutEventsSent} rt=${status.numFastTracked} nc=${status.numConsumers} vm=${virtual} pm=${physical}`,
      `nodes=${this.node.membership?.member.leases.table.nodes.length ?? 0}`,
      `partitions="${partitions.map(({ partition }) => partition).join(',')}" lag=${sum(partitions, 'lag')}`,
    ].join(' ');
  }

  #owned(): Partition[] {
    return [...(this.node.membership?.member.partitions.values() ?? [])].sort((a, b) => a.number - b.number);
  }

  #readingsOf({ tenure }: Partition): Readings {
    if (!this.#readings.has(tenure)) this.#readings.set(tenure, {});
    return this.#readings.get(tenure)!;
  }

  #refresh(partition: Partition): Promise<unknown> {
    const { broker } = this.node.membership!;
    const readings = this.#readingsOf(partition);
    if (partition.state === 'running') {
      readings.askingThread ??= Promise.allSettled([
        partition.tenure.machine.figures().then((figures) => (readings.figures = figures)),
      ]).then(() => (readings.askingThread = undefined));
    }
    if (broker.isConnected) {
      const input = logOf(this.node.cluster.name, 'in', partition.number);
      readings.askingBroker ??= Promise.allSettled([
        broker.stateOf(input).then((state) => (readings.logEnd = state.last_seq)),
      ]).then(() => (readings.askingBroker = undefined));
    }
    return Promise.all([readings.askingThread, readings.askingBroker]);
  }

  #reportOf(partition: Partition): PartitionReport {
    const { number, state, failure, tenure } = partition;
    const { position = 0, received = 0, bad = 0, droppedOutputs = 0 } = tenure.progress ?? {};
    return {
      partition: number,
      state,
      failure: state === 'failed' ? failure! : '',
      position,
      lag: Math.max(0, (this.#readingsOf(partition).logEnd ?? 0) - position),
      checkpointed: tenure.checkpointed,
      checkpoints: tenure.checkpointCount,
      received,
      badEvents: bad,
      outputs: tenure.outputs.stored,
      unstoredOutputs: tenure.outputs.unstored,
      droppedOutputs,
    };
  }

  #statusOf(partitions: readonly PartitionReport[]): CorrelatorStatus {
    const { connections, lines } = this.node;
    const figures = this.#owned().map((partition) => [partition.number, this.#readingsOf(partition).figures] as const);
    const engines = figures.flatMap(([, own]): EngineFigures | [] => own?.engine ?? []);
    const userStatus = figures.flatMap(([partition, own]) =>
      Object.entries(own?.userStatus ?? {}).map(([key, value]) => [labelled(key, partition), value] as const),
    );
    const receivers = connections.receivers().sort((a, b) => b.queueSize - a.queueSize);
    const slowest = receivers.find(({ queueSize }) => queueSize > 0);
    const { virtual, physical } = memoryKilobytes();
    return {
      uptime: uptimeMs(),
      numContexts: sum(engines, 'contexts'),
      numMonitors: Math.max(0, ...engines.map(({ monitors }) => monitors)),
      numProcesses: sum(engines, 'instances'),
      numJavaApplications: 0,
      numListeners: sum(engines, 'listeners'),
      numSubListeners: sum(engines, 'templates') + sum(engines, 'timers'),
      numEventTypes: Math.max(0, ...engines.map(({ eventTypes }) => eventTypes)),
      numQueuedInput: lines.waiting,
      numInputQueuedInput: lines.waiting,
      numReceived: lines.routed,
      numQueuedFastTrack: 0,
      numFastTracked: sum(engines, 'routed'),
      numProcessed: sum(engines, 'processed'),
      numConsumers: receivers.length,
      numOutEventsQueued: sum(partitions, 'unstoredOutputs'),
      numOutEventsUnAcked: sum(receivers, 'queueSize'),
      numEmits: sum(engines, 'sentToChannels'),
      numOutEventsSent: connections.deliveredCount,
      numBadEvents: lines.bad + sum(partitions, 'badEvents'),
      numDroppedMessages: sum(partitions, 'droppedOutputs'),
      mostBackedUpInputContext: NONE,
      mostBackedUpICQueueSize: 0,
      mostBackedUpICLatency: 0,
      slowestReceiver: slowest?.name ?? NONE,
      slowestReceiverQueueSize: slowest?.queueSize ?? 0,
      virtualMemoryMB: Math.round(virtual / 1024),
      physicalMemoryMB: Math.round(physical / 1024),
      numSnapshots: sum(partitions, 'checkpoints'),
      userStatus: Object.fromEntries(userStatus),
    };
  }
}

function sum<Key extends string>(items: readonly Readonly<Record<Key, number>>[], key: Key): number {
  return items.reduce((total, item) => total + item[key], 0);
}

/** Braces in the key of a user status give the labels of its metric. */
function labelled(key: string, partition: number): string {
  const label = `partition=${partition}`;
  return /\{[^{}]+\}/.test(key) ? key.replace(/\{(?=[^{}]+\})/, `{${label},`) : `${key}{${label}}`;
}
