// Three nodes at default settings on a local nats-server: how long a partition is silent when its node goes, and the rate.

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, join } from 'node:path';
import { createInterface, type Interface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { CorrelatorClient } from 'weir';
import { median, printRow, ROUNDS } from './figures.js';
import { WEIR, withFiles } from './processes.js';

const PARTITIONS = 6;
const PROBE_INTERVAL_MS = 5;
const KEYS = Array.from({ length: 1000 }, (_, index) => `S${index}`);

const PROGRAM = `event Tick { string symbol; integer serial; boolean isEchoed; }
  monitor Totals {
    dictionary<string, integer> totals;
    action onload() {
      on all Tick() as tick {
        totals[tick.symbol] := totals.getOrDefault(tick.symbol) + tick.serial;
        if tick.isEchoed { send tick to "out"; }
      }
    }
  }`;
const CONFIG = `correlator: { initialization: { list: [totals.mon] } }
cluster: { name: bench, servers: '\${nats}', partitions: ${PARTITIONS}, key: symbol }`;

interface Server {
  readonly child: ChildProcess;
  readonly log: Interface;
  readonly port: number;
}

function logged(log: Interface, pattern: RegExp): Promise<RegExpExecArray> {
  return new Promise((resolve) => {
    log.on('line', (line) => {
      const match = pattern.exec(line);
      if (match) resolve(match);
    });
  });
}

class Cluster {
  readonly nodes: Server[] = [];
  readonly #children: ChildProcess[] = [];
  #nats!: Server;

  constructor(private readonly folder: string) {}

  async start(): Promise<void> {
    const args = ['-js', '-sd', join(this.folder, 'store'), '-a', '127.0.0.1', '-p', '-1'];
    this.#nats = await this.#spawn('nats-server', args, 'stderr', /client connections on \S+:(\d+)/);
    await this.fill();
  }

  /** Starts nodes until there are three, and waits until they have equal shares. */
  async fill(): Promise<void> {
    const args = [WEIR, 'correlator', '--config', 'bench.yaml', `-Dnats=127.0.0.1:${this.#nats.port}`, '-p', '0'];
    while (this.nodes.length < 3) this.nodes.push(await this.#spawn(process.execPath, args, 'stdout', /port += (\d+)/));
    while ((await Promise.all(this.nodes.map(partitionsOn))).some(({ length }) => length !== PARTITIONS / 3))
      await sleep(50);
  }

  async close(): Promise<void> {
    await Promise.all(this.#children.flatMap((child) => (child.kill('SIGKILL') ? once(child, 'exit') : [])));
  }

  async #spawn(command: string, args: string[], output: 'stdout' | 'stderr', pattern: RegExp): Promise<Server> {
    const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
    const child = spawn(command, args, { cwd: this.folder, env });
    await once(child, 'spawn');
    this.#children.push(child);
    const log = createInterface(child[output]);
    return { child, log, port: Number((await logged(log, pattern))[1]) };
  }
}

async function partitionsOn({ port }: Server): Promise<number[]> {
  const response = await fetch(`http://127.0.0.1:${port}/cluster`, { headers: { accept: 'application/json' } });
  const { partitions } = (await response.json()) as { partitions: { partition: string; state: string }[] };
  return partitions.flatMap(({ partition, state }) => (state === 'running' ? Number(partition) : []));
}

/** Seconds from the signal until each of the node's partitions has answered an event that the node cannot have run. */
async function failoverSeconds(cluster: Cluster, client: CorrelatorClient, signal: NodeJS.Signals): Promise<number> {
  const victim = cluster.nodes.pop()!;
  const keys = (await partitionsOn(victim)).map((moved) => KEYS.find((key) => crc32(key) % PARTITIONS === moved)!);
  const silent = new Set(keys);
  let [serial, firstTelling, answeredAt] = [0, Infinity, 0];
  await client.subscribe((events) => {
    for (const { text } of events) {
      const [, key, number] = /"(\w+)",(\d+)/.exec(text)!;
      if (Number(number) >= firstTelling && silent.delete(key!)) answeredAt = performance.now();
    }
  });
  const probe = async (): Promise<void> => {
    serial++;
    await client.send(keys.map((key) => `Tick("${key}",${serial},true)`));
    await sleep(PROBE_INTERVAL_MS);
  };
  // At any point between two checkpoints and two renewals.
  for (const end = performance.now() + 1000 + Math.random() * 5000; performance.now() < end;) await probe();
  const stopping = signal === 'SIGKILL' ? once(victim.child, 'exit') : logged(victim.log, /Shutting down/);
  void stopping.then(() => (firstTelling = serial + 1));
  const signalledAt = performance.now();
  victim.child.kill(signal);
  while (silent.size > 0) await probe();
  await client.flush();
  await cluster.fill();
  return (answeredAt - signalledAt) / 1000;
}

/** Events a second, from one sender until all outputs are stored. */
async function rateOf(client: CorrelatorClient, events: number, echoEvery: number): Promise<number> {
  const lines = Array.from(
    { length: 10_000 },
    (_, at) => `Tick("${KEYS[at % KEYS.length]}",${at},${at % echoEvery === 0})`,
  );
  const startedAt = performance.now();
  for (let sent = 0; sent < events; sent += lines.length) await client.send(lines);
  await client.flush();
  return (events * 1000) / (performance.now() - startedAt);
}

async function rounds(measure: () => Promise<number>): Promise<number[]> {
  const values: number[] = [];
  while (values.length < ROUNDS) values.push(await measure());
  return [median(values), Math.min(...values), Math.max(...values)];
}

export function failoverBenchmark(): Promise<void> {
  return withFiles({ 'totals.mon': PROGRAM, 'bench.yaml': CONFIG }, async (folder) => {
    const cluster = new Cluster(folder);
    try {
      await cluster.start();
      const connect = (): Promise<CorrelatorClient> => CorrelatorClient.connect({ port: cluster.nodes[0]!.port });
      console.log();
      printRow('fail-over, s', 'median', 'least', 'most');
      const prober = await connect();
      for (const signal of ['SIGKILL', 'SIGTERM'] as const)
        printRow(signal, ...(await rounds(() => failoverSeconds(cluster, prober, signal))));
      await prober.close();

      printRow('cluster, k events/s', 'median', 'least', 'most');
      const sender = await connect();
      printRow('1 in 100 has output', ...(await rounds(async () => (await rateOf(sender, 1_000_000, 100)) / 1000)));
      printRow('each has output', ...(await rounds(async () => (await rateOf(sender, 200_000, 1)) / 1000)));
      await sender.close();
    } finally {
      await cluster.close();
    }
  });
}
