import type { Reporter } from '../diagnostics/diagnostic.js';
import { unescaped } from '../escapes.js';
import type { Span } from '../source.js';

export type TokenKind = 'word' | 'escaped' | 'symbol' | 'integer' | 'float' | 'decimal' | 'string' | 'end';

/** Keywords are words like any other here: which of them are reserved depends on where the parser is. */
export interface Token extends Span {
  readonly kind: TokenKind;
  /** A string's value; an escaped word without its `#`; a decimal without its `d`. */
  readonly text: string;
  /** The documentation comment just before this token. */
  readonly doc: Span | undefined;
}

const BLANKS_AND_LINE_COMMENT = /\s+|\/\/[^\r\n]*/y;
const WORD = /[A-Za-z_$][\w$]*/y;
// After a point, a name other than an exponent or the decimal suffix is a method: `7.toString()`, but `7.e2`.
const NUMBER =
  /0[xX][\da-fA-F]+|(?:\d+\.\d+|\d+\.(?=(?:[eE][+-]?\d+)?d?(?![\w$]))|\.\d+|\d+)(?:[eE][+-]?\d+)?(?:d(?![\w$]))?/y;
// `>` stands alone so that it can close nested types; the parser joins `>>`.
const SYMBOL = /:=|->|<=|>=|!=|<<|[-+*/%=<>(){}[\].,;:@]/y;
const STRING_RUN = /[^"\\\r\n]*/y;
const FOREIGN_OPERATORS = new Map([
  ['&', "EPL writes 'and'"],
  ['|', "EPL writes 'or'"],
  ['!', "EPL writes 'not'"],
  ['^', "EPL writes 'xor'"],
  ['?', "EPL has no conditional operator; use 'if'"],
  ...[..."'“”‘’"].map((quote) => [quote, 'strings take straight double quotes'] as const),
]);

export interface LexResult {
  readonly tokens: Token[];
  /** Offsets at which text was skipped or guessed at. */
  readonly faults: number[];
}

/** Gives the tokens that start within `span`. */
export function tokenize(reporter: Reporter, span: Span = { start: 0, end: reporter.file.text.length }): LexResult {
  return new Lexer(reporter).run(span);
}

class Lexer {
  readonly #text: string;
  readonly #tokens: Token[] = [];
  readonly #faults: number[] = [];
  #offset = 0;
  #doc: Span | undefined;

  constructor(private readonly reporter: Reporter) {
    this.#text = reporter.file.text;
  }

  run({ start, end }: Span): LexResult {
    this.#offset = start;
    while (this.#offset < end && this.reporter.listening) this.#step();
    this.#push('end', '', this.#offset);
    return { tokens: this.#tokens, faults: this.#faults };
  }

  #step(): void {
    const start = this.#offset;
    const first = this.#text[start];
    if (this.#take(BLANKS_AND_LINE_COMMENT) !== undefined) return;
    if (this.#text.startsWith('/*', start)) return this.#blockComment();
    if (first === '"') return this.#string();
    if (first === '#') this.#offset++;
    const word = this.#take(WORD);
    if (word !== undefined) return this.#push(first === '#' ? 'escaped' : 'word', word, start);
    this.#offset = start;
    const number = this.#take(NUMBER);
    if (number !== undefined) return this.#number(number, start);
    const symbol = this.#take(SYMBOL);
    if (symbol !== undefined) return this.#push('symbol', symbol, start);
    this.#unexpected();
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#offset;
    if (!pattern.test(this.#text)) return undefined;
    const text = this.#text.slice(this.#offset, pattern.lastIndex);
    this.#offset = pattern.lastIndex;
    return text;
  }

  #push(kind: TokenKind, text: string, start: number): void {
    this.#tokens.push({ kind, text, start, end: this.#offset, doc: this.#doc });
    this.#doc = undefined;
  }

  #blockComment(): void {
    const start = this.#offset;
    const close = this.#text.indexOf('*/', start + 2);
    this.#offset = close < 0 ? this.#text.length : close + 2;
    if (close < 0) this.#fault(start).report({ start, end: start + 2 }, 'unterminated', 'comment');
    else if (close > start + 2 && this.#text[start + 2] === '*') this.#doc = { start, end: this.#offset };
  }

  #string(): void {
    const start = this.#offset++;
    let value = this.#take(STRING_RUN)!;
    while (this.#text[this.#offset] === '\\' && /[^\r\n]/.test(this.#text[this.#offset + 1] ?? '')) {
      const escaped = this.#text[this.#offset + 1]!;
      this.#offset += 2;
      value += unescaped(escaped) + this.#take(STRING_RUN)!;
    }
    if (this.#text[this.#offset] === '"') this.#offset++;
    else this.#fault(start).report({ start, end: this.#offset }, 'unterminated', 'string');
    if (value.includes('\0')) this.reporter.report({ start, end: this.#offset }, 'unexpectedCharacter', 'U+0000');
    this.#push('string', value, start);
  }

  #number(text: string, start: number): void {
    if (/^(0[xX].*|\d+)$/.test(text)) this.#push('integer', text, start);
    else if (text.endsWith('d')) this.#push('decimal', text.slice(0, -1), start);
    else this.#push('float', text, start);
  }

  #unexpected(): void {
    const start = this.#offset;
    const code = this.#text.codePointAt(start)!;
    const character = String.fromCodePoint(code);
    while (this.#text.startsWith(character, this.#offset)) this.#offset += character.length;
    const codeName = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
    const shown = /\p{C}/u.test(character) ? codeName : `'${character}'${code > 0x7e ? ` (${codeName})` : ''}`;
    this.#fault(start)
      .report({ start, end: this.#offset }, 'unexpectedCharacter', shown)
      .help(FOREIGN_OPERATORS.get(character));
  }

  #fault(offset: number): Reporter {
    this.#faults.push(offset);
    return this.reporter;
  }
}
