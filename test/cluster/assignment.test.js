import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  afterTurn,
  emptyTable,
  partitionsOf,
  shareOf,
  SilenceWatch,
} from '../../dist/durability/cluster/assignment.js';
import { check } from '../properties/support/check.js';

const NODE = fc.constantFrom('a', 'b', 'c', 'd', 'e');
const STEP = fc.tuple(fc.constantFrom('turn', 'turn', 'turn', 'leave', 'die'), NODE);

/** A node that has stopped its surplus takes its turn. */
function turn(table, id, { stage = 'serving', dead = new Set() } = {}) {
  const released = new Set(partitionsOf(table, id).slice(shareOf(table, id)));
  return afterTurn(table, { self: { id, label: id }, stage, silent: dead, released });
}

function settle(table, ids, dead) {
  return [...ids, ...ids, ...ids].reduce((current, id) => turn(current, id, { dead }), table);
}

test('after any history the shares become even, and no turn takes from a living node', () => {
  check(300, fc.tuple(fc.integer({ min: 1, max: 17 }), fc.array(STEP, { maxLength: 40 })), ([partitions, steps]) => {
    let table = emptyTable(partitions);
    const [living, dead] = [new Set(), new Set()];
    for (const [kind, id] of [...steps, ['turn', 'last']]) {
      living[kind === 'turn' ? 'add' : 'delete'](id);
      dead[kind === 'die' ? 'add' : 'delete'](id);
      if (kind === 'die') continue;
      const before = table;
      table = turn(table, id, { stage: kind === 'leave' ? 'gone' : 'serving', dead });
      for (const other of living)
        if (other !== id) assert.deepEqual(partitionsOf(table, other), partitionsOf(before, other));
    }
    table = settle(table, living, dead);
    const counts = [...living].map((id) => partitionsOf(table, id).length);
    assert.equal(
      counts.reduce((sum, count) => sum + count),
      partitions,
    );
    assert.ok(Math.max(...counts) - Math.min(...counts) <= 1, String(counts));
  });
});

test('a join or a death moves only the partitions of that node', () => {
  check(200, fc.tuple(fc.integer({ min: 1, max: 40 }), NODE), ([partitions, one]) => {
    const ids = ['a', 'b', 'c', 'd', 'e'];
    const before = settle(emptyTable(partitions), ids);
    const moved = ({ owners }) => owners.flatMap((owner, at) => (owner === before.owners[at] ? [] : at));
    const joined = settle(before, ['new', ...ids]);
    assert.deepEqual(moved(joined), partitionsOf(joined, 'new'));
    const bereft = settle(
      before,
      ids.filter((id) => id !== one),
      new Set([one]),
    );
    assert.deepEqual(moved(bereft), partitionsOf(before, one));
  });
});

test('a lease runs out after silence, but not because the table was out of reach', () => {
  const watch = new SilenceWatch();
  const look = (beat, nowMs) => [...watch.look({ nodes: [{ id: 'a', beat, leaseMs: 3000 }] }, nowMs)];
  assert.deepEqual([look(1, 0), look(1, 500), look(1, 60_000), look(2, 60_500)], [[], [], [], []]);
  assert.deepEqual([look(2, 61_500), look(2, 62_500), look(2, 63_499), look(2, 63_500)], [[], [], [], ['a']]);
});

test('each node is judged by its own lease', () => {
  const watch = new SilenceWatch();
  const nodes = [3000, 6000].map((leaseMs) => ({ id: leaseMs, beat: 0, leaseMs }));
  const silent = [0, 1, 2, 3, 4, 5, 6].map((seconds) => [...watch.look({ nodes }, seconds * 1000)]);
  assert.deepEqual(silent, [[], [], [], [3000], [3000], [3000], [3000, 6000]]);
});
