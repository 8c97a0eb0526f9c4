export interface Line {
  readonly text: string;
  readonly heading: string | undefined;
}

/** For one file or connection. No line stands under the heading of another kind: where that changes, it comes anew. */
export class HeadedLines {
  /** `start` is how the text begins, where there already is some. */
  constructor(private start = '') {}

  /** With its end. */
  textOf({ text, heading }: Line): string {
    if (heading === undefined || this.start.startsWith(`${heading}\n`)) return `${text}\n`;
    this.start = `${heading}\n`;
    return `${this.start}${text}\n`;
  }
}
