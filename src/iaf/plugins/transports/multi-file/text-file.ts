import { open, stat, type FileHandle } from 'node:fs/promises';
import { describeSystemError, FileError } from '../../../../component/problem.js';
import { detectEncoding, HEAD_BYTES } from '../../../../component/text/encodings.js';
import type { IafOrigin } from '../../../plugin.js';
import { isSameInode, statIfThere } from '../line-file.js';
import { versionOf, type FileVersion } from './file-version.js';
import { GrowingText, type TextPlace } from './growing-text.js';

/** How the files of a session are read, and where their records go. */
export interface TextFormat {
  readonly encoding: string | undefined;
  readonly linesInHeader: number;
  continues(line: string, isContinuation: boolean, origin: IafOrigin): boolean;
  record(text: string, origin: IafOrigin): void;
  reject(cause: string, origin: IafOrigin, text?: string): void;
  skipped(origin: IafOrigin): void;
  readonly warn: (message: string) => void;
}

/** All that is needed to go on with a file, even after it has been closed. To the codec it is the origin. */
export class Bookmark implements TextPlace, IafOrigin {
  line = 0;
  lineCount = 0;
  isMidLine = false;
  position = 0;
  /** The bytes before `position`, by which a file that has grown is told from one that has been written anew. */
  tail = Buffer.alloc(0);
  /** What its first bytes show. */
  encoding: string | undefined;
  /** When its end was last reached. */
  versionAtEnd: FileVersion | undefined;

  constructor(public name: string) {}
}

/** `unfinished` is an end within a line or record, and `quiet` one at which the file has been left alone. */
export type Progress = 'more' | 'unfinished' | 'end' | 'quiet' | 'rewritten';

const CHUNK_BYTES = 16_384;
const TAIL_BYTES = 256;
/** In hexadecimal. A DOS tool may have put Ctrl-Z after one. */
const LINE_ENDS: Readonly<Record<string, RegExp>> = { 'utf-16le': /0[ad]00(1a)?$/, 'utf-16be': /000[ad](1a)?$/ };
const BYTE_LINE_END = /0[ad](1a)?$/;
const BYTE_ORDER_MARKS: Readonly<Record<string, string>> = { 'utf-16le': 'fffe', 'utf-16be': 'feff' };

export function whyUnreadable(path: string, error: unknown): string {
  return error instanceof FileError ? error.message : `${path} cannot be read: ${describeSystemError(error)}`;
}

/** Of a regular file. Throws, also if the file is not text. */
async function encodingShownBy(path: string): Promise<string | undefined> {
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    return detectEncoding(path, buffer.subarray(0, bytesRead))?.encoding;
  } finally {
    await handle.close();
  }
}

/** A file that is read while another program may be adding to it. */
export class TextFile {
  readonly #text: GrowingText;
  #isRecordOpen = false;
  /** Whether bytes have come since the text was last finished. */
  #hasNewBytes = false;
  #hasReachedEnd = false;
  #isReplaced = false;
  /** Undefined while it has more. */
  #quietSinceMs: number | undefined;

  private constructor(
    private readonly handle: FileHandle,
    readonly bookmark: Bookmark,
    private readonly format: TextFormat,
  ) {
    this.#text = new GrowingText(bookmark, this.#encoding, format.linesInHeader, {
      continues: (line, isContinuation) => {
        this.#isRecordOpen = false;
        return (this.#isRecordOpen = format.continues(line, isContinuation, bookmark));
      },
      record: (text, line) => {
        bookmark.line = line;
        format.record(text, bookmark);
      },
      reject: (cause, line, text) => {
        format.skipped(bookmark);
        format.reject(cause, { name: bookmark.name, line }, text);
      },
      warn: format.warn,
    });
    // What follows a bookmark does not show its encoding.
    if (bookmark.position > 0) this.#text.write(Buffer.from(BYTE_ORDER_MARKS[this.#encoding] ?? '', 'hex'));
  }

  /** Throws what `whyUnreadable` explains. */
  static async open(bookmark: Bookmark, format: TextFormat): Promise<TextFile> {
    // To open a pipe would block.
    if (!(await stat(bookmark.name)).isFile()) throw new Error('it is not a regular file');
    await encodingShownBy(bookmark.name);
    return new TextFile(await open(bookmark.name), bookmark, format);
  }

  get #encoding(): string {
    return this.bookmark.encoding ?? this.format.encoding ?? 'utf-8';
  }

  /** Passes on the records of one chunk. An unfinished one waits until the file has been left alone for `quietMs`. */
  async read(quietMs: number): Promise<Progress> {
    const { bookmark } = this;
    const { tail, position } = bookmark;
    const buffer = Buffer.allocUnsafe(tail.length + CHUNK_BYTES);
    const { bytesRead } = await this.handle.read(buffer, 0, buffer.length, position - tail.length);
    const bytes = buffer.subarray(0, bytesRead);
    if (!bytes.subarray(0, tail.length).equals(tail)) return 'rewritten';
    if (bytesRead === tail.length) return this.#atEnd(quietMs);
    if (position < HEAD_BYTES) bookmark.encoding = detectEncoding(bookmark.name, bytes)?.encoding;
    bookmark.position += bytesRead - tail.length;
    bookmark.tail = Buffer.from(bytes.subarray(-TAIL_BYTES));
    this.#hasNewBytes = true;
    this.#quietSinceMs = undefined;
    this.#text.write(bytes.subarray(tail.length));
    return 'more';
  }

  /** For a quiet file: whether another has its name, as after the rotation of a log, and its writer has moved on. */
  async isAbandoned(): Promise<boolean> {
    const [named, wasReplaced] = [await statIfThere(this.bookmark.name), this.#isReplaced];
    this.#isReplaced = named !== undefined && !isSameInode(named, await this.handle.stat());
    // The writer is told of a rotation only afterwards.
    if (this.#isReplaced && !wasReplaced) this.#quietSinceMs = Date.now();
    return this.#isReplaced && wasReplaced;
  }

  /** Reports a line that is unfinished. */
  abort(): void {
    this.#text.abort();
  }

  close(): Promise<void> {
    return this.handle.close();
  }

  async #atEnd(quietMs: number): Promise<Progress> {
    const nowMs = Date.now();
    const { bookmark } = this;
    const { mtimeMs } = (bookmark.versionAtEnd = versionOf(bookmark.name, await this.handle.stat({ bigint: true })));
    // The clock of a file server may be wrong, so it is believed only of a file that has not been seen to grow.
    this.#quietSinceMs ??= this.#hasReachedEnd ? nowMs : Math.min(nowMs, mtimeMs);
    this.#hasReachedEnd = true;
    const isQuiet = nowMs - this.#quietSinceMs >= quietMs;
    const lacksLineEnd = !this.#endsLine(bookmark.tail);
    if (!this.#hasNewBytes || !(lacksLineEnd || this.#isRecordOpen || this.#text.isUndecided))
      return isQuiet ? 'quiet' : 'end';
    if (!isQuiet) return 'unfinished';
    this.#text.finish(lacksLineEnd);
    this.#hasNewBytes = this.#isRecordOpen = false;
    return 'more';
  }

  #endsLine(bytes: Buffer): boolean {
    return (LINE_ENDS[this.#encoding] ?? BYTE_LINE_END).test(bytes.subarray(-3).toString('hex'));
  }
}
