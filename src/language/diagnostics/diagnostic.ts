import type { Position, SourceFile, Span } from '../source.js';
import { MESSAGES, type MessageArguments, type MessageName } from './messages.js';

export interface SourceRange extends Position {
  readonly file: string;
  readonly end: Position;
  /** The whole of the first line, so that a diagnostic can be shown without its file. */
  readonly lineText: string;
}

export interface Note extends SourceRange {
  readonly message: string;
}

export interface Diagnostic extends SourceRange {
  readonly severity: 'error' | 'warning';
  /** Stable across releases; listed in docs/diagnostics.md. */
  readonly code: string;
  readonly message: string;
  readonly help?: string;
  /** A name that was probably meant in place of the underlined one. */
  readonly suggestion?: string;
  readonly note?: Note;
}

/** Where something was declared. */
export interface Origin {
  readonly file: SourceFile;
  readonly span: Span;
}

type Draft = { -readonly [Key in keyof Diagnostic]: Diagnostic[Key] };

/** Adds advice to a diagnostic that was just reported. */
export class Advice {
  constructor(private readonly draft: Draft | undefined) {}

  help(text: string | undefined): this {
    if (this.draft && text !== undefined) this.draft.help = text;
    return this;
  }

  suggest(name: string | undefined): this {
    if (this.draft && name !== undefined) this.draft.suggestion = name;
    return this;
  }

  note(origin: Origin | undefined, message: string): this {
    if (this.draft && origin) this.draft.note = { ...rangeOf(origin.file, origin.span), message };
    return this;
  }
}

/** Past this, more reports of one severity help nobody and a binary file would give millions. */
export const MAX_REPORTS = 100;

/** Collects the diagnostics of one file. */
export class Reporter {
  readonly #drafts: Draft[] = [];
  readonly #reported = new Set<string>();
  readonly #counts = { error: 0, warning: 0 };

  constructor(readonly file: SourceFile) {}

  /** False once further errors would be discarded, so that callers can skip the search for a suggestion. */
  get listening(): boolean {
    return this.#counts.error < MAX_REPORTS;
  }

  get diagnostics(): Diagnostic[] {
    return this.#drafts.toSorted((a, b) => a.line - b.line || a.column - b.column);
  }

  /** One that has what was reported so far, and goes on without changing this one. */
  fork(): Reporter {
    const fork = new Reporter(this.file);
    fork.#drafts.push(...this.#drafts);
    for (const key of this.#reported) fork.#reported.add(key);
    Object.assign(fork.#counts, this.#counts);
    return fork;
  }

  report<Name extends MessageName>(span: Span, name: Name, ...args: MessageArguments<Name>): Advice {
    const { code, text } = MESSAGES[name];
    const severity = code.startsWith('W') ? 'warning' : 'error';
    const key = `${span.start} ${code}`;
    if (this.#reported.has(key) || ++this.#counts[severity] > MAX_REPORTS) return new Advice(undefined);
    this.#reported.add(key);
    const message = (text as (...args: MessageArguments<Name>) => string)(...args);
    const draft: Draft = { severity, code, message, ...rangeOf(this.file, span) };
    if (this.#counts[severity] === MAX_REPORTS) draft.message += ` (further ${severity}s in this file are not shown)`;
    this.#drafts.push(draft);
    return new Advice(draft);
  }
}

function rangeOf(file: SourceFile, span: Span): SourceRange {
  const start = file.positionAt(span.start);
  return { file: file.name, ...start, end: file.positionAt(span.end), lineText: file.lineText(start.line) };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === 'error');
}
