// Who owns which partition. Each node changes the table only by these rules, and stores it by compare-and-set.

export interface NodeIdentity {
  /** New for each process. */
  readonly id: string;
  /** For people: its name, host and port. */
  readonly label: string;
}

export interface NodeEntry extends NodeIdentity {
  /** How long it may be silent. */
  readonly leaseMs: number;
  /** Counts its renewals. */
  readonly beat: number;
}

export interface LeaseTable {
  /** In the order of joining. */
  readonly nodes: readonly NodeEntry[];
  /** For each partition, the id of a node in the table. */
  readonly owners: readonly (string | null)[];
}

export interface Turn {
  readonly self: Omit<NodeEntry, 'beat'>;
  /** `draining` keeps the leases that it has, and takes no more. */
  readonly stage: 'serving' | 'draining' | 'gone';
  /** The ids of nodes whose lease has run out. */
  readonly silent: ReadonlySet<string>;
  /** Partitions that it has stopped. */
  readonly released: ReadonlySet<number>;
}

export function emptyTable(partitions: number): LeaseTable {
  return { nodes: [], owners: Array<null>(partitions).fill(null) };
}

export function partitionsOf({ owners }: LeaseTable, id: string): number[] {
  return owners.flatMap((owner, partition) => (owner === id ? partition : []));
}

/** The older nodes get the remainder, so that a join raises nobody's share and a departure lowers nobody's. */
export function shareOf({ nodes, owners }: LeaseTable, id: string): number {
  const rank = nodes.findIndex((node) => node.id === id);
  return rank < 0 ? 0 : Math.floor(owners.length / nodes.length) + Number(rank < owners.length % nodes.length);
}

/** The table after one node's turn. It never takes a partition from a node that stays. */
export function afterTurn(table: LeaseTable, { self, stage, silent, released }: Turn): LeaseTable {
  const nodes = table.nodes
    .filter(({ id }) => (id === self.id ? stage !== 'gone' : !silent.has(id)))
    .map((node) => (node.id === self.id ? { ...node, beat: node.beat + 1 } : node));
  if (stage === 'serving' && !nodes.some(({ id }) => id === self.id)) nodes.push({ ...self, beat: 0 });
  const staying = new Set<string | null>(nodes.map(({ id }) => id));
  const owners = table.owners.map((owner, partition) =>
    staying.has(owner) && !(owner === self.id && released.has(partition)) ? owner : null,
  );
  const next = { nodes, owners };
  let wanted = stage === 'serving' ? shareOf(next, self.id) - partitionsOf(next, self.id).length : 0;
  for (const [partition, owner] of owners.entries()) if (owner === null && wanted-- > 0) owners[partition] = self.id;
  return next;
}

/** Whether they differ in more than beats. */
export function isReassigned(before: LeaseTable, after: LeaseTable): boolean {
  const essence = ({ nodes, owners }: LeaseTable): string => JSON.stringify([nodes.map(({ id }) => id), owners]);
  return essence(before) !== essence(after);
}

/** The most of a lease that the time between two looks counts for: with the table out of reach, nobody could renew. */
const LONGEST_STEP = 1 / 3;

/** Times the silence of other nodes on this node's own clock, so that no two clocks are ever compared. */
export class SilenceWatch {
  #heard = new Map<string, { readonly beat: number; readonly silentMs: number }>();
  #lookedAtMs = 0;

  /** Gives the ids of those whose lease has run out. */
  look({ nodes }: LeaseTable, nowMs: number): Set<string> {
    const stepMs = nowMs - this.#lookedAtMs;
    this.#lookedAtMs = nowMs;
    this.#heard = new Map(
      nodes.map(({ id, beat, leaseMs }) => {
        const last = this.#heard.get(id);
        const silentMs = last?.beat === beat ? last.silentMs + Math.min(stepMs, leaseMs * LONGEST_STEP) : 0;
        return [id, { beat, silentMs }];
      }),
    );
    return new Set(nodes.flatMap(({ id, leaseMs }) => (this.#heard.get(id)!.silentMs >= leaseMs ? id : [])));
  }
}
