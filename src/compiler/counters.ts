import type { SourceFile, Span } from '../language/source.js';

/** How often one piece of a file has run. Generated code raises `count`. */
export interface Counter {
  /** Tells it from the others of its file, in every compilation. */
  readonly offset: number;
  readonly line: number;
  /** The full name, if the piece is an action. */
  readonly action: string | undefined;
  count: number;
}

/** The counters of a file that is compiled for line coverage: one for each action, statement and clause. */
export class Counters {
  readonly #byOffset = new Map<number, Counter>();

  constructor(private readonly file: SourceFile) {}

  /** Undefined if the piece starts where another does, as when the checker has made two statements of one. */
  add({ start }: Span, action?: string): Counter | undefined {
    if (this.#byOffset.has(start)) return undefined;
    const counter = { offset: start, line: this.file.lineAt(start), action, count: 0 };
    this.#byOffset.set(start, counter);
    return counter;
  }

  get all(): Counter[] {
    return [...this.#byOffset.values()];
  }
}
