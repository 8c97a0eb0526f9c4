import type { Loss, SourceLine } from './report.js';

/** Adds up the losses that have the same place and cause. */
export class Losses {
  readonly #byCause = new Map<string, Loss>();

  add({ file, line }: SourceLine, kind: Loss['kind'], cause: string, count = 1): void {
    const key = `${file}:${line} ${kind} ${cause}`;
    this.#byCause.set(key, { file, line, kind, count: count + (this.#byCause.get(key)?.count ?? 0), cause });
  }

  /** In the order of the source. */
  list(): Loss[] {
    return [...this.#byCause.values()].sort((a, b) => a.file.localeCompare(b.file, 'en') || a.line - b.line);
  }
}
