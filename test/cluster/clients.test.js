// What a node does for the tools, for REST and for programs that publish by themselves.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { linesOf, startWeir, weir } from '../support/cli.js';
import { eventually, gather, held } from '../support/correlator.js';
import { NEEDS_NATS } from '../support/nats.js';
import { counts, keysFor, note, settled, startCluster } from './support.js';

const [EVEN, ODD] = keysFor(2);

test('events sent to one node are processed on both, and received from the other', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: { leaseSecs: 600 } });
  const nodes = await Promise.all([cluster.start(), cluster.start()]);
  await settled(nodes, [1, 1]);
  const receiver = startWeir(t, `receive -p ${nodes[1].port} -c out --suppressBatch`, {});
  let received = '';
  receiver.child.stdout.on('data', (text) => (received += text));
  await nodes[1].logged(/added subscriptions/);

  const feed = [EVEN, ODD, EVEN].map((key) => note(key)).join('\r\n');
  assert.equal(weir(`send -p ${nodes[0].port} feed.evt`, { 'feed.evt': `\uFEFF${feed}` }).status, 0);
  await eventually(() => linesOf(received).length === 3);
  assert.deepEqual(
    linesOf(received).sort(),
    [`Counted("${EVEN}",1)`, `Counted("${EVEN}",2)`, `Counted("${ODD}",1)`].sort(),
  );
  assert.deepEqual([await cluster.outputs(0), await cluster.outputs(1)], [counts(EVEN, 2), counts(ODD, 1)]);

  await t.test('REST and the metrics show the partitions', async () => {
    await nodes[0].request('flushAllQueues');
    const { name, partitionCount, nodes: members, partitions } = await nodes[0].json('/cluster');
    const [{ partition, state, lag, received, outputs }] = partitions;
    const expected = partition === '0' ? '2' : '1';
    assert.deepEqual(
      [name, partitionCount, members.flatMap((member) => member.partitions).sort()],
      ['test', '2', ['0', '1']],
    );
    assert.deepEqual([state, lag, received, outputs], ['running', '0', expected, expected]);
    assert.equal((await nodes[0].json('/correlator/status')).numReceived, '3');
    assert.equal((await nodes[0].rest('/deepPing')).status, 200);
    const metrics = await (await nodes[0].rest('/metrics')).text();
    assert.match(metrics, /^weir_cluster_nodes 2$/m);
    assert.ok(metrics.includes(`weir_cluster_partition_output_total{partition="${partition}"} ${expected}\n`), metrics);
    await nodes[0].logged(/Correlator Status: sm=1 .* nodes=2 partitions="\d" lag=0/);
  });

  await t.test('what would make the nodes differ is refused with the cause', async () => {
    const { status, messages } = weir(`inject -p ${nodes[0].port} more.mon`, { 'more.mon': 'event More {}' });
    assert.notEqual(status, 0);
    assert.match(messages.join(), /refuses an injection: its application is the initialization list/);
    const client = await nodes[0].client();
    await assert.rejects(client.delete('all'), /refuses a deletion/);
    await assert.rejects(client.inspect(), /refuses an inspection/);
    assert.match((await nodes[0].request('attach', 'localhost', '1')).apamaErrorMessage, /refuses a link/);
  });

  await t.test('weir manage stops a node, which hands its partition over', async () => {
    assert.equal(weir(['manage', '-p', String(nodes[0].port), '--shutdown', 'done']).status, 0);
    assert.equal(await nodes[0].ended, 0);
    await settled([nodes[1]], [2]);
  });
});

test('bad input is logged and counted, and stops nothing', NEEDS_NATS, async (t) => {
  const source = `event Note { string key; string text; } event Keyless {}
    monitor M { action onload() { on all Note() as note { send Note(note.key, note.text + note.text) to "out"; } } }`;
  const cluster = await startCluster(t, { source, natsLines: ['max_payload: 4096'] });
  const node = await cluster.start();
  const client = await node.client();
  const fitting = note(ODD, 'é'.repeat(500));
  const lines = ['Note(', 'Keyless()', '&TIME(5)', note(EVEN, 'x'.repeat(4000)), note(EVEN, 'y'.repeat(2000))];
  await client.send([...lines, ...Array(9).fill(fitting), note(EVEN, 'a')], { file: 'f.evt', line: 1 });
  await client.drain();
  await cluster.publish(
    0,
    Buffer.from(`nonsense\nKeyless()\n${note(ODD)}\n${note(EVEN, '\xe9')}\r\n${note(EVEN, 'b')}\r\n`, 'latin1'),
  );
  await client.flush();

  assert.deepEqual(await cluster.outputs(0), [`"out",${note(EVEN, 'aa')}`, `"out",${note(EVEN, 'bb')}`]);
  assert.deepEqual(await cluster.outputs(1), Array(9).fill(`"out",${note(ODD, 'é'.repeat(1000))}`));
  const { numBadEvents, numDroppedMessages } = await client.status();
  assert.deepEqual([numBadEvents, numDroppedMessages], [8, 1]);
  for (const pattern of [
    /"Note\(" from .* at f.evt:1: expected a string/,
    /at f.evt:2: Keyless has no key field 'key'/,
    /at f.evt:3: the time comes from the log/,
    /at f.evt:4: it is longer than the 3584 bytes that a message can hold/,
    /ERROR .*\[partition 0\] Dropped a sent Note: a message can hold only 3584 bytes/,
    /\[partition 0\] Failed to parse the event "nonsense" from record \d+: unknown event type/,
    /from record \d+: Keyless has no key field/,
    /from record \d+: its key belongs to partition 1/,
    /from record \d+: it is not UTF-8/,
  ])
    await node.logged(pattern);
});

