// Works out what a case loads and sends, from where it lies and from its settings.
import { basename, dirname, join } from 'node:path';
import { extensionOf, isFirstVisit, isInside } from '../../component/application/paths.js';
import { EXPECTED, FOLDER_EXPECTED } from '../../component/application/tests-folder.js';
import type { Problem } from '../../component/problem.js';
import { DEFAULT_SETTINGS, type Settings, type TestCase } from './case.js';
import type { Folder } from './folder.js';
import { FOLDER_INPUT, FOLDER_SETTINGS, shown, stemOf } from './names.js';

/** Where a case lies. Without a stem, it is the folder as a whole. */
export interface CasePlace {
  readonly folder: Folder;
  readonly stem?: string;
}

/** How far above a case that has no EPL its application may lie, outside a tests folder or project. */
const MAX_LEVELS = 2;

export function planCase(place: CasePlace, defaults: Partial<Settings>): TestCase {
  const { folder, stem } = place;
  const lineage = lineageOf(folder);
  const settingsFiles = [...lineage.flatMap((above) => above.settingsFor()), ...(stem ? folder.settingsFor(stem) : [])];
  const settings = settingsFiles.reduce<Settings>((outer, file) => ({ ...outer, ...file.settings }), {
    ...DEFAULT_SETTINGS,
    ...defaults,
  });
  const own = ownSources(place, lineage, settings.sources);
  const application = settings.sources ?? [applicationAround(folder, own.length > 0)?.path ?? []].flat();
  const sources = [...new Set([...application, ...own])];
  const problems = settingsFiles.flatMap((file) => file.problems);
  if (sources.length === 0 && problems.length === 0) problems.push(missingSources(place));
  const named = shown(stem ?? folder.path);
  return {
    ...settings,
    name: named === '.' ? basename(folder.path) : named,
    folder: folder.path,
    sources,
    testSources: testSourcesAmong(sources, own, folder),
    configFiles: folder.tests ? lineage.toReversed().flatMap((above) => above.configFiles) : [],
    events: settings.events ?? inputOf(place),
    expectedFile: stem ? (namedFiles(place, EXPECTED)[0] ?? stem + EXPECTED) : join(folder.path, FOLDER_EXPECTED),
    settingsFiles: settingsFiles.map(({ path }) => path),
    notConfigFiles: sources.flatMap((source) => folder.folders.at(source).settingsFiles.map(({ path }) => path)),
    problems,
  };
}

/** What lies in the tests folder, unless the application does too. */
function testSourcesAmong(sources: readonly string[], own: readonly string[], { tests }: Folder): readonly string[] {
  if (!tests || sources.length === own.length) return [];
  const inTests = sources.filter((path) => isInside(tests.path, path));
  return inTests.length < sources.length ? inTests : own;
}

/** From the tests folder down to this one, or just this one. */
function lineageOf(folder: Folder): Folder[] {
  return folder.tests && folder.tests !== folder ? [...lineageOf(folder.parent!), folder] : [folder];
}

function namedFiles({ folder, stem }: CasePlace, extension: string): string[] {
  return folder.filesWith(extension).filter((path) => stemOf(path) === stem);
}

function inputOf(place: CasePlace): string[] {
  const { folder, stem } = place;
  if (stem) return namedFiles(place, '.evt');
  if (folder.has(FOLDER_INPUT)) return [join(folder.path, FOLDER_INPUT)];
  // A project sends its own event files in any case.
  return folder.isProject ? [] : folder.sharedFilesWith('.evt');
}

function ownSources(place: CasePlace, lineage: readonly Folder[], listed: readonly string[] = []): string[] {
  const { folder, stem } = place;
  const named = namedFiles(place, '.mon');
  const picksFiles = listed.some((path) => dirname(path) === folder.path && extensionOf(path) === '.mon');
  if (picksFiles) return named;
  if (!folder.tests) return [...(holdsEpl(folder) ? [folder.path] : []), ...named];
  const ownsSubfolders = !stem && folder !== folder.tests;
  const above = lineage.slice(0, -1).flatMap((other) => other.sharedFilesWith('.mon'));
  return [...above, ...(ownsSubfolders ? sharedBelow(folder) : folder.sharedFilesWith('.mon')), ...named];
}

/** The EPL in a folder and below it that belongs to no particular case. */
function* sharedBelow(folder: Folder, visited = new Set<string>()): Generator<string> {
  if (!isFirstVisit(visited, folder.path)) return;
  yield* folder.sharedFilesWith('.mon');
  for (const below of folder.subfolders)
    if (!below.isCase && below.tests === folder.tests) yield* sharedBelow(below, visited);
}

const holdsEpl = (folder: Folder): boolean => !sharedBelow(folder).next().done;

function applicationAround(folder: Folder, hasOwnSources: boolean): Folder | undefined {
  if (folder.tests) {
    const holder = folder.tests.parent!;
    return folder.project ?? (holdsEpl(holder) ? holder : undefined);
  }
  if (folder.project ?? hasOwnSources) return folder.project;
  let above = folder.parent;
  for (let level = 1; above && level <= MAX_LEVELS; level++, above = above.parent)
    if (above.sharedFilesWith('.mon').length > 0) return above;
  return undefined;
}

function missingSources({ folder, stem }: CasePlace): Problem {
  const [taken] = (folder.tests?.parent ?? folder).filesWith('.mon');
  const note = taken ? ` (${basename(taken)} belongs to the case of that name)` : '';
  const file = stem ? `${basename(stem)}.yaml` : FOLDER_SETTINGS;
  const message = `no EPL was found for this case${note}; name its application under sources in ${file}`;
  return { severity: 'error', file: stem ?? folder.path, message };
}
