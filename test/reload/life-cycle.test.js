import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CompileError, Engine, InputError, LossError } from 'weir';
import { carried, EVENTS, file, onload, Running } from './support.js';

const FAREWELLS = (word) => `action ondie() { print "${word} ondie"; } action onunload() { print "${word} onunload"; }`;
const talking = (word) => onload(`print "${word} onload"; on all A() { print "${word}"; }`, FAREWELLS(word));

test('onload, ondie and onunload do not run, and deletion then runs the new ones', () => {
  const running = new Running(talking('old'));
  const inspected = running.engine.inspect();
  assert.deepEqual(running.replace(talking('new')), {
    monitors: [{ name: 'M', instances: 1, globals: 0, listeners: 1, streams: 0 }],
    changedTypes: [],
    added: [],
    started: [],
    losses: [],
    warnings: [],
  });
  assert.deepEqual(running.engine.inspect(), inspected);
  assert.ok(running.log.includes('INFO Replaced monitor M'));
  assert.throws(() => running.engine.remove(['A']), /it is used by M/);
  running.engine.remove('all');
  assert.deepEqual(running.feed(), ['new ondie', 'new onunload']);
  assert.deepEqual(running.engine.definitions(), []);
});

test('instances keep their ids', () => {
  const version = (word) =>
    onload('spawn run(); spawn run();', `action run() { on all A() { log "${word}" at INFO; } }`);
  const sources = [];
  const engine = new Engine({
    onLog: ({ message, source }) => source && sources.push(`${message} ${source.instanceId}`),
  });
  engine.inject(version('old'));
  engine.sendString('A(1)');
  engine.replace(version('new'));
  engine.sendString('A(1)');
  assert.deepEqual(sources, ['old 2', 'old 3', 'new 2', 'new 3']);
});

test('many replacements leave only the programs that are needed', () => {
  const running = new Running(talking('v0'));
  for (const word of ['v1', 'v2', 'v3']) running.replace(talking(word));
  const { programs } = JSON.parse(running.engine.snapshot().split('\n')[1]);
  assert.deepEqual(
    programs.map(({ text }) => /v\d/.exec(text)[0]),
    ['v0', 'v3'],
  );
  assert.deepEqual(running.feed('A(1)'), ['v3']);
});

test('stack traces name the new lines, in an event that has only moved too', () => {
  const text = onload('on all A() { E().fail(); }', '', 'event E { action fail() { print (1 / 0).toString(); } }');
  assert.deepEqual(carried(text, [], `\n\n${text}`, ['A(1)']), [
    'uncaught ArithmeticException E.fail() m.mon:3 M.::listenerAction::4() m.mon:4',
  ]);
});

test('a compile error changes nothing', () => {
  const running = new Running(talking('old'));
  assert.match(running.refused(onload('nothing();'), CompileError).message, /^m\.mon:2:/);
  assert.match(running.refused('event M {}', CompileError).message, /is already the name of a monitor/);
  assert.deepEqual(running.feed('A(1)'), ['old']);
});

test('a refusal is an InputError that has its losses as data, and loads nothing new', () => {
  const running = new Running(talking('old'));
  const error = running.refused(onload('', '', 'event Fresh { sequence<A> items; }'));
  assert.ok(error instanceof InputError && !(new InputError('other') instanceof LossError));
  assert.deepEqual(error.losses, [
    { file: 'm.mon', line: 1, kind: 'instance', count: 1, cause: 'an instance of M ends when it has no listener left' },
    { file: 'm.mon', line: 2, kind: 'listener', count: 1, cause: 'the statement has been removed' },
  ]);
  assert.throws(() => running.feed('Fresh([])'), InputError);
});

test('a refusal counts the instances that would end, but not one that starts its listener again', () => {
  const version = (id) =>
    onload(
      `spawn run(); spawn run(); on all A(${id}) {}`,
      `action run() { stream<B> s := all B(); from b in s retain ${id} select b as b {} }`,
    );
  const running = new Running(version(1));
  assert.equal(
    running.losses(version(2))[0],
    'm.mon:1: would lose 2 instances: an instance of M ends when it has no listener left',
  );
  assert.equal(running.replace(version(2), { force: true }).monitors[0].instances, 1);
  assert.equal(running.engine.inspect().monitors[0].instances, 1);
});

test('an instance that is forced to lose all its listeners ends', () => {
  const running = new Running(talking('old'));
  running.replace(onload('', FAREWELLS('new')), { force: true });
  assert.deepEqual(running.feed(), ['new ondie', 'new onunload']);
  assert.ok(running.log.includes('WARN m.mon:2: lost 1 listener: the statement has been removed'));
});

