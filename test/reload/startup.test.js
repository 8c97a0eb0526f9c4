import assert from 'node:assert/strict';
import { test } from 'node:test';
import { carried, onload, Running } from './support.js';

const IDLE = 'on all Show() {}';
const HEARS_B = 'on all B() { print "b"; }';

for (const [title, unrun, members, mended] of [
  ['in a called action', 'more();', `action more() { ${HEARS_B} }`, HEARS_B],
  ['in an if', `if true { ${HEARS_B} }`, '', HEARS_B],
  [
    'with a computed local',
    'integer n := "1".toInteger(); on all B(n) { print "b"; }',
    '',
    'integer n := 1; on all B(n) { print "b"; }',
  ],
]) {
  test(`a listener that was not started ${title} starts once it has been mended`, () => {
    const running = new Running(onload(IDLE));
    running.replace(onload(`${IDLE} ${unrun}`, members));
    assert.notDeepEqual(running.replace(onload(`${IDLE} ${unrun}`, members)).warnings, []);
    running.restore();
    assert.equal(running.replace(onload(`${IDLE} ${mended}`)).started.length, 1);
    assert.deepEqual(running.replace(onload(`${IDLE} ${mended}`)).started, []);
    assert.deepEqual(running.feed('B(1)'), ['b']);
  });
}

test('a listener that its action has started in the meantime is not started again', () => {
  const CALLS = 'on A() { more(); }';
  const running = new Running(onload(`${IDLE} ${CALLS}`, 'action more() {}'));
  running.replace(onload(`${IDLE} ${CALLS} more();`, `action more() { ${HEARS_B} }`));
  running.feed('A(1)');
  running.replace(onload(`${IDLE} ${HEARS_B}`));
  assert.deepEqual(running.feed('B(1)'), ['b']);
});

test('a subscription that was not made is made once it has been mended', () => {
  const running = new Running(onload(HEARS_B));
  running.replace(onload(`${HEARS_B} string name := "si" + "de"; monitor.subscribe(name);`));
  running.replace(onload(`${HEARS_B} string name := "side"; monitor.subscribe(name);`));
  assert.deepEqual(running.feed('"side",B(1)'), ['b']);
});

test('a new statement that throws stops no other, is not reported as started, and can be mended', () => {
  const version = (key) =>
    onload(`${IDLE}\non all A(key()) { print "a"; }\n${HEARS_B}`, `action key() returns integer { return ${key}; }`);
  const running = new Running(onload(IDLE));
  const { started, warnings } = running.engine.replace({ name: 'm.mon', text: version('[1][5]') });
  assert.deepEqual(started, [{ file: 'm.mon', line: 4 }]);
  assert.match(warnings.join('\n'), /^m\.mon:3: warning: this failed/);
  assert.deepEqual(running.feed('A(1)', 'B(1)'), ['b']);
  running.replace(version('1'));
  assert.deepEqual(running.feed('A(1)', 'B(1)'), ['a', 'b']);
});

const SPAWNS = 'spawn run() to context("x", true); spawn run() to context("y", true);';

for (const [where, statements, globals] of [
  ['its initialiser', '', 'context home := context.current(); sequence<integer> ids := [integer.getUnique()];'],
  ['onload', 'home := context.current(); ids := [integer.getUnique()];', 'context home; sequence<integer> ids;'],
]) {
  test(`spawned instances get copies of the one value that a new global has from ${where}`, () => {
    const old = onload(SPAWNS, `action run() { ${IDLE} }`);
    const show = 'ids.append(7); print home.getName() + ids.toString();';
    const next = onload(`${statements} ${SPAWNS}`, `${globals} action run() { on all Show() { ${show} } }`);
    assert.deepEqual(carried(old, [], next, ['Show()']), new Running(next).feed('Show()'));
  });
}

test('a new listener sees the value that onload gives a new global', () => {
  const next = onload(`least := 5; ${IDLE} on all A(id > least) as a { print a.toString(); }`, 'integer least;');
  assert.deepEqual(carried(onload(IDLE), [], next, ['A(3)', 'A(6)']), ['A(6)']);
});

for (const [title, version, warning] of [
  [
    'a local',
    (n) => onload(`integer least := ${n}; on all A(id > least) {}`),
    "keeps the old value of the local 'least'",
  ],
  ['a loop', (n) => onload(`integer i := 0; while i < ${n} { on all A(i) {} i := i + 1; }`), 'is not run'],
  [
    'a call in a declaration',
    (n) => onload(`integer got := open(${n}); ${IDLE}`, 'action open(integer n) returns integer { return n; }'),
    'is not run',
  ],
  [
    'a subscription in a spawned action',
    (n) => onload('spawn run();', `action run() { monitor.subscribe("${n}"); ${IDLE} }`),
    "starts only when 'run' is next called",
  ],
]) {
  test(`an edit of ${title} that has no effect gets a warning`, () => {
    const running = new Running(version(1));
    assert.deepEqual(running.replace(version(1)).warnings, []);
    const { warnings } = running.replace(version(2));
    assert.equal(warnings.length, 1);
    assert.ok(warnings[0].includes(warning), warnings[0]);
  });
}

const QUITS = 'on all Show() { l.quit(); }';

for (const [where, next] of [
  ['onload', onload(`l := ${HEARS_B} ${QUITS}`, 'listener l;')],
  ['an initialiser', onload(QUITS, `listener l := ${HEARS_B};`)],
  ['another action', onload(`more(); ${QUITS}`, `listener l; action more() { l := ${HEARS_B} }`)],
]) {
  test(`a new global gets the kept listener that ${where} assigns to it`, () =>
    assert.deepEqual(carried(onload(`${HEARS_B} ${IDLE}`), [], next, ['B(1)', 'Show()', 'B(1)']), ['b']));
}

test('a stream that moves from a local to a global can be read by a new query', () => {
  const running = new Running(onload(`stream<B> all_ := all B(); ${IDLE}`));
  running.replace(onload(`bs := all B(); ${IDLE} from bs as b { print b.toString(); }`, 'stream<B> bs;'));
  assert.deepEqual(running.feed('B(1)'), ['B(1)']);
});

test('a new stream does not take the place of its twin', () => {
  const stream = (name) => `stream<B> ${name} := all B(); from ${name} as b { print "${name}"; }`;
  const [old, next] = [onload(stream('kept')), onload(`${stream('added')} ${stream('kept')}`)];
  assert.deepEqual(carried(old, [], next, ['B(1)']), ['kept', 'added']);
});
