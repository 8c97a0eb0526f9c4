import { createHash } from 'node:crypto';
import { ReadError } from '../../../runtime/types/reader.js';
import type { FileFormat } from '../../sqlite/header.js';
import type { Schema } from './schema.js';
import type { RowValues, Table } from './table.js';

// What a store's SQLite file holds. A change here needs a new version, a migration and a new fixture.

export const FORMAT: FileFormat = {
  name: 'MemoryStore',
  /** "WeMS" */
  applicationId: 0x57654d53,
  version: 1,
  // Names and keys are JSON strings, since an EPL string may hold a NUL or half a surrogate pair.
  tables: `
  CREATE TABLE store_tables (name TEXT PRIMARY KEY, fields TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE store_rows (
    table_name TEXT NOT NULL, key TEXT NOT NULL, data TEXT NOT NULL, checksum TEXT NOT NULL,
    PRIMARY KEY (table_name, key)
  ) WITHOUT ROWID;`,
};

/** The columns of `store_rows`. */
export type EncodedRow = readonly [table: string, key: string, data: string, checksum: string];

/** SQLite checks the structure of its pages, but not what they hold. */
function checksumOf(table: string, key: string, data: string): string {
  return createHash('sha256')
    .update(table + key + data)
    .digest('hex')
    .slice(0, 16);
}

/** Each value is kept as its `toString()`, which loses nothing of an integer, float or decimal. */
export function encodeRow({ name, schema }: Table, key: string, values: RowValues): EncodedRow {
  const storedName = JSON.stringify(name);
  const storedKey = JSON.stringify(key);
  const data = JSON.stringify(values.map((value, index) => schema.types[index]!.text(value)));
  return [storedName, storedKey, data, checksumOf(storedName, storedKey, data)];
}

/** Undefined if the row is not as `encodeRow` made it. */
export function decodeRow(schema: Schema, [table, key, data, checksum]: EncodedRow): [string, RowValues] | undefined {
  if (checksum !== checksumOf(table, key, data)) return undefined;
  try {
    const texts = JSON.parse(data) as string[];
    if (texts.length !== schema.types.length) return undefined;
    const values = schema.types.map((type, index) =>
      type.name === 'string' ? texts[index] : type.parse(texts[index]!),
    );
    return [JSON.parse(key) as string, values];
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof ReadError) return undefined;
    throw error;
  }
}
