import { existsSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { whyUnsupported } from '../../component/application/find-files.js';
import { filesBelow, isFolder } from '../../component/application/folders.js';
import { resolveHomePath } from '../../component/application/home-paths.js';
import { extensionOf, isFirstVisit, portablePath } from '../../component/application/paths.js';
import { readSource } from '../../component/application/read-source.js';
import { FileError, reportingErrors } from '../../component/problem.js';
import { explainUndecodable, UNDECODABLE } from '../../component/text/codecs.js';
import type { TextOptions } from '../../component/text/decoder.js';
import { decodeText, readWholeFile } from '../../component/text/whole-text.js';
import type { Source } from '../../language/source.js';

export interface InputFile {
  readonly source: Source;
  /** Its path within the folder that was searched, so that no page shows where the site was built. */
  readonly shownName: string;
}

export interface FoundFile {
  readonly path: string;
  readonly shownName: string;
}

/** Reads each file that the operands lead to, once. It reports all that cannot be read, and goes on with the rest. */
export function readInputs(operands: readonly string[], options: TextOptions): InputFile[] {
  const { report } = options;
  const expansions = operands.map((operand) =>
    reportingErrors(report, () => (operand.startsWith('@') ? listedIn(operand.slice(1), options) : filesAt(operand))),
  );
  if (expansions.every((files) => files?.length === 0))
    for (const file of operands) report({ severity: 'error', file, message: 'leads to no .mon file' });
  const seen = new Set<string>();
  return expansions
    .flatMap((files) => files ?? [])
    .filter(({ path }) => isFirstVisit(seen, path))
    .flatMap(
      ({ path, shownName }) => reportingErrors(report, () => ({ source: readSource(path, options), shownName })) ?? [],
    );
}

/** The EPL files below a folder, or the one file that is named. Throws a `FileError`. */
export function filesAt(named: string): FoundFile[] {
  const path = resolveHomePath(named);
  if (isFolder(path)) {
    return filesBelow(path)
      .filter((file) => extensionOf(file) === '.mon')
      .map((file) => ({ path: file, shownName: portablePath(relative(path, file)) }));
  }
  const cause = extensionOf(path) === '.evt' ? 'holds events, not EPL' : whyUnsupported(path);
  if (cause !== undefined) throw new FileError(path, cause);
  return [{ path, shownName: basename(path) }];
}

/** Undefined if a line was reported. */
function listedIn(list: string, options: TextOptions): FoundFile[] | undefined {
  const { text, encoding } = decodeText(list, readWholeFile(list), options);
  const expansions = text.split(/\r\n?|\n/).map((line, index) =>
    reportingErrors(options.report, () => {
      const entry = line.trim().replace(/^"(.*)"$/, '$1');
      if (entry === '' || entry.startsWith('#')) return [];
      const position = { line: index + 1, column: line.search(/\S/) + 1 };
      const undecodable = UNDECODABLE.exec(entry)?.[0];
      if (undecodable) throw new FileError(list, explainUndecodable(undecodable, encoding), position);
      const path = locate(entry, list);
      if (path === undefined) throw new FileError(list, `there is no file or folder '${entry}'`, position);
      return filesAt(path);
    }),
  );
  return expansions.every((files) => files !== undefined) ? expansions.flat() : undefined;
}

/** From the current folder, or else from the list's. The list may have been written on Windows. */
function locate(entry: string, list: string): string | undefined {
  const spellings = [entry, portablePath(entry)];
  const besideList = spellings.filter((path) => resolve(path) !== path).map((path) => join(dirname(list), path));
  return [...spellings, ...besideList].find((path) => existsSync(resolveHomePath(path)));
}
