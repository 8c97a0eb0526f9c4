import type { Expression, Statement, Variable } from './tree.js';

/** The properties of the typed tree that lead out of it: to places, types, symbols and variables. */
const REFERENCES: ReadonlySet<string> = new Set([
  ...['span', 'type', 'itemType', 'event'],
  ...['field', 'constant', 'callable', 'aggregate', 'overload'],
  ...['variable', 'item', 'handle'],
]);

export function isReference(property: string): boolean {
  return REFERENCES.has(property);
}

/** An expression, a statement, or one of their parts, which may have no kind. */
export type TreeNode = Expression | Statement | { readonly kind?: undefined };

/** Shows `visit` a node and all below it, parents first. It returns false to skip what is below one. */
export function walkTree(node: object, visit: (node: TreeNode) => boolean | void): void {
  if (!Array.isArray(node) && visit(node) === false) return;
  for (const [property, child] of Object.entries(node) as [string, unknown][])
    if (typeof child === 'object' && child !== null && !isReference(property)) walkTree(child, visit);
}

export function statementsOf(body: Statement): readonly Statement[] {
  return body.kind === 'block' ? body.statements : [body];
}

/** Whether a variable is declared within a node. */
export function isDeclaredIn({ origin }: Variable, { span }: Expression | Statement): boolean {
  return origin.span.start >= span.start && origin.span.start < span.end;
}
