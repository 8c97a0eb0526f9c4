import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { PATIENCE } from '../../dist/runtime/execution/shortcut.js';
import { queryCasesWithTies } from './generators/queries.js';
import { queryScript } from './generators/query-scripts.js';
import { check } from './support/check.js';
import { Harness, showScript } from './support/harness.js';

// Once many events of a type have come to the same place, further ones take a shortcut, unless a receiver watches the
// input. So each program runs both ways, and the other tests compare the long way with a model.

function observe(isWatched, source, drive) {
  const log = [];
  const harness = new Harness({
    onPrint: (text) => log.push(text),
    onUncaught: (exception) => log.push(exception),
  });
  const watch = () => isWatched && harness.engine.subscribe(() => {}, 'com.apama.input');
  const note = (output) => log.push(...output.map(String));
  watch();
  note(harness.inject(source));
  drive(harness, note, watch);
  return { log, report: harness.engine.inspect(), figures: harness.engine.figures() };
}

function assertSameBothWays(source, drive) {
  assert.deepEqual(observe(false, source, drive), observe(true, source, drive));
}

const RECEIVERS = [
  'on all Tick() as t { react(t); }',
  'on all Tick() as t and not Stop() { react(t); }',
  'on all Tick() as t and not wait(1.5) { react(t); }',
  'on all Stop() and not Tick() { print "stop"; }',
  'on Tick() as t { react(t); }',
  'on all Tick() as t -> Stop() within(0.1) { react(t); }',
  'on all Tick(key = 1) as t { react(t); }',
  'on all Tick(key = 2, n > 0) as t { react(t); }',
  'on all unmatched Tick() { print "unmatched"; }',
  'on all any() as a { print a.getTypeName(); }',
  'on all any(typeName = "Tick") as a { print a.toString(); }',
  'from all Tick() as t { react(t); }',
  'from all any(typeName = "Tick") as a { print a.toString(); }',
  'from ticks() as t { react(t); }',
  'from t in all Tick() select t as t { react(t); }',
  'from t in all Tick() retain 3 select rstream t as t { react(t); }',
  'from t in all Tick() retain 4 every 2 select t as t { react(t); }',
  'from t in ticks() retain 2 group by t.key select Tick(t.key, sum(t.n)) as t { react(t); }',
  'from t in all Tick() within 1.0 group by t.key select Tick(t.key, last(t.n) + 0) as t { react(t); }',
  'from totals() as n { print n.toString(); }',
  'from n in totals() retain 2 select sum(n) as n { print n.toString(); }',
];

/** A tick with a small `n` has its receiver do something unusual. */
const EFFECTS = [
  'die;',
  'print (1 / (t.n - t.n)).toString();',
  'route Note();',
  'send Note() to context.current();',
  'quitAll();',
  'shared.quit();',
  'grouped.quit();',
  'on Tick() { print "next"; }',
  'spawn aside() to context("aside", true);',
];

const forEach = (steps, wanted, write) =>
  [...new Set(steps.flatMap(([name, n]) => (name === wanted ? write(n) : [])))].join('\n');

/** It has only the receivers and effects that the steps name, which keeps compiling it quick. */
const programFor = (steps) => `using com.apama.aggregates.sum; using com.apama.aggregates.last;
  event Tick { integer key; integer n; } event Note {} event Stop {}
  event Start { integer kind; } event Quit {} event Begin {} event Roster {}
  monitor M {
    sequence<listener> running;
    stream<Tick> shared; stream<integer> grouped;
    boolean hasShared; boolean hasGrouped;
    action onload() { on all Begin() { spawn serve(); } }
    action serve() {
      listener starter := on all Start() as s { start(s.kind); }
      on all Quit() { if running.size() > 0 { running[0].quit(); running.remove(0); } }
      on all Note() { print "note"; }
      on all Roster() { integer key := 70; while key > 0 { key := key - 1; on Tick(key = key) as t { react(t); } } }
      on Begin() { die; }
    }
    action start(integer kind) {
      ${forEach(steps, 'Start', (kind) => `if kind = ${kind} { listener l := ${RECEIVERS[kind]} running.append(l); }`)}
    }
    action ticks() returns stream<Tick> {
      if not hasShared { shared := all Tick(); hasShared := true; }
      return shared;
    }
    action totals() returns stream<integer> {
      if not hasGrouped { grouped := from t in ticks() retain 3 group by t.key select sum(t.n); hasGrouped := true; }
      return grouped;
    }
    action react(Tick t) {
      print t.toString();
      ${forEach(steps, 'effect', (n) => `if t.n = ${n} { t.n := 0; ${EFFECTS[n - 1]} }`)}
    }
    action quitAll() { listener l; for l in running { l.quit(); } }
    action aside() { on all Tick() as t and not Stop() { print "aside"; } }
    action ondie() { print "ended"; }
  }`;

const LATER = 'monitor Later { action onload() { on completed Tick(key = 0) { print "completed"; } } }';

const kind = fc.noBias(fc.nat(RECEIVERS.length - 1));
const disturbance = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant('Start'), kind) },
  { weight: 6, arbitrary: fc.tuple(fc.constant('effect'), fc.noBias(fc.integer({ min: 1, max: EFFECTS.length }))) },
  { weight: 2, arbitrary: fc.tuple(fc.constant('time'), fc.constantFrom(0.5, 1, 2)) },
  {
    weight: 4,
    arbitrary: fc.tuple(fc.constantFrom('Quit', 'Stop', 'Begin', 'Roster', 'restore', 'later', 'channel', 'replace')),
  },
);

