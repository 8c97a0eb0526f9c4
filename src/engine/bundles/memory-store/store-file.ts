import { abbreviated } from '../../../language/phrases.js';
import { damaged, StoreFailure } from '../../sqlite/failure.js';
import { SqliteFile, type FileAccess } from '../../sqlite/sqlite-file.js';
import { decodeRow, encodeRow, FORMAT, type EncodedRow } from './file-format.js';
import type { Schema } from './schema.js';
import type { RowValues, Table } from './table.js';

const ORPHANED_ROW = 'store_rows WHERE table_name NOT IN (SELECT name FROM store_tables) LIMIT 1';

/** The tables of a store on disk. Every method fails by a `StoreFailure`. */
export class StoreFile {
  readonly #file: SqliteFile;
  readonly #isWritable: boolean;

  constructor(path: string, access: FileAccess) {
    this.#isWritable = access !== 'read';
    this.#file = new SqliteFile(path, FORMAT, access, (file) => {
      if (file.select(['key'], ORPHANED_ROW).length > 0) throw damaged(file.path, 'a row has no table');
    });
  }

  /** The saved rows of a table, which is added if the file does not have it. */
  load(table: string, schema: Schema): [string, RowValues][] {
    const file = this.#file;
    const name = JSON.stringify(table);
    const [existing] = file.select(['fields'], 'store_tables WHERE name = ?', name);
    if (existing) schema.requireLayout(existing[0]!);
    else if (!this.#isWritable) throw new StoreFailure(`${file.path} has no such table, and is read-only`);
    else file.run('INSERT INTO store_tables VALUES (?, ?)', [name, schema.layout]);
    return file
      .select(['table_name', 'key', 'data', 'checksum'], 'store_rows WHERE table_name = ?', name)
      .map((row) => {
        const decoded = decodeRow(schema, row as unknown as EncodedRow);
        if (decoded) return decoded;
        throw damaged(file.path, `the row ${abbreviated(row[1]!, 100)} is not as it was written`);
      });
  }

  save(tables: readonly Table[]): void {
    const file = this.#file;
    file.transaction(() => {
      for (const table of tables) {
        const name = JSON.stringify(table.name);
        for (const [key, values] of table.unsavedChanges()) {
          if (values) file.run('INSERT OR REPLACE INTO store_rows VALUES (?, ?, ?, ?)', encodeRow(table, key, values));
          else file.run('DELETE FROM store_rows WHERE table_name = ? AND key = ?', [name, JSON.stringify(key)]);
        }
      }
    });
  }

  copyTo(path: string): void {
    this.#file.copyTo(path);
  }

  close(): void {
    this.#file.close();
  }
}
