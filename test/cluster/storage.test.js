// The streams' limits and replicas, and what follows when a stream is lost.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Kvm } from '@nats-io/kv';
import { HOME } from '../../dist/component/home.js';
import { readApplication } from '../../dist/durability/cluster/application.js';
import { agreeWith, fingerprintOf, propose } from '../../dist/durability/cluster/manifest.js';
import { folderWith } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { NEEDS_NATS, startThreeServers } from '../support/nats.js';
import { counts, note, startCluster } from './support.js';

const MEGABYTE = 2 ** 20;
const STREAMS = ['KV_weir_test', ...['in', 'out', 'state'].map((kind) => `weir_test_${kind}_0`)];

const alone = (settings) => ({ cluster: { partitions: 1, ...settings } });
const configOf = async ({ manager }, stream) => (await manager.streams.info(stream)).config;
const replicasOf = (cluster) =>
  Promise.all(STREAMS.map(async (stream) => (await configOf(cluster, stream)).num_replicas));

/** Has a node process `lines` and leave with a checkpoint. */
async function visit(starting, lines = []) {
  const node = await starting;
  await node.logged(/runs here/);
  const client = await node.client();
  await client.send(lines);
  await client.flush();
  assert.equal(await node.kill('SIGTERM'), 0);
}

test('input beyond maxInputMB is kept, also when a node lowers that', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, alone({ maxInputMB: 65 }));
  await visit(cluster.start(), [note('a')]);
  let sent = 1;
  // Up to the brim, where a server with a limit admits small messages and evicts the oldest for them.
  for (let room; (room = 65 * MEGABYTE - (await cluster.stateOf('in', 0)).bytes) > 200; sent++)
    await cluster.publish(0, note('a', 'x'.repeat(Math.min(room - 150, 1_000_000))));
  for (const last = sent + 20; sent < last; sent++) await cluster.publish(0, note('a'));
  const { first_seq: first, bytes } = await cluster.stateOf('in', 0);
  assert.deepEqual([first, bytes > 65 * MEGABYTE], [1, true]);
  await visit(cluster.startOther(alone({ maxInputMB: 64 })), [note('a')]);
  assert.deepEqual(await cluster.outputs(0), counts('a', sent + 1));
});

test('a size changes only if a node states it', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, alone({ maxInputMB: 200, maxOutputMB: 300 }));
  const sizesAfter = async (settings) => {
    await visit(cluster.startOther(alone({ maxInputMB: undefined, maxOutputMB: undefined, ...settings })));
    const [input, output] = [await configOf(cluster, STREAMS[1]), await configOf(cluster, STREAMS[2])];
    return [/\d+/.exec(input.description)[0] / MEGABYTE, output.max_bytes / MEGABYTE];
  };
  await visit(cluster.start());
  assert.deepEqual(await sizesAfter({}), [200, 300]);
  assert.deepEqual(await sizesAfter({ maxInputMB: 100, maxOutputMB: 400 }), [100, 400]);
});

test('lost streams are not made again or mistaken for new ones, until a reset', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, alone());
  const { streams } = cluster.manager;
  await visit(cluster.start(), [note('a')]);
  const { config, state } = await streams.info('weir_test_in_0');
  await streams.delete(config.name);
  const node = await cluster.start();
  await node.logged(/ERROR .* The stream weir_test_in_0 is missing: restore it, or reset partition 0/);
  await node.logged(/Partition 0 has stopped: the stream weir_test_in_0 is missing/);
  await node.kill('SIGTERM');

  await streams.add(config);
  for (let count = 0; count <= state.last_seq; count++) await cluster.publish(0, note('b'));
  const misled = await cluster.start();
  await misled.logged(/Partition 0 has stopped: weir_test_in_0 has lost records: record \d+ is from .*, and the one/);
  await misled.kill('SIGTERM');
  assert.deepEqual(await cluster.outputs(0), counts('a', 1));

  for (const stream of STREAMS.slice(1)) await streams.delete(stream);
  await (await new Kvm(cluster.js).open('weir_test')).delete('manifest');
  await visit(cluster.start(), [note('c')]);
  assert.deepEqual(await cluster.outputs(0), counts('c', 1));
});

test('a lone server is not given replicas, which it could not load again', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, alone());
  await visit(cluster.start());
  const node = await cluster.startOther(alone({ replicas: 3 }));
  assert.equal(await node.ended, 1);
  assert.match(node.log(), /FATAL .* Cannot change the bucket weir_test: replicas > 1 not supported/);
  assert.deepEqual(await replicasOf(cluster), [1, 1, 1, 1]);
});

test('more replicas reach the bucket too, and stay when a node states none', NEEDS_NATS, async (t) => {
  const { servers } = await startThreeServers(t);
  const cluster = await eventually(() => startCluster(t, { ...alone(), nats: servers[0] }).catch(() => undefined));
  // The leader has heard of all three servers once it can place a stream on them.
  await eventually(() => cluster.manager.streams.add({ name: 'probe', num_replicas: 3 }).catch(() => undefined));
  await visit(cluster.start(), [note('a')]);
  await visit(cluster.startOther(alone({ replicas: 3 })), [note('a')]);
  await visit(cluster.start(), [note('a')]);
  assert.deepEqual(await replicasOf(cluster), [3, 3, 3, 3]);
  assert.deepEqual(await cluster.outputs(0), counts('a', 3));
});

test("an upgrade may change Weir's own files, but a copy of one is the user's", () => {
  const own = join(HOME, 'monitors/TimeFormatEvents.mon');
  const copy = join(folderWith({ 'TimeFormatEvents.mon': readFileSync(own) }), 'TimeFormatEvents.mon');
  const settings = { partitions: 1, keys: { fieldsByType: new Map(), broadcast: [] }, outputChannels: [''] };
  const manifestOf = (path, addition = '') => {
    const [file] = readApplication([path], { report: assert.fail });
    return propose(settings, { randomSeed: 1 }, [{ ...file, text: file.text + addition }], MEGABYTE);
  };
  const joining = (first, next) => () => agreeWith(JSON.stringify(first), next, 'test');
  const upgraded = manifestOf(own, '// newer');
  assert.equal(fingerprintOf(joining(manifestOf(own), upgraded)()), fingerprintOf(upgraded));
  assert.throws(joining(manifestOf(copy), manifestOf(copy, '// newer')), /TimeFormatEvents.mon has other content here/);
  assert.throws(joining(manifestOf(own), manifestOf(copy)), /TimeFormatEvents.mon is Weir's own file only there/);
});
