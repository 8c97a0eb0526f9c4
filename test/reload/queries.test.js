import assert from 'node:assert/strict';
import { test } from 'node:test';
import { carried, onload, Running } from './support.js';

const USING = ['sum', 'count', 'max'].map((name) => `using com.apama.aggregates.${name};`).join(' ');
const version = (...parts) => `${USING} ${onload(...parts)}`;
const printing = (query, members, types) => version(`from ${query} as x { print x.toString(); }`, members, types);
const ticks = (...prices) => prices.map((price) => `Tick("x",${price})`);

/** `title: [old query, input before, new query, input after, what is then printed]` */
const KEPT = {
  'select changes over the same aggregates, and gains count()': [
    't in all Tick() retain 3 select sum(t.price)',
    ticks(1, 2, 4),
    'tick in all Tick() retain 3 select count().toString() + " " + sum(tick.price).toString()',
    ticks(8),
    ['3 14'],
  ],
  'rows leave a time window when they were due to': [
    't in all Tick() within 10.0 group by t.name select sum(t.price)',
    [...ticks(1), 5, ...ticks(2)],
    't in all Tick() within 10.0 group by t.name having count() > 0 select [currentTime, sum(t.price)]',
    [20],
    ['[10,2]'],
  ],
  'aggregates are named in another order, and more or less often': [
    't in all Tick() retain 2 select [sum(t.price), max(t.price), sum(t.price)]',
    ticks(1, 4),
    't in all Tick() retain 2 having max(t.price) > 0.0 select [max(t.price), count().toFloat(), sum(t.price)]',
    ticks(2, 1),
    ['[4,2,6]', '[2,2,3]'],
  ],
  'a changed where applies to new items': [
    't in all Tick() retain 2 where t.price > 1.0 select sum(t.price)',
    ticks(1, 2),
    't in all Tick() retain 2 where t.price > 4.0 select sum(t.price)',
    ticks(8, 3),
    ['10', '8'],
  ],
  'a join keeps both its sides': [
    'a in all A() retain 5 join b in all B() retain 5 on a.id equals b.id select a',
    ['A(1)', 'B(2)'],
    'a in all A() retain 5 join b in all B() retain 5 on a.id equals b.id where a.id > 0 select a.id + b.id',
    ['B(1)', 'A(2)'],
    ['2', '4'],
  ],
};

for (const [title, [old, before, next, after, expected]] of Object.entries(KEPT))
  test(title, () => assert.deepEqual(carried(printing(old), before, printing(next), after), expected));

const TOTAL = 't in all Tick() retain 3 select sum(t.price)';

for (const [next, cause] of [
  [TOTAL.replace('Tick()', 'Tick(name = "x")'), 'its input has changed'],
  [TOTAL.replace('3', '4'), 'its window has changed'],
  [TOTAL.replace('retain 3', 'within 3.0'), 'its window has changed'],
  [TOTAL.replace('select', 'group by t.name select'), 'its grouping has changed'],
  [TOTAL.replace('sum', 'max'), 'its aggregates have changed'],
  [TOTAL.replace('select', 'where t.price > 0.0 select'), "its use of 'where' has changed"],
]) {
  test(`a query is lost as ${next}`, () => {
    const running = new Running(printing(TOTAL), ...ticks(1));
    assert.deepEqual(running.losses(printing(next)), [
      `m.mon:2: would lose 1 listener: ${cause} (see line 2 of the new version)`,
    ]);
    running.replace(printing(next), { force: true });
    assert.deepEqual(running.feed(...ticks(2)), ['2']);
  });
}

test('aggregates that were reordered can be reordered again, and keep their captured locals', () => {
  const [high, total] = ['max(t.price * a)', 'sum(t.price * b)'];
  const selecting = (...calls) =>
    version(`float a := 1.0; float b := 10.0;
      from t in all Tick() retain 2 select [${calls}] as x { print x.toString(); }`);
  const running = new Running(selecting(high, total), ...ticks(1));
  running.replace(selecting(total, high));
  running.restore();
  assert.deepEqual(running.feed(...ticks(4)), ['[50,4]']);
  running.replace(selecting(total, total, high));
  assert.deepEqual(running.feed(...ticks(2)), ['[60,60,4]']);
});

test('a changed constant resizes a window that keeps its rows', () => {
  const sized = (size) => printing(TOTAL.replace('3', 'SIZE'), `constant integer SIZE := ${size};`);
  assert.deepEqual(carried(sized(2), ticks(1, 2), sized(3), ticks(4, 8)), ['7', '14']);
});

test('a forced query starts again on the stream that it alone read', () => {
  const reading = (size) =>
    version(
      `from t in ticks retain ${size} select sum(t.price) as x { print x.toString(); }`,
      'stream<Tick> ticks := all Tick();',
    );
  const running = new Running(reading(2), ...ticks(1));
  running.replace(reading(3), { force: true });
  assert.deepEqual(running.feed(...ticks(2, 4, 8)), ['2', '6', '14']);
});

test('what reads a lost stream is lost with it, and starts again with it', () => {
  const chain = (size) =>
    version(`stream<float> sums := from t in all Tick() retain ${size} select sum(t.price);
      from sums as x { print x.toString(); }`);
  const running = new Running(chain(2), ...ticks(1));
  assert.deepEqual(running.losses(chain(3)), [
    'm.mon:2: would lose 1 stream: its window has changed (see line 2 of the new version)',
    'm.mon:3: would lose 1 listener: a stream that it reads is lost',
  ]);
  assert.deepEqual(
    running.replace(chain(3), { force: true }).started.map(({ line }) => line),
    [2, 3],
  );
  assert.deepEqual(running.feed(...ticks(2, 4, 8)), ['2', '6', '14']);
});

test('a custom aggregate keeps its fields under new code, and is lost with other fields', () => {
  const total = (value, fields = '') =>
    printing(
      't in all Tick() retain all select total(t.price)',
      '',
      `aggregate total(float x) returns float { float all_; ${fields}
        action add(float x) { all_ := all_ + x; } action value() returns float { return ${value}; } }`,
    );
  assert.deepEqual(carried(total('all_'), ticks(1, 2), total('-all_'), ticks(4)), ['-7']);
  assert.match(
    new Running(total('all_'), ...ticks(1)).losses(total('all_', 'float more := 1.0;')).at(-1),
    /aggregates have changed/,
  );
});

test('a query is lost if the type of its keys has other fields', () => {
  const grouped = (fields) =>
    printing('e in all E() retain 5 group by e.key select count()', '', `event Key { ${fields} } event E { Key key; }`);
  const running = new Running(grouped('integer a;'), 'E(Key(1))');
  assert.match(
    running.losses(grouped('integer a; integer b;'))[0],
    /its keys may hold a Key, whose fields have changed/,
  );
});
