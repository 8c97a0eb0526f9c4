import { FileError } from '../../component/problem.js';
import { explainSuspect, SUSPECT, UNDECODABLE } from '../../component/text/codecs.js';
import { FileDecoder } from '../../component/text/decoder.js';
import { HEAD_BYTES } from '../../component/text/encodings.js';
import { LineSplitter, MAX_LINE_LENGTH, type LineReceiver } from '../../component/text/lines.js';
import { messageOf } from '../../connectivity/value-text.js';
import type { IafTextInlet } from '../plugin.js';

export interface RecordTarget {
  /** As a codec's. */
  continues(line: string, isContinuation: boolean): boolean;
  /** Its lines are joined with `\n`, whatever they ended in. */
  record(text: string, firstLine: number): void;
  /** `text` is the line that is left out, where it is known. */
  reject(cause: string, line: number, text?: string): void;
  warn(message: string): void;
}

interface Line {
  readonly text: string;
  readonly number: number;
}

const MAX_RECORD_LINES = 10_000;
const OPEN_HINT = 'is a quote or tag left open?';
const BYTE_ORDER_MARK = 0xfeff;
/** Bytes that are a whole line, and not UTF-16. */
const NARROW_LINE = /^[^\0\xFF]+\n$/;

/** Cuts bytes into records. Of a record that is broken, only the first line is left out, and the rest are read again. */
export class RecordReader implements IafTextInlet, LineReceiver {
  readonly #decoder: FileDecoder;
  readonly #lines = new LineSplitter(this);
  /** The lines of an unfinished record. */
  #held: Line[] = [];
  #heldLength = 0;
  /** Spares a clean file the search of each record. */
  #hasSuspectText = false;
  #isAtStart = true;
  #isAborted = false;

  constructor(
    name: string,
    encoding: string | undefined,
    private readonly target: RecordTarget,
  ) {
    this.#decoder = new FileDecoder(name, { encoding, report: ({ message }) => target.warn(`${name} ${message}`) });
  }

  write(bytes: Buffer): void {
    // The decoder would wait for more bytes, and their sender perhaps for an answer.
    const isShortLine = this.#isAtStart && bytes.length < HEAD_BYTES && NARROW_LINE.test(bytes.toString('latin1'));
    this.#isAtStart = false;
    this.#split(this.#decoder.decode(bytes, isShortLine));
  }

  end(): void {
    this.#split(this.#decoder.end());
    this.#lines.end();
    this.#giveUpHeld('the text ends');
  }

  abort(): void {
    if (this.#isAborted) return;
    try {
      this.#split(this.#decoder.end());
    } catch (error) {
      this.target.reject(error instanceof FileError ? error.problem.message : messageOf(error), 1);
    }
    this.#isAborted = true;
    this.#lines.end();
    this.#giveUpHeld('the text breaks off');
  }

  line(text: string, number: number): void {
    if (this.#isAborted) return this.target.reject('the text breaks off within this line', number, text);
    // Joining files leaves their marks at the start of a line.
    const unmarked = text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
    const again = this.#take(unmarked, number);
    if (again) this.#takeAll(again);
  }

  lineTooLong(number: number): void {
    this.#giveUpHeld('an overlong line comes');
    this.target.reject(`the line is longer than the limit of ${MAX_LINE_LENGTH / 1e6} million characters`, number);
  }

  #split(text: string): void {
    this.#hasSuspectText ||= text.includes('\0') || UNDECODABLE.test(text);
    this.#lines.push(text);
  }

  /** Gives the lines to read again, if this one shows the record to be broken. */
  #take(text: string, number: number): Line[] | undefined {
    const held = this.#held;
    let goesOn: boolean;
    try {
      goesOn = this.target.continues(text, held.length > 0);
    } catch (error) {
      held.push({ text, number });
      return this.#dropFirst(messageOf(error));
    }
    if (!goesOn && held.length === 0) return void this.#deliver(text, number);
    held.push({ text, number });
    this.#heldLength += text.length;
    if (goesOn && (held.length >= MAX_RECORD_LINES || this.#heldLength > MAX_LINE_LENGTH))
      return this.#dropFirst(
        `the record does not end within ${MAX_RECORD_LINES} lines or ${MAX_LINE_LENGTH / 1e6} million characters; ${OPEN_HINT}`,
      );
    if (!goesOn)
      this.#deliver(
        this.#release()
          .map((line) => line.text)
          .join('\n'),
        held[0]!.number,
      );
    return undefined;
  }

  #takeAll(lines: Line[]): void {
    for (let line = lines.shift(); line; line = lines.shift())
      lines.unshift(...(this.#take(line.text, line.number) ?? []));
  }

  #giveUpHeld(event: string): void {
    while (this.#held.length > 0) this.#takeAll(this.#dropFirst(`${event} before this record does; ${OPEN_HINT}`));
  }

  #dropFirst(cause: string): Line[] {
    const [first, ...rest] = this.#release();
    this.target.reject(cause, first!.number, first!.text);
    return rest;
  }

  #release(): Line[] {
    const held = this.#held;
    this.#held = [];
    this.#heldLength = 0;
    return held;
  }

  #deliver(text: string, line: number): void {
    const suspect = this.#hasSuspectText ? SUSPECT.exec(text)?.[0] : undefined;
    if (suspect === undefined) return this.target.record(text, line);
    this.target.reject(explainSuspect(suspect, this.#decoder.encoding, 'the property encoding ='), line, text);
  }
}
