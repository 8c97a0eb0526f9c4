import { statSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { watch } from 'chokidar';
import { filesBelow } from '../../component/application/folders.js';
import { isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { describeSystemError, reportingErrors } from '../../component/problem.js';
import type { Printer } from '../terminal.js';
import { nearestFolder, shown } from './names.js';

/** An editor's save, or a checkout, is several changes. It is also longer than the 50 ms in which chokidar drops some. */
const QUIET_MS = 100;
/** A file that is written all the time must not put the run off for ever. */
const MAX_QUIET_ROUNDS = 10;

/** The files that have been written, added or removed. Folders are what is watched, since a save may replace a file. */
export class Changes {
  readonly #trees: string[] = [];
  readonly #folders = new Set<string>();
  readonly #changed = new Set<string>();
  readonly #versions = new Map<string, string>();
  #eventCount = 0;
  #wake: (() => void) | undefined;

  constructor(private readonly terminal: Printer) {}

  /** Watches all below each folder, and beside anything else. */
  async follow(paths: readonly string[]): Promise<void> {
    for (const path of new Set(paths)) {
      if (this.#trees.some((tree) => isInside(tree, path))) continue;
      if (nearestFolder(path) === path) {
        this.#trees.push(path);
        await this.#watch(path, undefined);
      } else if (!this.#folders.has(dirname(path))) {
        this.#folders.add(dirname(path));
        await this.#watch(dirname(path), 0);
      }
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

  #watch(folder: string, depth: number | undefined): Promise<void> {
    const isSkipped = (name: string): boolean =>
      (name.startsWith('.') && name !== PROJECT_FILE) || name === 'node_modules' || name === '__pycache__';
    const ignored = (path: string): boolean => relative(folder, path).split(sep).some(isSkipped);
    const watcher = watch(folder, { ignoreInitial: true, ignorePermissionErrors: true, ignored, depth });
    watcher.on('all', (_, path) => {
      this.#changed.add(resolve(path));
      this.#eventCount++;
      this.#wake?.();
    });
    watcher.on('error', (error) => {
      this.terminal.log(`${shown(folder)}: warning: some changes will be missed: ${describeSystemError(error)}`);
      this.terminal.flush();
    });
    return new Promise((ready) => watcher.once('ready', ready));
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

function versionOf(path: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(path);
    return [ino, size, ctimeMs].join();
  } catch {
    return 'gone';
  }
}
