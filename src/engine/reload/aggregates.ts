// A query may name the same aggregates as before in another order, or more or less often.
import { rearrange } from '../../language/arrangement.js';
import { actionNamed } from '../../language/symbols.js';
import { walkTree } from '../../language/tree-walk.js';
import type { AggregateCall } from '../../language/tree.js';
import type { Outline } from './outline.js';

/** For each call of a query, a text that says what it keeps; or null if it keeps nothing. */
export type AggregateStates = readonly (string | null)[];

const METHODS_WITH_EFFECTS: ReadonlySet<string> = new Set(['rand', 'getUnique', 'incrementCounter']);

/** The code of a custom aggregate may change, but not what it and the rows keep. */
export function stateOf({ aggregate, args }: AggregateCall, spell: (node: object) => string): string | null {
  // A group knows its size anyway, which is all that `count()` needs.
  if (aggregate.kind === 'builtinAggregate') return args.length === 0 ? null : aggregate.name + spell(args);
  const fields = aggregate.fields.map(({ name, type }) => `${name} ${type.name}`).sort();
  return [aggregate.name, actionNamed(aggregate, 'add')!.type.name, ...fields, spell(args)].join(' ');
}

/** What two queries must share. Order and number count only if evaluating a call could have an effect. */
export function requiredStates(calls: readonly AggregateCall[], states: AggregateStates): string[] {
  const kept = states.filter((state) => state !== null);
  return calls.some(mayHaveEffects) ? kept : [...new Set(kept)].sort();
}

function mayHaveEffects({ aggregate, args }: AggregateCall): boolean {
  let isFound = aggregate.kind === 'aggregate';
  walkTree(args, (node) => {
    if (node.kind === 'invoke') isFound = true;
    if (node.kind === 'call')
      isFound ||= node.callable.kind !== 'method' || METHODS_WITH_EFFECTS.has(node.callable.name);
  });
  return isFound;
}

/** Makes the queries of `to` lay out their groups and rows as those of `from` do. */
export function alignAggregates(from: Outline, to: Outline): void {
  to.watch.sites.forEach((site, index) => {
    if (site.kind !== 'query') return;
    const states = to.aggregateStates.get(site)!;
    const wanted = from.aggregateStates.get(from.watch.sites[index]!)!.filter((state) => state !== null);
    if (states.filter((state) => state !== null).join('\n') === wanted.join('\n')) return;
    const order = [...wanted, ...(states.includes(null) ? [null] : [])];
    const calls = order.map((state) => states.indexOf(state));
    rearrange(to.watch.owner.unit, {
      offset: site.span.start,
      calls,
      reads: states.map((state) => order.indexOf(state)),
    });
  });
}
