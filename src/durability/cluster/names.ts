// What a cluster keeps in NATS. Users' programs rely on these names, which docs/cluster.md gives.

/** A stream with its one subject. */
export interface Log {
  readonly stream: string;
  readonly subject: string;
}

export type LogKind = 'in' | 'out' | 'state';

export enum Header {
  MessageId = 'Nats-Msg-Id',
  ExpectedLastSequence = 'Nats-Expected-Last-Sequence',
  /** A partition skips input whose serial is not above the last from the same sender. */
  Sender = 'Weir-Sender',
  Serial = 'Weir-Serial',
  /** On each record of a checkpoint log: who wrote it, and the sequence of the newest commit. */
  Owner = 'Weir-Owner',
  Commit = 'Weir-Commit',
}

export function logOf(cluster: string, kind: LogKind, partition: number): Log {
  return { stream: `weir_${cluster}_${kind}_${partition}`, subject: `weir.${cluster}.${kind}.${partition}` };
}

export const bucketOf = (cluster: string): string => `weir_${cluster}`;

/** Tells the other nodes to look at the leases now. */
export const nudgeSubject = (cluster: string): string => `weir.${cluster}.nudge`;

export const flushSubject = (cluster: string, partition: number | '*'): string => `weir.${cluster}.flush.${partition}`;
