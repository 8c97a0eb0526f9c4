import { setTimeout as sleep } from 'node:timers/promises';
import type { KV } from '@nats-io/kv';
import {
  afterTurn,
  emptyTable,
  isReassigned,
  partitionsOf,
  shareOf,
  SilenceWatch,
  type LeaseTable,
  type NodeEntry,
  type Turn,
} from './assignment.js';
import { isConflict, type Broker } from './broker.js';
import { Condition } from './condition.js';
import { nudgeSubject } from './names.js';
import type { ClusterSettings } from './settings.js';

const TABLE_KEY = 'leases';
const RENEWALS_PER_LEASE = 6;
/** For each node that may be writing too. */
const CONFLICT_PAUSE_MS = 3;

interface StoredTable extends Omit<LeaseTable, 'nodes'> {
  readonly nodes: readonly (Omit<NodeEntry, 'leaseMs'> & { readonly leaseMs?: number })[];
}

export interface LeaseHolder {
  /** It owns no others, whatever it was told before. */
  keepOnly(partitions: readonly number[]): void;
  /** It owns these, and should own `share` of them. */
  assigned(partitions: readonly number[], share: number): void;
}

/**
 * A node's place in the cluster's one table of leases. Leases only decide who works: results stay right even if two
 * nodes believe that they hold the same one.
 */
export class Leases {
  /** As last seen. */
  table: LeaseTable;
  #stage: Turn['stage'] = 'serving';
  readonly #released = new Set<number>();
  readonly #silence = new SilenceWatch();
  /** When the last renewal that succeeded was begun. */
  #renewedAtMs = -Infinity;
  #isNudged = false;
  readonly #condition = new Condition();

  constructor(
    private readonly broker: Broker,
    private readonly bucket: KV,
    private readonly settings: ClusterSettings,
    private readonly self: Turn['self'],
    private readonly holder: LeaseHolder,
  ) {
    this.table = emptyTable(settings.partitions);
  }

  /** Whether no other node can yet have taken this one for dead. */
  get isHeld(): boolean {
    return performance.now() < this.#renewedAtMs + this.settings.leaseMs;
  }

  async held(signal: AbortSignal): Promise<void> {
    if (!this.isHeld) await this.#condition.until(() => this.isHeld, signal);
  }

  /** Ends once the node has left the table. */
  async run(signal: AbortSignal): Promise<void> {
    const { broker } = this;
    broker.connection.subscribe(nudgeSubject(this.settings.name), { callback: () => this.#nudge() });
    for (;;) {
      const stage = this.#stage;
      this.#isNudged = false;
      await broker.insist('renew the lease', (attempt) => this.#takeTurn(stage, attempt), signal);
      if (stage === 'gone') return;
      await this.#condition.until(() => this.#isNudged, signal, this.#renewedAtMs + this.#periodMs - performance.now());
    }
  }

  release(partition: number): void {
    this.#released.add(partition);
    this.#nudge();
  }

  enter(stage: Turn['stage']): void {
    this.#stage = stage;
    this.#nudge();
  }

  /** The shortest lease sets the pace, so that its end is noticed in time. */
  get #periodMs(): number {
    return Math.min(this.self.leaseMs, ...this.table.nodes.map(({ leaseMs }) => leaseMs)) / RENEWALS_PER_LEASE;
  }

  #nudge(): void {
    this.#isNudged = true;
    this.#condition.changed();
  }

  async #takeTurn(stage: Turn['stage'], signal: AbortSignal): Promise<void> {
    for (;;) {
      try {
        return await this.#readAndWrite(stage, signal);
      } catch (error) {
        if (!isConflict(error)) throw error;
      }
      await sleep(Math.random() * CONFLICT_PAUSE_MS * (this.table.nodes.length + 1), undefined, { signal });
    }
  }

  async #readAndWrite(stage: Turn['stage'], signal: AbortSignal): Promise<void> {
    const { bucket, self, holder } = this;
    const begunAtMs = performance.now();
    const entry = await bucket.get(TABLE_KEY);
    signal.throwIfAborted();
    const read =
      entry?.operation === 'PUT' ? this.#completed(entry.json<StoredTable>()) : emptyTable(this.settings.partitions);
    this.#adopt(read);
    holder.keepOnly(partitionsOf(read, self.id));

    const released = new Set(this.#released);
    const next = afterTurn(read, { self, stage, released, silent: this.#silence.look(read, performance.now()) });
    const isNews = isReassigned(read, next);
    if (isNews || begunAtMs >= this.#renewedAtMs + this.#periodMs / 2) {
      await bucket.put(TABLE_KEY, JSON.stringify(next), { previousSeq: entry?.revision ?? 0 });
      signal.throwIfAborted();
      this.#renewedAtMs = begunAtMs;
      this.#adopt(next);
    }
    if (isNews) this.broker.connection.publish(nudgeSubject(this.settings.name));
    for (const partition of released) this.#released.delete(partition);
    const owned = partitionsOf(next, self.id).filter((partition) => !this.#released.has(partition));
    if (this.#stage === 'serving') holder.assigned(owned, shareOf(next, self.id));
    this.#condition.changed();
  }

  /** A node that states no lease is judged by this one's. */
  #completed({ nodes, owners }: StoredTable): LeaseTable {
    return { nodes: nodes.map((node) => ({ leaseMs: this.self.leaseMs, ...node })), owners };
  }

  #adopt(table: LeaseTable): void {
    const missingFrom = (a: LeaseTable, b: LeaseTable): LeaseTable['nodes'] =>
      b.nodes.filter(({ id }) => !a.nodes.some((node) => node.id === id));
    for (const { label } of missingFrom(table, this.table))
      this.broker.log('INFO', `Node ${label} is out of the cluster`);
    for (const { label } of missingFrom(this.table, table)) this.broker.log('INFO', `Node ${label} is in the cluster`);
    this.table = table;
  }
}
