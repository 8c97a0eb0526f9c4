// The statements that leave state behind them.
import type { Origin } from '../../language/diagnostics/diagnostic.js';
import { walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { ExpressionOf, Template } from '../../language/tree.js';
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
  /** The listener in whose body it stands. */
  readonly outer: Watch | undefined;
}

export function isSite(node: TreeNode | undefined): node is SiteNode {
  return node?.kind === 'listen' || node?.kind === 'streamListen' || node?.kind === 'query' || node?.kind === 'source';
}

export function bodyOf(node: SiteNode): TreeNode | undefined {
  return 'body' in node ? node.body : undefined;
}

/** In the order of the source. */
export function watchesIn(owner: Version): Watch[] {
  const watches: Watch[] = [];
  const search = (root: object, action: string, outer: Watch | undefined): void => {
    const inputs = new Set<TreeNode>();
    const bodies = new Map<TreeNode | undefined, Watch>();
    walkTree(root, (node) => {
      if (bodies.has(node)) search(node, action, bodies.get(node));
      if (!isSite(node) || inputs.has(node)) return !bodies.has(node);
      const sites = withInputs(node);
      const origin = { file: owner.unit.file, span: node.span };
      const watch = { node, sites, origin, owner, action, subjects: subjectsOf(node), outer };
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
