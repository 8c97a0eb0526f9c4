import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { Bookmark } from './text-file.js';

interface Entry {
  readonly path: string;
  readonly size: number;
  readonly mtimeMs: number;
}

export const WILDCARD = '*';

/** The files that match a name with a wildcard, the least recently changed first. One that changes comes again. */
export class FileSeries {
  readonly #folder: string;
  readonly #prefix: string;
  readonly #suffix: string;
  /** The next is last. */
  #waiting: Entry[] = [];
  /** Of the files that have had their turn and are still there. */
  #done = new Map<string, Entry & { readonly bookmark?: Bookmark }>();

  private constructor(pattern: string) {
    this.#folder = dirname(pattern);
    [this.#prefix, this.#suffix] = basename(pattern).split(WILDCARD) as [string, string];
  }

  /** Throws. */
  static async open(pattern: string): Promise<FileSeries> {
    if (pattern.split(WILDCARD).length > 2 || dirname(pattern).includes(WILDCARD))
      throw new Error(`only one ${WILDCARD} is allowed, and none in the name of a folder`);
    await readdir(dirname(pattern));
    return new FileSeries(pattern);
  }

  /** Unless it is then `finish`ed, the file counts as unreadable until it changes. Throws. */
  async next(): Promise<Bookmark | undefined> {
    if (this.#waiting.length === 0) await this.#list();
    const entry = this.#waiting.pop();
    if (!entry) return undefined;
    const { bookmark } = this.#done.get(entry.path) ?? {};
    this.#done.set(entry.path, entry);
    return bookmark && entry.size > bookmark.position ? bookmark : new Bookmark(entry.path);
  }

  finish(bookmark: Bookmark): void {
    const { name: path, position: size, modifiedAtMs: mtimeMs } = bookmark;
    this.#done.set(path, { path, size, mtimeMs, bookmark });
  }

  async #list(): Promise<void> {
    const names = (await readdir(this.#folder)).filter(
      (name) => name.startsWith(this.#prefix) && name.slice(this.#prefix.length).endsWith(this.#suffix),
    );
    const found = await Promise.all(names.map((name) => entryOf(join(this.#folder, name))));
    const entries = found.filter((entry) => entry !== undefined);
    const paths = new Set(entries.map(({ path }) => path));
    this.#done = new Map([...this.#done].filter(([path]) => paths.has(path)));
    this.#waiting = entries
      .filter(({ path, size, mtimeMs }) => {
        const done = this.#done.get(path);
        return done?.size !== size || done.mtimeMs !== mtimeMs;
      })
      .sort((a, b) => b.mtimeMs - a.mtimeMs || (a.path < b.path ? 1 : -1));
  }
}

/** Undefined for a folder, and for a file that has gone meanwhile. */
async function entryOf(path: string): Promise<Entry | undefined> {
  const stats = await stat(path).catch(() => undefined);
  return stats?.isFile() ? { path, size: stats.size, mtimeMs: stats.mtimeMs } : undefined;
}
