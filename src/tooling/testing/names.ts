// What the names of files and folders mean to `weir test`.
import { existsSync } from 'node:fs';
import { dirname, extname, join, relative, sep } from 'node:path';
import { extensionOf, isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { EXPECTED, FOLDER_EXPECTED, isTestsFolder } from '../../component/application/tests-folder.js';
import { formatProblem, type Problem } from '../../component/problem.js';

/** The input of the case that a folder is. */
export const FOLDER_INPUT = 'feed.evt';
/** For the cases of its folder, and within a tests folder for those below it too. */
export const FOLDER_SETTINGS = 'test.yaml';

export const isProjectFolder = (folder: string): boolean => existsSync(join(folder, PROJECT_FILE));

/** A path without its extension, which all the files of a named case share. */
export function stemOf(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

/** Whether something that is found below an application's folder is no part of it, but of its tests. */
export function belongsToTests(application: string, path: string): boolean {
  if (path === application || !isInside(application, path)) return false;
  if (path === join(application, FOLDER_INPUT)) return true;
  if (extensionOf(path) !== '' && existsSync(stemOf(path) + EXPECTED)) return true;
  for (let folder = path; folder !== application; folder = dirname(folder))
    if (isTestsFolder(folder) || existsSync(join(folder, FOLDER_EXPECTED))) return true;
  return false;
}

/** Which of the files and folders that a case loads brings in `path`; -1 for none. */
export function indexOfSource(sources: readonly string[], path: string): number {
  // A project may have a source folder outside its own.
  if (!sources.some((source) => isInside(source, path))) return 0;
  return sources.findIndex((source) => isInside(source, path) && !belongsToTests(source, path));
}

/** The path itself if it is a folder, or else the one around it. */
export function nearestFolder(path: string): string {
  return existsSync(`${path}/.`) ? path : dirname(path);
}

/** The same on every system. */
export function portableWay(from: string, to: string): string {
  return relative(from, to).replaceAll(sep, '/') || '.';
}

/** As messages give it. */
export function shown(path: string): string {
  return portableWay(process.cwd(), path);
}

export function shownProblem(problem: Problem): string {
  return formatProblem({ ...problem, file: shown(problem.file) });
}
