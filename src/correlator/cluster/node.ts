import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Access } from '../../component/management/access.js';
import { ManagementError } from '../../component/management/documents.js';
import { newComponentId } from '../../component/process-facts.js';
import { within } from '../../component/waiting.js';
import type { Application } from '../../durability/cluster/application.js';
import { Broker } from '../../durability/cluster/broker.js';
import { lifetime } from '../../durability/cluster/lifetime.js';
import { propose, type Manifest } from '../../durability/cluster/manifest.js';
import { Member } from '../../durability/cluster/member.js';
import { logOf } from '../../durability/cluster/names.js';
import { provision } from '../../durability/cluster/provision.js';
import type { ClusterSettings } from '../../durability/cluster/settings.js';
import type { Workplace } from '../../durability/cluster/tenure.js';
import type { ComponentIdentity } from '../../engine/management-host.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { LineBatch } from '../epl-thread/messages.js';
import type { ClientHost } from '../server/client-host.js';
import { Connections } from '../server/connections.js';
import type { Logs } from '../server/logs.js';
import type { CorrelatorSettings } from '../settings.js';
import { NodeThread } from './node-thread.js';
import { OutputFeed } from './output-feed.js';
import { NodeStatus } from './status.js';
import { Threads } from './threads.js';

export interface Membership {
  readonly broker: Broker;
  readonly manifest: Manifest;
  readonly member: Member;
}

/** A receiver may itself be what asks for the flush. */
const FLUSH_PATIENCE_MS = 2000;
const NEVER = new Promise<never>(() => undefined);

export const FIXED_APPLICATION = 'its application is the initialization list, which is the same on every node';
export const ONLY_THE_LOG = 'a partition takes input only from its log';
export const NO_INSPECTION = 'each partition has an engine of its own; the URI /cluster shows them';

export function refusing(request: string, reason: string): () => never {
  return () => {
    throw new ManagementError(`A node of a cluster refuses ${request}: ${reason}`, 501);
  };
}

/** The parts of a running node, on the thread that answers its port and talks to NATS. It runs no EPL. */
export class ClusterNode implements ClientHost {
  readonly identity: ComponentIdentity;
  readonly access: Access;
  readonly connections: Connections;
  readonly status = new NodeStatus(this);
  readonly threads: Threads;
  /** Gives the reason, as it continues the words "Shutting down correlator". */
  readonly stopRequested: Promise<string>;
  /** Settles only if a thread dies. */
  readonly threadFailure: Promise<Error>;
  membership: Membership | undefined;
  isStopping = false;
  /** Of the lines that clients have sent here. */
  readonly lines = { routed: 0, bad: 0, waiting: 0 };
  readonly #life = lifetime();
  readonly #feeds = new Map<number, { readonly feed: OutputFeed; readonly started: Promise<void> }>();
  #announceStop!: (reason: string) => void;
  #announceJoined!: (membership: Membership) => void;
  readonly #joined = new Promise<Membership>((resolve) => (this.#announceJoined = resolve));

  readonly slownessEffects = ['it falls behind', 'it catches up'] as const;
  readonly inject = refusing('an injection', FIXED_APPLICATION);
  readonly replace = refusing('a replacement', FIXED_APPLICATION);
  readonly remove = refusing('a deletion', FIXED_APPLICATION);
  readonly inspect = refusing('an inspection', NO_INSPECTION);
  readonly links = { add: refusing('a link', ONLY_THE_LOG), remove: refusing('a link', ONLY_THE_LOG) };
  readonly thread: ClientHost['thread'] = {
    urge: (method: string, id: number, channels?: readonly string[], gate?: Int32Array) =>
      method === 'subscribe' ? this.#subscribe(id, channels!, gate!) : Promise.resolve(this.#unsubscribe(id)),
    wake: () => this.#feeds.forEach(({ feed }) => feed.gateChanged()),
  };

