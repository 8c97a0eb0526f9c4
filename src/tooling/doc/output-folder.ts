import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isFolder } from '../../component/application/folders.js';
import { accessing, FileError } from '../../component/problem.js';
import { replaceFile, writing } from '../writing.js';
import { ELEMENT_LIST, MANIFEST, parseManifest } from './manifest.js';
import { GENERATOR_MARK } from './site/layout.js';

/** A folder with this page holds a site of the vendor's tool, which ours is meant to replace. */
const VENDOR_PAGE = 'alltypes-frame.html';

/**
 * Writes `files`, which are by path within the site, and removes the pages of the last run that are not among them.
 * It replaces and removes no page that a person wrote. Throws a `FileError`.
 */
export function writeSite(folder: string, files: ReadonlyMap<string, string>, onWrite: (path: string) => void): void {
  if (existsSync(folder) && !isFolder(folder))
    throw new FileError(folder, 'is a file; the first operand is the folder for the site');
  if (!existsSync(join(folder, VENDOR_PAGE))) refuseToReplaceOthers(folder, [...files.keys()]);
  // First, since a file system may take a page that was renamed in its letter case for the old one.
  for (const page of earlierPages(folder)) if (!files.has(page)) removeStale(folder, page);
  for (const [name, text] of files) {
    const path = join(folder, name);
    replaceFile(path, (temporary) => writeFileSync(temporary, text));
    onWrite(path);
  }
}

function refuseToReplaceOthers(folder: string, names: readonly string[]): void {
  const paths = names.filter((name) => name.endsWith('.html')).map((name) => join(folder, name));
  const foreign = paths.find((path) => existsSync(path) && !isGenerated(path));
  if (foreign) throw new FileError(foreign, 'is in the way, and is no generated page; move it, or name another folder');
  // The list has no room for a mark, but ours is never without a manifest.
  const list = join(folder, ELEMENT_LIST);
  if (existsSync(list) && !existsSync(join(folder, MANIFEST)))
    throw new FileError(list, 'is in the way, and belongs to another site; move it, or name another folder');
}

function earlierPages(folder: string): readonly string[] {
  const path = join(folder, MANIFEST);
  return (existsSync(path) && parseManifest(path, textOf(path))?.pages) || [];
}

function removeStale(folder: string, page: string): void {
  const path = join(folder, page);
  if (!existsSync(path) || !isGenerated(path)) return;
  writing(path, () => {
    rmSync(path);
    for (let way = dirname(page); way !== '.' && readdirSync(join(folder, way)).length === 0; way = dirname(way))
      rmdirSync(join(folder, way));
  });
}

const textOf = (path: string): string => accessing(path, () => readFileSync(path, 'utf8'));
const isGenerated = (path: string): boolean => !isFolder(path) && textOf(path).includes(GENERATOR_MARK);
