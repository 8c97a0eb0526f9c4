import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { check } from './support/check.js';
import { Harness } from './support/harness.js';

// Many listeners for one key each are kept as rows, unless the program holds their handles. So each program runs both
// ways, and the other tests compare the second way with a model.

const PATTERNS = [
  'Reply(key = ask.key) as reply',
  '(Reply(key = ask.key) as reply and not Cancel(key = ask.key)) within(ask.seconds)',
  'Reply(key = ask.key) as reply within(2.0) and not wait(ask.seconds + 0.5)',
];

const program = (keyType, pattern, handle) => `
  event Ask { ${keyType} key; integer id; float seconds; } event Reply { ${keyType} key; integer id; }
  event Cancel { ${keyType} key; } event Begin {} event Stop {}
  monitor M {
    action onload() {
      on all Begin() { spawn serve(); }
      on all unmatched Reply() as reply { print "unmatched " + reply.toString(); }
    }
    action serve() {
      on all Ask() as ask and not Stop() and not Begin() {
        ${handle} on ${pattern} {
          print ask.id.toString() + " " + reply.toString();
          if reply.id = 0 { die; }
          reply.id := -1;
        }
        if ask.id % 50 = 0 { listener other := on Reply(key = ask.key) { print "between"; } }
        if ask.id % 70 = 0 { on wait(ask.seconds) { print "waited"; } }
      }
    }
    action ondie() { print "ended at " + currentTime.toString(); }
  }`;

const KEYS = { string: (n) => (n % 3 ? `k${n}` : `a longer key ${n}`), integer: (n) => (n % 3 ? n : n * 2 ** 40) };

const keyNumbers = (maxLength) => fc.array(fc.nat(300), { maxLength, size: 'max' });
const step = fc.oneof(
  { weight: 8, arbitrary: fc.tuple(fc.constant('Ask'), keyNumbers(300), fc.constantFrom(1, 1, 1, 1.05, 3, 0)) },
  { weight: 6, arbitrary: fc.tuple(fc.constantFrom('Reply', 'Reply', 'Cancel'), keyNumbers(200)) },
  { weight: 6, arbitrary: fc.tuple(fc.constant('time'), fc.constantFrom(0.1, 0.1, 0.5, 1, 4, -0.5)) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('restore', 'restore', 'Begin', 'Stop', 'fatal')) },
);

function observe(keyType, pattern, handle, steps) {
  const harness = new Harness({ startTime: 100 });
  harness.inject(program(keyType, pattern, handle));
  harness.send('Begin');
  let id = 0;
  let hasRoster = false;
  const sendAll = (type, keys, fields) =>
    keys.flatMap((key) => harness.send(type, { key: KEYS[keyType](key), id: ++id, ...fields }));
  const perform = ([kind, argument, seconds]) => {
    const { engine } = harness;
    if (kind === 'fatal') return sendAll('Reply', [1, 2, 3], { id: 0 });
    if (kind === 'time' && argument < 0) return engine.setTime(engine.currentTime + argument);
    if (kind === 'time') return harness.feed(engine.currentTime + argument);
    if (kind !== 'restore') return sendAll(kind, argument ?? [0], { seconds });
    const snapshot = engine.snapshot();
    hasRoster ||= Buffer.from(JSON.parse(snapshot.split('\n')[1]).state, 'base64').includes('"Roster"');
    return harness.restore(snapshot);
  };
  const seen = steps.map((next) => {
    const output = perform(next);
    const { listeners, templates, timers } = harness.engine.figures();
    return { output, listeners, templates, timers, report: harness.engine.inspect() };
  });
  return { seen, hasRoster };
}

for (const pattern of PATTERNS) {
  test(`rows behave as listeners of their own do: ${pattern}`, () => {
    let rosterCount = 0;
    const cases = fc.tuple(fc.constantFrom(...Object.keys(KEYS)), fc.array(step, { minLength: 30, maxLength: 30 }));
    check(15, cases, ([keyType, steps]) => {
      const { seen, hasRoster } = observe(keyType, pattern, '', steps);
      assert.deepEqual(seen, observe(keyType, pattern, 'listener held :=', steps).seen);
      if (hasRoster) rosterCount++;
    });
    assert.ok(rosterCount > 0);
  });
}
