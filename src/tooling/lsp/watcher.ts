import { basename } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { extensionOf, PROJECT_FILE } from '../../component/application/paths.js';
import { PLUGIN_EXTENSIONS, type Workspace } from './workspace.js';

const EXTENSIONS = ['.mon', '.bnd', ...PLUGIN_EXTENSIONS];
/** The library misses a change that closely follows another, or comes before it has begun to watch a new file or folder. */
const SECOND_LOOKS_MS = [60, 500, 3000];

export const WATCHED_GLOBS: readonly string[] = [
  `**/*.{${EXTENSIONS.map((name) => name.slice(1)).join(',')}}`,
  `**/${PROJECT_FILE}`,
];

/** Watches what the editor does not: the files beyond its folders, and those too if it cannot watch at all. */
export class Watcher {
  #paths: readonly string[] = [];
  #watcher: Promise<FSWatcher> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly fail: (error: unknown) => void,
  ) {}

  watch(paths: readonly string[]): void {
    if (paths.join('\0') === this.#paths.join('\0')) return;
    this.#paths = paths;
    this.#watcher?.then((watcher) => watcher.close()).catch(this.fail);
    this.#watcher = paths.length > 0 ? this.#start(paths) : undefined;
  }

  async #start(paths: readonly string[]): Promise<FSWatcher> {
    const { watch } = await import('chokidar');
    const watcher = watch([...paths], {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (path, stats) => {
        const name = basename(path);
        if (!stats || name === PROJECT_FILE || paths.includes(path)) return false;
        if (name.startsWith('.') || name === 'node_modules') return true;
        return stats.isFile() && !EXTENSIONS.includes(extensionOf(path));
      },
    });
    return (
      watcher
        .on('all', (_, path) => lookRepeatedly(() => this.workspace.fileChanged(path)))
        // Files may have changed while it was starting.
        .on('ready', () => lookRepeatedly(() => this.workspace.rescan()))
        .on('error', this.fail)
    );
  }
}

function lookRepeatedly(look: () => void): void {
  look();
  for (const delayMs of SECOND_LOOKS_MS) setTimeout(look, delayMs).unref();
}
