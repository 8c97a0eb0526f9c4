import { evaluate } from '../evaluate.js';
import type { EventValue } from '../values/struct.js';
import type { Bucket } from './bucket.js';
import type { IntervalNode } from './interval-tree.js';
import type { Matches } from './matches.js';
import type { Shape, Test } from './shape.js';
import type { Table } from './table.js';

/** The index of one shape in one context: a table if it has equalities, else a tree if it has ranges. */
export type Root = Table | IntervalNode | Bucket;

/** Adds the filters of one shape that an event matches. */
export type Probe = (root: Root, found: Matches, event: EventValue) => void;

/**
 * Generates the probe of a shape. One function for all shapes would meet events of every class, and V8 could then
 * neither read a field directly nor keep a float unboxed.
 */
export function compileProbe({ type, tests, hashed, ranged }: Shape): Probe {
  const field = (test: Test): string => `event.${type!.layout.keys[test.spec.field]!}`;
  const converted = (test: Test, method: keyof Test): string =>
    `tests[${tests.indexOf(test)}].${method}(${field(test)})`;
  const keys = hashed.map((test) => (test.kind === 'decimal' ? converted(test, 'hashKey') : field(test)));
  const isNumeric = ranged?.kind === 'float' || ranged?.kind === 'integer';
  const steps = keys.map((key, level) => {
    const lookUp = `slot.get(${key})`;
    const isLast = level === keys.length - 1;
    const spanning = `typeof low === "number" ? slot.getIfSpanning(${key}, low, high) : ${lookUp}`;
    return `slot = ${ranged && isLast ? spanning : lookUp}; if (slot === undefined) return;`;
  });
  if (ranged) {
    const [low, high] = isNumeric
      ? [field(ranged), 'low']
      : [converted(ranged, 'lowKey'), converted(ranged, 'highKey')];
    steps.unshift(`const low = ${low}, high = ${high};`);
  }
  steps.push(ranged ? 'slot.search(low, high, event, found);' : 'slot.collect(found);');
  return evaluate(`function probe(slot, found, event) {${steps.join('')}}`, { tests }) as Probe;
}
