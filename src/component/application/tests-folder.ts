// What tells the cases of `weir test` from the application around them.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { filesBelow, isFolder } from './folders.js';
import { extensionOf } from './paths.js';

/** The expected output of the case that a folder is. */
export const FOLDER_EXPECTED = 'expected-output.txt';
/** After the name of one of several cases in a folder. */
export const EXPECTED = '.expected';

export const isTestsFolder = (folder: string): boolean => /^tests?$/i.test(basename(folder));
export const isExpectedOutput = (path: string): boolean =>
  extensionOf(path) === EXPECTED || basename(path) === FOLDER_EXPECTED;

/** The name alone does not settle it: an application may keep EPL of its own in such a folder. Throws a `FileError`. */
export function isFolderOfCases(path: string): boolean {
  return isTestsFolder(path) && existsSync(path) && isFolder(path) && filesBelow(path).some(isExpectedOutput);
}