test('new types and monitors are loaded as by inject, and one that has left the file is named', () => {
  const running = new Running(`${talking('old')}\nmonitor Left { action onload() { on all B() { print "left"; } } }`);
  const report = running.replace(
    `${talking('new')} event C {} monitor N { action onload() { print "N"; on C() { print "c"; } } }`,
  );
  assert.deepEqual(report.added, ['C', 'N']);
  assert.deepEqual(report.warnings, [
    'm.mon:5: warning: monitor Left is no longer in this file, and runs on until it is deleted',
  ]);
  running.restore();
  assert.deepEqual(running.feed('A(1)', 'B(1)', 'C()'), ['N', 'new', 'left', 'c']);
});

const SPAWNING = 'spawn run(); on all A() {}';
const RUN = 'action run() { on all A() {} }';

test('new statements of onload start once, in the instance that ran it', () => {
  const next = onload(
    `monitor.subscribe("side"); ${SPAWNING} B b; on all Show() -> B():b { print b.toString(); }
     from t in ticks select t.price as price { print price.toString(); }`,
    `${RUN} stream<Tick> ticks := all Tick();`,
  );
  const running = new Running(onload(SPAWNING, RUN));
  running.restore();
  assert.deepEqual(
    running.replace(next).started.map(({ line }) => line),
    [2, 2, 3],
  );
  assert.deepEqual(running.replace(next).started, []);
  assert.deepEqual(running.feed('Show()', '"side",B(1)', 'Tick("x",2)'), ['B(1)', '2']);
});

test('a listener of onload that has ended does not start again', () => {
  const version = onload('on A() { print "once"; } on all B() {}');
  assert.deepEqual(carried(version, ['A(1)'], version, ['A(1)']), []);
});

test('a forced listener of onload starts again with its new event expression', () => {
  const version = (least) => onload(`on all A(id > ${least}) as a { print a.toString(); }`);
  const running = new Running(version(1));
  running.replace(version(5), { force: true });
  assert.deepEqual(running.feed('A(3)', 'A(6)'), ['A(6)']);
});

for (const [added, members, warning] of [
  ['integer n := 1; n := 2; on B(n) { print "b"; }', '', "is not run: it needs the local 'n'"],
  [
    'if true { on B() { print "b"; } }',
    '',
    'is not run: only on, from and monitor.subscribe statements at its top level',
  ],
  ['route B(2);', '', 'is not run: only on, from and monitor.subscribe statements'],
  ['more();', 'action more() { on B() { print "b"; } }', "starts only when 'more' is next called"],
]) {
  test(`what onload would do with ${added} is named and not done`, () => {
    const running = new Running(onload('on all A() {}'));
    const { warnings } = running.replace(onload(`on all A() {} ${added}`, members));
    assert.ok(
      warnings.some((text) => /^m\.mon:\d: warning: /.test(text) && text.includes(warning)),
      warnings.join('\n'),
    );
    assert.deepEqual(running.feed('B(2)'), []);
  });
}

test('a new statement is not started in a spawned instance once the first has ended', () => {
  const running = new Running(onload('spawn run();', RUN));
  running.restore();
  assert.deepEqual(running.replace(onload('spawn run(); on B() { print "b"; }', RUN)).warnings, [
    'm.mon:2: warning: this new statement of onload is not run: the instance that ran onload has ended',
  ]);
  assert.deepEqual(running.feed('B(1)'), []);
});

test('a program that keeps its queues busy goes on with its queued events and instances', () => {
  const version = (word, fields, values) =>
    file(
      `integer seen; event Ball { integer n; ${fields} }
       action onload() { on all Ball() as ball { seen := seen + 1; pass(ball.n); } pass(0); }
       action pass(integer n) {
         if n != seen { print "gap"; }
         if n < 2000 { spawn check(n) to context.current(); send Ball(n + 1${values}) to context.current(); } else { print "${word}"; }
       }
       action check(integer n) { if n != seen { print "gap"; } }`,
    );
  const output = [];
  const engine = new Engine({ yieldAfterMs: 0, onPrint: (text) => output.push(text), onUncaught: assert.fail });
  engine.inject(`${EVENTS}`);
  engine.inject(version('old', '', ''));
  assert.ok(engine.isBehind);
  engine.replace(version('new', 'string more;', ', ""'));
  while (engine.isBehind) engine.resume();
  assert.deepEqual(output, ['new']);
});
