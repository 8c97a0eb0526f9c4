import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Engine } from 'weir';
import { folderWith } from '../support/cli.js';
import { eventually, gather, startCorrelator } from '../support/correlator.js';

const version = (calls, more = '') => `using com.apama.aggregates.max; using com.apama.aggregates.sum;
event Tick { float price; } event Result { sequence<float> values; }
persistent monitor M { action onload() {
  from t in all Tick() retain 2 select [${calls}] as values { send Result(values) to "out"; } ${more}
} }`;
const OLD = version('sum(t.price), max(t.price)');
const NEW = version('max(t.price), sum(t.price)');

// The fixture is of an engine that ran OLD, took Tick(1) and Tick(4), and was then given NEW.
test('a stored snapshot of a replaced monitor keeps its order of aggregates, and knows its first instance', () => {
  const engine = Engine.restore(readFileSync(new URL('replaced-snapshot.txt', import.meta.url), 'utf8'));
  const output = [];
  engine.subscribe((event) => output.push(String(event)), 'out');
  engine.replace(version('max(t.price), sum(t.price)', 'on Tick() { send Result([0.0]) to "out"; }'));
  engine.sendString('Tick(2)');
  assert.deepEqual(output, ['Result([4,6])', 'Result([0])']);
});

test('a persistent correlator that is killed after a replacement recovers the new version', async (t) => {
  const files = folderWith({});
  const first = await startCorrelator(t, ['-P'], { files });
  const client = await first.connect();
  await client.inject(OLD);
  await client.send(['Tick(1)', 'Tick(4)']);
  await client.replace(NEW);
  first.child.kill('SIGKILL');
  await first.ended;
  const again = await (await startCorrelator(t, ['-P'], { files })).connect();
  const received = await gather(again, { channels: ['out'] });
  await again.send('Tick(2)');
  await eventually(() => received.length > 0);
  assert.deepEqual(received, ['Result([4,6])']);
});
