// Chains in this process, with the test in the place of the server that commits snapshots.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'node:v8';
import { loadConfiguration } from '../../dist/component/config/configuration.js';
import { Findings } from '../../dist/component/config/findings.js';
import { Connectivity } from '../../dist/connectivity/connectivity.js';
import { CONNECTIVITY_SECTIONS, readDefinitions } from '../../dist/connectivity/definitions.js';
import { numberIn, range } from '../support/brokers.js';
import { folderWith } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { HOST, serve } from '../support/http-client.js';
import { startJetStream } from '../support/jetstream.js';
import { needing, startMosquitto } from '../support/mosquitto.js';
import { NEEDS_NATS } from '../support/nats.js';

/** `commit(count)` ends the oldest waits for a snapshot, and `fail()` rejects them all. */
async function startConnectivity(t, config) {
  const findings = new Findings((problem) => assert.fail(problem.message));
  const paths = [join(folderWith({ 'c.yaml': JSON.stringify(config) }), 'c.yaml')];
  const { root } = await loadConfiguration({ paths, definitions: [], sections: CONNECTIVITY_SECTIONS }, findings);
  const [queued, waits, ports] = [[], [], []];
  const connectivity = new Connectivity(readDefinitions(root), {
    logger: { log: () => {}, isLogged: () => false },
    maxBacklogBytes: 1e6,
    queue: async (bytes) => void queued.push(...deserialize(bytes).map(({ payload }) => numberIn(payload))),
    whenDurable: () => new Promise((resolve, reject) => waits.push({ resolve, reject })),
    attach: (port) => ports.push(port),
    detach: async () => {},
    watch: () => {},
    wake: () => {},
  });
  const commit = (count = Infinity) => waits.splice(0, count).forEach(({ resolve }) => resolve());
  const stopInput = () => connectivity.stopInput(async () => {});
  t.after(() =>
    stopInput()
      .then(() => commit())
      .then(() => connectivity.close()),
  );
  await connectivity.start();
  connectivity.applicationInitialized();
  return {
    connectivity,
    queued,
    waits,
    commit,
    stopInput,
    fail: () => waits.splice(0).forEach(({ reject }) => reject(new Error('disk full'))),
    figure: (name) => new Map(connectivity.status()).get(`mq.${name}`),
    async send(channel, payloads) {
      await connectivity.channelOpened(channel, 'towardsTransport');
      const { key } = ports.find(({ channels }) => channels.includes(channel));
      const events = payloads.map((payload) => ({ channel, type: 'Note', payload }));
      connectivity.handle({ kind: 'outbound', key, events, size: 1 });
    },
  };
}

const managed = (className, managerConfig) => ({
  connectivityPlugins: { broker: { class: className } },
  dynamicChainManagers: { mq: { transport: 'broker', managerConfig } },
  dynamicChains: { notes: ['apama.eventString', 'stringCodec', 'broker'] },
});

/** Its `result` is undefined until the promise has one. */
function watched(promise) {
  const watch = {};
  void promise.then((result) => (watch.result = result));
  return watch;
}

async function jetStreamReceiver(t, broker) {
  const chains = await startConnectivity(t, managed('JetStreamTransport', { servers: broker.url, ackWaitSecs: 2 }));
  await chains.connectivity.channelOpened('jetstream:in', 'towardsHost');
  return chains;
}

test('JetStream acknowledges only what a snapshot holds, however long that takes', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const { queued, waits, commit, fail, figure } = await jetStreamReceiver(t, broker);
  await broker.publishNotes('in', [0]);
  await eventually(() => waits.length === 1);
  await broker.publishNotes('in', [1, 2]);
  await eventually(() => queued.length === 3);
  // Longer than the broker waits for an acknowledgement.
  await sleep(3000);
  assert.deepEqual([(await broker.consumer()).num_ack_pending, figure('repeatedTowardsHost')], [3, '0']);
  commit(1);
  await eventually(async () => (await broker.consumer()).num_ack_pending === 2);
  const failures = waits.length;
  fail();
  await eventually(() => waits.length === failures);
  assert.equal((await broker.consumer()).num_ack_pending, 2);
  commit();
  await broker.drained();
  assert.deepEqual(queued, [0, 1, 2]);
});

