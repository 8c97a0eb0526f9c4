// One node's or partition's trouble must not keep the rest from making progress.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { eventually } from '../support/correlator.js';
import { NEEDS_NATS } from '../support/nats.js';
import { keysFor, note, settled, startCluster } from './support.js';

const [EVEN, ODD] = keysFor(2);

const ECHO = `event Note { string key; string text; }
monitor Echo {
  action onload() {
    on all Note() as note { send note to "out"; }
    on Note(text = "hang") { log "hanging" at INFO; while true {} }
    on Note(text = "grow") { sequence<sequence<float> > rows := []; while true { rows.append([1.0, 2.0, 3.0]); } }
  }
}`;

/** A node that has both partitions on one thread. */
async function startShared(t, how) {
  const cluster = await startCluster(t, { source: ECHO, correlator: { threads: 1 }, cluster: { leaseSecs: 600 } });
  const node = await cluster.start(how);
  await settled([node], [2]);
  return { cluster, node };
}

async function assertOnlyFirstHasFailed(cluster, node) {
  await cluster.publish(1, note(ODD));
  await eventually(async () => (await cluster.outputs(1)).length === 1, node.log);
  await eventually(async () => String(await node.running()) === '1', node.log);
  assert.equal((await node.rest('/deepPing')).status, 503);
}

/** More than a partition may keep in memory, so that its thread waits. */
async function overfill(cluster) {
  for (let count = 0; count < 10; count++) await cluster.publish(0, note(EVEN, 'x'.repeat(500_000)));
}

describe('liveness', { ...NEEDS_NATS, concurrency: 4 }, () => {
  for (const kind of ['in', 'out', 'state']) {
    test(`a deleted ${kind} stream fails its partition, and no other`, async (t) => {
      const { cluster, node } = await startShared(t);
      await cluster.manager.streams.delete(`weir_test_${kind}_0`);
      if (kind !== 'in') await overfill(cluster);
      await node.logged(new RegExp(`ERROR .* Partition 0 has stopped: .*weir_test_${kind}_0`));
      await assertOnlyFirstHasFailed(cluster, node);
    });
  }

  test('a partition whose output is refused has failed until that is stored', async (t) => {
    const { cluster, node } = await startShared(t, { args: ['-v', 'apama.cluster=DEBUG'] });
    await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: 1 });
    await overfill(cluster);
    await node.logged(/ERROR .* Partition 0 has stopped: cannot append[^]*DEBUG .* Partition 0 has stopped/);
    await assertOnlyFirstHasFailed(cluster, node);
    assert.equal(node.log().match(/Partition 0 runs here/g).length, 1);
    await cluster.manager.streams.update('weir_test_out_0', { max_msg_size: -1 });
    await settled([node], [2]);
    assert.equal((await cluster.outputs(0)).length, 10);
  });

  test('an event that exhausts the heap fails its partition, which then stops no other', async (t) => {
    const how = { args: ['-v', 'apama.cluster=DEBUG'], env: { NODE_OPTIONS: '--max-old-space-size=64' } };
    const { cluster, node } = await startShared(t, how);
    await cluster.publish(0, note(EVEN, 'grow'));
    await node.logged(/ERROR .* Partition 0 has stopped: its thread died while it ran partition 0: .*out of memory/);
    await node.logged(/DEBUG .* Partition 0 has stopped/);
    await assertOnlyFirstHasFailed(cluster, node);
    assert.equal(node.log().match(/Partition 1 has stopped/g).length, 1);
    assert.equal(await node.kill('SIGTERM'), 0);
  });

  test('nodes with different leases each keep their own', async (t) => {
    const cluster = await startCluster(t, { cluster: { leaseSecs: 3600 } });
    const slow = await cluster.start();
    await settled([slow], [2]);
    const quick = await cluster.startOther({ cluster: { leaseSecs: 1 } });
    await settled([slow, quick], [1, 1]);
    slow.child.kill('SIGSTOP');
    const renewals = async () => (await cluster.manager.streams.info('KV_weir_test')).state.last_seq;
    const before = await renewals();
    await eventually(async () => (await renewals()) > before + 12).finally(() => slow.child.kill('SIGCONT'));
    assert.doesNotMatch(quick.log(), new RegExp(`:${slow.port} is out of the cluster`));
    await quick.kill();
    await settled([slow], [2]);
  });

  test('a flush does not wait for the output of later input', async (t) => {
    const cluster = await startCluster(t, { source: ECHO, cluster: { partitions: 1, leaseSecs: 600 } });
    const node = await cluster.start();
    await settled([node], [1]);
    const limit = (bytes) => cluster.manager.streams.update('weir_test_out_0', { max_msg_size: bytes });
    await limit(1);
    await cluster.publish(0, note('a'));
    await eventually(async () => (await node.partitions())[0].unstoredOutputs === '1');
    let polls = 0;
    cluster.connection.subscribe('weir.test.flush.0', { callback: () => void polls++ });
    await cluster.connection.flush();
    const flushed = (await node.client()).flush();
    await eventually(() => polls >= 2);
    await cluster.publish(0, note('a', 'x'.repeat(2000)));
    await eventually(async () => (await node.partitions())[0].unstoredOutputs === '2');
    const seen = polls;
    await eventually(() => polls >= seen + 2);
    await limit(1000);
    await flushed;
    assert.deepEqual(await cluster.outputs(0), [`"out",${note('a')}`]);
  });

  test('a hand-over that cannot wait for its checkpoint says so', async (t) => {
    const cluster = await startCluster(t, {
      source: ECHO,
      cluster: { partitions: 1, leaseSecs: 1, checkpointIntervalSecs: 3600 },
    });
    const node = await cluster.start();
    await settled([node], [1]);
    await cluster.publish(0, note('a'));
    await (await node.client()).flush();
    await cluster.publish(0, note('a', 'hang'));
    await node.logged(/hanging/);
    assert.equal(await node.kill('SIGTERM'), 0);
    await node.logged(/WARN .* Partition 0 leaves without a last checkpoint.*not done within leaseSecs/);
  });
});
