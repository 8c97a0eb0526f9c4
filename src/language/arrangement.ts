import type { ExpressionOf, Query, Unit } from './tree.js';
import { walkTree } from './tree-walk.js';

/**
 * Has a query keep its aggregates in another order than they are written in, so that it can take over the state of an
 * earlier version. It is stored with the source, and numbers the calls as the checker does.
 */
export interface Arrangement {
  /** Where the query starts in its file. */
  readonly offset: number;
  /** For each aggregate that is kept, a call that describes it. */
  readonly calls: readonly number[];
  /** For each call, the aggregate whose value it reads. */
  readonly reads: readonly number[];
}

/** Changes a checked file before it is compiled. */
export function rearrange(unit: Unit, arrangement: Arrangement): void {
  const { offset, calls, reads } = arrangement;
  const { aggregates, having, select } = queryAt(unit, offset);
  aggregates.splice(0, aggregates.length, ...calls.map((call) => aggregates[call]!));
  walkTree([having, select], (node) => {
    if (node.kind === 'aggregate') Object.assign(node, { position: reads[node.position] });
    return node.kind !== 'query';
  });
  unit.arrangements.push(arrangement);
}

function queryAt({ definitions }: Unit, offset: number): Query {
  let found: ExpressionOf<'query'> | undefined;
  const code = definitions.map(({ initializers, actions }) => [initializers, actions.map(({ body }) => body)]);
  walkTree(code, (node) => {
    if (node.kind === 'query' && node.span.start === offset) found = node;
    return found === undefined;
  });
  return found!.query;
}
