import { closeSync, openSync, readSync } from 'node:fs';
import { damaged, UnreadableStore } from './failure.js';

/** What one kind of store keeps in an SQLite file. */
export interface FileFormat {
  /** What writes it, as in "MemoryStore". */
  readonly name: string;
  readonly applicationId: number;
  readonly version: number;
  /** SQL that makes the tables. */
  readonly tables: string;
}

// From SQLite's "Database File Format", section 1.3.
const SQLITE_MAGIC = 'SQLite format 3\0';
const HEADER_BYTES = 100;
const USER_VERSION_OFFSET = 60;
const APPLICATION_ID_OFFSET = 68;

/** Reads the header without SQLite, which may write to a database merely to open it. */
export function requireHeader(path: string, format: FileFormat): void {
  const header = Buffer.alloc(HEADER_BYTES);
  const descriptor = openSync(path, 'r');
  try {
    const length = readSync(descriptor, header);
    if (header.toString('latin1', 0, SQLITE_MAGIC.length) !== SQLITE_MAGIC)
      throw new UnreadableStore(`${path} is not a ${format.name} file`);
    if (length < HEADER_BYTES) throw damaged(path, 'it ends within its header');
  } finally {
    closeSync(descriptor);
  }
  if (header.readUInt32BE(APPLICATION_ID_OFFSET) !== format.applicationId)
    throw new UnreadableStore(`${path} is an SQLite database that Weir's ${format.name} did not write`);
  const version = header.readUInt32BE(USER_VERSION_OFFSET);
  if (version !== format.version)
    throw new UnreadableStore(`${path} has format version ${version}; this Weir reads version ${format.version}`);
}
