import { statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch, type FSWatcher } from 'chokidar';
import { filesBelow } from '../../component/application/folders.js';
import { isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { describeSystemError, reportingErrors } from '../../component/problem.js';
import type { Printer } from '../terminal.js';
import { nearestFolder, shown } from './names.js';

/** An editor's save, or a checkout, is several changes. It is also longer than the 50 ms in which chokidar drops some. */
const QUIET_MS = 100;
/** A file that is written all the time must not put the run off for ever. */
const MAX_QUIET_ROUNDS = 10;
/** Nothing announces that a watched folder has been made anew, as by a checkout. */
const RENEWAL_MS = 200;

interface Watch {
  readonly folder: string;
  readonly depth: number | undefined;
  /** Tells the folder from a later one with its name. */
  identity?: string;
  watcher?: FSWatcher;
}

/** The files that have been written, added or removed. Folders are what is watched, since a save may replace a file. */
export class Changes {
  readonly #watches: Watch[] = [];
  readonly #changed = new Set<string>();
  readonly #versions = new Map<string, string>();
  #eventCount = 0;
  #wake: (() => void) | undefined;

  constructor(private readonly terminal: Printer) {
    setInterval(() => {
      for (const entry of this.#watches)
        if (entry.identity !== identityOf(entry.folder)) void this.#start(entry).then(() => this.#note(entry.folder));
    }, RENEWAL_MS);
  }

  /** Watches all below each folder, and beside anything else. */
  async follow(paths: readonly string[]): Promise<void> {
    for (const path of new Set(paths)) {
      const folder = nearestFolder(path);
      const entry: Watch = { folder, depth: folder === path ? undefined : 0 };
      const covers = (other: Watch): boolean =>
        other.depth === undefined ? isInside(other.folder, path) : entry.depth === 0 && other.folder === folder;
      if (this.#watches.some(covers)) continue;
      this.#watches.push(entry);
      await this.#start(entry);
    }
  }

  /** Waits for a change, and then until no more come. */
  async next(): Promise<string[]> {
    if (this.#changed.size === 0) await new Promise<void>((wake) => (this.#wake = wake));
    for (let seen = -1, rounds = 0; seen !== this.#eventCount && rounds < MAX_QUIET_ROUNDS; rounds++) {
      seen = this.#eventCount;
      await sleep(QUIET_MS);
    }
    const changed = [...this.#changed].flatMap(filesAt).filter((path) => this.#isNews(path));
    this.#changed.clear();
    return changed;
  }

  /** One save can be announced several times. */
  #isNews(path: string): boolean {
    const [before, now] = [this.#versions.get(path), versionOf(path)];
    this.#versions.set(path, now);
    return now !== before;
  }

  #note(path: string): void {
    this.#changed.add(resolve(path));
    this.#eventCount++;
    this.#wake?.();
  }

  async #start(entry: Watch): Promise<void> {
    const { folder, depth } = entry;
    entry.identity = identityOf(folder);
    await entry.watcher?.close();
    if (entry.identity === undefined) return;
    const isSkipped = (name: string): boolean =>
      (name.startsWith('.') && name !== PROJECT_FILE) || name === 'node_modules' || name === '__pycache__';
    const ignored = (path: string): boolean => relative(folder, path).split(sep).some(isSkipped);
    const watcher = watch(folder, { ignoreInitial: true, ignorePermissionErrors: true, ignored, depth });
    entry.watcher = watcher;
    watcher.on('all', (_, path) => this.#note(path));
    watcher.on('error', (error) => {
      this.terminal.log(`${shown(folder)}: warning: some changes will be missed: ${describeSystemError(error)}`);
      this.terminal.flush();
    });
    await new Promise<void>((ready) => watcher.once('ready', ready));
  }
}

/** Chokidar misses a file that comes between its reading a new folder and watching it. */
function filesAt(path: string): string[] {
  return nearestFolder(path) === path
    ? (reportingErrors(
        () => undefined,
        () => filesBelow(path),
      ) ?? [])
    : [path];
}

const versionOf = (path: string): string => factsOf(path, ['ino', 'size', 'ctimeMs']) ?? 'gone';
const identityOf = (folder: string): string | undefined => factsOf(folder, ['ino', 'birthtimeMs']);

function factsOf(path: string, keys: readonly ('ino' | 'size' | 'ctimeMs' | 'birthtimeMs')[]): string | undefined {
  try {
    const stats = statSync(path);
    return keys.map((key) => stats[key]).join();
  } catch {
    return undefined;
  }
}
