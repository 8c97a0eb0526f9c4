import { existsSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { BundleSet } from '../../component/application/bundle-set.js';
import { entriesOf, filesBelow } from '../../component/application/folders.js';
import { extensionOf, fileIdentity, isFirstVisit, isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { readProject, sourceFoldersOf } from '../../component/application/project.js';
import { HOME } from '../../component/home.js';
import { problemOf, reportingErrors, type Problem, type ReportProblem } from '../../component/problem.js';
import { STANDARD_BUNDLES } from '../../language/builtins/bundles.js';

/** An editor may be opened on a home folder, or on a whole disk. */
const MAX_FOLDERS = 20_000;
const PYSYS_TEST_FILES = ['pysystest.py', 'pysystest.xml', 'run.py'];

export interface ScannedProject {
  readonly root: string;
  readonly sources: ReadonlySet<string>;
  /** The EPL of the bundles that it lists. */
  readonly bundled: ReadonlySet<string>;
  readonly configFiles: readonly string[];
}

const isEpl = (path: string): boolean => extensionOf(path) === '.mon';

/** One look at the disk. Each file has one path in it, however many lead there. */
export class Scan {
  /** The user's own EPL. */
  readonly found = new Set<string>();
  /** Those of them that are there only while a file is open which the folders lack, or leave out. */
  readonly visitors = new Set<string>();
  readonly standard: ReadonlySet<string>;
  /** One that lies within another comes after it. */
  readonly projects: ScannedProject[] = [];
  readonly yamlFiles: string[] = [];
  readonly bundleFiles: string[] = [];
  readonly problems: Problem[] = [];
  readonly #paths = new Map<string, string>();
  readonly #visited = new Set<string>();
  readonly #projectRoots = new Set<string>();
  readonly #warn: ReportProblem = (problem) => this.problems.push({ ...problem, severity: 'warning' });

  /** `open` are the files in the editor, which need not be in the folders, nor on the disk. */
  constructor(
    readonly folders: readonly string[],
    open: readonly string[],
  ) {
    for (const folder of folders) this.#walk(folder);
    for (const root of folders.flatMap((folder) => projectAround(folder) ?? [])) this.#walk(root);
    const standard = STANDARD_BUNDLES.flatMap(({ files }) => files.map((file) => join(HOME, 'monitors', file)));
    this.standard = new Set(standard.map((path) => this.#named(path)));
    for (const root of this.#projectRoots) this.#readProject(root, open);
    for (const path of open) if (folders.some((folder) => wouldBeFound(folder, path))) this.#addOpen(path);
    const residents = new Set(this.found);
    for (const path of open) if (this.pathOf(path) === undefined) this.#addStray(path, open);
    for (const path of this.found) if (!residents.has(path)) this.visitors.add(path);
  }

  /** The path by which the scan knows a file, if it does. */
  pathOf(path: string): string | undefined {
    return this.#paths.get(fileIdentity(path));
  }

  /** The real paths of the files outside the folders that it came to by a link. */
  get linkedFiles(): string[] {
    const realFolders = this.folders.map(fileIdentity);
    return Array.from(this.#paths).flatMap(([real, path]) =>
      real === path || realFolders.some((folder) => isInside(folder, real)) ? [] : real,
    );
  }

  #named(path: string): string {
    const identity = fileIdentity(path);
    if (!this.#paths.has(identity)) this.#paths.set(identity, path);
    return this.#paths.get(identity)!;
  }

  #addOpen(path: string): void {
    const name = this.#named(path);
    if (!this.standard.has(name)) this.found.add(name);
  }

  #walk(folder: string, isDeep = true): void {
    if (this.#visited.size > MAX_FOLDERS || (isDeep && !isFirstVisit(this.#visited, folder))) return;
    if (this.#visited.size > MAX_FOLDERS) {
      const message = `is left out with all later folders: a workspace may have ${MAX_FOLDERS}`;
      return this.#warn({ severity: 'warning', file: folder, message });
    }
    if (existsSync(join(folder, PROJECT_FILE))) this.#projectRoots.add(folder);
    for (const { path, isFolder } of reportingErrors(this.#warn, () => entriesOf(folder)) ?? []) {
      if (isFolder && isDeep && !isTestOutput(path)) this.#walk(path);
      else if (!isFolder && isEpl(path)) this.found.add(this.#named(path));
      else if (!isFolder && extensionOf(path) === '.yaml') this.yamlFiles.push(path);
    }
  }

  /** A file from elsewhere brings its project, or else its neighbours. */
  #addStray(path: string, open: readonly string[]): void {
    const known = new Set(this.#projectRoots);
    const root = projectAround(path);
    if (root !== undefined) this.#walk(root);
    else if (existsSync(dirname(path))) this.#walk(dirname(path), false);
    for (const other of this.#projectRoots) if (!known.has(other)) this.#readProject(other, open);
    this.#addOpen(path);
  }

  #readProject(root: string, open: readonly string[]): void {
    try {
      const project = readProject(root, this.#warn);
      const sources = sourceFoldersOf(project, this.#warn).flatMap(({ path, excludes }) => [
        ...filesBelow(path, excludes).filter(isEpl),
        ...open.filter((file) => wouldBeFound(path, file) && !excludes(file)),
      ]);
      const bundleSet = new BundleSet(this.#warn);
      bundleSet.addListedIn(project);
      const { bundles } = bundleSet;
      const own = new Set(sources.map((path) => this.#named(path)));
      for (const path of own) this.found.add(path);
      this.bundleFiles.push(...bundles.map(({ path }) => path));
      this.projects.push({
        root,
        sources: own,
        bundled: new Set(bundles.flatMap((bundle) => bundle.sources.map((path) => this.#named(path)))),
        configFiles: bundles.flatMap(({ configFiles }) => configFiles),
      });
    } catch (error) {
      this.problems.push(problemOf(error));
    }
  }
}

/** What a PySys test leaves behind holds copies of the sources, which would be nearer to it than they are. */
function isTestOutput(folder: string): boolean {
  return basename(folder) === 'Output' && PYSYS_TEST_FILES.some((name) => existsSync(join(folder, '..', name)));
}

/** Whether a walk of `folder` would come upon the file, once it is saved. */
function wouldBeFound(folder: string, file: string): boolean {
  if (!isEpl(file) || !isInside(folder, file)) return false;
  for (let path = file; relative(folder, path) !== ''; path = dirname(path)) {
    if (/^\.|^node_modules$/.test(basename(path)) || isTestOutput(path)) return false;
  }
  return true;
}

function projectAround(path: string): string | undefined {
  for (let folder = path; ; folder = dirname(folder)) {
    if (existsSync(join(folder, PROJECT_FILE))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}
