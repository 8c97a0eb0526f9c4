// Kills nodes and the broker under load. For a long run: WEIR_KILLS=200 WEIR_SEED=7 node --test test/cluster/crash.test.js
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Engine } from 'weir';
import { eventually } from '../support/correlator.js';
import { NEEDS_NATS } from '../support/nats.js';
import { partitionOf, settled, startCluster } from './support.js';

const SEED = Number(process.env.WEIR_SEED ?? 1);
const KILLS = Number(process.env.WEIR_KILLS ?? 3);
/** A run with fewer may write too little for anything to be trimmed. */
const LONG_RUN_KILLS = 100;
const PARTITIONS = 4;
const SOURCE = readFileSync(new URL('../fixtures/cluster/accounts.mon', import.meta.url), 'utf8');
const BULK = `crash.Bulk("bulk","${'x'.repeat(50_000)}")`;

/** Gives a whole number below its argument. */
function seededRandom(seed) {
  let state = seed >>> 0;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

/** A partition as docs/cluster.md defines it, on a plain engine that is never interrupted. */
class Reference {
  outputs = [];
  #engine;
  #serials = new Map();

  constructor(partition) {
    this.seed = SEED + partition;
  }

  take(text, time = 0) {
    if (!this.#engine) {
      this.#engine = new Engine({ seed: this.seed, startTime: time });
      this.#engine.subscribe((event) => this.outputs.push(`"${event.channel}",${event}`));
      this.#engine.inject(SOURCE);
    }
    if (time > this.#engine.currentTime) this.#engine.advanceTime(time);
    for (const line of text.split('\n').filter(Boolean)) {
      if (line.startsWith('&TIME')) this.#engine.advanceTime(Number(line.slice(6, -1)));
      else this.#engine.sendString(line);
    }
  }

  takeRecord(record) {
    const [sender, serial] = [record.header.get('Weir-Sender'), Number(record.header.get('Weir-Serial'))];
    const isRepeated = sender !== '' && serial <= (this.#serials.get(sender) ?? 0);
    if (!isRepeated) this.#serials.set(sender, serial);
    this.take(isRepeated ? '' : record.string(), Math.floor(record.time.getTime() / 100) / 10);
  }
}

/** For a broker that may be down. */
const insisting = (request) => eventually(() => request().catch(() => undefined));

/** Publishes as a user's program would, and keeps the references up to date. */
class Load {
  references = Array.from({ length: PARTITIONS }, (_, partition) => new Reference(partition));
  /** The ids of payments that have been acknowledged. */
  acknowledged = [];
  isOver = false;
  #random = seededRandom(SEED + 1);
  #positions = Array(PARTITIONS).fill(0);
  #lastId = 0;
  #serial = 0;

  constructor(cluster, externalClock) {
    Object.assign(this, { cluster, externalClock });
  }

  /** Each has its `key`, its `line` and, if it is a payment, its `id`. */
  #events(count) {
    return Array.from({ length: count }, () => {
      const [key, id] = [`account${this.#random(40)}`, ++this.#lastId];
      const payment = { key, id, line: `crash.Payment("${key}",${id},${this.#random(100)})` };
      return this.#random(4) === 0 ? [payment] : [payment, { key, line: `crash.Receipt("${key}",${id})` }];
    }).flat();
  }

  async #publish(linesFor) {
    const fields = { 'Weir-Sender': 'load', 'Weir-Serial': ++this.#serial };
    const publishing = this.references.map(async (reference, partition) => {
      const text = linesFor(partition).join('\n');
      const { seq } = await insisting(() => this.cluster.publish(partition, text, fields));
      // With an external clock the reference owes nothing to the broker. Otherwise it needs its times and ticks.
      if (this.externalClock) return reference.take(text);
      while (this.#positions[partition] < seq) {
        const query = { seq: ++this.#positions[partition] };
        reference.takeRecord(
          await insisting(() => this.cluster.manager.streams.getMessage(`weir_test_in_${partition}`, query)),
        );
      }
    });
    await Promise.all(publishing);
  }

  async publishUntilOver() {
    for (let round = 1; !this.isOver; round++, await sleep(10)) {
      const events = [...this.#events(16), { key: 'bulk', line: BULK }];
      const time = this.externalClock ? [`&TIME(${round / 20})`] : [];
      await this.#publish((partition) => [
        ...time,
        ...events.flatMap(({ key, line }) => (partitionOf(key, PARTITIONS) === partition ? line : [])),
      ]);
      this.acknowledged.push(...events.flatMap(({ id }) => id ?? []));
    }
  }

  /** Through the port of a node, and of the next when that one dies. What was not acknowledged is given up. */
  async sendUntilOver(nodes) {
    for (let turn = 0; !this.isOver; turn++, await sleep(10)) {
      try {
        const client = await (await nodes[turn % nodes.length]).connect();
        for (; !this.isOver; await sleep(20)) {
          const events = this.#events(8);
          await client.send(events.map(({ line }) => line));
          await client.drain();
          this.acknowledged.push(...events.flatMap(({ id }) => id ?? []));
        }
        await client.close();
      } catch (error) {
        if (error.name !== 'ConnectionError') throw error;
      }
    }
  }

  stopApplication() {
    return this.#publish(() => ['crash.Stop()']);
  }
}

/** `nodes` holds a promise for each of the three, and gets a new one whenever that node is started again. */
async function wreakHavoc(cluster, nodes, start) {
  const random = seededRandom(SEED);
  const tally = { kills: 0, killsOfOwners: 0, brokerRestarts: 0, pauses: 0, stops: 0 };
  const working = async (slot) => {
    const node = await nodes[slot];
    await eventually(async () => (await node.running()).length > 0, node.log);
    return node;
  };
  const kill = async (slot) => {
    const node = await nodes[slot];
    tally.kills++;
    if (/runs here/.test(node.log())) tally.killsOfOwners++;
    await node.kill();
    nodes[slot] = start();
  };
  const restartBroker = async () => {
    const signal = tally.brokerRestarts++ % 4 === 3 ? 'SIGTERM' : 'SIGKILL';
    await cluster.nats.stop(signal);
    await sleep(random(500));
    await cluster.nats.start();
  };
  const pause = async (slot) => {
    const node = await working(slot);
    const from = node.log().length;
    node.child.kill('SIGSTOP');
    const other = await nodes[(slot + 1) % 3];
    const isOut = async () => !(await other.json('/cluster')).nodes.some(({ name }) => name.endsWith(`:${node.port}`));
    await working((slot + 1) % 3);
    await eventually(isOut, other.log);
    await sleep(random(600));
    if (random(3) === 0) await restartBroker();
    node.child.kill('SIGCONT');
    await eventually(() => /Node .* is in the cluster/.test(node.log().slice(from)), node.log);
    tally.pauses++;
  };
  const stop = async (slot) => {
    assert.equal(await (await working(slot)).kill('SIGTERM'), 0);
    nodes[slot] = start();
    tally.stops++;
  };

  // Each kind comes once among the first three kills, and at random from then on.
  const extras = [restartBroker, pause, stop];
  while (tally.kills < KILLS) {
    const slot = random(3);
    if (random(8) > 0) await working(slot);
    await sleep(random(600));
    const extra = extras[tally.kills < extras.length ? tally.kills : random(12)];
    if (tally.kills >= extras.length && random(20) === 0) await Promise.all([0, 1, 2].map(kill));
    else await kill(slot);
    await sleep(random(200));
    await extra?.(random(3));
  }
  return tally;
}

function assertSameStream(actual, expected, partition) {
  const at = expected.findIndex((line, index) => line !== actual[index]);
  assert.equal(
    actual[at],
    expected[at],
    `Output ${at + 1} of partition ${partition} is ${actual[at]}, not ${expected[at]}`,
  );
  assert.equal(actual.length, expected.length, `The number of outputs of partition ${partition}`);
}

async function crashAndCompare(t, externalClock) {
  const cluster = await startCluster(t, {
    source: SOURCE,
    natsLines: ['max_payload: 65536'],
    correlator: { externalClock, randomSeed: SEED, threads: 1 },
    cluster: {
      partitions: PARTITIONS,
      broadcast: ['crash.Stop'],
      leaseSecs: 1,
      checkpointIntervalSecs: 0.3,
      maxOutputMB: 512,
    },
  });
  const logs = [];
  const start = () => cluster.start().then((node) => (logs.push(node.log), node));
  const nodes = [start(), start(), start()];
  await (await nodes[0]).logged(/is in the cluster/);

  const load = new Load(cluster, externalClock);
  t.after(() => (load.isOver = true));
  const loading = Promise.all([load.publishUntilOver(), externalClock || load.sendUntilOver(nodes)]);
  const havoc = wreakHavoc(cluster, nodes, start).finally(() => (load.isOver = true));
  const [tally] = await Promise.all([havoc, loading]);
  await load.stopApplication();
  const survivors = await Promise.all(nodes);
  await settled(survivors, [2, 1, 1]);
  await (await survivors[0].client()).flush();

  const booked = new Map();
  for (const [partition, { outputs }] of load.references.entries()) {
    assertSameStream(await cluster.outputs(partition), outputs, partition);
    for (const type of ['Booked', 'Unconfirmed', 'Turnover', 'Audit'])
      assert.ok(outputs.some((line) => line.includes(type)));
    for (const id of outputs.flatMap((line) => /Booked\("\w+",(\d+)/.exec(line)?.[1] ?? []))
      booked.set(+id, (booked.get(+id) ?? 0) + 1);
  }
  assert.deepEqual(
    load.acknowledged.filter((id) => !booked.has(id)),
    [],
    'acknowledged payments that were lost',
  );
  assert.deepEqual(
    [...booked].filter(([, count]) => count > 1),
    [],
    'payments that were booked twice',
  );
  const complaints = logs.flatMap((log) => log().match(/ (ERROR|FATAL) .*/g) ?? []);
  assert.deepEqual(
    complaints.filter((line) => !/another node has claimed/.test(line)),
    [],
  );

  const trimmed = async (kind) => (await cluster.stateOf(kind, partitionOf('bulk', PARTITIONS))).first_seq - 1;
  const outputs = load.references.reduce((sum, reference) => sum + reference.outputs.length, 0);
  const figures = {
    payments: booked.size,
    outputs,
    trimmedInput: await trimmed('in'),
    trimmedState: await trimmed('state'),
  };
  t.diagnostic(JSON.stringify({ seed: SEED, ...tally, ...figures }));
  if (KILLS >= LONG_RUN_KILLS)
    assert.ok(figures.trimmedInput > 0 && figures.trimmedState > 0, 'both logs were trimmed');
}

describe(
  `each partition's output is that of an uninterrupted run (seed ${SEED})`,
  { ...NEEDS_NATS, concurrency: 2 },
  () => {
    test("on the broker's clock", (t) => crashAndCompare(t, false));
    test('on an external clock', (t) => crashAndCompare(t, true));
  },
);
