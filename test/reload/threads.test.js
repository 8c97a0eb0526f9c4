import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Engine, LossError } from 'weir';
import { threaded } from '../support/threads.js';
import { file } from './support.js';

const version = (word, calls, globals = 'integer seen;') =>
  `using com.apama.aggregates.max; using com.apama.aggregates.sum; ${file(
    `${globals} event Own { string word; }
     action onload() { spawn run("x") to context("x", true); spawn run("y") to context("y", true); }
     action run(string name) {
       from t in all Tick(name) retain 2 select [${calls}] as values {
         seen := seen + 1; route Own("${word} " + name + seen.toString() + values.toString());
       }
       on all Own() as own { print own.word; }
       on wait(10.0) { print "${word} due " + name; }
     }`,
  )}`;
const OLD = version('old', 'sum(t.price), max(t.price)');
const NEW = version('new', 'max(t.price), sum(t.price)', 'integer seen; integer added := 1;');

function tick({ engine, take }, price) {
  for (const name of ['x', 'y']) engine.send('Tick', { name, price });
  return take().sort();
}

test('instances on workers carry on there with the new code, again and again', (t) => {
  const running = threaded(t);
  const { engine, take, threads } = running;
  engine.inject(OLD);
  tick(running, 1);
  assert.ok(threads().x > 0 && threads().y > 0);
  assert.equal(engine.replace(NEW).monitors[0].instances, 2);
  assert.deepEqual(tick(running, 2), ['new x2[2,3]', 'new y2[2,3]']);
  assert.ok(threads().x > 0 && threads().y > 0);
  assert.throws(() => engine.replace(OLD), LossError);
  engine.replace(OLD, { force: true });
  assert.deepEqual(tick(running, 4), ['old x3[6,4]', 'old y3[6,4]']);
  engine.advanceTime(10);
  assert.deepEqual(take().sort(), ['old due x', 'old due y']);
  engine.remove('all');
  assert.deepEqual(engine.definitions(), []);
});

test('workers that start after a replacement compile the same programs', (t) => {
  const engine = new Engine({ onPrint: () => {} });
  engine.inject(OLD);
  tick({ engine, take: () => [] }, 1);
  engine.replace(NEW);
  const output = [];
  const options = { threads: 2, placement: 'eager', onPrint: (text) => output.push(text) };
  const restored = Engine.restore(engine.snapshot(), options);
  t.after(() => restored.close());
  const take = () => (restored.settle(), output);
  assert.deepEqual(tick({ engine: restored, take }, 2), ['new x2[2,3]', 'new y2[2,3]']);
  assert.ok(restored.inspect().contexts.some(({ thread }) => thread > 0));
});

test('a program that keeps a worker busy without end is refused, and goes on', (t) => {
  const { engine, take } = threaded(t, { yieldAfterMs: 5 });
  const spinning = (word) =>
    file(`action onload() { spawn run() to context("x", true); }
      action run() { on all A() as a and not B() { send a to context.current(); } on all Show() { print "${word}"; } }`);
  engine.inject(spinning('old'));
  while (engine.hasBusyWorkers) engine.settle();
  engine.sendString('A(1)');
  assert.throws(
    () => engine.replace(spinning('new')),
    /^InputError: cannot replace anything now: .* busy for 3 seconds/,
  );
  engine.sendString('B(1)');
  engine.replace(spinning('new'));
  engine.sendString('Show()');
  while (engine.hasBusyWorkers) engine.settle();
  assert.deepEqual(take(), ['new']);
});
