import assert from 'node:assert/strict';
import { test } from 'node:test';
import { InputError } from 'weir';
import { carried, onload, Running } from './support.js';

const showing = (shown, members, statements = '', types = '') =>
  onload(`${statements} on all Show() { print ${shown}; }`, members, types);

test('globals go by name, keep their aliases, and new ones get their initialisers in every instance', () => {
  const version = (shown, globals) =>
    onload(
      'b := a; spawn run(1); spawn run(2) to context("other", true);',
      `${globals} action run(integer id) { n := id; on all Show() { a.append(n); print ${shown}; } }`,
    );
  const old = version('""', 'sequence<integer> a; sequence<integer> b; integer n := 7;');
  const next = version(
    'b.toString() + twice.toString()',
    'integer n := 9; integer twice := 2 * n; sequence<integer> b; sequence<integer> a;',
  );
  assert.deepEqual(carried(old, ['Show()'], next, ['Show()']), ['[1,1]2', '[2,2]4']);
});

test('a removed or retyped global is a loss, and forcing drops only that', () => {
  const running = new Running(showing('""', 'integer gone;\ninteger other;\ninteger kept;', 'kept := 1; other := 2;'));
  const next = showing('kept.toString() + other', 'string other := "new"; integer kept;', 'kept := 1;');
  assert.deepEqual(running.losses(next), [
    "m.mon:3: would lose 1 value: the global 'gone' of M has been removed",
    "m.mon:4: would lose 1 value: the global 'other' of M has changed from integer to string",
  ]);
  assert.deepEqual(
    running.replace(next, { force: true }).losses.map(({ kind, line }) => [kind, line]),
    [
      ['global', 3],
      ['global', 4],
    ],
  );
  assert.deepEqual(running.feed('Show()'), ['1new']);
});

test('a global keeps its value under a changed initialiser, with a warning', () => {
  const version = (value) => showing('n.toString()', `integer n := ${value};`);
  const running = new Running(version(1));
  assert.deepEqual(running.replace(version(2)).warnings, [
    "m.mon:3: warning: the global 'n' keeps its value, though its initialiser has changed",
  ]);
  assert.deepEqual(running.feed('Show()'), ['1']);
});

test('a type that others use is unchanged if only its actions and constants have moved', () => {
  const version = (members) => showing('Shared(1).f()', '', '', `event Shared { ${members.join(' ')} }`);
  const members = ['integer n;', 'constant string S := "s";', 'action f() returns string { return S; }'];
  const running = new Running(version(members));
  running.engine.inject('monitor Other { action onload() { on all Shared() {} } }');
  assert.deepEqual(running.replace(version(members.toReversed())).changedTypes, []);
  assert.deepEqual(running.feed('Show()'), ['s']);
});

test('an initialiser that throws is reported, and costs no instance', () => {
  const running = new Running(showing('""', ''));
  const { warnings } = running.replace(
    showing('n.toString() + m.toString()', 'integer n := integer.parse("x"); integer m := 1;'),
  );
  assert.match(
    warnings.join(),
    /^m\.mon:3: warning: this failed, and the instance carries on without it: ParseException/,
  );
  assert.deepEqual(running.feed('Show()'), ['01']);
});

const HOLDERS = 'action<> returns string held; any boxed; integer n := 5;';
const holding = (action, statements = '') =>
  showing('held() + (<action<> returns string> boxed)()', `${HOLDERS}\n${action}`, statements);

test('action values run the new code on the kept globals', () => {
  const old = holding('action f() returns string { return "old"; }', 'held := f; boxed := f;');
  assert.deepEqual(carried(old, [], holding('action f() returns string { return n.toString(); }'), ['Show()']), ['55']);
});

test('a value of an action that has gone or changed its signature is a loss, and forcing unsets it', () => {
  const running = new Running(holding('action f() returns string { return "old"; }', 'held := f; boxed := f;'));
  const loss = "m.mon:4: would lose 2 values: the action 'f' of M, which is held as a value,";
  assert.deepEqual(running.losses(holding('')), [`${loss} has been removed`]);
  assert.deepEqual(running.losses(holding('action f() {}')), [`${loss} has another signature`]);
  running.replace(showing('[(<any> held).empty(), boxed.empty()].toString()', HOLDERS), { force: true });
  assert.deepEqual(running.feed('Show()'), ['[true,true]']);
});

test('what only a dropped local refers to is no loss', () => {
  const old = onload('action<> g := f; on all A() -> B() { g(); }', 'action f() {}');
  assert.deepEqual(carried(old, ['A(1)'], onload('on all A() -> B() { print "b"; }'), ['B(1)']), ['b']);
});