test(
  'keys by type, broadcasts, channels, initial events and &TIME reach the right partitions',
  NEEDS_NATS,
  async (t) => {
    const source = `event Note { string key; string text; } event Order { integer id; } event Rate { float value; }
    monitor M { action onload() {
      monitor.subscribe("orders");
      string here := com.apama.correlator.Component.getComponentLogicalId();
      on all Rate() as rate { send Note(here, rate.toString()) to "out"; send rate to "private"; }
      on all Order() as order { send order to "out"; }
      on wait(10.0) { send Note(here, currentTime.toString()) to "out"; }
    } }`;
    const cluster = await startCluster(t, {
      source,
      files: { 'start.evt': 'Rate(1)' },
      correlator: {
        externalClock: true,
        initialization: {
          list: [
            '${APAMA_HOME}/monitors/ManagementImpl.mon',
            '${APAMA_HOME}/monitors/Management.mon',
            'app.mon',
            'start.evt',
          ],
        },
      },
      cluster: { keyByType: { Order: 'id' }, broadcast: ['Rate'], outputChannels: ['out'] },
    });
    const client = await (await cluster.start()).client();
    await client.send(['Rate(2)', '&TIME(11)']);
    // The CRC-32 of "4" is 0xF3B61B38, and that of "1" is 0x83DCEFB7.
    await client.send(['Order(4)', 'Order(1)'], { channel: 'orders' });
    await client.send('"nobody",Order(4)', { channel: 'orders' });
    await client.flush();
    for (const [partition, id] of [4, 1].entries()) {
      const events = [...['Rate(1)', 'Rate(2)', '10'].map((text) => note(partition, text)), `Order(${id})`];
      assert.deepEqual(
        await cluster.outputs(partition),
        events.map((event) => `"out",${event}`),
      );
    }
  },
);

test('a timer fires without input, and an idle partition appends nothing', NEEDS_NATS, async (t) => {
  const source = `event Note { string key; float late; }
    monitor M { action onload() { on Note() { float start := currentTime; on wait(0.5) { send Note("", (currentTime - start - 0.5).abs().round().toFloat()) to "out"; } } } }`;
  const cluster = await startCluster(t, { source, cluster: { partitions: 2, checkpointIntervalSecs: 0.05 } });
  const client = await (await cluster.start()).client();
  const received = await gather(client);
  await client.send(`Note("${EVEN}",0)`);
  await eventually(() => received.length > 0);
  await client.flush();
  assert.deepEqual(received, ['Note("",0)']);
  assert.equal((await cluster.stateOf('in', 1)).last_seq, 1);
});

test(
  'a batch is acknowledged only once JetStream has it, and counts once however often it was tried',
  NEEDS_NATS,
  async (t) => {
    const cluster = await startCluster(t);
    const node = await cluster.start({ args: ['-v', 'apama.cluster=DEBUG'] });
    await settled([node], [2]);
    const client = await node.client();
    // After this one, the node knows that the log has room.
    await client.send(note(EVEN));
    await client.flush();
    cluster.nats.pause();
    await node.logged(/Cannot renew the lease/);
    let isAcknowledged = false;
    await client.send(note(EVEN));
    const drained = client.drain().then(() => (isAcknowledged = true));
    await node.logged(/Cannot append to weir_test_in_0, will keep trying: timeout[^]*Cannot append to weir_test_in_0/);
    assert.equal(isAcknowledged, false);
    assert.equal((await node.rest('/deepPing')).status, 503);
    cluster.nats.resume();
    await drained;
    await client.flush();
    assert.ok((await cluster.stateOf('in', 0)).last_seq > 3, 'the log has the record more than once');
    assert.deepEqual(await cluster.outputs(0), counts(EVEN, 2));
  },
);

test('a flush waits for output that the node is slow to read for its receiver', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t);
  const node = await cluster.start();
  await settled([node], [2]);
  const client = await node.client();
  const received = await gather(client);
  await client.send(note(EVEN));
  await client.flush();
  // The node learns of this only when its pull runs out.
  for await (const { name } of cluster.manager.consumers.list('weir_test_out_0'))
    await cluster.manager.consumers.delete('weir_test_out_0', name);
  await client.send(note(EVEN));
  await client.flush();
  assert.equal(received.length, 2);
});

test('a slow receiver holds up no partition, and then gets everything', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t);
  const node = await cluster.start({ args: ['--maxoutstandingkb', '1'] });
  const [receiver, sender] = [await node.client(), await node.client()];
  const { pause, release } = held();
  const received = await gather(receiver, { pause });
  for (let round = 0; round < 2; round++) {
    await sender.send(Array(3000).fill(note(EVEN)));
    await node.logged(/is slow: it falls behind/);
  }
  await eventually(async () => (await cluster.stateOf('out', 0)).last_seq === 6000);
  release();
  await eventually(() => received.length >= 6000);
  assert.deepEqual(
    received.map((text) => `"out",${text}`),
    counts(EVEN, 6000),
  );
});