test('JetStream pulls a bounded number ahead of the snapshot, through a broker restart', NEEDS_NATS, async (t) => {
  const [bound, count] = [20_000, 20_500];
  const broker = await startJetStream(t);
  for (let from = 0; from < count; from += 4100)
    await broker.publishNotes(
      'in',
      range(4100).map((number) => from + number),
    );
  const { queued, commit, figure } = await jetStreamReceiver(t, broker);
  await eventually(() => queued.length >= bound);
  await broker.restart('SIGKILL');
  await eventually(() => figure('reconnections') === '1' && figure('subscriptions') === '1');
  assert.equal(queued.length, bound);
  await eventually(() => (commit(), queued.length >= count && figure('waitingTowardsHost') === '0'));
  await broker.drained();
  assert.deepEqual(queued, range(count));
});

test(
  "a stop acknowledges what the last snapshot holds, and JetStream's next run gets the rest",
  NEEDS_NATS,
  async (t) => {
    const broker = await startJetStream(t);
    const first = await jetStreamReceiver(t, broker);
    await broker.publishNotes('in', [0]);
    await eventually(() => first.waits.length === 1);
    await broker.publishNotes('in', [1, 2]);
    await eventually(() => first.queued.length === 3);
    await first.stopInput();
    await broker.publishNotes('in', [3]);
    const closed = first.connectivity.close();
    first.commit(1);
    await closed;
    const second = await jetStreamReceiver(t, broker);
    await eventually(() => second.queued.length >= 3);
    assert.deepEqual(second.queued, [1, 2, 3]);
  },
);

test('MQTT with a lasting session acknowledges only what a snapshot holds', needing('mosquitto'), async (t) => {
  const broker = await startMosquitto(t, ['log_type all']);
  const config = managed('MQTTTransport', { brokerURL: broker.url, mqttClientId: 'ours', cleanSession: false });
  const { connectivity, queued, waits, commit, send, figure } = await startConnectivity(t, config);
  await connectivity.channelOpened('mqtt:in', 'towardsHost');
  await eventually(() => figure('subscriptions') === '1');
  const other = await broker.client();
  await other.publish('in', 'Note("0")');
  await eventually(() => waits.length === 1);
  await other.publish('in', 'Note("1")');
  await eventually(() => queued.length === 2);
  /** The broker reads this behind any acknowledgement. */
  const acknowledged = async (marker) => {
    await send(`mqtt:${marker}`, ['x']);
    assert.equal(await connectivity.whenSent(), true);
    await eventually(() => broker.log().includes(`'${marker}'`));
    return broker.log().match(/Received PUBACK from ours/g)?.length ?? 0;
  };
  assert.equal(await acknowledged('first'), 0);
  commit(1);
  assert.equal(await acknowledged('second'), 1);
  commit();
  assert.equal(await acknowledged('third'), 2);
});

test('whenSent waits for JetStream, and tells when a stop has given up', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const config = managed('JetStreamTransport', { servers: broker.url });
  const { connectivity, send, figure, stopInput } = await startConnectivity(t, config);
  await broker.stop('SIGKILL');
  await send('jetstream:out.a', ['kept']);
  await send('jetstream:nowhere', ['fails for good']);
  const sent = watched(connectivity.whenSent());
  await eventually(() => figure('waitingTowardsTransport') === '2');
  assert.equal(sent.result, undefined);
  await broker.start();
  await eventually(() => sent.result);
  assert.deepEqual([figure('messagesTowardsTransport'), figure('droppedTowardsTransport')], ['1', '1']);

  await broker.stop('SIGKILL');
  await send('jetstream:out.a', ['lost']);
  const lost = watched(connectivity.whenSent());
  await stopInput();
  await eventually(() => lost.result === false);
  assert.equal(await connectivity.whenSent(), false);
});

test('whenSent waits for the answers to earlier HTTP requests, and not for later ones', async (t) => {
  const responses = [];
  const { port } = await serve(t, (_, response) => responses.push(response));
  const set = [{ 'metadata.http.method': 'PUT' }, { 'metadata.http.path': '/' }];
  const mapperCodec = { '*': { towardsTransport: { set } } };
  const { connectivity, send } = await startConnectivity(t, {
    connectivityPlugins: { http: { class: 'HTTPClient' } },
    startChains: {
      web: ['apama.eventMap', { mapperCodec }, 'stringCodec', { http: { host: HOST, port, numClients: 3 } }],
    },
  });
  await send('web', ['early']);
  const sent = watched(connectivity.whenSent());
  await eventually(() => responses.length === 1);
  await send('web', ['late']);
  await eventually(() => responses.length === 2);
  assert.equal(sent.result, undefined);
  responses[0].end();
  await eventually(() => sent.result);
  responses[1].end();
});
