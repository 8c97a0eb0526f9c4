import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertPrints, folderWith, ROOT, startWeir } from '../support/cli.js';
import { eventually, gather } from '../support/correlator.js';
import { assertFails, correlatorForTools } from '../tools/tools.js';
import { times } from './support.js';

const LANES = ['x', 'y'];

/** Each lane answers an `Item` with how many it has seen, and with the item before it, which a listener waits with. */
const counter = (version, globals = '') => `event Item { integer n; }
event Seen { integer version; string lane; integer n; integer count; integer previous; }
monitor Counter {
  integer count; ${globals}
  action onload() { ${LANES.map((lane) => `spawn run("${lane}") to context("${lane}", true);`).join(' ')} }
  action run(string lane) {
    on all Item() { count := count + 1; }
    on all Item() as a -> Item() as b { send Seen(${version}, lane, b.n, count, a.n) to "out"; }
  }
}`;

const KEEPING = 'monitor Counter, keeping 2 instances, 1 global, 4 listeners and 0 streams';

for (const flags of [
  ['--threads', '1'],
  ['--threads', '3', '--placement', 'eager'],
]) {
  test(`under a running feed, no event is lost or seen twice with ${flags.join(' ')}`, async (t) => {
    const { client, port, logged } = await correlatorForTools(t, 0, flags);
    await client.inject(counter(1));
    const received = await gather(client, { channels: ['out'] });
    let sent = 0;
    const feed = async () => {
      await client.send(times(50, () => `Item(${++sent})`));
      await client.drain();
    };
    await feed();
    for (const version of [2, 3]) {
      const { ended } = startWeir(t, `inject -p ${port} --replace c.mon`, { 'c.mon': counter(version) });
      let result;
      void ended.then((outcome) => (result = outcome));
      await eventually(async () => (await feed(), result));
      assert.deepEqual([result.status, result.stderr], [0, '']);
      await feed();
    }
    await client.flush();
    await eventually(() => received.length >= LANES.length * (sent - 1));
    for (const lane of LANES) {
      const seen = received.map((text) => JSON.parse(`[${text.slice(5, -1)}]`)).filter((row) => row[1] === lane);
      assert.deepEqual(
        seen.map((row) => row.slice(2)),
        times(sent - 1, (index) => [index + 2, index + 2, index + 1]),
      );
      assert.deepEqual(
        seen.map(([version]) => version).filter((version, at, all) => version !== all[at - 1]),
        [1, 2, 3],
      );
    }
    const { contexts } = await client.inspect();
    assert.equal(
      contexts.some(({ thread }) => thread > 0),
      flags.includes('eager'),
    );
    await logged(/Replaced monitor Counter\n[^]*Monitor Counter keeps 2 instances/);
  });
}

test('inject --replace loads, refuses, foretells and forces', async (t) => {
  const { tool, logged, port } = await correlatorForTools(t);
  const old = { 'c.mon': counter(1, 'string spare;') };
  const next = { 'c.mon': counter(2) };
  const loss = "2 values: the global 'spare' of Counter has been removed";
  assertPrints(tool('inject --replace c.mon', old), ['Added Item', 'Added Seen', 'Added Counter']);
  const refusal = tool('inject --replace c.mon', next);
  assert.equal(refusal.status, 2);
  assert.deepEqual(refusal.messages, [
    `c.mon:4: would lose ${loss}`,
    'Nothing was replaced; forcing drops just these.',
    'error: c.mon was not injected',
  ]);
  assertFails(tool('inject --replace c.mon', { 'c.mon': counter('nothing') }), 2, /^c\.mon:8:\d+: error/);
  assertPrints(tool('inject --replace --force --dry-run c.mon', next), [
    `Would replace ${KEEPING}`,
    `c.mon:4: would lose ${loss}`,
  ]);
  const args = [join(ROOT, 'home/bin/engine_inject'), '-p', String(port), '--replace', '--force', 'c.mon'];
  const { status, stdout } = spawnSync(args[0], args.slice(1), { cwd: folderWith(next), encoding: 'utf8' });
  assert.deepEqual([status, stdout], [0, `Replaced ${KEEPING}\nc.mon:4: lost ${loss}\n`]);
  await logged(/WARN .* c\.mon:4: lost 2 values/);
  assert.ok(tool('inspect -m').output.some((line) => /Counter\s+2/.test(line)));
  assertFails(tool('inject --force c.mon', next), 2, /--force needs --replace/);
  assertPrints(tool('delete Counter'), []);
});
