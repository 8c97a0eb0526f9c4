// Runs real nodes on a real nats-server.
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { headers } from '@nats-io/transport-node';
import { within } from '../../dist/component/waiting.js';
import { folderWith } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { startNats } from '../support/nats.js';

const FLUSH_TIMEOUT_MS = 90_000;

/** Numbers the events of each key, and sends them to the channel `out`. */
export const COUNTER = `event Note { string key; string text; }
event Counted { string key; integer count; }
monitor Counter {
  dictionary<string, integer> counts;
  action onload() {
    on all Note() as note {
      counts[note.key] := counts.getOrDefault(note.key) + 1;
      send Counted(note.key, counts[note.key]) to "out";
    }
  }
}`;

export const partitionOf = (key, partitions) => crc32(key) % partitions;

/** A key for each partition. */
export function keysFor(partitions) {
  const keys = Array.from({ length: 100 * partitions }, (_, index) => `k${index}`);
  return Array.from({ length: partitions }, (_, wanted) => keys.find((key) => partitionOf(key, partitions) === wanted));
}

/** JSON is YAML too. */
export function clusterFiles(servers, { source = COUNTER, cluster, correlator, files } = {}) {
  const config = {
    correlator: { initialization: { list: ['app.mon'] }, ...correlator },
    cluster: { name: 'test', servers, partitions: 2, key: 'key', maxInputMB: 64, maxOutputMB: 64, ...cluster },
  };
  return { 'app.mon': source, 'app.yaml': JSON.stringify(config, null, 1), ...files };
}

export async function startNode(scope, files, { args = [], env } = {}) {
  const node = await startCorrelator(scope, ['--config', 'app.yaml', ...args], { files, env: { TZ: 'UTC', ...env } });
  const partitions = async () => (await node.json('/cluster')).partitions;
  const running = async () => (await partitions()).flatMap((own) => (own.state === 'running' ? +own.partition : []));
  return {
    ...node,
    partitions,
    running,
    /** A client that may lose its node. */
    async client(name) {
      const client = await node.connect(name);
      scope.after(() => client.close().catch((error) => assert.equal(error.name, 'ConnectionError')));
      // A flush waits for ever for a partition that has stopped.
      const flush = client.flush.bind(client);
      client.flush = async () => assert.ok(await within(FLUSH_TIMEOUT_MS, flush()), `No flush:\n${node.log()}`);
      return client;
    },
    kill: (signal = 'SIGKILL') => (node.child.kill(signal), node.ended),
  };
}

/** Waits until the nodes run these numbers of partitions, in any order, and no partition twice. */
export async function settled(nodes, counts) {
  let running;
  await eventually(
    async () => {
      running = await Promise.all(nodes.map((node) => node.running()));
      const sizes = running.map(({ length }) => length).sort();
      return String(sizes) === String([...counts].sort()) && new Set(running.flat()).size === running.flat().length;
    },
    () => `${counts} partitions in ${JSON.stringify(running)}\n${nodes.map((node) => node.log()).join('\n')}`,
  );
  return running;
}

/** A broker, and the means to start nodes and to reach the cluster as another program would. */
export async function startCluster(scope, options = {}) {
  const nats = options.nats ?? (await startNats(scope, options.natsLines));
  const { js, manager, connection } = await nats.client();
  const folder = folderWith(clusterFiles(options.servers ?? nats.url, options));
  const stateOf = async (kind, partition) => (await manager.streams.info(`weir_test_${kind}_${partition}`)).state;
  return {
    nats,
    js,
    manager,
    connection,
    stateOf,
    start: (how) => startNode(scope, folder, how),
    /** With other files than the rest. */
    startOther: (changes, how) => startNode(scope, clusterFiles(nats.url, { ...options, ...changes }), how),
    publish(partition, data, fields = {}) {
      const given = headers();
      for (const [name, value] of Object.entries(fields)) given.set(name, String(value));
      return js.publish(`weir.test.in.${partition}`, data, { headers: given, timeout: 1000 });
    },
    async outputs(partition) {
      const { messages } = await stateOf('out', partition);
      const lines = [];
      if (messages === 0) return lines;
      const consumer = await js.consumers.get(`weir_test_out_${partition}`);
      for await (const message of await consumer.consume({ max_messages: 5000 })) {
        assert.equal(message.headers.get('Nats-Msg-Id'), `${partition}-${message.seq}`);
        if (lines.push(message.string()) === messages) break;
      }
      return lines;
    },
  };
}

/** What `COUNTER` sends for the first `count` notes of a key. */
export const counts = (key, count) => Array.from({ length: count }, (_, at) => `"out",Counted("${key}",${at + 1})`);

export const note = (key, text = '') => `Note("${key}","${text}")`;
