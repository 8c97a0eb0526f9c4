// Checkpoints, trimming and replay, each at one chosen crash point.
import assert from 'node:assert/strict';
import { appendFileSync, readdirSync, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { headers, nanos } from '@nats-io/transport-node';
import { Broker } from '../../dist/durability/cluster/broker.js';
import { CheckpointLog } from '../../dist/durability/cluster/checkpoint-log.js';
import { digest } from '../../dist/durability/cluster/manifest.js';
import { OutputWriter } from '../../dist/durability/cluster/output-writer.js';
import { eventually } from '../support/correlator.js';
import { NEEDS_NATS, startNats } from '../support/nats.js';
import { COUNTER, counts, note, settled, startCluster } from './support.js';

const ALONE = { partitions: 1, leaseSecs: 1 };
const FOREVER = new AbortController().signal;

const sendAndFlush = async (node, lines) => {
  const client = await node.client();
  await client.send(lines);
  await client.flush();
};

const checkpointed = (node) =>
  eventually(async () => {
    const [own] = await node.partitions();
    return own?.state === 'running' && own.lag === '0' && own.position > 0 && own.checkpointed === own.position;
  }, node.log);

/** One of the numbered files in which the broker keeps a stream of partition 0. */
function blockFile({ nats }, kind, choose) {
  const folder = join(nats.cwd, `store/jetstream/$G/streams/weir_test_${kind}_0/msgs`);
  const numbers = readdirSync(folder).flatMap((name) => (name.endsWith('.blk') ? parseInt(name) : []));
  return join(folder, `${choose(numbers)}.blk`);
}

/** For writers that believe in their leases for ever, as no node does. */
async function bareLog(t, name) {
  const cluster = await startCluster(t);
  const log = { stream: `weir_test_${name}_0`, subject: `weir.test.${name}.0` };
  await cluster.manager.streams.add({ name: log.stream, subjects: [log.subject], duplicate_window: nanos(100) });
  const settings = { servers: [{ url: cluster.nats.url, host: '127.0.0.1' }], login: { kind: 'none' } };
  const complaints = [];
  const write = (level, message) => level === 'ERROR' && complaints.push(message);
  const broker = await Broker.connect(settings, 'test', write, FOREVER);
  t.after(() => broker.connection.close());
  return { cluster, log, broker, complaints };
}

test('a claim fences the last owner, even half way through a checkpoint', NEEDS_NATS, async (t) => {
  const { broker, log } = await bareLog(t, 'state');
  const claimed = async (through = broker) => {
    const owner = new CheckpointLog(through, log, 4, FOREVER);
    await owner.claim(async () => undefined);
    return owner;
  };
  const checkpointOf = (text) => ({ bytes: Buffer.from(text), sha256: digest(text) });
  let beforeAppend;
  const slow = Object.assign(Object.create(broker), {
    insist: broker.insist.bind(broker),
    append: async (...args) => (await beforeAppend?.(String(args[1])), broker.append(...args)),
  });
  const stale = await claimed(slow);
  await stale.store(checkpointOf('the first state'));
  let successor;
  beforeAppend = async (data) => data.startsWith('{') && (successor ??= await claimed());
  await assert.rejects(stale.store(checkpointOf('a stale state')), /another node has claimed/);
  await assert.rejects(stale.store(checkpointOf('and another')), /another node has claimed/);
  assert.equal(String(await successor.load()), 'the first state');
  await successor.store(checkpointOf('the second state'));
  assert.equal(String(await (await claimed()).load()), 'the second state');
});

test('owners that write the same outputs at once store each of them once', NEEDS_NATS, async (t) => {
  const { cluster, broker, log, complaints } = await bareLog(t, 'out');
  const life = new AbortController();
  t.after(() => life.abort());
  const lines = counts('a', 6000);
  const writing = [100, 777, 6000].map(async (step) => {
    const owner = { partition: 0, leaseHeld: async () => undefined, setFull: () => undefined };
    const writer = new OutputWriter(broker, log, owner, life.signal);
    writer.run(0).catch(() => undefined);
    for (let from = 0; from < lines.length; from += step) {
      writer.add(`${lines.slice(from, from + step).join('\n')}\n`);
      await writer.reached(Math.min(from + step, lines.length));
    }
  });
  await Promise.all(writing);
  assert.deepEqual([await cluster.outputs(0), complaints], [lines, []]);
});

test('a replay repeats no output, though JetStream has forgotten their ids', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: { ...ALONE, checkpointIntervalSecs: 3600 } });
  const first = await cluster.start();
  await settled([first], [1]);
  await cluster.manager.streams.update('weir_test_out_0', { duplicate_window: nanos(100) });
  await sendAndFlush(first, Array(5).fill(note('a')));
  await first.kill();
  // An id that is still known is answered before the condition is looked at.
  const probe = () => cluster.js.publish('weir.test.out.0', '', { msgID: '0-5', expect: { lastSequence: 1 } });
  await eventually(() =>
    probe().then(
      () => false,
      (error) => /wrong last sequence/.test(error.message),
    ),
  );
  const second = await cluster.start();
  await sendAndFlush(second, note('a'));
  assert.match(second.log(), /runs here, after input 0 and output 0/);
  assert.deepEqual(await cluster.outputs(0), counts('a', 6));
});

