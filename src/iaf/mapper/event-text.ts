// Event strings, for an adapter, which knows their grammar but not the types that they mention.
import { unescaped } from '../../language/escapes.js';
import { abbreviated } from '../../language/phrases.js';
import { MAX_VALUE_NESTING } from '../../runtime/types/reader.js';
import { quote } from '../../runtime/values/text.js';

export interface SplitEvent {
  /** Undefined if it names none. */
  readonly channel: string | undefined;
  readonly type: string;
  /** Each in its string form. */
  readonly fields: readonly string[];
}

const TOKEN = /[\w$.@+-]+/y;
const STRING_END = /["\\]/g;
const LINE_END = /^;?\s*(?:\/\/|#|$)/;
const SPACE = 32;

/** Its methods throw an `Error` that says what was expected. */
class Scanner {
  offset = 0;

  constructor(private readonly text: string) {}

  get next(): string | undefined {
    while (this.text.charCodeAt(this.offset) <= SPACE) this.offset++;
    return this.text[this.offset];
  }

  expected(wanted: string): never {
    const found = this.next === undefined ? 'the end' : `'${abbreviated(this.text.slice(this.offset), 20)}'`;
    throw new Error(`expected ${wanted}, found ${found}`);
  }

  accept(character: string): boolean {
    if (this.next !== character) return false;
    this.offset++;
    return true;
  }

  expect(character: string): void {
    if (!this.accept(character)) this.expected(`'${character}'`);
  }

  token(wanted: string): string {
    TOKEN.lastIndex = this.next === undefined ? this.text.length : this.offset;
    const [token] = TOKEN.exec(this.text) ?? this.expected(wanted);
    this.offset += token.length;
    return token;
  }

  /** Gives its text. */
  value(depth = 0): string {
    if (depth > MAX_VALUE_NESTING) throw new Error(`a value may nest at most ${MAX_VALUE_NESTING} levels`);
    const first = this.next;
    const start = this.offset;
    if (first === '"') this.#string();
    else if (this.accept('[')) this.values(']', depth + 1);
    else if (this.accept('{')) this.entries(depth + 1);
    else {
      this.token('a value');
      // `any(sequence<string>,[])`
      if (this.accept('<')) this.values('>', depth + 1);
      else if (this.accept('(')) this.values(')', depth + 1);
    }
    return this.text.slice(start, this.offset).trimEnd();
  }

  /** After the opening bracket. */
  values(close: string, depth = 0): string[] {
    return this.#list(close, () => this.value(depth));
  }

  entries(depth = 0): [key: string, value: string][] {
    return this.#list('}', () => {
      const key = this.value(depth);
      this.expect(':');
      return [key, this.value(depth)];
    });
  }

  #list<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(close)) {
      if (items.length > 0 && !this.accept(',')) this.expected(`',' or '${close}'`);
      items.push(item());
    }
    return items;
  }

  #string(): void {
    for (STRING_END.lastIndex = this.offset + 1; STRING_END.test(this.text); STRING_END.lastIndex++) {
      this.offset = STRING_END.lastIndex;
      if (this.text[this.offset - 1] === '"') return;
    }
    throw new Error('a string is never closed');
  }

  /** Reads all of a text. */
  static whole<Result>(text: string, read: (scanner: Scanner) => Result): Result {
    const scanner = new Scanner(text);
    const result = read(scanner);
    return scanner.next === undefined ? result : scanner.expected('the end');
  }
}

/** Reads `Type(...)` or `"channel",Type(...)`. Throws. */
export function splitEvent(text: string): SplitEvent {
  const scanner = new Scanner(text);
  const channel = scanner.next === '"' ? stringIn(scanner.value()) : undefined;
  if (channel !== undefined) scanner.expect(',');
  const type = scanner.token('the name of an event type');
  scanner.expect('(');
  const fields = scanner.values(')');
  if (scanner.next !== undefined && !LINE_END.test(text.slice(scanner.offset))) scanner.expected('the end');
  return { channel, type, fields };
}

/** Whether it is the string form of exactly one value. */
export function isValue(text: string): boolean {
  try {
    Scanner.whole(text, (scanner) => scanner.value());
    return true;
  } catch {
    return false;
  }
}

/** Of a value that has been scanned. Throws unless it is a string. */
export function stringIn(value: string): string {
  if (!value.startsWith('"')) throw new Error(`expected a string, found ${abbreviated(value, 20)}`);
  const content = value.slice(1, -1);
  return content.includes('\\') ? content.replace(/\\(.)/gs, (_, character: string) => unescaped(character)) : content;
}

/** Reads the string form of a `sequence<string>`. Throws. */
export function stringsIn(text: string): string[] {
  return Scanner.whole(text, (scanner) => (scanner.expect('['), scanner.values(']'))).map(stringIn);
}

export function sequenceText(items: readonly string[]): string {
  return `[${items.map(quote).join(',')}]`;
}

/** Reads the string form of a `dictionary<string,string>`. Throws. */
export function entriesIn(text: string): [key: string, value: string][] {
  const entries = Scanner.whole(text, (scanner) => (scanner.expect('{'), scanner.entries()));
  return entries.map(([key, value]) => [stringIn(key), stringIn(value)]);
}
