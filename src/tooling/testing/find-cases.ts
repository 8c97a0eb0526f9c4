import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { isFolder } from '../../component/application/folders.js';
import { extensionOf, isFirstVisit, isInside } from '../../component/application/paths.js';
import { EXPECTED, FOLDER_EXPECTED } from '../../component/application/tests-folder.js';
import { FileError, reportingErrors, type ReportProblem } from '../../component/problem.js';
import type { Settings, TestCase } from './case.js';
import { Folders, isFolderSettings, type Folder } from './folder.js';
import { FOLDER_INPUT, stemOf } from './names.js';
import { planCase, type CasePlace } from './plan-case.js';

const CASE_EXTENSIONS = [EXPECTED, '.evt', '.mon', '.yaml', '.yml'];

/** The cases at and below `paths`, by name. One that is half made is among them, so that running it says what it lacks. */
export function findCases(paths: readonly string[], defaults: Partial<Settings>, report: ReportProblem): TestCase[] {
  const search = new Search(defaults, report);
  for (const path of paths) reportingErrors(report, () => search.addNamed(resolve(path)));
  return search.finish();
}

class Search {
  readonly #folders = new Folders();
  readonly #walked: Folder[] = [];
  readonly #visited = new Set<string>();
  /** By the file of their expected output. */
  readonly #cases = new Map<string, TestCase>();
  /** What the cases so far have a use for. */
  readonly #used = new Set<string>();

  constructor(
    private readonly defaults: Partial<Settings>,
    private readonly report: ReportProblem,
  ) {}

  /** Takes a folder, one of the files of a case, or a case's name. Throws a `FileError`. */
  addNamed(path: string): void {
    const folder = this.#folders.at(dirname(path));
    const namesakes = folder.filesWith(...CASE_EXTENSIONS).filter((file) => stemOf(file) === path);
    if (!existsSync(path) && namesakes.length > 0) return this.#addByFile(folder, namesakes[0]!);
    if (!isFolder(path)) return this.#addByFile(folder, path);
    if (folder.caseStems.has(path)) this.#add({ folder, stem: path });
    this.#walk(this.#folders.at(path));
  }

  /** What looks like a part of a case, and is of use to none, becomes one. Each step may find a use for the next. */
  finish(): TestCase[] {
    for (const folder of this.#walked) this.#addSpareInput(folder);
    // What lies at the top of a tests folder is there for all that is below it.
    const tops = this.#walked.filter((folder) => folder === folder.tests);
    const others = this.#walked.filter((folder) => folder !== folder.tests);
    for (const folder of others.toReversed()) this.#addSpareSettings(folder);
    for (const folder of [...others, ...tops]) this.#addSpareSources(folder);
    for (const folder of tops) this.#addSpareSettings(folder);
    return [...this.#cases.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #addByFile(folder: Folder, path: string): void {
    const stem = stemOf(path);
    if (folder.caseStems.has(stem)) return this.#add({ folder, stem });
    if (isFolderSettings(path)) return this.#walk(folder);
    if ([FOLDER_EXPECTED, FOLDER_INPUT].includes(basename(path))) return this.#add({ folder });
    const extension = extensionOf(path);
    if (folder.isCase && (extension === '.mon' || (extension === '.evt' && !folder.has(FOLDER_INPUT))))
      return this.#add({ folder });
    // To make a case of a shared file, as --update then would, takes that file away from all the others.
    const hasInput = folder.filesWith('.evt').some((file) => stemOf(file) === stem);
    if (hasInput && (folder.tests ?? !folder.project)) return this.#add({ folder, stem });
    const advice = CASE_EXTENSIONS.includes(extension)
      ? `, or make it one with an empty ${basename(stem)}${EXPECTED}`
      : '';
    throw new FileError(path, `is not the file of one case; name a case or a folder${advice}`);
  }

  #walk(folder: Folder): void {
    if (!isFirstVisit(this.#visited, folder.path) || folder.isPySysTest) return;
    if (folder.problem) this.report(folder.problem);
    this.#walked.push(folder);
    if (folder.isCase) this.#add({ folder });
    for (const stem of folder.caseStems) this.#add({ folder, stem });
    for (const below of folder.subfolders) this.#walk(below);
  }

  #addSpareInput(folder: Folder): void {
    // Elsewhere, event files are as likely to be an application's own, or samples.
    const isAmongCases = folder.tests ?? (!folder.project && (folder.isCase || folder.caseStems.size > 0));
    for (const path of this.#spare(folder, '.evt')) {
      if (basename(path) !== FOLDER_INPUT) {
        if (isAmongCases) this.#add({ folder, stem: stemOf(path) });
      } else if (folder.tests ?? (folder.isProject || !folder.project)) this.#add({ folder });
    }
  }

  #addSpareSettings(folder: Folder): void {
    const isSpare = folder.settingsFor().some(({ path, purpose }) => purpose === 'test' && !this.#used.has(path));
    if (isSpare) this.#add({ folder });
  }

  #addSpareSources(folder: Folder): void {
    // A PySys project keeps helpers of its own there.
    if (!folder.tests || folder.tests.has('pysysproject.xml')) return;
    const spare = this.#spare(folder, '.mon');
    const hasNamedCases = folder === folder.tests || folder.isCase || folder.caseStems.size > 0;
    for (const path of spare) this.#add(hasNamedCases ? { folder, stem: stemOf(path) } : { folder });
  }

  #spare(folder: Folder, extension: string): string[] {
    return folder.filesWith(extension).filter((path) => {
      // A folder that a case names is of use as a whole, unless it is the application around the tests.
      const top = folder.tests?.path;
      let part = path;
      while (!this.#used.has(part) && top && dirname(part) !== top && isInside(top, part)) part = dirname(part);
      return !this.#used.has(part) && !folder.caseStems.has(stemOf(path));
    });
  }

  #add(place: CasePlace): void {
    const found = planCase(place, this.defaults);
    this.#cases.set(found.expectedFile, found);
    for (const path of [...found.sources, ...found.events, ...found.files, ...found.settingsFiles])
      this.#used.add(path);
  }
}
