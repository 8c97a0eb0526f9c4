// What the main thread waits for, and what it must not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Engine } from 'weir';
import { eventually } from '../support/correlator.js';
import { resuming, threaded } from '../support/threads.js';

const onWorker = (body, more = '') => `event E {} event Answer {}
  monitor M { context main := context.current();
    action onload() { spawn f() to context("c", true); }
    action f() { ${body} } ${more} }`;

test('a jump of a simulated clock waits for the answers of workers', (t) => {
  const { engine, take } = threaded(t);
  engine.inject(onWorker('on all E() { send Answer() to main; }'));
  engine.inject('monitor Main { action onload() { on all Answer() { print currentTime.toString(); } } }');
  engine.send('E');
  engine.setTime(5);
  assert.deepEqual(take(), ['0']);
});

test("a timer's rounding error does not outlast its tick", (t) => {
  const { engine, take } = threaded(t);
  engine.inject(onWorker('on wait(0.1) -> wait(0.2) {} on all E() { print currentTime.toString(); }'));
  engine.inject('monitor Main { action onload() { on wait(0.3) {} } }');
  engine.advanceTime(0.3);
  engine.send('E');
  assert.deepEqual(take(), ['.3']);
});

test('a context that gets an event in the middle of a jump still fires its overdue timers', (t) => {
  const { engine, take } = threaded(t);
  engine.inject(onWorker('on wait(1.0) { print "overdue"; } on all E() {}'));
  engine.inject('monitor Main { action onload() { on wait(0.0) { send E() to ""; } } }');
  engine.snapshot();
  engine.setTime(5);
  assert.deepEqual(take(), ['overdue']);
});

test('workers of a restored engine have its time before the first tick', async (t) => {
  const first = new Engine({ startTime: 50 });
  const output = [];
  first.inject(onWorker('on all E() { print currentTime.toString(); }'));
  const options = { threads: 2, placement: 'eager', yieldAfterMs: 20, onPrint: (text) => output.push(text) };
  const engine = resuming(Engine.restore(first.snapshot(), options));
  t.after(() => engine.close());
  engine.send('E');
  await eventually(() => output.length > 0);
  assert.deepEqual(output, ['50']);
});

test('the ticks that a stuck worker has missed hold up neither the clock nor input for others', (t) => {
  const { engine, output } = threaded(t, { yieldAfterMs: 20 });
  engine.inject(onWorker('while true {}'));
  engine.inject('monitor Main { action onload() { monitor.subscribe("main"); on E() { print "heard"; } } }');
  for (let time = 1; time <= 2000; time++) engine.advanceTime(time);
  engine.send('E', {}, 'main');
  assert.deepEqual(output, ['heard']);
});

test("a monitor can be killed in its onunload on a worker's thread", async (t) => {
  const { engine, output } = threaded(t, { yieldAfterMs: 20 });
  engine.inject(onWorker('on E() {}', 'action onunload() { print "stuck"; while true {} }'));
  engine.send('E');
  await eventually(() => output.includes('stuck'));
  engine.remove(['M'], { kill: true });
  assert.equal(engine.figures().monitors, 0);
});

test('closing the engine from a callback ends a wait for workers', (t) => {
  const { engine } = threaded(t, { onPrint: () => engine.close() });
  engine.inject(onWorker('on E() {}', 'action onunload() { print "stuck"; while true {} }'));
  engine.delete('M');
  assert.throws(() => engine.send('E'), /closed/);
});
