import type { Position, Range } from 'vscode-languageserver';
import type { Position as FilePosition, SourceFile, Span } from '../../language/source.js';

/** Converts places in one file to and from the protocol's, which count lines and UTF-16 units from 0. */
export class Positions {
  /** The compiler drops a byte-order mark, which an editor that has left it in the text counts. */
  readonly #markLength: number;

  constructor(
    private readonly source: SourceFile,
    hasMark: boolean,
  ) {
    this.#markLength = hasMark ? 1 : 0;
  }

  /** A position beyond the end of its line, or of the text, is that end. */
  offsetAt({ line, character }: Position): number {
    const start = this.source.lineStart(line + 1);
    if (start === undefined) return this.source.text.length;
    const column = Math.max(0, character - (line === 0 ? this.#markLength : 0));
    return start + Math.min(column, this.source.lineText(line + 1).length);
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.#at(start), end: this.#at(end) };
  }

  /** For the places of diagnostics, which count code points from 1. */
  rangeBetween(start: FilePosition, end: FilePosition): Range {
    return this.rangeOf({ start: this.source.offsetAt(start), end: this.source.offsetAt(end) });
  }

  #at(offset: number): Position {
    const line = this.source.lineAt(offset);
    return { line: line - 1, character: offset - this.source.lineStart(line)! + (line === 1 ? this.#markLength : 0) };
  }
}
