import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { Engine } from 'weir';
import { depot } from '../fixtures/depot/depot.js';

// Each fixture was written by the release that introduced its version, after this many inputs. Never write one anew:
// a change that fails here needs a new version and a migration.
const FIXTURES = [
  { file: 'snapshot-v1.txt', inputsBefore: 23 },
  // It also holds a deleted type that a loaded file was compiled against, and a new type of the same name.
  { file: 'snapshot-v2.txt', inputsBefore: 23 },
  // It also holds a hundred listeners of one statement, the later ones as rows.
  { file: 'snapshot-v3.txt', inputsBefore: 23 },
  // It also holds those listeners, and a store in memory.
  { file: 'snapshot-v4.txt', inputsBefore: 23 },
];

function play(create, inputs) {
  const output = [];
  const engine = create({ ...depot.options, onPrint: (text) => output.push(text), onLog: () => {} });
  engine.subscribe((event) => output.push(String(event)));
  return inputs.map((input) => {
    output.length = 0;
    if (typeof input === 'number') engine.advanceTime(input);
    else engine.sendString(input);
    return [...output];
  });
}

function fresh(options) {
  const engine = new Engine(options);
  engine.inject({ name: 'depot.mon', text: depot.source });
  return engine;
}

for (const { file, inputsBefore } of FIXTURES) {
  test(`${file} carries on as an uninterrupted run does`, () => {
    const snapshot = readFileSync(new URL(`../fixtures/depot/${file}`, import.meta.url), 'utf8');
    const expected = play(fresh, depot.inputs).slice(inputsBefore);
    assert.ok(expected.flat().length > 20);
    assert.deepEqual(
      play((options) => Engine.restore(snapshot, options), depot.inputs.slice(inputsBefore)),
      expected,
    );
  });
}

test('snapshot-v2.txt leaves its deleted types out', () => {
  const snapshot = readFileSync(new URL('../fixtures/depot/snapshot-v2.txt', import.meta.url), 'utf8');
  const old = Engine.restore(snapshot, depot.options)
    .definitions()
    .filter(({ name }) => name.startsWith('old.'));
  assert.deepEqual(
    old.map(({ name, file }) => `${name} in ${file}`),
    ['old.Kept in user.mon', 'old.Gone in new.mon'],
  );
});

const restored = (file) => (options) =>
  Engine.restore(readFileSync(new URL(`../fixtures/depot/${file}`, import.meta.url), 'utf8'), options);

for (const file of ['snapshot-v3.txt', 'snapshot-v4.txt']) {
  test(`${file} has its crowd of listeners`, () => {
    const inputs = ['Call(3)', 'Call(90)', 'Call(90)', 'Leave(91)', 'Call(91)'].map((event) => `crowd.${event}`);
    const output = play(restored(file), inputs).flat();
    assert.deepEqual(
      output.filter((line) => line.startsWith('guest')),
      ['guest 3', 'guest 90'],
    );
  });
}

test('snapshot-v4.txt has its store', () => {
  assert.ok(play(restored('snapshot-v4.txt'), ['shelf.Look()']).flat().includes('shelf.Item(9007199254740993,0.1)'));
});
