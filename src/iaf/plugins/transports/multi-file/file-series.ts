import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { versionOf, type FileVersion } from './file-version.js';
import { Bookmark } from './text-file.js';

/** A file as it was when it had its turn. */
interface Turn extends Pick<FileVersion, 'path' | 'size' | 'mtimeMs'> {
  /** Undefined if it could not be read. */
  readonly bookmark?: Bookmark;
}

export const WILDCARD = '*';
/** A write changes the time before the size. For so long, a new time alone may be the start of one. */
const WRITE_MS = 1000;

/** The files that match a name with a wildcard, the least recently changed first. One that changes comes again. */
export class FileSeries {
  readonly #folder: string;
  readonly #prefix: string;
  readonly #suffix: string;
  /** The next is last. */
  #waiting: FileVersion[] = [];
  #current: FileVersion | undefined;
  /** Of the files that are still there, by their identities. */
  #turns = new Map<string, Turn>();
  /** Of those that only the last listing lacked, as it may if they were renamed while it was made. */
  #missing = new Map<string, Turn>();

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

  /** Throws. */
  async next(): Promise<Bookmark | undefined> {
    if (this.#waiting.length === 0) await this.#list();
    const file = (this.#current = this.#waiting.pop());
    if (!file) return undefined;
    const { bookmark } = this.#turns.get(file.identity) ?? {};
    if (!bookmark || file.size <= bookmark.position) return new Bookmark(file.path);
    bookmark.name = file.path;
    return bookmark;
  }

  /**
   * Once that file has been opened, or could not be: tells whether the name still led to it. If so it counts as
   * unreadable until it is `finish`ed or changes.
   */
  async begin(): Promise<boolean> {
    const file = this.#current!;
    const isInPlace = (await versionAt(file.path))?.inode === file.inode;
    if (isInPlace) this.#turns.set(file.identity, file);
    else this.#waiting = [];
    return isInPlace;
  }

  /** Has `next` give the same file again, from its start. */
  repeat(): void {
    this.#turns.delete(this.#current!.identity);
    this.#waiting.push(this.#current!);
  }

  finish(bookmark: Bookmark): void {
    const version = bookmark.versionAtEnd!;
    this.#turns.delete(this.#current!.identity);
    this.#turns.set(version.identity, { ...version, size: bookmark.position, bookmark });
  }

  async #list(): Promise<void> {
    const names = (await readdir(this.#folder)).filter(
      (name) => name.startsWith(this.#prefix) && name.slice(this.#prefix.length).endsWith(this.#suffix),
    );
    const found = await Promise.all(names.map((name) => versionAt(join(this.#folder, name))));
    const files = new Map(found.filter((file) => file !== undefined).map((file) => [file.identity, file]));
    this.#keepTurnsOf(files);
    this.#waiting = [...files.values()]
      .filter(({ identity, size, mtimeMs }) => {
        const turn = this.#turns.get(identity);
        return turn?.size !== size || (turn.mtimeMs !== mtimeMs && Math.abs(Date.now() - mtimeMs) > WRITE_MS);
      })
      .sort((a, b) => b.mtimeMs - a.mtimeMs || (a.path < b.path ? 1 : -1));
  }

  /** A turn follows its file to a new name. If the file has gone, it passes to one that has been saved in its place. */
  #keepTurnsOf(files: ReadonlyMap<string, FileVersion>): void {
    const known = new Map([...this.#missing, ...this.#turns]);
    this.#missing = new Map([...this.#turns].filter(([identity]) => !files.has(identity)));
    const replaced = new Map(Array.from(this.#missing.values(), (turn) => [turn.path, turn]));
    this.#turns = new Map();
    for (const [identity, { path }] of files) {
      const turn = known.get(identity) ?? replaced.get(path);
      if (turn) this.#turns.set(identity, { ...turn, path });
    }
  }
}

/** Undefined for a folder, and for a file that has gone meanwhile. */
async function versionAt(path: string): Promise<FileVersion | undefined> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  return stats?.isFile() ? versionOf(path, stats) : undefined;
}