test("a monitor's own events stay what they are, in containers, keys, templates and any", () => {
  const version = (word) =>
    showing(
      'byKey[Own(1)] + (<sequence<Own> > boxed)[0].word() + boxed.getTypeName()',
      `event Own { integer id; action word() returns string { return "${word}"; } } dictionary<Own, string> byKey; any boxed;`,
      'byKey[Own(1)] := "found "; boxed := [Own(2)]; on all A() as a { route Own(a.id); } on Own(id = 3) as own { print own.word(); }',
    );
  assert.deepEqual(carried(version('old'), [], version('new'), ['Show()', 'A(2)', 'A(3)']), [
    'found newsequence<M.Own>',
    'new',
  ]);
});

test('a value of a removed type is a loss, and forcing empties its any', () => {
  const running = new Running(showing('""', 'any boxed; event Own {}', 'boxed := [Own()];'));
  const next = showing('boxed.empty().toString()', 'any boxed;');
  assert.deepEqual(running.losses(next), ['m.mon:3: would lose 1 value: the type M.Own has been removed']);
  running.replace(next, { force: true });
  assert.deepEqual(running.feed('Show()'), ['true']);
});

const counter = (word) => `event Counter { integer n; action<> report;
  action start() { on all A() { n := n + 1; print "${word}" + n.toString(); report(); } } }`;
const counting = (word, report) =>
  onload('Counter(0, report).start();', `action report() { print "${report}"; }`, counter(word));

test('a listener in an action of an event gets the new code of that event and of the monitor', () => {
  assert.deepEqual(carried(counting('old', 'r1'), ['A(1)'], counting('new', 'r2'), ['A(1)']), ['new2', 'r2']);
});

test('a listener in an event that another file defines stays, and calls back into the new code', () => {
  const running = new Running({ name: 'types.mon', text: `event A { integer id; } ${counter('c')}` });
  const monitor = (word) => `monitor M { action onload() { Counter(0, f).start(); } action f() { print "${word}"; } }`;
  running.engine.inject(monitor('old'));
  running.feed('A(1)');
  running.replace(monitor('new'));
  assert.deepEqual(running.feed('A(1)'), ['c2', 'new']);
});

const orders = (fields, statements = '') =>
  showing(
    'last.toString() + byOrder.hasKey(last).toString()',
    'Order last; dictionary<Order, integer> byOrder;',
    `on all Order(id > 0) as order { last := order; byOrder[order] := 1; } ${statements}`,
    `event Order { ${fields} }`,
  );

test('a changed type is carried over by field name', () => {
  const next = orders('float price; string name; integer id;');
  const after = ['Show()', 'Order(1,"y",0)', 'Show()', 'Order(1,"y",2)', 'Show()'];
  assert.deepEqual(carried(orders('integer id; string name;'), ['Order(1,"x")'], next, after), [
    'Order(0,"x",1)true',
    'Order(0,"x",1)true',
    'Order(1,"y",2)true',
  ]);
});

test('plain events are read by the new fields', () => {
  const running = new Running(orders('integer id;'));
  running.engine.send('Order', { id: 1 });
  assert.deepEqual(running.replace(orders('integer id; string name;')).changedTypes, ['Order']);
  running.engine.send('Order', { id: 2, name: 'x' });
  assert.deepEqual(running.feed('Show()'), ['Order(2,"x")true']);
});

test('a removed field is a loss for each value that has it', () => {
  const running = new Running(orders('integer id; string name;'), 'Order(1,"x")');
  assert.deepEqual(running.losses(orders('integer id;')), [
    "m.mon:1: would lose 2 values: the field 'name' of Order has been removed",
  ]);
});

test('a changed type that others use is refused, unless their files come too', () => {
  const running = new Running(orders('integer id;'));
  const other = {
    name: 'other.mon',
    text: 'monitor Other { action onload() { on all Order() as o { print o.toString(); } } }',
  };
  running.engine.inject(other);
  const next = orders('integer id; integer more;');
  assert.match(
    running.refused(next, InputError).message,
    /^m\.mon:1: cannot replace Order: it has changed, and is also used by Other;/,
  );
  running.replace([other, { name: 'm.mon', text: next }]);
  assert.deepEqual(running.feed('Order(1,2)'), ['Order(1,2)']);
});

test('another monitor that holds or awaits a changed type without naming it goes on', () => {
  const running = new Running(orders('integer id; string name;'));
  running.engine.inject(`monitor Other { any last; action onload() {
    on all any(typeName = "Order", values = {"name": <any> "x"}) as e { print last.toString(); last := e; } } }`);
  running.feed('Order(0,"x")');
  running.replace(orders('string name; integer id;'));
  assert.deepEqual(running.feed('Order("y",0)', 'Order("x",0)'), ['any(Order,Order("x",0))']);
  assert.ok(
    running
      .losses(orders('integer id;'))
      .includes("<input>:2: would lose 1 listener: it tests the field 'name' of Order, which has changed"),
  );
});
