import { dirname, sep } from 'node:path';
import { isInside } from '../../component/application/paths.js';
import type { Surroundings } from '../../language/editing/program-file.js';
import type { Scan, ScannedProject } from './scan.js';

/** Which files one file can use, and which it prefers. */
export interface Placement extends Pick<Surroundings, 'distanceTo'> {
  /** The folder whose configuration names its plug-ins. */
  readonly pluginFolder: string | undefined;
}

/** A way up the tree of folders counts for more than any way down. */
const STEP_UP = 1000;
const LIBRARY = STEP_UP ** 2;
const STANDARD = LIBRARY + 1;

/** Says how the files of a scan belong together. */
export class Placements {
  /** Bundles come first, and then projects, as they do for `weir check`. */
  readonly byPath = new Map<string, Placement>();
  readonly #pluginConfigs: string[];

  constructor(
    private readonly scan: Scan,
    private readonly configuresPlugins: (path: string) => boolean,
  ) {
    const { standard, projects, found } = scan;
    this.#pluginConfigs = scan.yamlFiles.filter(configuresPlugins);
    const inStandard = {
      distanceTo: (other: string) => (standard.has(other) ? 0 : undefined),
      pluginFolder: undefined,
    };
    for (const path of standard) this.byPath.set(path, inStandard);
    for (const project of projects) {
      const placement = this.#inProject(project);
      const libraries = [...project.bundled].filter((path) => !found.has(path) && !this.byPath.has(path));
      for (const path of [...libraries, ...project.sources]) this.byPath.set(path, placement);
    }
    for (const path of found) if (!this.byPath.has(path)) this.byPath.set(path, this.#loose(path));
  }

  /** For a buffer that is no file. It can use all files, and none can use it. */
  get untitled(): Placement {
    return {
      distanceTo: (other) => this.#distanceOfLibrary(other) ?? (this.scan.found.has(other) ? 1 : undefined),
      pluginFolder: undefined,
    };
  }

  #inProject({ root, sources, bundled, configFiles }: ScannedProject): Placement {
    const hasPlugins =
      this.#pluginConfigs.some((path) => isInside(root, path)) || configFiles.some(this.configuresPlugins);
    return {
      distanceTo: (other) => {
        if (sources.has(other)) return 0;
        return this.scan.standard.has(other) ? STANDARD : bundled.has(other) ? LIBRARY : undefined;
      },
      pluginFolder: hasPlugins ? root : undefined,
    };
  }

  /** Outside a project nothing says what is loaded together, and a suite of tests has many files with the same names. */
  #loose(path: string): Placement {
    const folder = dirname(path).split(sep);
    const { visitors } = this.scan;
    const distances = new Map<string, number>();
    return {
      distanceTo: (other) => {
        if (!this.scan.found.has(other)) return this.#distanceOfLibrary(other);
        // Looking at a file must not change what the workspace means.
        if (visitors.has(other) && !visitors.has(path)) return undefined;
        if (!distances.has(other)) distances.set(other, distanceBetween(folder, dirname(other).split(sep)));
        return distances.get(other);
      },
      pluginFolder: this.#pluginFolderOf(path),
    };
  }

  #distanceOfLibrary(path: string): number | undefined {
    if (this.scan.found.has(path) || !this.byPath.has(path)) return undefined;
    return this.scan.standard.has(path) ? STANDARD : LIBRARY;
  }

  #pluginFolderOf(path: string): string | undefined {
    if (this.#pluginConfigs.length === 0) return undefined;
    for (let folder = dirname(path); ; folder = dirname(folder)) {
      if (this.#pluginConfigs.some((config) => isInside(folder, config))) return folder;
      const parent = dirname(folder);
      if (parent === folder || !this.scan.folders.some((root) => isInside(root, parent))) return undefined;
    }
  }
}

function distanceBetween(from: readonly string[], to: readonly string[]): number {
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return (from.length - shared) * STEP_UP + to.length - shared;
}
