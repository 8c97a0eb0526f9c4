import { createHash } from 'node:crypto';
import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { damaged } from '../../engine/sqlite/failure.js';
import type { FileFormat } from '../../engine/sqlite/header.js';
import { SqliteFile } from '../../engine/sqlite/sqlite-file.js';
import type { Snapshot, SnapshotUpdate } from './snapshot.js';

// A change here needs a new version, a migration and a new fixture.
const FORMAT: FileFormat = {
  name: 'correlator persistence',
  /** "WePS" */
  applicationId: 0x57655053,
  version: 1,
  tables: `
    CREATE TABLE blocks (sha256 TEXT PRIMARY KEY, data BLOB NOT NULL);
    CREATE TABLE snapshot (id INTEGER PRIMARY KEY CHECK (id = 1), manifest TEXT NOT NULL, sha256 TEXT NOT NULL);`,
};

const BLOCK_BYTES = 256 * 1024;

interface Manifest {
  readonly version: number;
  /** The name of each, and the hashes of its blocks. */
  readonly parts: [name: string, blocks: string[]][];
}

const hashOf = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('hex');

/**
 * The last snapshot, in an SQLite file. Its parts are cut into blocks that are stored under their hashes. So damage is
 * found, which SQLite itself does only for the structure of its pages, and a block that is there is not written again.
 */
export class SnapshotStore {
  /** What the file held when it was opened, until it is taken. */
  found: Snapshot | undefined;
  readonly #file: SqliteFile;
  #parts = new Map<string, string[]>();

  /** Every method fails by a `StoreFailure`, or an error of the file system. */
  constructor(path: string) {
    this.#file = new SqliteFile(path, FORMAT, 'create', (file) => this.#read(file));
    // SQLite would say so only at the first commit.
    for (const place of [path, dirname(path)]) accessSync(place, constants.W_OK);
  }

  /** Replaces the snapshot, all or nothing. Returns the number of rows that changed. */
  commit({ version, parts }: SnapshotUpdate): number {
    const blocks = new Map<string, Uint8Array>();
    const hashesOf = (bytes: Uint8Array): string[] =>
      Array.from({ length: Math.ceil(bytes.length / BLOCK_BYTES) }, (_, index) => {
        const block = bytes.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
        const hash = hashOf(block);
        blocks.set(hash, block);
        return hash;
      });
    const next = new Map([...parts].map(([name, bytes]) => [name, bytes ? hashesOf(bytes) : this.#parts.get(name)!]));
    const [before, after] = [new Set([...this.#parts.values()].flat()), new Set([...next.values()].flat())];
    const gone = [...before].filter((hash) => !after.has(hash));
    const added = [...blocks].filter(([hash]) => !before.has(hash));
    const manifest = JSON.stringify({ version, parts: [...next] } satisfies Manifest);
    const file = this.#file;
    file.transaction(() => {
      // Pages that this transaction had freed would have to go through the journal before they could be used again.
      for (const [hash, { buffer, byteOffset, length }] of added)
        file.run('INSERT OR REPLACE INTO blocks VALUES (?, ?)', [hash, Buffer.from(buffer, byteOffset, length)]);
      for (const hash of gone) file.run('DELETE FROM blocks WHERE sha256 = ?', [hash]);
      file.run('INSERT OR REPLACE INTO snapshot VALUES (1, ?, ?)', [manifest, hashOf(manifest)]);
    });
    this.#parts = next;
    return added.length + gone.length + 1;
  }

  clear(): void {
    const file = this.#file;
    file.transaction(() => {
      for (const table of ['snapshot', 'blocks']) file.run(`DELETE FROM ${table}`, []);
    });
    this.#parts.clear();
    this.found = undefined;
  }

  copyTo(path: string): void {
    this.#file.copyTo(path);
  }

  close(): void {
    this.#file.close();
  }

  #read(file: SqliteFile): void {
    const [[manifest, checksum] = []] = file.select(['manifest', 'sha256'], 'snapshot');
    if (manifest === undefined && file.select(['sha256'], 'blocks LIMIT 1').length === 0) return;
    if (manifest === undefined || hashOf(manifest) !== checksum)
      throw damaged(file.path, 'its list of contents is not as it was written');
    const { version, parts } = JSON.parse(manifest) as Manifest;
    const blockOf = (name: string, hash: string): Buffer => {
      const [[block] = []] = file.selectBytes(['data'], 'blocks WHERE sha256 = ?', hash);
      if (block && hashOf(block) === hash) return block;
      throw damaged(file.path, `its part '${name}' is not as it was written`);
    };
    const bytesOf = ([name, hashes]: Manifest['parts'][number]): [string, Buffer] => [
      name,
      Buffer.concat(hashes.map((hash) => blockOf(name, hash))),
    ];
    this.found = { version, parts: new Map(parts.map(bytesOf)) };
    this.#parts = new Map(parts);
  }
}
