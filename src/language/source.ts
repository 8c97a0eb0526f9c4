/** A range of a source text, in UTF-16 offsets; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Both count from 1; columns count code points. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** EPL text with the name under which diagnostics and stack traces show it. */
export interface Source {
  readonly name: string;
  readonly text: string;
  /** Of the file's bytes, by which tools look it up. Default: of the text in UTF-8. */
  readonly md5?: string;
}

export class SourceFile implements Source {
  readonly name: string;
  readonly text: string;
  readonly md5: string | undefined;
  readonly #lineStarts: number[] = [0];

  constructor({ name, text, md5 }: Source) {
    this.md5 = md5;
    this.name = name;
    this.text = text.startsWith('\uFEFF') ? text.slice(1) : text;
    for (const lineEnd of this.text.matchAll(/\r\n?|\n/g)) this.#lineStarts.push(lineEnd.index + lineEnd[0].length);
  }

  lineAt(offset: number): number {
    let low = 0;
    let high = this.#lineStarts.length;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.#lineStarts[middle]! <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  positionAt(offset: number): Position {
    const line = this.lineAt(offset);
    return { line, column: [...this.text.slice(this.#lineStarts[line - 1], offset)].length + 1 };
  }

  offsetAt({ line, column }: Position): number {
    const { text } = this;
    let offset = this.lineStart(line) ?? text.length;
    for (let count = 1; count < column && offset < text.length; count++)
      offset += text.codePointAt(offset)! > 0xffff ? 2 : 1;
    return offset;
  }

  /** Undefined for a line that the text does not have. */
  lineStart(line: number): number | undefined {
    return this.#lineStarts[line - 1];
  }

  lineText(line: number): string {
    return this.text.slice(this.#lineStarts[line - 1], this.#lineStarts[line]).replace(/[\r\n]+$/, '');
  }

  textOf(span: Span): string {
    return this.text.slice(span.start, span.end);
  }
}
