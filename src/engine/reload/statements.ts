// What the statements of `onload` and the initialisers of globals do, as far as their trees tell.
import type { FieldSymbol } from '../../language/symbols.js';
import { isDeclaredIn, statementsOf, walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { Expression, Statement, StatementOf, StructureDefinition, Variable } from '../../language/tree.js';
import { byName, spell } from './spelling.js';
import { bodyOf, isSite, type SiteNode } from './watches.js';

export function onloadOf({ actions }: StructureDefinition): readonly Statement[] {
  return statementsOf(actions.find(({ symbol }) => symbol.name === 'onload')!.body);
}

/** Without its listeners and streams, which are paired by themselves. */
export function textOf(statement: Statement): string {
  return spell(statement, { label: byName, substitute: (node) => (isSite(node) ? node.kind : undefined) });
}

/** It and all below it that runs when it does. */
export function partsOf(root: Statement | Expression): TreeNode[] {
  const parts: TreeNode[] = [];
  const bodies = new Set<unknown>();
  walkTree(root, (node) => {
    if (bodies.has(node)) return false;
    if (isSite(node)) bodies.add(bodyOf(node));
    parts.push(node);
    return true;
  });
  return parts;
}

/** Those that it starts when it runs. */
export function sitesIn(statement: Statement): SiteNode[] {
  return partsOf(statement).filter(isSite);
}

/** The locals from outside a statement that it names. Listeners and queries only take copies. */
export function localsIn(statement: Statement, withCaptured: boolean): Variable[] {
  const locals: Variable[] = [];
  walkTree(statement, (node) => {
    if (node.kind === 'local' && !isDeclaredIn(node.variable, statement)) locals.push(node.variable);
    return withCaptured || !isSite(node);
  });
  return locals;
}

/** Whether it is an `on`, a `from` or a source, and at most stores that. */
export function isSoleSite(statement: Statement): boolean {
  if (statement.kind === 'declare') return statement.variables.length === 1 && isSite(statement.variables[0]!.value);
  return (statement.kind === 'evaluate' || statement.kind === 'assign') && isSite(statement.value);
}

export function isSubscription(node: TreeNode): node is StatementOf<'evaluate'> {
  const call = node.kind === 'evaluate' ? node.value : undefined;
  return call?.kind === 'call' && call.callable.kind === 'method' && call.callable.name === 'subscribe';
}

/** It can be evaluated again, and nothing can tell. */
export function isPlain({ variables }: StatementOf<'declare'>): boolean {
  return variables.every(({ value }) => value === undefined || value.kind === 'literal');
}

/** Whether it calls an action or a plug-in. */
export function callsOut(root: Statement | Expression): boolean {
  return partsOf(root).some(
    (node) => node.kind === 'invoke' || (node.kind === 'call' && node.callable.kind !== 'method'),
  );
}

/** It is made of literals and built-ins, so that no instance has a part in it. */
export function isSelfContained(value: Expression): boolean {
  const hasInstance = (node: TreeNode): boolean =>
    node.kind === 'self' || node.kind === 'local' || node.kind === 'actionValue' || isSite(node);
  return !callsOut(value) && !partsOf(value).some(hasInstance);
}

export function mentions(statement: Statement, field: FieldSymbol): boolean {
  return partsOf(statement).some((node) => node.kind === 'field' && node.field === field);
}
