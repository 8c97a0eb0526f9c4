import { basename, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { extensionOf, isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { isExpectedOutput } from '../../component/application/tests-folder.js';
import { HOME } from '../../component/home.js';
import type { Printer } from '../terminal.js';
import type { TestCase } from './case.js';
import { Changes } from './changes.js';
import { belongsToTests, isProjectFolder, shown } from './names.js';
import type { Suite } from './suite.js';
import type { Verdict } from './verdict.js';

/** What an application may be made of. Reports, logs and editors' scratch files are not, and so start no run. */
const APPLICATION_EXTENSIONS = ['.mon', '.evt', '.yaml', '.yml', '.properties', '.bnd', '.py', '.js', '.mjs', '.cjs'];

/** Runs the suite, and from then on the cases that each change touches. */
export async function watchSuite(suite: Suite, terminal: Printer): Promise<never> {
  const changes = new Changes(terminal);
  const roots = suite.paths.map((path) => resolve(path));
  const verdictsOf = (cases: readonly TestCase[]): Verdict[] => cases.flatMap((found) => suite.verdictOn(found) ?? []);
  for (let changed: string[] | undefined; ;) {
    // Watching starts before reading, so that no change falls between the two.
    await changes.follow(roots);
    const earlierCount = suite.cases.length;
    suite.find();
    await changes.follow(suite.cases.flatMap(namedPaths));
    const due = suite.cases.filter((testCase) => isDue(testCase, suite.verdictOn(testCase), changed ?? []));
    if (!changed || due.length > 0 || suite.cases.length !== earlierCount) {
      if (changed) terminal.print(`\nChanged: ${shown(changed[0]!)}${changed.length > 1 ? ' and more' : ''}`);
      await suite.run(due);
      await changes.follow(verdictsOf(due).flatMap(({ files }) => files.filter((path) => !isInside(HOME, path))));
      terminal.print('Watching for changes. Ctrl+C ends it.');
    }
    terminal.flush();
    const matters = (path: string): boolean =>
      mayBeOfCase(path) || roots.includes(path) || verdictsOf(suite.cases).some((verdict) => isTouched(verdict, path));
    do changed = (await changes.next()).filter(matters);
    while (changed.length === 0);
  }
}

function namedPaths({ sources, events, files, configFiles, settingsFiles, expectedFile }: TestCase): string[] {
  return [...sources, ...events, ...files, ...configFiles, ...settingsFiles, expectedFile];
}

function isApplicationFile(path: string): boolean {
  return APPLICATION_EXTENSIONS.includes(extensionOf(path)) || basename(path) === PROJECT_FILE;
}

function mayBeOfCase(path: string): boolean {
  return isApplicationFile(path) || isExpectedOutput(path);
}

function isDue(testCase: TestCase, last: Verdict | undefined, changed: readonly string[]): boolean {
  if (!last) return true;
  // The settings of other cases are no concern of this one.
  const [before, now] = [last.testCase, testCase].map((plan) => ({ ...plan, notConfigFiles: [] }));
  return !isDeepStrictEqual(before, now) || changed.some((path) => isTouched(last, path));
}

function isTouched({ testCase, files }: Verdict, path: string): boolean {
  if (files.includes(path) || namedPaths(testCase).includes(path)) return true;
  if (testCase.files.some((folder) => isInside(folder, path))) return true;
  // An event file counts only if it is sent, as a new one in a project will be.
  const mayBeLoaded = (source: string): boolean =>
    isInside(source, path) &&
    !belongsToTests(source, path) &&
    (extensionOf(path) !== '.evt' || isProjectFolder(source));
  return isApplicationFile(path) && testCase.sources.some(mayBeLoaded);
}
