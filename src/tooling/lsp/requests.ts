import {
  LSPErrorCodes,
  MarkupKind,
  ResponseError,
  type ClientCapabilities,
  type Connection,
  type ServerCapabilities,
  type TextDocumentPositionParams,
  type TextEdit,
} from 'vscode-languageserver';
import type { Occurrence } from '../../language/editing/occurrences.js';
import type { ProgramFile } from '../../language/editing/program-file.js';
import { RenameRefusal, Renaming } from '../../language/editing/rename.js';
import { Completer } from './completion.js';
import { documentationOf, fenced } from './documentation.js';
import { signatureHelpAt } from './signature-help.js';
import { declarationText } from './signatures.js';
import { flatOutlineOf, outlineOf, symbolsMatching } from './symbols.js';
import type { Workspace } from './workspace.js';

/** Sets up the answers to the editor's questions, and says which they are. */
export function answerRequests(
  connection: Connection,
  workspace: Workspace,
  { textDocument: client }: ClientCapabilities,
): ServerCapabilities {
  const { navigator, program } = workspace;
  const completer = new Completer(workspace);

  const atOffset =
    <Params extends TextDocumentPositionParams, Result>(
      answer: (file: ProgramFile, offset: number, params: Params) => Result | undefined,
    ) =>
    (params: Params): Result | null => {
      const file = workspace.fileAt(params.textDocument.uri);
      return (file && answer(file, workspace.positionsIn(file).offsetAt(params.position), params)) ?? null;
    };
  const atName = <Params extends TextDocumentPositionParams, Result>(
    answer: (file: ProgramFile, name: Occurrence, params: Params) => Result | undefined,
  ): ((params: Params) => Result | null) =>
    atOffset((file, offset, params: Params) => {
      const name = navigator.occurrenceAt(file, offset);
      return name && answer(file, name, params);
    });
  const renaming = <Result>(name: Occurrence, use: (renaming: Renaming) => Result): Result => {
    try {
      return use(new Renaming(navigator, name, (file) => workspace.isLibrary(file)));
    } catch (error) {
      throw error instanceof RenameRefusal ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
    }
  };

  connection.onCompletion(atOffset((file, offset) => completer.complete(file, offset)));
  connection.onCompletionResolve((item) => completer.resolve(item));
  connection.onSignatureHelp(atOffset((file, offset) => signatureHelpAt(navigator, file, offset)));
  connection.onHover(
    atName((file, name) => {
      const parts = [fenced(declarationText(name.referent)), documentationOf(program, name.referent, name.origin)];
      const contents = { kind: MarkupKind.Markdown, value: parts.filter(Boolean).join('\n\n') };
      return { contents, range: workspace.positionsIn(file).rangeOf(name) };
    }),
  );
  connection.onDefinition(
    atName((_, { origin }) => origin && workspace.locationOf(program.file(origin.file.name)!, origin.span)),
  );
  connection.onReferences(
    atName((_, name, { context }) =>
      navigator
        .occurrencesOf(name)
        .filter(({ isDeclaration }) => context.includeDeclaration || !isDeclaration)
        .map((place) => workspace.locationOf(place.file, place)),
    ),
  );
  connection.onDocumentHighlight(
    atName((file, { key }) =>
      navigator
        .occurrencesIn(file)
        .flatMap((other) => (other.key === key ? { range: workspace.positionsIn(file).rangeOf(other) } : [])),
    ),
  );
  connection.onPrepareRename(
    atName((file, name) =>
      renaming(name, () => ({
        range: workspace.positionsIn(file).rangeOf(name),
        placeholder: file.source.textOf(name),
      })),
    ),
  );
  connection.onRenameRequest(
    atName((_, name, { newName }) => {
      const changes: Record<string, TextEdit[]> = {};
      for (const place of renaming(name, (change) => change.to(newName))) {
        const { uri, range } = workspace.locationOf(place.file, place);
        (changes[uri] ??= []).push({ range, newText: newName });
      }
      return { changes };
    }),
  );
  connection.onDocumentSymbol(({ textDocument }) => {
    const file = workspace.fileAt(textDocument.uri);
    if (!file) return null;
    return client?.documentSymbol?.hierarchicalDocumentSymbolSupport
      ? outlineOf(workspace, file)
      : flatOutlineOf(workspace, file);
  });
  connection.onWorkspaceSymbol(({ query }) => {
    workspace.refresh();
    return symbolsMatching(workspace, query);
  });

  return {
    completionProvider: { triggerCharacters: ['.', '@'], resolveProvider: true },
    signatureHelpProvider: { triggerCharacters: ['(', ','] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: client?.rename?.prepareSupport ? { prepareProvider: true } : true,
    documentSymbolProvider: true,
    workspaceSymbolProvider: true,
  };
}
