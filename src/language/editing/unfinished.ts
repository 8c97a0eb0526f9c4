import { Reporter, type Advice } from '../diagnostics/diagnostic.js';
import { SourceFile } from '../source.js';
import type { ActionDeclaration, FileSyntax, Member } from '../syntax/ast.js';
import { Cursor } from '../syntax/cursor.js';
import { tokenize, type LexResult, type Token } from '../syntax/lexer.js';
import { parseDraft } from '../syntax/parse-file.js';

/** Each takes a parse of the text. */
const MAX_ROUNDS = 24;
const ADDED_NAME = '$missing';

/** The start of a file, with all that is open at its end closed. */
export interface FinishedText {
  readonly source: SourceFile;
  readonly syntax: FileSyntax;
  /** Those that were written, less the bodies of earlier actions. */
  readonly tokens: readonly Token[];
  /** The keywords that the parser would have taken in place of the last of them. */
  readonly keywords: ReadonlySet<string>;
}

/** Notes what the parser tries at the last token, and what it misses after it. */
class ListeningCursor extends Cursor {
  readonly keywords = new Set<string>();
  /** The next tokens that it needs. Empty if it needs none, or only braces, which it can do without. */
  missing: string[] = [];
  readonly #braces: string[] = [];

  constructor(
    source: SourceFile,
    lexed: LexResult,
    private readonly lastIndex: number,
  ) {
    super(new Reporter(source), lexed);
  }

  override at(spelling: string, ahead = 0): boolean {
    if (ahead === 0 && this.index === this.lastIndex && /^\w/.test(spelling)) this.keywords.add(spelling);
    return super.at(spelling, ahead);
  }

  override complain(wanted: string): Advice | undefined {
    if (this.atEnd && this.missing.length === 0) {
      if (wanted === "'}'") this.#braces.push('}');
      else this.missing = [...this.#braces, tokenFor(wanted)];
    }
    return super.complain(wanted);
  }
}

/** Of the alternatives that are quoted, the last one closes the construct. An annotation needs something to stand on. */
function tokenFor(wanted: string): string {
  if (/'event'|annotation/.test(wanted)) return 'event';
  return wanted.match(/(?<=')[^'\s]+(?=')/g)?.at(-1) ?? ADDED_NAME;
}

/**
 * Parses text that breaks off anywhere, by giving the parser each token that it says it misses. What follows in an
 * action cannot change what a name means, but later declarations can: they are taken from the `whole` file.
 */
export function finishText(name: string, text: string, cut: number, whole: FileSyntax): FinishedText {
  const source = new SourceFile({ name, text: `${text} ` });
  const { tokens: all, faults } = tokenize(new Reporter(source));
  const tokens = withoutEarlierBodies(all.slice(0, -1), whole, cut);
  const added: Token[] = [];
  const after = { start: source.text.length, end: source.text.length, doc: undefined };
  for (let round = 1; ; round++) {
    const cursor = new ListeningCursor(
      source,
      { tokens: [...tokens, ...added, all.at(-1)!], faults },
      tokens.length - 1,
    );
    const syntax = parseDraft(cursor);
    const { missing, keywords } = cursor;
    if (missing.length === 0 || round === MAX_ROUNDS) {
      return {
        source,
        tokens,
        keywords,
        syntax: { ...syntax, declarations: joined(syntax.declarations, whole.declarations, cut) },
      };
    }
    for (const text of missing) added.push({ kind: /^[\w$]/.test(text) ? 'word' : 'symbol', text, ...after });
  }
}

function actionsIn(nodes: readonly Member[]): ActionDeclaration[] {
  return nodes.flatMap((node) => ('members' in node ? actionsIn(node.members) : node.kind === 'action' ? node : []));
}

/** Their braces stay. */
function withoutEarlierBodies(tokens: readonly Token[], whole: FileSyntax, cut: number): Token[] {
  const earlier = actionsIn(whole.declarations)
    .filter(({ start }) => start < cut)
    .slice(0, -1);
  let next = 0;
  return tokens.flatMap((token) => {
    const body = earlier[next]?.body;
    if (!body || token.start <= body.start) return token;
    if (token.end < body.end) return [];
    next++;
    return { ...token, kind: 'symbol' as const, text: '}' };
  });
}

function withoutBodies<Node extends Member>(node: Node): Node {
  if ('members' in node) return { ...node, members: node.members.map(withoutBodies) };
  return node.kind === 'action' ? { ...node, body: undefined } : node;
}

function joined<Node extends Member>(before: readonly Node[], whole: readonly Node[], cut: number): Node[] {
  const last = before.at(-1);
  const rest = whole.filter(({ start }) => start >= cut).map(withoutBodies);
  const same = whole.find(({ start }) => start === last?.start);
  if (!last || !same || !('members' in last && 'members' in same)) return [...before, ...rest];
  const members = joined(last.members, same.members, cut);
  return [...before.slice(0, -1), { ...last, members }, ...rest];
}
