import { Dictionary } from '../../../runtime/values/dictionary.js';
import type { RuntimeType } from '../../../runtime/types/runtime-type.js';
import type { SavedRows } from './saved-stores.js';
import type { Schema, ViewKind } from './schema.js';

/** One value for each field of the schema. Never changed once it is in a table. */
export type RowValues = readonly unknown[];

/** A key with its values, or without if the row is gone. */
export type RowChange = readonly [key: string, values: RowValues | undefined];

export interface StoredRow {
  readonly version: number;
  readonly values: RowValues;
}

/** The version of a row that is not in its table. */
export const ABSENT = 0;

export type ViewListener = (table: Table, view: ViewKind, change: RowChange) => void;

export interface TableOwner {
  readonly name: string;
  readonly isWritableFile: boolean;
  /** Told of changes only for the views that a schema exposes. */
  readonly onViewChange: ViewListener;
}

/** Committed rows. Every write takes a new version, so a copy can tell whether its row has changed since. */
export class Table {
  readonly #rows: Dictionary;
  readonly #unsavedKeys = new Set<string>();
  #lastVersion = ABSENT;

  constructor(
    readonly store: TableOwner,
    readonly name: string,
    readonly schema: Schema,
    keyType: RuntimeType,
    saved: Iterable<readonly [string, RowValues]>,
  ) {
    this.#rows = new Dictionary(keyType);
    for (const [key, values] of saved) this.#rows.set(key, { version: ++this.#lastVersion, values });
  }

  find(key: string): StoredRow | undefined {
    return this.#rows.find(key) as StoredRow | undefined;
  }

  /** In ascending order. */
  keys(): string[] {
    return this.#rows.keys() as string[];
  }

  entries(): (readonly [string, RowValues])[] {
    return this.keys().map((key) => [key, this.find(key)!.values]);
  }

  /** Returns the row's new version. */
  put(key: string, values: RowValues): number {
    this.#rows.set(key, { version: ++this.#lastVersion, values });
    this.#changed(key, values);
    return this.#lastVersion;
  }

  remove(key: string): void {
    if (!this.find(key)) return;
    this.#rows.remove(key);
    this.#changed(key, undefined);
  }

  clear(): void {
    for (const key of this.keys()) this.remove(key);
  }

  /** With their versions, since a monitor may hold a copy of a row that it has yet to commit. */
  saveRows(): SavedRows {
    const cells: unknown[] = [];
    this.#rows.forEach((row, key) => cells.push(key, (row as StoredRow).version, ...(row as StoredRow).values));
    return { lastVersion: this.#lastVersion, cells };
  }

  restoreRows({ lastVersion, cells }: SavedRows): void {
    const width = 2 + this.schema.names.length;
    this.#lastVersion = lastVersion;
    for (let at = 0; at < cells.length; at += width)
      this.#rows.set(cells[at], { version: cells[at + 1], values: cells.slice(at + 2, at + width) });
  }

  get hasUnsavedChanges(): boolean {
    return this.#unsavedKeys.size > 0;
  }

  unsavedChanges(): RowChange[] {
    return Array.from(this.#unsavedKeys, (key) => [key, this.find(key)?.values]);
  }

  markSaved(): void {
    if (this.schema.views.persistent)
      for (const change of this.unsavedChanges()) this.store.onViewChange(this, 'persistent', change);
    this.#unsavedKeys.clear();
  }

  #changed(key: string, values: RowValues | undefined): void {
    if (this.store.isWritableFile) this.#unsavedKeys.add(key);
    if (this.schema.views.memory) this.store.onViewChange(this, 'memory', [key, values]);
  }
}
