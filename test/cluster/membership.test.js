// Nodes that join, leave, die, stall or do not fit.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderWith, weir } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { natsServer, NEEDS_NATS, startThreeServers } from '../support/nats.js';
import { freePort, serverProcess } from '../support/programs.js';
import { clusterFiles, COUNTER, counts, keysFor, note, settled, startCluster, startNode } from './support.js';

const [EVEN, ODD] = keysFor(2);

async function assertRefused(starting, pattern) {
  const node = await starting;
  assert.equal(await node.ended, 1);
  assert.match(node.log(), pattern);
}

test(
  'partitions spread as nodes join, and SIGTERM hands them over without waiting for a lease',
  NEEDS_NATS,
  async (t) => {
    const keys = keysFor(5);
    const cluster = await startCluster(t, {
      cluster: { partitions: 5, leaseSecs: 3600, checkpointIntervalSecs: 3600 },
    });
    const nodes = [await cluster.start()];
    const client = await nodes[0].client();
    const sendAll = () => client.send(keys.map((key) => note(key))).then(() => client.flush());
    await sendAll();
    nodes.push(...(await Promise.all([cluster.start(), cluster.start()])));
    await settled(nodes, [2, 2, 1]);
    await sendAll();
    assert.equal(await nodes.pop().kill('SIGTERM'), 0);
    await settled(nodes, [3, 2]);
    await sendAll();
    for (const [partition, key] of keys.entries()) assert.deepEqual(await cluster.outputs(partition), counts(key, 3));
    assert.match(nodes[0].log() + nodes[1].log(), /Partition \d runs here, after input \d+ and output 2/);
  },
);

test('a paused node loses its partitions, writes nothing more, and joins again', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { cluster: { partitions: 1, leaseSecs: 1, checkpointIntervalSecs: 0.1 } });
  const paused = await cluster.start();
  await settled([paused], [1]);
  await cluster.publish(0, note('a'));
  await eventually(async () => (await cluster.outputs(0)).length === 1);
  paused.child.kill('SIGSTOP');
  // This reaches its socket, so that it has stale work to do when it wakes.
  await cluster.publish(0, note('a'));
  const successor = await cluster.start();
  await cluster.publish(0, note('a'));
  await eventually(async () => (await successor.partitions())[0]?.checkpointed >= 4);
  const before = (await cluster.stateOf('state', 0)).last_seq;
  const successorsMark = (await cluster.manager.streams.getMessage('weir_test_state_0', { seq: before })).header;

  paused.child.kill('SIGCONT');
  await paused.logged(/WARN .* Dropped partition 0: this node's lease ran out/);
  await eventually(async () => (await successor.json('/cluster')).nodes.length === 2);
  const next = await cluster.manager.streams.getMessage('weir_test_state_0', { seq: before + 1 });
  // Only a new claim, which is empty, may follow from anyone else.
  assert.ok(!next || next.data.length === 0 || next.header.get('Weir-Owner') === successorsMark.get('Weir-Owner'));
  await cluster.publish(0, note('a'));
  await (await paused.client()).flush();
  assert.deepEqual(await cluster.outputs(0), counts('a', 4));
});

test(
  'while EPL is stuck the port answers, the lease is renewed, and senders wait for a full log',
  NEEDS_NATS,
  async (t) => {
    const source = `event Note { string key; string text; }
    monitor Stuck { action onload() { on Note(text = "hang") { log "hanging" at INFO; while true {} } } }`;
    const cluster = await startCluster(t, { source, cluster: { partitions: 1, leaseSecs: 1 } });
    const node = await cluster.start();
    const client = await node.client();
    await client.send(note('a', 'hang'));
    await node.logged(/\[partition 0\] hanging/);
    const renewals = async () => (await cluster.manager.streams.info('KV_weir_test')).state.last_seq;
    const before = await renewals();
    void client.send(Array(80).fill(note('a', 'x'.repeat(1_000_000)))).catch(() => undefined);
    await node.logged(/Cannot append to weir_test_in_0, will keep trying: maximum bytes exceeded/);
    await eventually(async () => (await renewals()) > before + 12);
    await eventually(async () => (await node.partitions())[0].lag >= 60);
    assert.equal((await cluster.stateOf('in', 0)).first_seq, 1);
    await node.kill();
  },
);

