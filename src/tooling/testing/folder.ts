import { existsSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { entriesOf, type FolderEntry } from '../../component/application/folders.js';
import { extensionOf, fileIdentity } from '../../component/application/paths.js';
import { EXPECTED, FOLDER_EXPECTED, isTestsFolder } from '../../component/application/tests-folder.js';
import { problemOf, type Problem } from '../../component/problem.js';
import { FOLDER_SETTINGS, isProjectFolder, stemOf } from './names.js';
import { readSettingsFile, type SettingsFile } from './settings.js';

const SHARED_FOLDERS = [homedir(), tmpdir()].map(fileIdentity);

/** Reads each folder once, for one search. */
export class Folders {
  readonly #known = new Map<string, Folder>();

  /** `path` is absolute. */
  at(path: string): Folder {
    let folder = this.#known.get(path);
    if (!folder) this.#known.set(path, (folder = new Folder(path, this)));
    return folder;
  }
}

/** The files of one folder, sorted by the part that they play in cases. */
export class Folder {
  /** Why it cannot be read. */
  readonly problem: Problem | undefined;
  readonly isProject: boolean;
  /** Undefined where the search for an application ends. */
  readonly parent: Folder | undefined;
  /** The nearest `tests` folder that this is or lies in. */
  readonly tests: Folder | undefined;
  /** The project that this is or lies in. */
  readonly project: Folder | undefined;
  readonly #entries: readonly FolderEntry[] = [];
  readonly #files: ReadonlySet<string>;
  readonly #yaml = new Map<string, SettingsFile>();
  readonly #byExtension = new Map<string, string[]>();
  #settingsFiles: readonly SettingsFile[] | undefined;
  #caseStems: ReadonlySet<string> | undefined;

  constructor(
    readonly path: string,
    readonly folders: Folders,
  ) {
    try {
      this.#entries = entriesOf(path);
    } catch (error) {
      this.problem = problemOf(error);
    }
    this.#files = new Set(this.#entries.flatMap(({ path, isFolder }) => (isFolder ? [] : path)));
    for (const file of this.#files) {
      const extension = extensionOf(file);
      this.#byExtension
        .set(extension, this.#byExtension.get(extension) ?? [])
        .get(extension)!
        .push(file);
    }
    this.isProject = isProjectFolder(path);
    this.parent = this.isProject || isTop(path) ? undefined : folders.at(dirname(path));
    this.tests = this.parent && (isTestsFolder(path) ? this : this.parent.tests);
    this.project = this.isProject ? this : this.parent?.project;
  }

  get subfolders(): Folder[] {
    return this.#entries.flatMap(({ path, isFolder }) => (isFolder ? this.folders.at(path) : []));
  }

  /** Its event files are the input and references of another tool. */
  get isPySysTest(): boolean {
    return ['pysystest.py', 'pysystest.xml'].some((name) => this.has(name));
  }

  has(name: string): boolean {
    return this.#files.has(join(this.path, name));
  }

  filesWith(...extensions: string[]): string[] {
    return extensions.flatMap((extension) => this.#byExtension.get(extension) ?? []);
  }

  /** Those of the named cases that lack nothing, or have settings. */
  get caseStems(): ReadonlySet<string> {
    const named = (): string[] => this.settingsFiles.map(({ path }) => path).filter((path) => !isFolderSettings(path));
    return (this.#caseStems ??= new Set([...this.filesWith(EXPECTED), ...named()].map(stemOf)));
  }

  /** Whether the folder as a whole is such a case. */
  get isCase(): boolean {
    return this.has(FOLDER_EXPECTED);
  }

  /** The files that are not named after a case. */
  sharedFilesWith(extension: string): string[] {
    const isHalfMade = (stem: string): boolean =>
      this.tests !== undefined && !this.isCase && this.#files.has(`${stem}.evt`) && extension === '.mon';
    return this.filesWith(extension).filter((path) => !this.caseStems.has(stemOf(path)) && !isHalfMade(stemOf(path)));
  }

  get settingsFiles(): readonly SettingsFile[] {
    return (this.#settingsFiles ??= this.filesWith('.yaml', '.yml').flatMap((path) => {
      const companions = this.tests ? [EXPECTED, '.evt', '.mon'] : [EXPECTED];
      const hasCase = isFolderSettings(path) || companions.some((other) => this.#files.has(stemOf(path) + other));
      if (!hasCase && !this.tests) return [];
      const file = this.#read(path);
      return file.purpose === 'test' || (file.purpose === 'unknown' && hasCase) ? file : [];
    }));
  }

  /** For the case with this stem, or without one for all of them. */
  settingsFor(stem?: string): SettingsFile[] {
    return this.settingsFiles.filter(({ path }) =>
      isFolderSettings(path) ? stem === undefined : stem === stemOf(path),
    );
  }

  /** Files for a correlator, such as those that configure plug-ins. */
  get configFiles(): string[] {
    const yaml = this.filesWith('.yaml').filter((path) => this.#read(path).purpose === 'application');
    return [...this.filesWith('.properties'), ...yaml];
  }

  #read(path: string): SettingsFile {
    let file = this.#yaml.get(path);
    if (!file) this.#yaml.set(path, (file = readSettingsFile(path)));
    return file;
  }
}

export function isFolderSettings(path: string): boolean {
  return basename(stemOf(path)) === stemOf(FOLDER_SETTINGS);
}

/** A repository is a world of its own, and a home or temporary folder holds things that have nothing in common. */
function isTop(path: string): boolean {
  const above = dirname(path);
  return existsSync(join(path, '.git')) || above === dirname(above) || SHARED_FOLDERS.includes(fileIdentity(above));
}
