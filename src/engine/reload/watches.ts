// The statements that leave state behind them.
import type { Origin } from '../../language/diagnostics/diagnostic.js';
import type { FieldSymbol } from '../../language/symbols.js';
import { walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { ExpressionOf, Template, Variable } from '../../language/tree.js';
import { STARTUP_ACTION } from '../../runtime/execution/monitors.js';
import type { Version } from './revision.js';

export type SiteNode =
  ExpressionOf<'listen'> | ExpressionOf<'streamListen'> | ExpressionOf<'query'> | ExpressionOf<'source'>;

/** An `on`, a `from` or a stream source, together with the streams that are written inside it as its inputs. */
export interface Watch {
  readonly node: SiteNode;
  /** Its node, and then those inputs. */
  readonly sites: readonly SiteNode[];
  readonly origin: Origin;
  readonly owner: Version;
  readonly action: string;
  /** The names of the event types that it waits for. */
  readonly subjects: readonly string[];
  /** The local, or the field of its owner, to which it is assigned. */
  readonly store: Variable | FieldSymbol | undefined;
  /** The listener in whose body it stands. */
  readonly outer: Watch | undefined;
}

export function isSite(node: TreeNode | undefined): node is SiteNode {
  return node?.kind === 'listen' || node?.kind === 'streamListen' || node?.kind === 'query' || node?.kind === 'source';
}

export function bodyOf(node: SiteNode): TreeNode | undefined {
  return 'body' in node ? node.body : undefined;
}

/** The global, or the field of the event whose action it is in, that a statement sets. */
export function assignedField(node: TreeNode): FieldSymbol | undefined {
  const target = node.kind === 'assign' ? node.target : undefined;
  return target?.kind === 'field' && target.target.kind === 'self' ? target.field : undefined;
}

/** In the order of the source. */
export function watchesIn(owner: Version): Watch[] {
  const watches: Watch[] = [];
  const stores = new Map<TreeNode | undefined, Watch['store']>();
  const search = (root: object, action: string, outer: Watch | undefined): void => {
    const inputs = new Set<TreeNode>();
    const bodies = new Map<TreeNode | undefined, Watch>();
    walkTree(root, (node) => {
      if (bodies.has(node)) search(node, action, bodies.get(node));
      if (node.kind === 'declare') for (const { variable, value } of node.variables) stores.set(value, variable);
      if (node.kind === 'assign')
        stores.set(node.value, node.target.kind === 'local' ? node.target.variable : assignedField(node));
      if (!isSite(node) || inputs.has(node)) return !bodies.has(node);
      const sites = withInputs(node);
      const origin = { file: owner.unit.file, span: node.span };
      const watch = { node, sites, origin, owner, action, subjects: subjectsOf(node), store: stores.get(node), outer };
      watches.push(watch);
      bodies.set(bodyOf(node), watch);
      for (const site of sites) inputs.add(site);
      return true;
    });
  };
  search(owner.initializers, STARTUP_ACTION, undefined);
  for (const { symbol, body } of owner.actions) search(body, symbol.name, undefined);
  return watches;
}

function withInputs(node: SiteNode): SiteNode[] {
  const streams = node.kind === 'query' ? node.query.inputs.map(({ stream }) => stream) : [];
  if (node.kind === 'streamListen') streams.push(node.stream);
  return [node, ...streams.filter(isSite).flatMap(withInputs)];
}

function subjectsOf(site: SiteNode): string[] {
  const subjects = new Set<string>();
  walkTree(site, (node) => {
    const { event } = node as Partial<Template>;
    if (event) subjects.add(event.name);
    return node !== bodyOf(site);
  });
  return [...subjects].sort();
}
