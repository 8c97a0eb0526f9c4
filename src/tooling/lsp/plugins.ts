import { fork } from 'node:child_process';
import type { Problem } from '../../component/problem.js';
import { parseSignature } from '../../engine/plugin-methods.js';
import type { PluginDirectory, PluginSignatures } from '../../language/symbols.js';
import type { PluginReport } from './plugin-process.js';

const LOAD_LIMIT_SECONDS = 30;

/** The plug-ins that one folder configures. Each is loaded, in the background, when the checker first asks for it. */
export class FolderPlugins {
  /** Another object after each loading. */
  directory: PluginDirectory;
  problems: readonly Problem[] = [];
  isLoading = false;
  readonly #wanted = new Set<string>();
  #isOutdated = false;

  constructor(
    private readonly folder: string,
    private readonly builtIn: PluginDirectory,
    private readonly onLoaded: () => void,
  ) {
    this.directory = this.#directoryOf(new Map());
  }

  reload(): void {
    if (this.#wanted.size === 0) return;
    this.#isOutdated = true;
    if (!this.isLoading) void this.#load();
  }

  #directoryOf(loaded: ReadonlyMap<string, PluginSignatures>): PluginDirectory {
    return {
      keys: () => [...loaded.keys(), ...this.builtIn.keys()],
      get: (library) => {
        const methods = this.builtIn.get(library) ?? loaded.get(library);
        if (!methods && !this.#wanted.has(library) && !library.includes('\0')) {
          this.#wanted.add(library);
          this.reload();
        }
        return methods;
      },
    };
  }

  async #load(): Promise<void> {
    this.isLoading = true;
    // The check that asked for one plug-in may ask for more.
    await Promise.resolve();
    while (this.#isOutdated) {
      this.#isOutdated = false;
      const { plugins, problems } = await askProcess(this.folder, [...this.#wanted]).catch(
        (error: Error): PluginReport => ({
          plugins: [],
          problems: [
            { severity: 'error', file: this.folder, message: `its plug-ins cannot be loaded: ${error.message}` },
          ],
        }),
      );
      const parsed = (methods: [string, string][]): PluginSignatures =>
        new Map(methods.map(([name, type]) => [name, parseSignature(type)]));
      this.directory = this.#directoryOf(new Map(plugins.map(([library, methods]) => [library, parsed(methods)])));
      this.problems = problems;
    }
    this.isLoading = false;
    this.onLoaded();
  }
}

function askProcess(folder: string, names: readonly string[]): Promise<PluginReport> {
  return new Promise((resolve, reject) => {
    // Standard output belongs to the protocol, so what a plug-in prints goes to standard error.
    const child = fork(new URL('./plugin-process.js', import.meta.url), [folder, ...names], {
      stdio: ['ignore', 2, 2, 'ipc'],
      timeout: LOAD_LIMIT_SECONDS * 1000,
      killSignal: 'SIGKILL',
    });
    const stop = (): void => void child.kill('SIGKILL');
    process.once('exit', stop);
    child.on('message', (report) => resolve(report as PluginReport));
    child.on('error', reject);
    child.on('close', (status) => {
      process.off('exit', stop);
      reject(
        new Error(
          child.killed ? `they took over ${LOAD_LIMIT_SECONDS} seconds` : `their process ended with status ${status}`,
        ),
      );
    });
  });
}
