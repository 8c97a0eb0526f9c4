import assert from 'node:assert/strict';
import { test } from 'node:test';
import { carried, file, onload, Running, times } from './support.js';

/** `title: [old onload, input before, new onload, input after, what is then printed]` */
const KEPT = {
  'a body changes, and gains a variable for its event': [
    'on all A() { print "old"; }',
    ['A(1)'],
    'on all A() as a { print a.toString(); }',
    ['A(2)'],
    ['A(2)'],
  ],
  'a partial match goes on, under other names': [
    'on all A() as a -> B(id = a.id) as b { print "old"; }',
    ['A(1)', 'A(2)'],
    'on all A() as x -> B(x.id) as y { print x.toString() + y.toString(); }',
    ['B(2)', 'B(3)', 'B(1)'],
    ['A(2)B(2)', 'A(1)B(1)'],
  ],
  'the two sides of an and are merged in a frame of another order': [
    'string s := "s"; string t := "t"; on A() as a and B() as b { print s + t; }',
    ['A(1)'],
    'string s := "s"; string t := "t"; on A() as a and B() as b { print t + a.toString() + b.toString(); }',
    ['B(2)'],
    ['tA(1)B(2)'],
  ],
  'timers keep their deadlines': [
    'on all wait(10.0) {} on A() within(15.0) { print "a"; } on (A() -> B()) or wait(12.0) {}',
    [4],
    `on all wait(10.0) { print currentTime.toString(); } on A() within(15.0) { print "late"; }
     on (A() -> B()) or wait(12.0) { print "or " + currentTime.toString(); }`,
    [21, 'A(1)'],
    ['10', 'or 12', '20'],
  ],
  'listeners fire in the order of their starting, however the statements move': [
    'on all A() { print "first"; } on all A() { print "second"; }',
    [],
    'on all A() { print "second"; } on all A() { print "first"; }',
    ['A(1)'],
    ['first', 'second'],
  ],
  'of two with one event expression, each goes to the body that is most like its own': [
    'on all A() as a { print "id " + a.id.toString(); } on all A() { print "seen"; }',
    [],
    'on all A() { print "seen" + "!"; } on all A() as a { print "id " + (a.id + 1).toString(); }',
    ['A(1)'],
    ['id 2', 'seen!'],
  ],
  'an inner listener keeps its local when the outer variable is renamed': [
    'on all A() as a { on B(id = a.id) { print a.toString(); } }',
    ['A(1)'],
    'on all A() as order { on B(id = order.id) { print "new " + order.toString(); } }',
    ['B(1)'],
    ['new A(1)'],
  ],
  'one field of a captured event is enough for a body that reads just that': [
    'on all Tick() as t { on A() { print t.name; } }',
    ['Tick("x",1)'],
    'on all Tick() as t { on A() { print t.name + "!"; } }',
    ['A(1)'],
    ['x!'],
  ],
  'a whole event is enough for a body that reads one field': [
    'on all Tick() as t { integer n := 1; on A() { print t.toString() + n.toString(); } }',
    ['Tick("x",1)'],
    'on all Tick() as t { on A() { print t.name; } }',
    ['A(1)'],
    ['x'],
  ],
  'a body comes to use its own handle': [
    'on all A() {} on all Show() {}',
    [],
    'listener l := on all A() { print "once"; l.quit(); } on all Show() {}',
    ['A(1)', 'A(2)'],
    ['once'],
  ],
  'a shared event is copied for a body that now changes it': [
    'on all A() as a { on B() { print a.toString(); } } on all A() as a { on Show() { print a.toString(); } }',
    ['A(1)'],
    'on all A() as a { on B() { a.id := 9; } } on all A() as a { on Show() { print a.toString(); } }',
    ['B(1)', 'Show()'],
    ['A(1)'],
  ],
  'listeners that the index runs as a crew get the new body': [
    'integer i := 0; while i < 3 { on all A(id > i) { print i.toString(); } i := i + 1; }',
    ['A(5)'],
    'integer i := 0; while i < 3 { on all A(id > i) { print "new " + i.toString(); } i := i + 1; }',
    ['A(9)'],
    ['new 0', 'new 1', 'new 2'],
  ],
  'a statement without live listeners may change or go': [
    'on A() { on B(1) {} } on all Show() { print "old"; }',
    ['A(1)', 'B(1)'],
    'on all Show() { print "new"; }',
    ['Show()'],
    ['new'],
  ],
  'a subscription stays': [
    'monitor.subscribe("side"); on all A() {}',
    [],
    'monitor.subscribe("side"); on all A() { print "heard"; }',
    ['"side",A(1)'],
    ['heard'],
  ],
};

for (const [title, [old, before, next, after, expected]] of Object.entries(KEPT))
  test(title, () => assert.deepEqual(carried(onload(old), before, onload(next), after), expected));

test('a listener follows its statement to another action, and to renamed parameters', () => {
  const old = onload('wait1(1); on A() { print "a"; }', 'action wait1(integer n) { on B(n) { print n.toString(); } }');
  const next = file(`action other() { on A() { print "a"; } }
    action wait1(integer id) { on B(id) { print "id " + id.toString(); } } action onload() { wait1(1); other(); }`);
  assert.deepEqual(carried(old, [], next, ['A(1)', 'B(1)']), ['a', 'id 1']);
});

