import { chmodSync, lstatSync, statSync, writeFileSync } from 'node:fs';
import { fileIdentity } from '../../component/application/paths.js';
import { accessing, FileError, reportingErrors } from '../../component/problem.js';
import { explainUndecodable, replaceUndecodable, UNDECODABLE } from '../../component/text/codecs.js';
import { withoutEndMarks, type TextOptions } from '../../component/text/decoder.js';
import { detectEncoding } from '../../component/text/encodings.js';
import { decodeText, readWholeFile } from '../../component/text/whole-text.js';
import { SourceFile } from '../../language/source.js';
import { replaceFile } from '../writing.js';

const BOM = '\uFEFF';
const LINE_END = /\r\n?|\n/;

/** What is compared: the lines of a text, without what editors add to it and take from it unasked. */
export function comparedLines(text: string): string[] {
  const lines = withoutEndMarks(replaceUndecodable(text)).split(LINE_END);
  const bare = lines.map((line) => line.replace(/^\uFEFF+/, '').trimEnd());
  return bare.slice(0, bare.findLastIndex((line) => line !== '') + 1);
}

/** The expected output of a case, and the form in which it was saved. */
export class ExpectedFile {
  readonly exists: boolean;
  readonly lines: readonly string[];
  readonly #text: string;
  readonly #encoding: string;
  readonly #hasBom: boolean;

  /** Throws a `FileError`. */
  constructor(
    private readonly path: string,
    private readonly options: TextOptions,
  ) {
    this.exists = accessing(path, () => lstatSync(path, { throwIfNoEntry: false })) !== undefined;
    const bytes = this.exists ? readWholeFile(path) : Buffer.alloc(0);
    const { text, encoding } = decodeText(path, bytes, options);
    const offset = text.search(UNDECODABLE);
    if (offset >= 0) {
      const position = new SourceFile({ name: path, text }).positionAt(offset);
      throw new FileError(path, explainUndecodable(text[offset]!, encoding), position);
    }
    this.lines = comparedLines(text);
    this.#text = text;
    this.#encoding = encoding;
    this.#hasBom = (detectEncoding(path, bytes)?.bomBytes ?? 0) > 0;
  }

  /** Keeps the file's encoding, line ends and permissions, and writes through a link. Throws a `FileError`. */
  write(lines: readonly string[]): void {
    const text = this.#joined(lines);
    const usual = this.#encode((this.#hasBom ? BOM : '') + text);
    // Node writes no code page, and some first characters pass for another encoding. A mark settles both.
    const bytes = this.#readsAs(usual, text) ? usual : this.#encode(BOM + text);
    const target = fileIdentity(this.path);
    replaceFile(target, (temporary) => {
      writeFileSync(temporary, bytes);
      if (this.exists) chmodSync(temporary, statSync(target).mode);
    });
  }

  /** A line that was there keeps its own end, and a new one gets that of the line before it. */
  #joined(lines: readonly string[]): string {
    const ends = new Map(
      Array.from(this.#text.matchAll(/([^\r\n]*)(\r\n?|\n|$)/g), ([, line, end]) => [line!.trimEnd(), end]),
    );
    let end = LINE_END.exec(this.#text)?.[0] ?? '\n';
    const text = lines.map((line) => line + (end = (line && ends.get(line)) || end)).join('');
    return /[^\r\n]$/.test(this.#text.slice(-1)) ? text.slice(0, -end.length) : text;
  }

  #encode(text: string): Buffer {
    if (!this.#encoding.startsWith('utf-16')) return Buffer.from(text);
    const bytes = Buffer.from(text, 'utf16le');
    return this.#encoding === 'utf-16be' ? bytes.swap16() : bytes;
  }

  #readsAs(bytes: Buffer, text: string): boolean {
    const report = (): void => undefined;
    return reportingErrors(report, () => decodeText(this.path, bytes, { ...this.options, report }).text) === text;
  }
}
