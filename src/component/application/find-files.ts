import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { FileError, problemOf, type ReportProblem } from '../problem.js';
import { entriesOf, filesBelow, isFolder } from './folders.js';
import { resolveHomePath } from './home-paths.js';
import { launchNamedBy } from './launch-name.js';
import type { Launch } from './launch.js';
import { distinctFiles, extensionOf, isFirstVisit, PROJECT_FILE } from './paths.js';
import type { Project, SourceFolder } from './project.js';
import { isFolderOfCases } from './tests-folder.js';

export { extensionOf, fileIdentity } from './paths.js';

/** Each file is there once, under the path by which it was first found. */
export interface ApplicationFiles {
  readonly sources: string[];
  /** The event files to be sent once the sources are loaded. */
  readonly initialEvents: string[];
  readonly projects: FoundProject[];
}

export interface FoundProject extends Project {
  readonly sourceFolders: readonly SourceFolder[];
}

/** To `run`, only a project's event files are part of the application. To `deploy`, all are, and EPL is optional. */
export type Purpose = 'run' | 'deploy';

const UNSUPPORTED = new Map([
  ['.cdp', "is a deployment package, whose format is the vendor's secret; use the .mon files that it was built from"],
  ['.qry', 'is an Apama query, which Weir does not run; write it as a monitor with listeners or stream queries'],
  ['.jar', "is Java code, which needs the vendor's runtime; write it in EPL, or as a JavaScript plug-in"],
  ['.deploy', "is a launch configuration of the vendor's editor; name the project's folder"],
]);

/** Why Weir cannot load a file with this name, as the end of a sentence about it. */
export function whyUnsupported(path: string): string | undefined {
  return UNSUPPORTED.get(extensionOf(path));
}

/** Expands files, folders and projects. It reports every path that cannot be used, and goes on with the rest. */
export async function findApplicationFiles(
  paths: readonly string[],
  report: ReportProblem,
  purpose: Purpose = 'run',
): Promise<ApplicationFiles> {
  const search = new Search(report, purpose);
  for (const path of paths) {
    try {
      await search.addNamed(resolveHomePath(path));
    } catch (error) {
      report(problemOf(error));
    }
  }
  const seen = new Set<string>();
  return {
    sources: distinctFiles(search.sources),
    initialEvents: distinctFiles(search.initialEvents),
    projects: search.projects.filter(({ root }) => isFirstVisit(seen, root)),
  };
}

class Search {
  readonly sources: string[] = [];
  readonly initialEvents: string[] = [];
  readonly projects: FoundProject[] = [];

  constructor(
    private readonly report: ReportProblem,
    private readonly purpose: Purpose,
  ) {}

  get #findCount(): number {
    return this.sources.length + (this.purpose === 'deploy' ? this.initialEvents.length + this.projects.length : 0);
  }

  async addNamed(path: string): Promise<void> {
    const launchName = launchNamedBy(path);
    if (launchName || isFolder(path)) {
      const before = this.#findCount;
      const launch = launchName && (await import('./launch.js')).readLaunch(launchName, this.report);
      await (launch ? this.#addProject(launch.root, launch) : this.#addFolder(path, new Set()));
      if (this.#findCount === before) throw new FileError(path, 'holds no .mon file');
      return;
    }
    const cause = whyUnsupported(path);
    if (cause !== undefined) throw new FileError(path, cause);
    // A correlator goes by the extension, so it would refuse the deployment.
    if (this.purpose === 'deploy' && !['.mon', '.evt'].includes(extensionOf(path)))
      throw new FileError(path, 'cannot be deployed: it is not a .mon, .evt, .properties, .yaml or .deploy file');
    if (extensionOf(path) !== '.evt') this.sources.push(path);
    else if (this.purpose === 'deploy') this.initialEvents.push(path);
    else throw new FileError(path, `holds events, not EPL; send it with weir run --events`);
  }

  async #addFolder(folder: string, visited: Set<string>): Promise<void> {
    if (!isFirstVisit(visited, folder)) return;
    if (existsSync(join(folder, PROJECT_FILE))) return this.#addProject(folder);
    for (const entry of entriesOf(folder)) {
      if (!entry.isFolder) this.#addFound(entry.path, this.purpose === 'deploy');
      else if (!isFolderOfCases(entry.path)) await this.#addFolder(entry.path, visited);
    }
  }

  async #addProject(root: string, launch?: Launch): Promise<void> {
    // Only a project needs the XML parser.
    const { readProject, sourceFoldersOf } = await import('./project.js');
    const project = readProject(root, this.report);
    const sourceFolders = sourceFoldersOf(project, this.report);
    this.projects.push({ ...project, sourceFolders });
    const files = sourceFolders.flatMap(({ path, excludes }) =>
      filesBelow(path, (found) => excludes(found) || isFolderOfCases(found)),
    );
    for (const file of launch?.select(files) ?? files) this.#addFound(file, true);
  }

  #addFound(path: string, takesEvents: boolean): void {
    const extension = extensionOf(path);
    if (extension === '.mon') this.sources.push(path);
    else if (extension === '.evt' && takesEvents) this.initialEvents.push(path);
    // A .jar in a folder is as likely to be a build tool as a part of the application.
    else if (extension === '.cdp' || extension === '.qry')
      this.report({ severity: 'warning', file: path, message: `is left out: it ${whyUnsupported(path)}` });
  }
}