test('a node that differs from the cluster is refused with the cause', NEEDS_NATS, async (t) => {
  const cluster = await startCluster(t, { correlator: { randomSeed: 1 } });
  await settled([await cluster.start()], [2]);
  const changes = { source: `${COUNTER} event More {}`, cluster: { partitions: 3 }, correlator: { randomSeed: 2 } };
  await assertRefused(
    cluster.startOther(changes, { env: { TZ: 'Asia/Tokyo' } }),
    new RegExp(
      'FATAL .* This node does not fit the cluster test: cluster.partitions is 3 here and 2 there; ' +
        'correlator.randomSeed is 2 here and 1 there; the time zone is "Asia/Tokyo" here and "UTC" there; ' +
        'app.mon has other content here\n',
    ),
  );
  const savedOnWindows = Buffer.from(`\uFEFF${COUNTER.replaceAll('\n', '\r\n')}\r\n`, 'utf16le');
  await (await cluster.startOther({ source: savedOnWindows, correlator: {} })).logged(/runs here/);
});

test('an application or keys that are wrong are refused before NATS is reached', async () => {
  const servers = `127.0.0.1:${await freePort()}`;
  const run = (options) => weir('correlator -p 0 --config app.yaml', clusterFiles(servers, options));
  const broken = run({ source: 'event Note { strin key; }' });
  assert.equal(broken.status, 1);
  assert.match(broken.output.join('\n'), /FATAL .* The application does not compile:\n.*app.mon:1:14/);
  const source = 'event Note { float key; string text; }';
  const unfit = run({ source, cluster: { keyByType: { Note: 'txet' }, broadcast: ['Not'] } });
  assert.deepEqual(
    unfit.output.flatMap((line) => /app.yaml:\d+: (.*)/.exec(line)?.[1] ?? []),
    [
      "cluster.keyByType: Note has no key field 'txet'; did you mean text?",
      "cluster.broadcast: unknown event type 'Not'; did you mean 'Note'?",
      "cluster.key: the key field 'key' of Note must be a string, an integer or a boolean, not float",
    ],
  );
});

test(
  'a server that cannot hold the cluster is named as the cause, and leaves the name usable',
  NEEDS_NATS,
  async (t) => {
    const cluster = await startCluster(t);
    await assertRefused(cluster.startOther({ cluster: { replicas: 3 } }), /FATAL .* Cannot make the bucket .*replicas/);
    await assertRefused(
      cluster.startOther({ cluster: { partitions: 3, maxOutputMB: 2 ** 30 } }),
      /FATAL .* Cannot make the stream weir_test_out_0: .*; each partition reserves maxOutputMB/,
    );
    await settled([await cluster.start()], [2]);

    const port = await freePort();
    const command = ['nats-server', '-a', '127.0.0.1', '-p', String(port)];
    await serverProcess(t, command, { cwd: folderWith({}), ready: /Server is ready/ }).start();
    await assertRefused(startNode(t, clusterFiles(`127.0.0.1:${port}`)), /FATAL .* runs without JetStream/);
  },
);

test('a node waits for NATS, keeps what is sent meanwhile, and can be stopped without it', NEEDS_NATS, async (t) => {
  const nats = await natsServer(t);
  const node = await startNode(t, clusterFiles(nats.url));
  await node.logged(/Cannot connect to NATS/);
  assert.deepEqual([(await node.rest('/ping')).status, (await node.rest('/deepPing')).status], [200, 503]);
  const client = await node.client();
  await client.send(note(ODD));
  const cluster = await startCluster(t, { nats: await nats.start() });
  await client.flush();
  assert.deepEqual(await cluster.outputs(1), counts(ODD, 1));
  await nats.stop('SIGKILL');
  await node.logged(/Lost the connection/);
  assert.equal(await node.kill('SIGTERM'), 0);
});

test('with three replicas the cluster outlives a NATS server and a node together', NEEDS_NATS, async (t) => {
  const { servers, routes } = await startThreeServers(t);
  const options = { servers: servers.map(({ url }) => url), cluster: { replicas: 3, checkpointIntervalSecs: 0.2 } };
  const before = await startCluster(t, { ...options, nats: servers[0] });
  const nodes = await Promise.all([before.start(), before.start()]);
  await settled(nodes, [1, 1]);
  const client = await nodes[0].client();
  const sendBoth = () =>
    client.send(
      Array(500)
        .fill([note(EVEN), note(ODD)])
        .flat(),
    );
  await sendBoth();
  await client.drain();

  const { leader } = (await before.manager.streams.info('weir_test_out_0')).cluster;
  const [victim] = servers.splice(routes.indexOf(Number(leader.slice(1))), 1);
  await Promise.all([sendBoth(), victim.stop('SIGKILL'), nodes[1].kill()]);
  await sendBoth();
  await client.flush();
  const after = await eventually(() => startCluster(t, { ...options, nats: servers[0] }).catch(() => undefined));
  for (const [partition, key] of [EVEN, ODD].entries())
    assert.deepEqual(await eventually(() => after.outputs(partition).catch(() => undefined)), counts(key, 1500));
});
