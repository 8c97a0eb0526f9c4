import { CompletionItemKind, MarkupKind, type CompletionItem, type TextEdit } from 'vscode-languageserver';
import { isVariable, type Referent } from '../../language/checker/observer.js';
import type { Origin } from '../../language/diagnostics/diagnostic.js';
import { candidatesAt, type Candidate } from '../../language/editing/candidates.js';
import type { ProgramFile } from '../../language/editing/program-file.js';
import { isReserved } from '../../language/syntax/cursor.js';
import { documentationOf } from './documentation.js';
import { declarationText } from './signatures.js';
import type { Workspace } from './workspace.js';

const KINDS: Record<Extract<Referent, { kind: string }>['kind'], CompletionItemKind> = {
  event: CompletionItemKind.Struct,
  alias: CompletionItemKind.Struct,
  monitor: CompletionItemKind.Class,
  aggregate: CompletionItemKind.Function,
  builtinAggregate: CompletionItemKind.Function,
  annotation: CompletionItemKind.Interface,
  field: CompletionItemKind.Field,
  constant: CompletionItemKind.Constant,
  builtinConstant: CompletionItemKind.Constant,
  action: CompletionItemKind.Method,
  method: CompletionItemKind.Method,
  pluginMethod: CompletionItemKind.Method,
  plugin: CompletionItemKind.Module,
};

/** Offers completions, and gives the documentation of the last ones when the editor shows each. */
export class Completer {
  #offered: readonly Candidate[] = [];

  constructor(private readonly workspace: Workspace) {}

  complete(file: ProgramFile, offset: number): CompletionItem[] {
    const found = candidatesAt(this.workspace.navigator, file, offset);
    if (!found) return [];
    const { word, candidates } = found;
    const range = this.workspace.positionsIn(file).rangeOf(word);
    const typed = file.source.textOf(word);
    const followsDot = file.source.text[word.start - 1] === '.';
    this.#offered = candidates;
    return candidates.map((candidate, index): CompletionItem => {
      const { name } = candidate;
      const needsEscape = candidate.kind !== 'keyword' && (typed.startsWith('#') || (isReserved(name) && !followsDot));
      const spelling = needsEscape ? `#${name}` : name;
      const item = {
        label: spelling,
        filterText: typed.startsWith('#') ? spelling : name,
        sortText: String(index).padStart(5, '0'),
        textEdit: { range, newText: spelling },
      };
      if (candidate.kind !== 'name') {
        return { ...item, kind: candidate.kind === 'keyword' ? CompletionItemKind.Keyword : CompletionItemKind.Module };
      }
      const { referent, using } = candidate;
      return {
        ...item,
        kind: isVariable(referent) ? CompletionItemKind.Variable : KINDS[referent.kind],
        detail: declarationText(referent).replace(/( \{)?\n.*| \{\}$/s, ''),
        additionalTextEdits: using === undefined ? undefined : [this.#addUsing(file, using)],
        data: index,
      };
    });
  }

  resolve(item: CompletionItem): CompletionItem {
    const candidate = this.#offered[item.data as number];
    if (candidate?.kind !== 'name' || candidate.name !== item.label.replace('#', '')) return item;
    const { referent } = candidate;
    const origin: Origin | undefined = 'origin' in referent ? referent.origin : undefined;
    const value = documentationOf(this.workspace.program, referent, origin);
    return value ? { ...item, documentation: { kind: MarkupKind.Markdown, value } } : item;
  }

  /** After the last such line, or after the package's, or else before the first declaration. */
  #addUsing(file: ProgramFile, fullName: string): TextEdit {
    const { usings, packageName, declarations } = file.syntax;
    const { text } = file.source;
    const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
    const line = `using ${fullName
      .split('.')
      .map((word) => (isReserved(word) ? `#${word}` : word))
      .join('.')};`;
    const last = usings.at(-1) ?? packageName;
    const [first] = declarations;
    const offset = last
      ? last.end + /^(?:\s*;)?(?:[ \t]*\/\/.*)?/.exec(text.slice(last.end))![0].length
      : file.syntax.declarationsComplete
        ? Math.min(first?.doc?.start ?? Infinity, first?.start ?? 0)
        : 0;
    const range = this.workspace.positionsIn(file).rangeOf({ start: offset, end: offset });
    return { range, newText: last ? lineEnd + line : line + lineEnd };
  }
}
