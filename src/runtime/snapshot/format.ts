// The stored form of a graph of runtime objects. It is flat, so that neither side needs recursion.

/** Of the encoding, the state classes, the ids of plans and the order of slots. */
export const STATE_VERSION = 4;

/** What one or more objects are. */
export type Kind =
  | [tag: 'array' | 'table' | 'map' | 'set' | 'dictionary' | 'record']
  | [tag: 'static', id: string]
  | [tag: 'struct', declaration: string, ...fields: string[]]
  | [tag: 'state', stateClass: string, ...fields: string[]];

export interface StoredGraph<Bytes = Uint8Array> {
  readonly kinds: Kind[];
  /**
   * The number of objects. Then the index of each one's kind, followed for a dictionary by the index of its key type.
   * Then the content of each: a cell for each field of its kind, or a count and that many cells. The first is the root.
   * It is in pieces as it is written, since joining them would be one more copy, and in one piece as it is read.
   */
  readonly objects: Bytes;
}

export type WrittenGraph = StoredGraph<Uint8Array[]>;

/** A snapshot cannot be taken or restored. The engine is unaffected. */
export class SnapshotError extends Error {
  override readonly name = 'SnapshotError';
}
