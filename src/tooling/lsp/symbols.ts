import { SymbolKind, type DocumentSymbol, type SymbolInformation } from 'vscode-languageserver';
import type { ProgramFile } from '../../language/editing/program-file.js';
import type { Member } from '../../language/syntax/ast.js';
import type { Workspace } from './workspace.js';

/** An editor asks again as the query grows. */
const MAX_MATCHES = 500;

const KINDS: Record<Member['kind'], SymbolKind> = {
  event: SymbolKind.Struct,
  monitor: SymbolKind.Class,
  aggregate: SymbolKind.Function,
  action: SymbolKind.Method,
  field: SymbolKind.Field,
  constant: SymbolKind.Constant,
  import: SymbolKind.Module,
};

export function outlineOf(workspace: Workspace, file: ProgramFile): DocumentSymbol[] {
  const positions = workspace.positionsIn(file);
  const symbolOf = (node: Member): DocumentSymbol => ({
    name: node.name.text,
    detail: detailOf(node, file),
    kind: KINDS[node.kind],
    range: positions.rangeOf(node),
    selectionRange: positions.rangeOf(node.name),
    children: 'members' in node ? node.members.map(symbolOf) : undefined,
  });
  return file.syntax.declarations.map(symbolOf);
}

function detailOf(node: Member, { source }: ProgramFile): string {
  if ('type' in node) return source.textOf(node.type).replace(/\s+/g, ' ');
  if (!('parameters' in node)) return node.kind;
  const parameters = node.parameters.map(({ type, name }) => `${source.textOf(type)} ${name.text}`).join(', ');
  return `(${parameters})${node.result ? ` returns ${source.textOf(node.result)}` : ''}`.replace(/\s+/g, ' ');
}

interface Listed {
  readonly file: ProgramFile;
  readonly node: Member;
  readonly container: string | undefined;
}

function listedIn(file: ProgramFile): Listed[] {
  const list = (nodes: readonly Member[], container: string | undefined): Listed[] =>
    nodes.flatMap((node) => [
      { file, node, container },
      ...('members' in node ? list(node.members, fullName(node, container)) : []),
    ]);
  return list(file.syntax.declarations, file.syntax.packageName?.text);
}

const fullName = ({ name }: Member, container: string | undefined): string =>
  container ? `${container}.${name.text}` : name.text;

function informationOn(workspace: Workspace, { file, node, container }: Listed): SymbolInformation {
  return {
    name: node.name.text,
    kind: KINDS[node.kind],
    containerName: container,
    location: workspace.locationOf(file, node.name),
  };
}

/** For an editor that cannot show a tree. */
export function flatOutlineOf(workspace: Workspace, file: ProgramFile): SymbolInformation[] {
  return listedIn(file).map((listed) => informationOn(workspace, listed));
}

/** Those whose names have the query's characters in order, the closest first. With a dot in it, the full names count. */
export function symbolsMatching(workspace: Workspace, query: string): SymbolInformation[] {
  const wanted = query.toLowerCase();
  const matches = workspace.program.order.flatMap(listedIn).flatMap((listed) => {
    const name = (wanted.includes('.') ? fullName(listed.node, listed.container) : listed.node.name.text).toLowerCase();
    const rank = [name === wanted, name.startsWith(wanted), name.includes(wanted), hasInOrder(name, wanted)].indexOf(
      true,
    );
    return rank < 0 ? [] : { listed, rank: 2 * rank + Number(workspace.isLibrary(listed.file)) };
  });
  matches.sort((a, b) => a.rank - b.rank);
  return matches.slice(0, MAX_MATCHES).map(({ listed }) => informationOn(workspace, listed));
}

function hasInOrder(name: string, characters: string): boolean {
  let from = 0;
  return [...characters].every((character) => (from = name.indexOf(character, from) + 1) > 0);
}
