import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileIdentity } from '../../component/application/paths.js';
import { readSource } from '../../component/application/read-source.js';
import { HOME } from '../../component/home.js';
import { BUILT_IN_TYPES } from './built-in-types.js';
import { filesAt, type InputFile } from './inputs.js';
import type { FileToDocument } from './model/entries.js';

const STANDARD_FOLDERS = [join(HOME, 'monitors'), join(HOME, 'adapters/monitors')];

/** Adds what comes with Weir after the user's files: as part of what is documented, or else only to be linked to. */
export function withStandardFiles(own: readonly InputFile[], documentsThem: boolean): FileToDocument[] {
  const given = new Set(own.map(({ source }) => fileIdentity(source.name)));
  const isOwn = documentsThem;
  const bundles = STANDARD_FOLDERS.filter((folder) => existsSync(folder))
    .flatMap(filesAt)
    .filter(({ path }) => !given.has(fileIdentity(path)))
    .map(({ path, shownName }) => ({ source: readSource(path, { report: () => undefined }), shownName, isOwn }));
  return [
    ...own.map((file) => ({ ...file, isOwn: true })),
    ...bundles,
    ...BUILT_IN_TYPES.map((source) => ({ source, shownName: undefined, isOwn })),
  ];
}
