import type { Advice, Reporter } from '../diagnostics/diagnostic.js';
import { abbreviated } from '../phrases.js';
import type { Span } from '../source.js';
import type { Name } from './ast.js';
import { tokenize, type LexResult, type Token } from './lexer.js';

// Later additions to the language (`send`, `any`, `switch`, ...) are absent: older programs use them as names.
const RESERVED = new Set(
  `action aggregate all and as at boolean bounded break catch chunk completed constant context continue currentTime
  decimal dictionary die else emit enqueue event false float for from if import in integer location log monitor new not
  on optional or package persistent print return returns route sequence spawn static stream string then throw to true
  try unbounded unmatched using wait while wildcard within xor`.split(/\s+/),
);

export function isReserved(word: string): boolean {
  return RESERVED.has(word);
}

// The later passes recurse over the tree, so its height is limited. A link in a chain such as `a + b + c` adds
// less to their stack than a bracket does.
const MAX_HEIGHT = 1000;
const NESTING_HEIGHT = 4;
export const NESTING_LIMIT = `the limit is ${MAX_HEIGHT / NESTING_HEIGHT} levels, or ${MAX_HEIGHT} chained operators`;

/** Abandons the construct being parsed; the error is already reported. */
export class SyntaxFailure extends Error {}
/** Abandons the whole file. */
export class FatalSyntaxFailure extends Error {}

/** The parser's position in the tokens, with the checks and recovery that all its parts share. */
export class Cursor {
  readonly tokens: Token[];
  index = 0;
  /** How often the parser has skipped text to get past an error. */
  recoveries = 0;
  /** How often it has had to guess where a block ends, which leaves nothing in the block to be trusted. */
  unclosedBlocks = 0;
  /** Names seen where a type or aggregate could be meant. */
  readonly mentions = new Set<string>();
  readonly #lexicalFaults: number[];
  #depth = 0;
  #height = 0;

  constructor(
    readonly reporter: Reporter,
    lexed: LexResult = tokenize(reporter),
  ) {
    ({ tokens: this.tokens, faults: this.#lexicalFaults } = lexed);
  }

  peek(ahead = 0): Token {
    return this.tokens[this.index + ahead] ?? this.tokens.at(-1)!;
  }

  get previous(): Token {
    return this.tokens[Math.max(0, this.index - 1)]!;
  }

  get atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.index++;
    return token;
  }

  /** The keyword or symbol `ahead` tokens on; empty for any other token. */
  spelling(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text : '';
  }

  at(spelling: string, ahead = 0): boolean {
    return this.spelling(ahead) === spelling;
  }

  atWord(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === 'word' || kind === 'escaped';
  }

  atName(ahead = 0): boolean {
    return this.atWord(ahead) && !RESERVED.has(this.spelling(ahead));
  }

  accept(spelling: string): boolean {
    if (!this.at(spelling)) return false;
    this.index++;
    return true;
  }

  expect(spelling: string): void {
    if (!this.accept(spelling)) this.fail(`'${spelling}'`);
  }

  /** A semicolon forgotten at the end of a line is reported there, and costs nothing else. */
  semicolon(): void {
    if (this.accept(';')) return;
    const { end } = this.previous;
    if (!this.at('}') && !this.startsLine()) this.fail("';'");
    if (!this.#followsFault()) this.reporter.report({ start: end, end }, 'expected', "';'", this.#describeNext());
  }

  startsLine(ahead = 0): boolean {
    return /[\r\n]/.test(this.reporter.file.text.slice(this.peek(ahead - 1).end, this.peek(ahead).start));
  }

  name(): Name {
    if (this.atName()) return this.word();
    if (!this.atWord() || this.startsLine()) this.fail('a name');
    const { text } = this.peek();
    this.reporter.report(this.peek(), 'reservedWord', text).help(`choose another name, or write #${text}`);
    throw new SyntaxFailure();
  }

  /** A name in a place where a keyword could mean nothing else, such as after a dot. */
  word(): Name {
    if (!this.atWord()) this.fail('a name');
    const { text, start, end } = this.next();
    return { text, start, end };
  }

  dottedName(): Name {
    const { start } = this.peek();
    let text = this.accept('.') ? `.${this.word().text}` : this.name().text;
    while (this.at('.') && this.atWord(1)) text += this.next().text + this.word().text;
    return { text, ...this.since(start) };
  }

  /** Comma-separated items up to and including `close`. */
  list<Item>(close: string, item: () => Item): Item[] {
    const items = this.at(close) ? [] : this.separated(item);
    if (!this.accept(close)) this.fail(`',' or '${close}'`);
    return items;
  }

  separated<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  since(start: number): Span {
    return { start, end: this.previous.end };
  }

  complain(wanted: string): Advice | undefined {
    if (this.#followsFault()) return undefined;
    return this.reporter.report(this.peek(), 'expected', wanted, this.#describeNext());
  }

  fail(wanted: string, help?: string): never {
    this.complain(wanted)?.help(help);
    throw new SyntaxFailure();
  }

  hasFault(span: Span): boolean {
    return this.#lexicalFaults.some((offset) => offset >= span.start && offset < span.end);
  }

  /** Parses one level further down the tree. */
  nested<Node>(parse: () => Node, height = NESTING_HEIGHT): Node {
    const siblingHeight = this.#height;
    this.#height = this.#depth += height;
    try {
      this.#checkHeight();
      return parse();
    } finally {
      this.#depth -= height;
      this.#height = Math.max(this.#height, siblingHeight);
    }
  }

  /** Notes that what was just parsed becomes the left operand of a new node. */
  chain(): void {
    this.#height++;
    this.#checkHeight();
  }

  /**
   * Runs `parse`. After a syntax error it skips the rest of the statement or member that began here, and returns the
   * tokens that were lost.
   */
  recovering(parse: () => void): Token[] | undefined {
    const first = this.index;
    try {
      parse();
      return undefined;
    } catch (error) {
      if (!(error instanceof SyntaxFailure)) throw error;
      if (!this.reporter.listening) throw new FatalSyntaxFailure();
      this.recoveries++;
      this.#skipConstruct(first);
      return this.tokens.slice(first, this.index);
    }
  }

  #skipConstruct(first: number): void {
    const failedAt = this.index;
    this.index = first;
    for (let braces = 0; !this.atEnd;) {
      if (this.at('}') && braces === 0 && this.index > first) return;
      const spelling = this.spelling();
      this.index++;
      if (spelling === '{') braces++;
      else if (spelling === '}') braces = Math.max(0, braces - 1);
      const closes = spelling === ';' || (spelling === '}' && !/^(else|catch|[;,.)\]])$/.test(this.spelling()));
      if (closes && braces === 0 && this.index > failedAt) return;
    }
  }

  #checkHeight(): void {
    if (this.#height <= MAX_HEIGHT) return;
    this.reporter.report(this.peek(), 'nestedTooDeeply', NESTING_LIMIT);
    throw new FatalSyntaxFailure();
  }

  /** After a lexical error, the parser's confusion about the next token is no news. */
  #followsFault(): boolean {
    return this.hasFault({ start: this.previous.start, end: this.peek().end + 1 });
  }

  #describeNext(): string {
    const { kind, text } = this.peek();
    if (kind === 'end') return 'the end of the file';
    return kind === 'string' ? 'a string' : `'${abbreviated(text, 40)}'`;
  }
}