  constructor(
    readonly settings: CorrelatorSettings,
    readonly cluster: ClusterSettings,
    private readonly application: Application,
    port: number,
    readonly logs: Logs,
  ) {
    const id = newComponentId();
    this.identity = { name: settings.name, hostname: hostname(), port, physicalId: id, logicalId: id };
    this.access = new Access(settings);
    this.connections = new Connections(this, this.access);
    this.stopRequested = new Promise((resolve) => (this.#announceStop = resolve));
    let failed: (error: Error) => void;
    this.threadFailure = new Promise((resolve) => (failed = resolve));
    const data = { cluster: cluster.name, application, properties: settings.properties };
    this.threads = new Threads(() => new NodeThread(data, logs, failed), settings.threading.threads);
  }

  /** Waits for NATS for as long as it takes. Throws a `ClusterError`. */
  async join(): Promise<Membership> {
    const { settings, cluster, threads, identity } = this;
    const { signal } = this.#life;
    const log = (level: LogLevel, message: string): void => this.logs.main.log(level, message, 'apama.cluster');
    const label = `${identity.name} at ${identity.hostname}:${identity.port}`;
    const [broker] = await Promise.all([
      Broker.connect(cluster.nats, `weir ${cluster.name}: ${label}`, log, signal),
      threads.router.call('compile', cluster.keys),
    ]);
    const maxPayload = await broker.attempt(() => Promise.resolve(broker.connection.info!.max_payload), signal);
    const proposal = propose(cluster, settings, this.application, maxPayload);
    const { bucket, manifest } = await provision(broker, cluster, proposal, signal);
    await threads.router.call('startRouting', manifest);
    if (this.isStopping) return NEVER;
    const openMachine: Workplace['openMachine'] = (partition, output) =>
      threads.openMachine(partition, manifest, output);
    const workplace = { broker, settings: cluster, manifest, openMachine };
    const member = new Member(workplace, bucket, { id: randomUUID(), label }, signal);
    this.#announceJoined((this.membership = { broker, manifest, member }));
    return this.membership;
  }

  stop(reason: string): void {
    this.isStopping = true;
    this.#announceStop(reason);
  }

  requireRunning(): void {
    if (this.isStopping) throw new ManagementError('The correlator is shutting down', 503);
  }

  /** Resolves once JetStream has the batch. */
  async send(batch: LineBatch): Promise<void> {
    const { member } = await this.#joined;
    // Only its own bytes are copied, not the larger buffer that they may be a part of.
    const { records, events, bad } = await this.threads.router.call('route', {
      ...batch,
      bytes: new Uint8Array(batch.bytes),
    });
    this.lines.bad += bad;
    this.lines.waiting += events;
    await member.append(records);
    this.lines.waiting -= events;
    this.lines.routed += events;
  }

  async flush(): Promise<void> {
    this.requireRunning();
    const counts = await (await this.#joined).member.flush();
    const delivered = Promise.all([...this.#feeds.values()].map(({ feed }) => feed.reached(counts)));
    const taken = delivered.then(() => this.connections.outputTaken());
    // It gives up only on a receiver that takes nothing. A read from NATS can pause for as long, and then goes on.
    for (;;) {
      const before = this.#takenCount();
      const isOwing = this.connections.receivers().some(({ queueSize }) => queueSize > 0);
      if ((await within(FLUSH_PATIENCE_MS, taken)) || (isOwing && this.#takenCount() === before)) return;
    }
  }

  /** Events that receivers have acknowledged. */
  #takenCount(): number {
    const { connections } = this;
    return connections.receivers().reduce((count, { queueSize }) => count - queueSize, connections.deliveredCount);
  }

  #subscribe(id: number, channels: readonly string[], gate: Int32Array): Promise<void> {
    const { name, partitions, outputChannels } = this.cluster;
    for (const channel of outputChannels.includes('') ? [] : channels) {
      if (channel !== '' && !outputChannels.includes(channel))
        this.logs.main.log('WARN', `A receiver will get nothing of ${channel}, which is not in cluster.outputChannels`);
    }
    if (!this.#feeds.has(id)) {
      const deliver = (lines: string, count: number): void => this.connections.deliver(id, lines, count);
      const abandon = (reason: string): void => this.connections.abandon(id, reason);
      const feed = new OutputFeed({ gate, deliver, abandon }, this.#life.signal);
      const logs = Array.from({ length: partitions }, (_, partition) => logOf(name, 'out', partition));
      const started = this.#joined.then(({ broker, manifest }) => feed.start(broker, logs, manifest.maxRecordBytes));
      // It fails only if the receiver has gone.
      this.#feeds.set(id, { feed, started: started.catch(() => undefined) });
    }
    const { feed, started } = this.#feeds.get(id)!;
    feed.listenTo(channels);
    return started;
  }

  #unsubscribe(id: number): void {
    this.#feeds.get(id)?.feed.close();
    this.#feeds.delete(id);
  }
}
