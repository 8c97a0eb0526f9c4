// What a snapshot holds of the MemoryStore. These shapes are part of its format.
import type { SchemaDefinition } from './schema.js';

export interface SavedRows {
  readonly lastVersion: number;
  /** For each row its key, its version and its values. */
  readonly cells: unknown[];
}

export interface SavedTable extends SavedRows {
  readonly name: string;
  readonly number: number;
  readonly schema: SchemaDefinition;
}

export interface SavedStore {
  readonly name: string;
  readonly kind: 'in-memory' | 'correlator-persistent';
  readonly tables: SavedTable[];
}

export interface SavedStores {
  readonly lastRequestId: number;
  /** With those that were not saved, whose numbers must not come to mean another. */
  readonly tableCount: number;
  readonly stores: SavedStore[];
}
