import type { Catalog } from '../catalog.js';
import { checkAction } from '../checker/check-file.js';
import type { Observer } from '../checker/observer.js';
import { TypeScope } from '../checker/type-scope.js';
import { MAX_REPORTS, Reporter, type Diagnostic, type Origin } from '../diagnostics/diagnostic.js';
import { MESSAGES } from '../diagnostics/messages.js';
import type { SourceFile, Span } from '../source.js';
import type { ActionSymbol } from '../symbols.js';
import type { Block, FileSyntax, Name } from '../syntax/ast.js';
import { Cursor, FatalSyntaxFailure } from '../syntax/cursor.js';
import { tokenize, type Token } from '../syntax/lexer.js';
import { parseBlock } from '../syntax/parse-statements.js';
import type { Unit } from '../tree.js';

interface Action {
  readonly symbol: ActionSymbol;
  parameters: readonly Name[];
  body: Span;
}

interface ParsedBody {
  readonly block: Block;
  readonly mentions: ReadonlySet<string>;
}

/** An edit that stays between the braces of one action. */
export interface ActionEdit {
  readonly action: ActionSymbol;
  /** The file's outline, with only what the action mentioned, and with only what it mentions now. */
  readonly before: FileSyntax;
  readonly after: FileSyntax;
  /** Gives the diagnostics of the whole file. */
  apply(): Diagnostic[];
}

/** Notices if the parser looks beyond the tokens of a body. */
class BodyCursor extends Cursor {
  hasLookedBeyond = false;

  override peek(ahead = 0): Token {
    const token = super.peek(ahead);
    if (token.kind === 'end') this.hasLookedBeyond = true;
    return token;
  }
}

/**
 * Keeps the symbols of a checked file, so that an edit within an action costs only that action, and those that have
 * diagnostics. It declines any edit whose effect could reach further.
 */
export class ActionChecker {
  /** In the order of the text. */
  readonly #actions: Action[];
  readonly #origins: Origin[];
  #source: SourceFile;

  /** Of `syntax` it goes on using only the names, since the places go out of date. */
  constructor(
    { file, definitions }: Unit,
    private readonly syntax: FileSyntax,
    private readonly catalog: Catalog,
    private readonly explainAbsence: (name: string) => string | undefined,
    private readonly observer: Observer,
  ) {
    this.#source = file;
    this.#origins = definitions
      .flatMap(({ symbol }) => [symbol, ...symbol.members.values()])
      .map(({ origin }) => origin!);
    this.#actions = definitions
      .flatMap(({ actions }) => actions)
      .map(({ symbol, parameters, body: { span } }) => ({
        symbol,
        parameters: parameters.map(({ name, origin }) => ({ ...origin.span, text: name })),
        body: { start: span.start, end: span.end },
      }))
      .sort((a, b) => a.body.start - b.body.start);
  }

  /** `diagnostics` are those of the file before the edit. */
  editTo(source: SourceFile, diagnostics: readonly Diagnostic[]): ActionEdit | undefined {
    const [old, { text }] = [this.#source.text, source];
    const growth = text.length - old.length;
    let same = 0;
    while (same < old.length && old.charCodeAt(same) === text.charCodeAt(same)) same++;
    const edited = this.#actions.findLast(({ body }) => body.start < same);
    if (!edited || !text.endsWith(old.slice(edited.body.end - 1)) || diagnostics.length >= MAX_REPORTS)
      return undefined;
    const due = new Set([edited, ...diagnostics.map((diagnostic) => this.#actionWith(diagnostic))]);
    if (due.has(undefined)) return undefined;

    const limit = edited.body.end;
    const move = (offset: number): number => (offset < limit ? offset : offset + growth);
    const moved = <Place extends Span>(span: Place): Place => ({
      ...span,
      start: move(span.start),
      end: move(span.end),
    });
    const reporter = new Reporter(source);
    const bodies = new Map<Action, ParsedBody>();
    for (const action of this.#actions.filter((action) => due.has(action))) {
      const body = parseBody(reporter, action.symbol, moved(action.body));
      if (!body) return undefined;
      bodies.set(action, body);
    }
    const before = parseBody(new Reporter(this.#source), edited.symbol, edited.body);
    return (
      before && {
        action: edited.symbol,
        before: { ...this.syntax, mentions: before.mentions },
        after: { ...this.syntax, mentions: bodies.get(edited)!.mentions },
        apply: () => {
          this.#source = source;
          // Other files hold these symbols, and so see the move.
          for (const origin of this.#origins) Object.assign(origin, { file: source, span: moved(origin.span) });
          for (const action of this.#actions) {
            action.parameters = action.parameters.map(moved);
            action.body = moved(action.body);
          }
          return this.#check(reporter, bodies);
        },
      }
    );
  }

  #actionWith(diagnostic: Diagnostic): Action | undefined {
    const offset = this.#source.offsetAt(diagnostic);
    // The one finding about a body that is not reported within it.
    const isAtName = diagnostic.code === MESSAGES.missingReturn.code;
    return this.#actions.find(({ symbol, body }) =>
      isAtName ? symbol.origin!.span.start === offset : body.start <= offset && offset < body.end,
    );
  }

  #check(reporter: Reporter, bodies: ReadonlyMap<Action, ParsedBody>): Diagnostic[] {
    const types = new TypeScope(
      reporter,
      this.catalog,
      this.syntax.packageName?.text,
      this.explainAbsence,
      this.observer,
    );
    for (const name of this.syntax.usings) types.addUsing(name);
    types.declarationsDone();
    for (const [{ symbol, parameters }, { block }] of bodies) checkAction(types, symbol, parameters, block);
    return reporter.diagnostics;
  }
}

/** Undefined unless it is sure to be parsed just so as a part of the file. */
function parseBody(reporter: Reporter, { owner }: ActionSymbol, span: Span): ParsedBody | undefined {
  const lexed = tokenize(reporter, span);
  if (lexed.faults.length > 0 || lexed.tokens.at(-2)?.end !== span.end) return undefined;
  const cursor = new BodyCursor(reporter, lexed);
  const asMember = (): Block => cursor.nested(() => parseBlock(cursor));
  try {
    const block = owner.monitor ? cursor.nested(asMember) : asMember();
    const isSound = block.end === span.end && cursor.unclosedBlocks === 0 && !cursor.hasLookedBeyond;
    return isSound && reporter.listening ? { block, mentions: cursor.mentions } : undefined;
  } catch (error) {
    if (error instanceof FatalSyntaxFailure) return undefined;
    throw error;
  }
}