function driveWith(steps) {
  return (harness, note, watch) => {
    let count = 0;
    let hasLater = false;
    const tick = (n = 1000 + count) => {
      const key = ++count % 3;
      note(count % 4 ? harness.send('Tick', { key, n }) : harness.feed(`Tick(${key},${n})`));
    };
    note(harness.send('Begin'));
    for (const [name, argument] of steps) {
      if (name === 'effect') for (let left = 3; left > 0; left--) tick(argument);
      else if (name === 'time') note(harness.feed(harness.engine.currentTime + argument));
      else if (name === 'channel') note(harness.feed('"elsewhere",Tick(1,1000)'));
      else if (name === 'replace')
        harness.engine.replace(programFor(steps).replace('print t.', 'print "new " + t.'), { force: true });
      else if (name === 'later') note(hasLater ? [] : harness.inject(LATER));
      else if (name !== 'restore') note(harness.send(name, { kind: argument }));
      else {
        harness.restore();
        watch();
      }
      hasLater ||= name === 'later';
      for (let left = PATIENCE + 3; left > 0; left--) tick();
    }
  };
}

test('a shortcut ends when its listeners, streams or contexts change', () => {
  const compare = ([first, disturbances]) => {
    const steps = [['Start', first], ...disturbances];
    assertSameBothWays(programFor(steps), driveWith(steps));
  };
  check(250, fc.tuple(kind, fc.array(disturbance, { minLength: 1, maxLength: 3 })), compare);
  // Pairs that chance seldom gives: a query gains a second consumer, and an index gains a roster.
  const kindOf = (start) => RECEIVERS.findIndex((receiver) => receiver.startsWith(start));
  compare([kindOf('from totals()'), [['Start', kindOf('from n in totals()')]]]);
  compare([kindOf('on all Tick(key = 1)'), [['Roster']]]);
});

test('queries give the same through a shortcut, to a listener for lots or for items', () => {
  const scriptFor = ([example, perItem]) => queryScript(example, { perItem });
  const compare = (example) => {
    const { source, inputs } = scriptFor(example);
    const events = inputs.filter((input) => typeof input === 'string');
    const before = events.length > 0 ? Array.from({ length: PATIENCE }, (_, at) => events[at % events.length]) : [];
    assertSameBothWays(source, (harness, note) => {
      for (const input of [...before, ...inputs]) note(harness.feed(input));
    });
  };
  const unjoined = queryCasesWithTies.filter(({ queries }) => queries.every(({ join }) => !join));
  check(100, fc.tuple(unjoined, fc.boolean()), compare, (example) => showScript(scriptFor(example)));
});

/** Each keeps an event, or seems not to, and shows at the end what it has. */
const KEEPERS = [
  'on all T() as t { kept.append(t); }',
  'on all T() as t { keep(t); }',
  'on all T() as t { passOn(0, t); }',
  'on all T() as t { t.addTo(kept); }',
  'on all T() as t { Elsewhere.keep(kept, t); }',
  'on all T() as t { action<T> indirect := keep; indirect(t); }',
  'on all T() as t { T alias := t; on Show() { print alias.toString(); } }',
  'on all T() as t { on Show() { print t.n.toString() + t.items.toString(); } }',
  'on all T() as t { showLater(t); }',
  'on all T():latest { kept.append(latest); }',
  'any boxed; on all T():boxed { kept.append(<T> boxed); }',
  'on all T() as t { kept.append(T(t.n, t.items)); t.items.append(t.getTime().floor()); }',
  'on all T() as t { look(t); send T(t.n, t.items) to "again"; }',
  'from all T() as t { keep(t); }',
  'from t in all T() select t as u { keep(u); }',
  'from t in all T() retain 2 select rstream t as u { print u.toString(); }',
  'from t in all T() retain 2 select rstream T(t.n, t.items) as u { print u.toString(); }',
  'from t in all T() retain 3 every 3 select t.n as n { print n.toString(); }',
  'from t in all T() retain 2 from u in all T() retain 2 select t.n - u.n as n { print n.toString(); }',
];

test('an event is used again only if nothing can tell', () => {
  const types = `event T { integer n; sequence<integer> items; action addTo(sequence<T> all_) { all_.append(self); } }
    event Show {} event Elsewhere { static action keep(sequence<T> kept, T t) { kept.append(t); } }`;
  for (const keeper of KEEPERS) {
    assertSameBothWays(types, (harness, note) => {
      harness.inject(`monitor M {
        sequence<T> kept; T latest;
        action onload() { ${keeper} on Show() { print kept.toString(); } }
        action look(T t) { print t.n.toString(); }
        action keep(T t) { kept.append(t); }
        action passOn(integer depth, T t) { if depth < 2 { passOn(depth + 1, t); } else { keep(t); } }
        action showLater(T t) { on Show() { print t.n.toString(); } }
      }`);
      harness.engine.subscribe(
        ({ fields }) => fields.n > 0 && harness.engine.send('T', { n: -fields.n, items: [] }),
        'again',
      );
      for (let n = 0; n < PATIENCE + 10; n++) {
        note(harness.send('T', { n, items: [n] }));
        if (n % 4 === 0) note(harness.feed(n));
      }
      note(harness.send('Show'));
    });
  }
});

test('events do take the shortcut, and only when nobody watches', () => {
  Error.stackTraceLimit = 30;
  for (const receiver of ['on all T()', 'on all T(n = 0)', 'from t in all T() retain 2 select t.n as n']) {
    for (const isWatched of [false, true]) {
      let stack;
      const harness = new Harness({ onPrint: () => ({ stack } = new Error()) });
      if (isWatched) harness.engine.subscribe(() => {}, 'com.apama.input');
      harness.inject(`event T { integer n; } monitor M { action onload() { ${receiver} { print ""; } } }`);
      for (let left = PATIENCE; left >= 0; left--) harness.send('T', { n: 0 });
      assert.equal(stack.includes('receiveStamped'), isWatched, stack);
    }
  }
});
