import { randomUUID } from 'node:crypto';
import { mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync, type Stats } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import { damaged, StoreFailure } from './failure.js';
import { requireHeader, type FileFormat } from './header.js';

export type FileAccess = 'read' | 'write' | 'create';

/** Closing any descriptor of a file drops the process's lock on it, so these must not even be looked into. */
const lockedPaths = new Set<string>();

/** An SQLite file of one of Weir's formats. A writer keeps it locked until `close`. It fails by a `StoreFailure`. */
export class SqliteFile {
  readonly path: string;
  readonly #database: Database.Database;
  readonly #statements = new Map<string, Database.Statement>();
  #lockedPath: string | undefined;

  /** `check` throws if the content of a file that is not new is unfit, before anything is written. */
  constructor(path: string, format: FileFormat, access: FileAccess, check: (file: SqliteFile) => void) {
    this.path = resolve(path);
    this.#database = this.#attempt(() => connect(this.path, format, access));
    try {
      this.#attempt(() => this.#initialize(format, access, check));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  run(sql: string, parameters: readonly unknown[]): void {
    this.#attempt(() => this.#statement(sql).run(parameters));
  }

  /** Columns are read as bytes, because libsql aborts the process on text that is not UTF-8. */
  selectBytes(columns: readonly string[], source: string, ...parameters: unknown[]): Buffer[][] {
    const list = columns.map((column) => `CAST(ifnull(${column}, '') AS BLOB)`).join(', ');
    return this.#attempt(() => this.#statement(`SELECT ${list} FROM ${source}`).raw().all(parameters) as Buffer[][]);
  }

  select(columns: readonly string[], source: string, ...parameters: unknown[]): string[][] {
    return this.selectBytes(columns, source, ...parameters).map((row) => row.map(String));
  }

  /** Returns once all of `work` is on the disk. After a failure or a crash, none of it is. */
  transaction(work: () => void): void {
    this.#attempt(() => {
      this.#database.exec('BEGIN EXCLUSIVE');
      try {
        work();
        this.#database.exec('COMMIT');
      } finally {
        // After some errors, such as a full disk, SQLite has rolled back already.
        if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
      }
    });
  }

  /** Replaces `path` only once the copy is whole. */
  copyTo(path: string): void {
    const target = resolve(path);
    const partial = `${target}.${randomUUID()}.partial`;
    this.#attempt(() => {
      if (existingFile(target) && realpathSync(target) === realpathSync(this.path))
        throw new StoreFailure(`${target} is the store's own file`);
      mkdirSync(dirname(target), { recursive: true });
      try {
        this.#statement('VACUUM INTO ?').run([partial]);
        renameSync(partial, target);
      } finally {
        rmSync(partial, { force: true });
      }
    });
  }

  close(): void {
    if (this.#lockedPath !== undefined) lockedPaths.delete(this.#lockedPath);
    try {
      // libsql keeps a connection until its statements are collected, so closing alone would not free the lock.
      this.#database.exec('PRAGMA locking_mode = NORMAL; PRAGMA user_version;');
    } catch {
      // The file could not be read, which was reported when it was opened.
    }
    this.#database.close();
  }

  #initialize({ applicationId, version, tables }: FileFormat, access: FileAccess, check: (file: this) => void): void {
    const [[verdict] = []] = this.select(['integrity_check'], 'pragma_integrity_check(1)');
    if (verdict !== 'ok') throw damaged(this.path, String(verdict?.split('\n').at(-1)));
    const isBlank = this.select(['page_count'], 'pragma_page_count')[0]![0] === '0';
    if (isBlank && access !== 'create') throw new StoreFailure(`${this.path} is empty`);
    if (!isBlank) check(this);
    if (access === 'read') return;
    this.#database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL;');
    this.transaction(() => {
      if (isBlank)
        this.#database.exec(`PRAGMA application_id = ${applicationId}; PRAGMA user_version = ${version}; ${tables}`);
    });
    lockedPaths.add((this.#lockedPath = realpathSync(this.path)));
  }

  /** libsql frees a statement only in a later turn of the event loop, so each is prepared once. */
  #statement(sql: string): Database.Statement {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, (statement = this.#database.prepare(sql)));
    return statement;
  }

  #attempt<Result>(operation: () => Result): Result {
    try {
      return operation();
    } catch (error) {
      if (error instanceof StoreFailure || !(error instanceof Error)) throw error;
      const code = 'code' in error ? String(error.code) : '';
      if (code.startsWith('SQLITE_BUSY')) throw new StoreFailure(`${this.path} is in use by another process`);
      // The statements here are fixed, so a plain SQLITE_ERROR means that the file's own definitions have changed.
      if (/^SQLITE_(CORRUPT|NOTADB|ERROR)/.test(code)) throw damaged(this.path, error.message);
      throw new StoreFailure(`${this.path}: ${error.message}`);
    }
  }
}

/** Refuses anything but an ordinary file that no store of this process is writing. */
function existingFile(path: string): Stats | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new StoreFailure(`${path} is not a file`);
  if (stats && lockedPaths.has(realpathSync(path))) throw new StoreFailure(`${path} is in use by a store`);
  return stats;
}

function connect(path: string, format: FileFormat, access: FileAccess): Database.Database {
  const stats = existingFile(path);
  if (!stats) {
    if (access !== 'create') throw new StoreFailure(`${path} does not exist`);
    mkdirSync(dirname(path), { recursive: true });
    // Made here, as SQLite would not say why it cannot.
    writeFileSync(path, '', { flag: 'a' });
  } else if (stats.size > 0) {
    requireHeader(path, format);
  }
  const Connection = createRequire(import.meta.url)('libsql') as typeof Database;
  // libsql ignores its `readonly` option, and would take some plain names for the address of a server.
  return new Connection(`${pathToFileURL(path).href}?mode=${access === 'read' ? 'ro' : 'rw'}`);
}
