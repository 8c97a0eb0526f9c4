import type { Catalog } from '../catalog.js';
import type { Reporter } from '../diagnostics/diagnostic.js';
import type { ActionSymbol } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { ActionDefinition, Statement, StructureDefinition, Unit } from '../tree.js';
import { VOID } from '../types.js';
import { Body } from './body.js';
import { Declarer, definitionText, type Declared } from './declarations.js';
import { checkAs } from './expressions.js';
import type { Observer } from './observer.js';
import { checkStatement } from './statements.js';
import { TypeScope } from './type-scope.js';

/** Checks a parsed file and adds its definitions to `catalog`. The unit is sound only if no error was reported. */
export function checkFile(
  reporter: Reporter,
  syntax: ast.FileSyntax,
  catalog: Catalog,
  explainAbsence: (fullName: string) => string | undefined,
  observer?: Observer,
): Unit {
  const types = new TypeScope(reporter, catalog, syntax.packageName?.text, explainAbsence, observer);
  const declared = new Declarer(types).declare(syntax);
  const definitions = declared.flatMap((declaration) =>
    declaration.repeats ? [] : checkDefinition(types, declaration),
  );
  if (observer?.uses) for (const declaration of declared) observeRepeat(types, declaration);
  return { file: reporter.file, definitions, needs: types.needs, arrangements: [] };
}

function checkDefinition(types: TypeScope, { symbol, node: declaration, members }: Declared): StructureDefinition {
  const uses = types.enter(symbol);
  const initializers: Statement[] = [];
  const actions: ActionDefinition[] = [];
  for (const [node, member] of members) {
    if (node.kind === 'field' && member.kind === 'field' && node.value) {
      const body = new Body(types, symbol, undefined);
      const target = {
        kind: 'field',
        target: body.self(node),
        field: member,
        type: member.type,
        span: node.name,
      } as const;
      initializers.push({ kind: 'assign', target, value: checkAs(body, node.value, member.type), span: node });
    } else if (node.kind === 'action' && member.kind === 'action' && node.body) {
      actions.push(
        checkAction(
          types,
          member,
          node.parameters.map(({ name }) => name),
          node.body,
        ),
      );
    }
  }
  if (declaration.kind === 'aggregate') observeParameters(types, declaration, actions);
  return { symbol, initializers, actions, uses };
}

/** A compile needs no check of a repeated definition's actions, but the names in them stand for what the first's do. */
function observeRepeat(types: TypeScope, { symbol, repeats, node, members }: Declared): void {
  if (!repeats || definitionText(symbol) !== definitionText(repeats)) return;
  const originals = Array.from(members, ([member, { name }]) => [member, repeats.members.get(name)!] as const);
  checkDefinition(types, { symbol: repeats, node, repeats, members: new Map(originals) });
}

/** An aggregate's parameters are those of its `add`, which must name them alike. */
function observeParameters(types: TypeScope, node: ast.AggregateDeclaration, actions: ActionDefinition[]): void {
  const add = actions.find(({ symbol }) => symbol.name === 'add');
  for (const [index, { name }] of node.parameters.entries()) {
    const variable = add?.parameters[index];
    if (variable?.name === name.text) types.observer?.uses?.(name, variable);
  }
}

export function checkAction(
  types: TypeScope,
  symbol: ActionSymbol,
  parameterNames: readonly ast.Name[],
  block: ast.Block,
): ActionDefinition {
  const body = new Body(types, symbol.owner, symbol);
  const parameters = parameterNames.map((name, index) => body.declare(name, symbol.parameters[index]!.type));
  const statement = checkStatement(body, block);
  const { result } = symbol.type;
  if (result !== VOID && body.flow.reachable)
    body.report(symbol.origin!.span, 'missingReturn', symbol.name, result.name);
  return { symbol, parameters, body: statement };
}