test('an unrelated statement elsewhere does not take over a listener', () => {
  const running = new Running(onload('on wait(5.0) { print "tidy"; }', 'action retry() {}'));
  assert.deepEqual(running.losses(onload('on B() {}', 'action retry() { on wait(5.0) { route Show(); } }')), [
    'm.mon:2: would lose 1 listener: the statement has been removed',
  ]);
});

const replies = (body, prefix = '') =>
  onload(`on all A() as a { integer n := a.id; ${prefix} on B(id = n) within(10.0) { ${body} } }`);
const REQUESTS = times(200, (id) => `A(${id})`);

test('the rows of a roster keep their keys, locals and deadlines', () => {
  const after = ['B(3)', 'B(150)', 'B(150)', 11, 'B(151)', 'B(900)'];
  for (const prefix of ['', 'listener l :=']) {
    const next = replies('print "new " + n.toString();', prefix);
    const printed = carried(replies('print a.toString() + n.toString();'), [...REQUESTS, 5, 'A(900)'], next, after);
    assert.deepEqual(printed, ['new 3', 'new 150', 'new 900']);
  }
});

test('a refusal counts the rows of a roster, which have no handles', () => {
  const running = new Running(replies(''), ...REQUESTS);
  assert.match(running.losses(replies('print a.toString();'))[0], /^m\.mon:2: would lose 200 listeners: .*'a'/);
  assert.match(running.losses(replies('l.quit();', 'listener l :='))[0], /would lose 137 listeners: .*handle/);
  running.replace(replies('print a.toString();'), { force: true });
  assert.deepEqual(running.feed('B(150)', 'A(7)', 'B(7)', 20), ['A(7)']);
});

const LASTING = 'on all Show() {}';

/** `title: [old onload, input, new onload, the loss]` */
const LOST = {
  'its event expression changes': [
    'on all A() { on B(id = 1) {} }',
    ['A(1)', 'A(2)'],
    'on all A() {\non B(id = 2) {} }',
    'would lose 2 listeners: its event expression has changed (see line 3 of the new version)',
  ],
  'its time limit changes': [
    'on A() within(1.0) {}',
    [],
    'on A() within(2.0) {}',
    'would lose 1 listener: its event expression has changed (see line 2 of the new version)',
  ],
  'it tests another local': [
    'integer m := 1; integer n := 2; on A(m) {}',
    [],
    'integer m := 1; integer n := 2; on A(n) {}',
    'would lose 1 listener: its event expression has changed (see line 2 of the new version)',
  ],
  'its body needs another local': [
    'string s := "s"; on A() -> B() {}',
    [],
    'string s := "s"; on A() -> B() { print s; }',
    "would lose 1 listener: the new code needs the local 's', which was not captured (see line 2 of the new version)",
  ],
  'a captured local has another type': [
    'integer n := 1; on A() { print n.toString(); }',
    [],
    'float n := 1.0; on A() { print n.toString(); }',
    "would lose 1 listener: the new code needs the local 'n', which was not captured (see line 2 of the new version)",
  ],
  'its body needs another field': [
    'on all Tick() as t { on A() { print t.name; } }',
    ['Tick("x",1)'],
    'on all Tick() as t { on A() { print t.price.toString(); } }',
    "would lose 1 listener: the new code needs the local 't', of which only the field 'name' was captured (see line 2 of the new version)",
  ],
  'its handle is held, but no longer stored': [
    'listener l := on A() {} on B() { l.quit(); }',
    [],
    'listener l := new listener; on A() {} on B() { l.quit(); }',
    'would lose 1 listener: its handle is still held in a variable, but the new statement does not store it',
  ],
};

for (const [title, [old, inputs, next, loss]] of Object.entries(LOST)) {
  test(`a listener is lost if ${title}`, () =>
    assert.deepEqual(new Running(onload(LASTING + old), ...inputs).losses(onload(LASTING + next)), [
      `m.mon:2: ${loss}`,
    ]));
}

test('handles go on working, and those of ended or dropped listeners are empty', () => {
  const version = (statements) =>
    onload(
      `${statements} kept := on all B() { print "b"; }
       on all Show() { kept.quit(); dropped.quit(); print [kept.empty(), ended.empty(), dropped.empty()].toString(); }`,
      'listener kept; listener ended; listener dropped;',
    );
  const running = new Running(version('ended := on A() {} dropped := on all Tick() { print "tick"; }'), 'A(1)');
  running.replace(version(''), { force: true });
  assert.deepEqual(running.feed('Tick("x",1)', 'B(1)', 'Show()', 'B(1)'), ['b', '[true,true,true]']);
});

test('a changed constant takes effect in bodies and live templates, and in time limits from their next start', () => {
  const version = (limit, period) =>
    onload(
      `on all A(id > LIMIT) as a { print a.toString() + LIMIT.toString(); }
       on all B(id in [LIMIT:5]) as b -> Show() { print b.toString(); }
       on all wait(PERIOD) { print currentTime.toString(); }`,
      `constant integer LIMIT := ${limit}; constant float PERIOD := ${period};`,
    );
  const after = ['A(5)', 'A(8)', 'B(2)', 'B(6)', 'Show()', 14];
  assert.deepEqual(carried(version(1, '10.0'), [], version(7, '2.0'), after), ['A(8)7', 'B(6)', '10', '12', '14']);
});

test('a changed constant that a template has computed with is a change of its event expression', () => {
  const version = (factor) => onload('integer n := 2; on all A(id > n * F) {}', `constant integer F := ${factor};`);
  assert.match(new Running(version(1)).losses(version(2)).at(-1), /its event expression has changed/);
});