test('no checkpoint is committed while its outputs cannot be stored', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: { ...ALONE, checkpointIntervalSecs: 0.05 } });
  const first = await cluster.start();
  await checkpointed(first);
  await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: 1 });
  await cluster.publish(0, `${note('a')}\n${note('a')}`);
  await first.logged(/WARN .* Cannot append to weir_test_out_0, will keep trying: message size exceeds/);
  await first.kill();
  await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: -1 });
  await sendAndFlush(await cluster.start(), note('a'));
  assert.deepEqual(await cluster.outputs(0), counts('a', 3));
});

test('one event may cause more output than a node keeps in memory', NEEDS_NATS, async (t) => {
  const source = `event Note { string key; string text; } monitor M { action onload() { on Note() as note {
    integer count := 0; while count < 3000 { count := count + 1; send Note(count.toString(), note.text) to "out"; } } } }`;
  const cluster = await startCluster(t, { source, cluster: { partitions: 1 } });
  const node = await cluster.start();
  await settled([node], [1]);
  await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: 1 });
  await cluster.publish(0, note('a', 'x'.repeat(5000)));
  await node.logged(/Cannot append to weir_test_out_0/);
  assert.ok((await node.partitions())[0].unstoredOutputs < 1000);
  await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: -1 });
  await sendAndFlush(node, []);
  assert.equal((await cluster.stateOf('out', 0)).last_seq, 3000);
});

test('old input and checkpoints go, and the broker may die in the middle of removing them', NEEDS_NATS, async (t) => {
  const source = `${COUNTER} monitor Ballast { sequence<float> noise;
    action onload() { while noise.size() < 300000 { noise.append(1.0.rand()); } on Counted() {} } }`;
  const cluster = await startCluster(t, { source, cluster: { ...ALONE, checkpointIntervalSecs: 0.01 } });
  const first = await cluster.start();
  await settled([first], [1]);
  const starts = () => Promise.all(['in', 'state'].map(async (kind) => (await cluster.stateOf(kind, 0)).first_seq));
  let sent = 0;
  const feedUntilTrimmed = async (node) => {
    for (const before = await starts(); (await starts()).some((start, index) => start === before[index]);) {
      for (const last = sent + 3; sent < last; sent++) await cluster.publish(0, note('a', 'x'.repeat(900_000)));
      await checkpointed(node);
    }
  };
  await feedUntilTrimmed(first);
  await first.kill();
  await cluster.publish(0, note('a'));
  await cluster.nats.stop('SIGKILL');
  // What nats-server 2.9 leaves if it dies while it rewrites the file in which a cut falls.
  for (const kind of ['in', 'state']) truncateSync(blockFile(cluster, kind, (numbers) => Math.min(...numbers)));
  await cluster.nats.start();
  const second = await cluster.start();
  await checkpointed(second);
  await feedUntilTrimmed(second);
  assert.deepEqual(await cluster.outputs(0), counts('a', sent + 1));
});

test('the broker may die in the middle of a write, to an old file or a new one', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: { ...ALONE, checkpointIntervalSecs: 0.05 } });
  const node = await cluster.start();
  for (const further of [0, 1]) {
    await sendAndFlush(node, note('a'));
    await checkpointed(node);
    await cluster.nats.stop('SIGKILL');
    for (const kind of ['in', 'out', 'state']) {
      const halfRecord = readFileSync(blockFile(cluster, kind, () => 1)).subarray(0, 25);
      appendFileSync(
        blockFile(cluster, kind, (numbers) => Math.max(...numbers) + further),
        halfRecord,
      );
    }
    await cluster.nats.start();
  }
  await sendAndFlush(node, note('a'));
  assert.equal(await node.kill('SIGTERM'), 0);
  await sendAndFlush(await cluster.start(), note('a'));
  assert.deepEqual(await cluster.outputs(0), counts('a', 4));
});

