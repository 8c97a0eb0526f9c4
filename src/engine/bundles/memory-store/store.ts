import { resolve } from 'node:path';
import type { RuntimeType } from '../../../runtime/types/runtime-type.js';
import { StoreFailure } from '../../sqlite/failure.js';
import type { FileAccess } from '../../sqlite/sqlite-file.js';
import type { Witness } from '../../witness.js';
import type { Schema, ViewKind } from './schema.js';
import { Table, type RowChange, type TableOwner, type ViewListener } from './table.js';
import { openTableFile, type TableFile } from './witnessed-file.js';

/** Where a store keeps its tables. Without persistence in the correlator, the first two behave alike. */
export type Backing =
  | { readonly kind: 'in-memory' | 'correlator-persistent' }
  | { readonly kind: 'on-disk'; readonly path: string; readonly access: FileAccess };

/** Equal for two backings exactly if they can be one store. */
function describe(backing: Backing): string {
  if (backing.kind !== 'on-disk') return backing.kind;
  return `${backing.access === 'read' ? 'read-only' : 'on disk'} in ${resolve(backing.path)}`;
}

export class Store implements TableOwner {
  readonly tables = new Map<string, Table>();
  readonly kind: Backing['kind'];
  readonly isWritableFile: boolean;
  readonly #description: string;
  readonly #file: TableFile | undefined;

  constructor(
    readonly name: string,
    backing: Backing,
    readonly onViewChange: ViewListener,
    witness?: Witness,
  ) {
    this.kind = backing.kind;
    this.#description = describe(backing);
    this.#file = backing.kind === 'on-disk' ? openTableFile(backing.path, backing.access, witness) : undefined;
    this.isWritableFile = backing.kind === 'on-disk' && backing.access !== 'read';
  }

  requireBacking(backing: Backing): void {
    if (describe(backing) !== this.#description)
      throw new StoreFailure(`it is already prepared as another store: ${this.#description}`);
  }

  addTable(name: string, schema: Schema, keyType: RuntimeType): Table {
    const table = new Table(this, name, schema, keyType, this.#file?.load(name, schema) ?? []);
    this.tables.set(name, table);
    return table;
  }

  /** Undefined if the table has no such view. */
  rowsOfView(table: Table, view: ViewKind): RowChange[] | undefined {
    if (!table.schema.views[view]) return undefined;
    return view === 'memory' ? table.entries() : this.#file?.load(table.name, table.schema);
  }

  /** Writes all the changes of `tables`, or none. */
  persist(tables: readonly Table[]): void {
    if (!this.isWritableFile) throw new StoreFailure(`the store is ${this.#description}`);
    const changed = tables.filter((table) => table.hasUnsavedChanges);
    if (changed.length > 0) this.#file!.save(changed);
    for (const table of changed) table.markSaved();
  }

  backup(path: string): void {
    if (!this.#file) throw new StoreFailure(`the store is ${this.#description}`);
    this.#file.copyTo(path);
  }

  close(): void {
    this.#file?.close();
  }
}
