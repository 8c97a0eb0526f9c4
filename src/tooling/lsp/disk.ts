import { statSync } from 'node:fs';
import { readSource } from '../../component/application/read-source.js';
import { accessing, problemOf, reportingErrors, type Problem } from '../../component/problem.js';
import { replaceUndecodable } from '../../component/text/codecs.js';
import { decodeText, readWholeFile } from '../../component/text/whole-text.js';

export interface DiskFile {
  readonly text: string;
  readonly problems: readonly Problem[];
}

/** Reads files as `weir check` does, and again only when they have changed. */
export class Disk {
  readonly #files = new Map<string, DiskFile & { readonly stamp: string | undefined }>();

  constructor(private readonly encoding: string | undefined) {}

  read(path: string): DiskFile {
    const stats = reportingErrors(ignore, () => accessing(path, () => statSync(path)));
    const stamp = stats && `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    const known = this.#files.get(path);
    if (known && known.stamp === stamp) return known;
    const file = { ...this.#decode(path), stamp };
    this.#files.set(path, file);
    return file;
  }

  /** Those of the last reading. */
  problemsOf(path: string): readonly Problem[] {
    return this.#files.get(path)?.problems ?? [];
  }

  /** Two changes within one tick of the file system's clock look like one. */
  forget(path: string): void {
    this.#files.delete(path);
  }

  #decode(path: string): DiskFile {
    const problems: Problem[] = [];
    const { encoding } = this;
    try {
      return { text: readSource(path, { encoding, report: (problem) => problems.push(problem) }).text, problems };
    } catch (error) {
      // What can be made out still defines names that other files use.
      const decoded = reportingErrors(ignore, () =>
        decodeText(path, readWholeFile(path), { encoding, report: ignore }),
      );
      return { text: replaceUndecodable(decoded?.text ?? ''), problems: [...problems, problemOf(error)] };
    }
  }
}

function ignore(): void {}
