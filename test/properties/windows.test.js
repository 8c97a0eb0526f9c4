import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ITEM, queryCases, SOURCES } from './generators/queries.js';
import { queryScript } from './generators/query-scripts.js';
import { AGGREGATES } from './models/aggregates.js';
import { hasOrderedLots, lotsOf } from './models/windows.js';
import { check } from './support/check.js';
import { Harness, showScript } from './support/harness.js';

const ITEM_COLUMNS = Object.entries(ITEM).map(([field, type]) => ({ field, type }));
const ROUNDED = ['sum', 'avg', 'mean', 'wavg', 'stddev', 'stddev2'];
/** Far above what rounding does to items of at most 100, and far below the effect of one wrong item. */
const TOLERANCE = 1e-7;

function isSame({ name = '', type }, actual, expected) {
  if (actual === expected || Object.is(actual, expected)) return true;
  if (!ROUNDED.includes(name) || type === 'integer') return false;
  // Decimals add exactly; it is the model's sum of hundredths that is rounded.
  if (name === 'sum' && type === 'decimal') return actual === Math.round(expected * 100) / 100;
  // A root magnifies what rounding leaves of a variance of 0.
  const power = name.startsWith('stddev') ? 2 : 1;
  return Math.abs(actual ** power - expected ** power) < TOLERANCE;
}

/** Puts each expected item in the place of the actual one that stands for it, so that only real faults differ. */
function align(query, actual, expected) {
  const unmatched = [...expected];
  const aligned = actual.map((item) => {
    const place = unmatched.findIndex((candidate) =>
      (query.columns ?? ITEM_COLUMNS).every((column) => isSame(column, item[column.field], candidate[column.field])),
    );
    return place >= 0 ? unmatched.splice(place, 1)[0] : item;
  });
  const inActualOrder = [...aligned.filter((item) => expected.includes(item)), ...unmatched];
  return [aligned, hasOrderedLots(query) ? expected : inActualOrder];
}

function fromPlain({ columns = ITEM_COLUMNS }, plain) {
  const convert = (type, value) => (type === 'integer' ? BigInt(value) : type === 'decimal' ? Number(value) : value);
  return Object.fromEntries(columns.map(({ field, type }) => [field, convert(type, plain[field])]));
}

function agreesWithModel(example) {
  const { queries, inputs } = example;
  const script = queryScript(example);
  const harness = new Harness();
  assert.deepEqual(harness.inject(script.source), []);
  const output = script.inputs.flatMap((input, step) => harness.feed(input).map((event) => ({ step, event })));
  const observed = queries.map((query, index) =>
    output
      .filter(({ event }) => event.type === `Lot${index}`)
      .map(({ step, event: { fields } }) => ({
        step,
        time: fields.time,
        items: fields.items.map((item) => fromPlain(query, item)),
      })),
  );

  const clock = inputs.map((_, step) => inputs.slice(0, step + 1).findLast((input) => typeof input === 'number') ?? 0);
  const sourceLots = (accepts) =>
    inputs.flatMap((item, step) => (item.id && accepts(item) ? [{ step, time: clock[step], items: [item] }] : []));
  queries.forEach((query, index) => {
    // A feeding query has just been checked. Its own lots go on, since their order may be its choice.
    const inputLots = query.inputs.map((input) =>
      typeof input === 'string' ? sourceLots(SOURCES[input]) : observed[input],
    );
    const expected = lotsOf(query, inputLots, clock);
    const moments = (lots) => lots.map(({ step, time }) => `input ${step} at ${time}`);
    assert.deepEqual(moments(observed[index]), moments(expected));
    expected.forEach(({ items }, lot) => assert.deepEqual(...align(query, observed[index][lot].items, items)));
  });
}

test('queries yield what follows from the whole content of their windows', () => {
  check(500, queryCases, agreesWithModel, (example) => showScript(queryScript(example)));
});

test('min, max and percentile hold over windows of thousands of items', () => {
  const ramp = fc.record({
    from: fc.nat(2000),
    slope: fc.integer({ min: -2, max: 2 }),
    length: fc.noBias(fc.nat(1500)),
  });
  const cases = fc.tuple(fc.noBias(fc.integer({ min: 1, max: 2500 })), fc.nat(100), fc.array(ramp, { maxLength: 8 }));
  check(8, cases, ([size, rank, ramps]) => {
    const harness = new Harness();
    harness.inject(`using com.apama.aggregates.min; using com.apama.aggregates.max;
      using com.apama.aggregates.percentile;
      event Reading { float x; }
      monitor Ranks { action onload() {
        from r in all Reading() retain ${size} select [min(r.x), percentile(r.x, ${rank}.0), max(r.x)] as ranks {
          print ranks.toString();
        }
      } }`);
    const values = ramps.flatMap(({ from, slope, length }) => Array.from({ length }, (_, step) => from + slope * step));
    values.forEach((x, index) => {
      const [output] = harness.send('Reading', { x });
      if (index % 50 !== 0) return;
      const window = values.slice(0, index + 1).slice(-size);
      const { min, percentile, max } = AGGREGATES;
      assert.deepEqual(JSON.parse(output), [min(window), percentile(window, rank), max(window)]);
    });
  });
});

test('a time window of thousands of items grows, wraps around and shrinks', () => {
  const burst = fc.tuple(fc.constantFrom(0, 1, 1, 2, 7), fc.noBias(fc.nat(2500)));
  check(8, fc.array(burst, { minLength: 4, maxLength: 12 }), (bursts) => {
    const harness = new Harness();
    harness.inject(`using com.apama.aggregates.sum; event Reading { float x; }
      monitor Sums { action onload() { from r in all Reading() within 4.5 select sum(r.x) as total { print total.floor().toString(); } } }`);
    let [time, x, window] = [0, 0, []];
    for (const [pause, length] of bursts) {
      harness.feed((time += pause));
      window = window.filter((row) => row.time + 4.5 > time);
      let total = window.reduce((sum, row) => sum + row.x, 0);
      for (let left = length; left > 0; left--) {
        window.push({ time, x: ++x });
        assert.deepEqual(harness.send('Reading', { x }), [String((total += x))]);
      }
    }
  });
});
