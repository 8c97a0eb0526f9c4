import type { Reporter } from '../diagnostics/diagnostic.js';
import { nearestName } from '../diagnostics/spelling.js';
import type { Span } from '../source.js';
import type { ActionDeclaration, Annotation, Declaration, FileSyntax, Member, Name, Parameter } from './ast.js';
import { Cursor, FatalSyntaxFailure, SyntaxFailure } from './cursor.js';
import { parseArguments, parseExpression } from './parse-expressions.js';
import { parseBlock, parseDeclarator } from './parse-statements.js';
import { parseType, refuseMisspeltGeneric } from './parse-types.js';

const DECLARATION_KEYWORDS = ['event', 'monitor', 'aggregate', 'persistent'];

/** Parses a whole file, going on after errors so that one pass reports as many as it can. */
export function parseFile(reporter: Reporter): FileSyntax {
  return new FileParser(new Cursor(reporter), false).parse();
}

/** For an editor, to which a guess at the structure of a broken action is better than none. */
export function parseDraft(cursor: Cursor): FileSyntax {
  return new FileParser(cursor, true).parse();
}

interface Heading {
  readonly start: number;
  readonly doc: Span | undefined;
  readonly annotations: Annotation[];
}

class FileParser {
  #packageName: Name | undefined;
  readonly #usings: Name[] = [];
  readonly #declarations: Declaration[] = [];
  #recoveriesInBodies = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly keepsDoubtfulBodies: boolean,
  ) {}

  parse(): FileSyntax {
    const { cursor } = this;
    try {
      while (!cursor.atEnd) cursor.recovering(() => this.#topLevel());
    } catch (error) {
      if (!(error instanceof FatalSyntaxFailure)) throw error;
      cursor.recoveries++;
    }
    return {
      packageName: this.#packageName,
      usings: this.#usings,
      declarations: this.#declarations,
      mentions: cursor.mentions,
      declarationsComplete: cursor.recoveries === this.#recoveriesInBodies && cursor.reporter.listening,
    };
  }

  #topLevel(): void {
    const { cursor } = this;
    if (cursor.accept(';')) return;
    if (cursor.index === 0 && cursor.accept('package')) {
      this.#packageName = cursor.dottedName();
      cursor.semicolon();
    } else if (cursor.accept('using')) {
      this.#usings.push(cursor.dottedName());
      if (cursor.at('.') && cursor.at('*', 1)) cursor.fail("';'", "'using' names one type or aggregate at a time");
      cursor.semicolon();
    } else {
      this.#declarations.push(this.#declaration(this.#heading()) ?? this.#failDeclaration());
    }
  }

  #failDeclaration(): never {
    const word = this.cursor.spelling();
    this.cursor
      .complain("'event', 'monitor' or 'aggregate'")
      ?.suggest(nearestName(word, [...DECLARATION_KEYWORDS, 'using', 'package']))
      .help(
        word === 'query'
          ? 'Apama Queries are not supported; use a stream query in a monitor'
          : word === 'package'
            ? "'package' must come first in the file"
            : undefined,
      );
    throw new SyntaxFailure();
  }

  #heading(): Heading {
    const { cursor } = this;
    const { start, doc } = cursor.peek();
    const annotations: Annotation[] = [];
    while (cursor.at('@')) {
      const sign = cursor.next();
      const name = cursor.dottedName();
      annotations.push({ name, args: cursor.accept('(') ? parseArguments(cursor) : [], ...cursor.since(sign.start) });
    }
    return { start, doc: doc ?? cursor.peek().doc, annotations };
  }

  #declaration({ start, doc, annotations }: Heading): Declaration | undefined {
    const { cursor } = this;
    const first = cursor.index;
    if (cursor.accept('event')) {
      const name = cursor.name();
      const { members, fingerprint } = this.#body(first);
      return { kind: 'event', name, doc, annotations, members, fingerprint, ...cursor.since(start) };
    }
    if (cursor.accept('aggregate')) {
      const boundedness = cursor.accept('bounded') ? 'bounded' : cursor.accept('unbounded') ? 'unbounded' : undefined;
      const name = cursor.name();
      const parameters = this.#parameters();
      cursor.expect('returns');
      const result = parseType(cursor);
      const { members, fingerprint } = this.#body(first);
      return {
        kind: 'aggregate',
        name,
        doc,
        boundedness,
        parameters,
        result,
        members,
        fingerprint,
        ...cursor.since(start),
      };
    }
    const persistent = cursor.accept('persistent');
    if (!persistent && !cursor.at('monitor')) return undefined;
    cursor.expect('monitor');
    const name = cursor.name();
    const members = this.#members();
    return { kind: 'monitor', name, doc, persistent, members, ...cursor.since(start) };
  }

  /** The members of a type, and a text that it shares with its repetitions. Only the order of its fields counts. */
  #body(first: number): { members: Member[]; fingerprint: string } {
    const texts = { ordered: [this.#textSince(first)], others: [] as string[] };
    const members = this.#members(([member], start) =>
      texts[member?.kind === 'field' ? 'ordered' : 'others'].push(this.#textSince(start)),
    );
    return { members, fingerprint: [...texts.ordered, ...texts.others.sort()].join(' ') };
  }

  #textSince(first: number): string {
    const { tokens, index } = this.cursor;
    return tokens
      .slice(first, index)
      .map(({ kind, text }) => (kind === 'string' ? JSON.stringify(text) : text))
      .join(' ');
  }

  #members(onMembers?: (members: Member[], firstToken: number) => void): Member[] {
    const { cursor } = this;
    const open = cursor.peek();
    cursor.expect('{');
    const members: Member[] = [];
    while (!cursor.accept('}')) {
      if (cursor.atEnd || cursor.at('monitor')) {
        cursor.complain("'}'")?.note({ file: cursor.reporter.file, span: open }, 'the declaration opens');
        cursor.recoveries++;
        break;
      }
      if (cursor.accept(';')) continue;
      const firstToken = cursor.index;
      cursor.recovering(() => {
        const declared = cursor.nested(() => this.#member());
        members.push(...declared);
        onMembers?.(declared, firstToken);
      });
    }
    return members;
  }

  #member(): Member[] {
    const { cursor } = this;
    const heading = this.#heading();
    const { start, doc } = heading;
    const declaration = this.#declaration(heading);
    if (declaration) return [declaration];
    if (cursor.at('static') || (cursor.at('action') && !cursor.at('<', 1))) return [this.#action(heading)];
    if (heading.annotations.length > 0) cursor.fail('an action or event after the annotation');
    let members: Member[];
    if (cursor.accept('import')) {
      if (cursor.peek().kind !== 'string') cursor.fail("a plug-in's name in quotes");
      const library = cursor.next();
      cursor.expect('as');
      members = [{ kind: 'import', library, name: cursor.name(), doc, ...cursor.since(start) }];
    } else if (cursor.accept('constant')) {
      const type = parseType(cursor);
      const name = cursor.name();
      cursor.expect(':=');
      members = [{ kind: 'constant', type, name, doc, value: parseExpression(cursor), ...cursor.since(start) }];
    } else {
      const wildcard = cursor.accept('wildcard');
      refuseMisspeltGeneric(cursor);
      const type = parseType(cursor);
      members = cursor.separated(() => ({
        kind: 'field',
        type,
        wildcard,
        doc,
        ...parseDeclarator(cursor),
        ...cursor.since(start),
      }));
    }
    cursor.semicolon();
    return members;
  }

  #action({ start, doc, annotations }: Heading): ActionDeclaration {
    const { cursor } = this;
    const isStatic = cursor.accept('static');
    cursor.expect('action');
    const name = cursor.name();
    const parameters = cursor.at('(') ? this.#parameters() : [];
    const result = cursor.accept('returns') ? parseType(cursor) : undefined;
    const { recoveries, unclosedBlocks } = cursor;
    const block = parseBlock(cursor);
    this.#recoveriesInBodies += cursor.recoveries - recoveries;
    const isSound = cursor.unclosedBlocks === unclosedBlocks && !cursor.hasFault(block);
    const body = isSound || this.keepsDoubtfulBodies ? block : undefined;
    return { kind: 'action', name, doc, annotations, isStatic, parameters, result, body, ...cursor.since(start) };
  }

  #parameters(): Parameter[] {
    const { cursor } = this;
    cursor.expect('(');
    return cursor.list(')', () => ({ type: parseType(cursor), name: cursor.name() }));
  }
}