test('a partition whose stores are not whole stops with the cause, and the others go on', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, {
    cluster: { partitions: 5, key: undefined, keyByType: { Counted: 'key' }, broadcast: ['Note'] },
  });
  const first = await cluster.start();
  await sendAndFlush(first, note('a'));
  await first.kill('SIGTERM');
  const commitAgain = async (partition, changes) => {
    const { last_seq: last } = await cluster.stateOf('state', partition);
    const read = (seq) => cluster.manager.streams.getMessage(`weir_test_state_${partition}`, { seq });
    const fields = headers();
    fields.set('Weir-Commit', String(last + 2));
    await cluster.js.publish(`weir.test.state.${partition}`, (await read(last - 1)).data);
    const commit = JSON.stringify({ ...(await read(last)).json(), ...changes });
    await cluster.js.publish(`weir.test.state.${partition}`, commit, { headers: fields });
  };
  await commitAgain(0, { sha256: 'other' });
  await commitAgain(1, { version: 2 });
  await cluster.publish(2, note('a'));
  await cluster.manager.streams.purge('weir_test_in_2');
  const { config } = await cluster.manager.streams.info('weir_test_out_3');
  await cluster.manager.streams.delete(config.name);
  await cluster.manager.streams.add(config);
  for (const partition of [3, 4]) await cluster.publish(partition, note('a'));

  const second = await cluster.start();
  await second.logged(/ERROR .* Partition 0 has stopped: the checkpoint in weir_test_state_0 is damaged: its checksum/);
  await second.logged(/Partition 1 has stopped: .* has format version 2, and this Weir reads version 1/);
  await second.logged(/Partition 2 has stopped: weir_test_in_2 no longer has the records \d+ to \d+/);
  await second.logged(/Partition 3 has stopped: weir_test_out_3 has lost outputs: it ends at 0, and 1 were stored/);
  await eventually(async () => (await second.rest('/deepPing')).status === 503);
  await eventually(async () => (await cluster.outputs(4)).length === 2);
});

test('a checkpoint is not run under another application, even if the manifest has gone', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: ALONE });
  const first = await cluster.start();
  await sendAndFlush(first, note('a'));
  await first.kill('SIGTERM');
  await cluster.manager.streams.delete('KV_weir_test');
  const other = await cluster.startOther({ source: `${COUNTER} event More {}` });
  await other.logged(/Partition 0 has stopped: its checkpoint was made with another application or other settings/);
});

test('user status moves with its partition, and a store on disk is named as what cannot', NEEDS_NATS, async (t) => {
  const source = `event Note { string key; string text; } monitor M { action onload() {
    on all Note(text = "count") { com.apama.correlator.Component.incrementUserStatus("notes", 1); }
    on Note(text = "store") { integer id := com.apama.memorystore.Storage.prepareOrCreate("s", "s.dat"); } } }`;
  const bundles = ['ManagementImpl', 'Management', 'data_storage/MemoryStore'];
  const list = [...bundles.map((name) => `\${APAMA_HOME}/monitors/${name}.mon`), 'app.mon'];
  const options = { correlator: { initialization: { list } }, cluster: { ...ALONE, checkpointIntervalSecs: 0.1 } };
  const cluster = await startCluster(t, { source, ...options });
  const first = await cluster.start();
  await sendAndFlush(first, note('a', 'count'));
  await checkpointed(first);
  await first.kill();
  const second = await cluster.start();
  await sendAndFlush(second, [note('a', 'count'), note('a', 'store')]);
  const metrics = async () => (await second.rest('/metrics')).text();
  await eventually(async () => (await metrics()).includes('user_notes{partition="0"} 2\n'));
  await second.logged(/ERROR .* Partition 0 has no new checkpoint, so its log will fill up: .*'s'/);
});

test('a replay that gives other output says so', NEEDS_NATS, async (t) => {
  const source = `event Note { string key; string text; } monitor M { action onload() { on all Note() {
    send Note("", com.apama.correlator.timeformat.TimeFormat.getSystemTime().toString()) to "out"; } } }`;
  const correlator = { initialization: { list: ['${APAMA_HOME}/monitors/TimeFormatEvents.mon', 'app.mon'] } };
  const cluster = await startCluster(t, { source, correlator, cluster: { ...ALONE, checkpointIntervalSecs: 3600 } });
  const first = await cluster.start();
  await sendAndFlush(first, note('a'));
  await first.kill();
  await (await cluster.start()).logged(/ERROR .* Output 1 of partition 0 differs .* is not deterministic/);
});

test('a cluster that was stored in format 1 carries on', NEEDS_NATS, async (t) => {
  const stored = JSON.parse(readFileSync(new URL('../fixtures/cluster/format-1.json', import.meta.url), 'utf8'));
  // The input log is there as the server's files, since publishing it again would change the times of its records.
  const files = Object.entries(stored.files).map(([path, base64]) => [path, Buffer.from(base64, 'base64')]);
  const nats = await startNats(t, stored.options.natsLines, Object.fromEntries(files));
  const cluster = await startCluster(t, { ...stored.options, nats });
  for (const { config, messages } of stored.streams) {
    await cluster.manager.streams.add(config);
    for (const { subject, fields, base64 } of messages) {
      const given = headers();
      for (const [name, value] of Object.entries(fields)) given.set(name, value);
      await cluster.js.publish(subject, Buffer.from(base64, 'base64'), { headers: given });
    }
  }
  const node = await cluster.start();
  await node.logged(/runs here, after input 2 and output 2/);
  await cluster.publish(0, note('a'), { 'Weir-Sender': 'program', 'Weir-Serial': 1 });
  await sendAndFlush(node, [note('a'), '&TIME(20)']);
  assert.deepEqual(await cluster.outputs(0), [...counts('a', 4), '"out",Counted("timer",10)']);
});
