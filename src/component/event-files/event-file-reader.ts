import { InputError } from '../../engine/errors.js';
import { explainSuspect, SUSPECT, UNDECODABLE } from '../text/codecs.js';
import { FileDecoder, type TextOptions } from '../text/decoder.js';
import { LineSplitter, MAX_LINE_LENGTH, type LineReceiver } from '../text/lines.js';
import { mayBeDirective, parseDirective, type Directive } from './directives.js';

/** Either method may throw an `InputError`, which is reported at the line that caused it. */
export interface EventFileTarget {
  /** An event string, perhaps with a channel before it and a comment after it. */
  event(text: string, line: number): void;
  directive(directive: Directive, text: string, line: number): void;
}

/** Reads one event file as its bytes arrive. A bad line is reported, and the rest go on. */
export class EventFileReader implements LineReceiver {
  readonly #decoder: FileDecoder;
  readonly #lines = new LineSplitter(this);
  /** Spares a clean file the search of each line. */
  #hasSuspectText = false;

  constructor(
    private readonly file: string,
    private readonly target: EventFileTarget,
    private readonly options: TextOptions,
  ) {
    this.#decoder = new FileDecoder(file, options);
  }

  /** Throws a `FileError` if the file is not text. */
  push(chunk: Buffer): void {
    this.#split(this.#decoder.decode(chunk));
  }

  end(): void {
    this.#split(this.#decoder.end());
    this.#lines.end();
  }

  /** While the target is busy with a line: takes the next as well, if that has arrived and is no directive. */
  takeNextEvent(mayNameChannel: boolean): boolean {
    const text = this.#lines.nextLine?.trim();
    if (text === undefined || mayBeDirective(text) || (!mayNameChannel && text.startsWith('"'))) return false;
    this.#lines.takeNextLine();
    return true;
  }

  line(untrimmed: string, number: number): void {
    // This also drops the byte-order marks that joining files leaves at the start of a line.
    const text = untrimmed.trim();
    if (text === '' || startsComment(text, 0)) return;
    try {
      if (this.#hasSuspectText) this.#requireDecoded(text);
      const directive = parseDirective(text);
      if (directive) this.target.directive(directive, text, number);
      else this.target.event(text, number);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const offset = untrimmed.length - untrimmed.trimStart().length + (error.offset ?? 0);
      this.#report(number, columnAt(untrimmed, offset), error.message);
    }
  }

  lineTooLong(number: number): void {
    this.#report(number, 1, `the line is longer than the limit of ${MAX_LINE_LENGTH / 1e6} million characters`);
  }

  #split(text: string): void {
    this.#hasSuspectText ||= text.includes('\0') || UNDECODABLE.test(text);
    this.#lines.push(text);
  }

  #requireDecoded(text: string): void {
    const offset = text.search(SUSPECT);
    if (offset < 0 || hasCommentBefore(text, offset)) return;
    throw new InputError(explainSuspect(text.includes('\0') ? '\0' : text[offset]!, this.#decoder.encoding), offset);
  }

  #report(line: number, column: number, cause: string): void {
    // Users' tools look for these words, which the vendor's correlator logs.
    const message = `Failed to parse the event: ${cause}`;
    this.options.report({ severity: 'error', file: this.file, line, column, message });
  }
}

function startsComment(text: string, offset: number): boolean {
  return text[offset] === '#' || (text[offset] === '/' && text[offset + 1] === '/');
}

function hasCommentBefore(text: string, end: number): boolean {
  let isInString = false;
  for (let offset = 0; offset < end; offset++) {
    if (text[offset] === '"') isInString = !isInString;
    else if (isInString && text[offset] === '\\') offset++;
    else if (!isInString && startsComment(text, offset)) return true;
  }
  return false;
}

/** In code points, as the compiler counts. */
function columnAt(text: string, end: number): number {
  let column = 1;
  for (let offset = 0; offset < end; column++) offset += text.codePointAt(offset)! > 0xffff ? 2 : 1;
  return column;
}
