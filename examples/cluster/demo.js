// Starts nats-server and three nodes, kills one under load, and compares the output with that of `weir run`.
//
//     node examples/cluster/demo.js
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { CorrelatorClient } from 'weir';

const PAYMENTS = 20_000;
const HERE = fileURLToPath(new URL('.', import.meta.url));
const WEIR = join(HERE, '../../bin/weir.js');
// Debian has nats-server in /usr/sbin.
const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };

const store = mkdtempSync(join(tmpdir(), 'weir-cluster-'));
const children = [];
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(store, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** Starts a server on a free port, which `pattern` finds in its log. */
function start(command, args, pattern) {
  const child = spawn(command, args, { cwd: HERE, env });
  children.push(child);
  return new Promise((resolve) => {
    child.on('error', ({ message }) => giveUp(`Cannot start ${command}; is it installed? (${message})`));
    for (const stream of [child.stdout, child.stderr]) {
      createInterface(stream).on('line', (line) => {
        if (/ FATAL |\[FTL\]|error: /.test(line)) giveUp(line);
        const port = pattern.exec(line)?.[1];
        if (port) resolve({ child, port: Number(port) });
      });
    }
  });
}

function giveUp(message) {
  console.error(message);
  process.exit(1);
}

/** Waits until each node runs `share` partitions, and shows which. */
async function showShares(nodes, share) {
  for (; ; await sleep(100)) {
    const shares = await Promise.all(nodes.map(partitionsOn));
    if (shares.some(({ length }) => length !== share)) continue;
    return shares.forEach((partitions, index) =>
      console.log(`  node ${index + 1} runs partitions ${partitions.join(', ')}`),
    );
  }
}

async function partitionsOn({ port }) {
  const response = await fetch(`http://127.0.0.1:${port}/cluster`, { headers: { accept: 'application/json' } });
  return (await response.json()).partitions.flatMap(({ partition, state }) => (state === 'running' ? partition : []));
}

/** Only the events of one key have an order. */
function byCard(events) {
  const cardOf = (event) => event.split('"')[1];
  return events.toSorted((a, b) => cardOf(a).localeCompare(cardOf(b))).join('\n');
}

const feed = Array.from({ length: PAYMENTS }, (_, index) => [
  ...(index % 10 === 0 ? [`&TIME(${index / 10})`] : []),
  `cards.Payment("card-${(index * index + (index >> 3)) % 997}",${(index * 7919) % 10_000})`,
]).flat();

const natsArguments = ['--jetstream', '--store_dir', store, '--addr', '127.0.0.1', '--port', '-1'];
const nats = await start('nats-server', natsArguments, /client connections on 127.0.0.1:(\d+)/);
const nodeArguments = [WEIR, 'correlator', '--config', 'cluster.yaml', `-Dnats=127.0.0.1:${nats.port}`, '-p', '0'];
const nodes = await Promise.all([1, 2, 3].map(() => start(process.execPath, nodeArguments, /- port += (\d+)/)));
console.log('Started nats-server and three nodes');
await showShares(nodes, 2);

const received = [];
const client = await CorrelatorClient.connect({ host: '127.0.0.1', port: nodes[0].port });
await client.subscribe((events) => events.forEach(({ text }) => received.push(text)));
await client.send(feed.slice(0, feed.length / 2));
const victim = nodes.pop().child;
victim.kill('SIGKILL');
await once(victim, 'exit');
console.log(`Killed node 3 with SIGKILL, half way through ${PAYMENTS} payments`);
await client.send(feed.slice(feed.length / 2));
await showShares(nodes, 3);
await client.flush();
await client.close();

const run = { cwd: HERE, input: feed.join('\n'), encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity };
const expected = execFileSync(process.execPath, [WEIR, 'run', 'cards.mon', '--events', '-'], run).trim().split('\n');
if (byCard(received) !== byCard(expected))
  giveUp(`The ${received.length} events differ from the ${expected.length} of weir run`);
console.log(`Received ${received.length} events, the same as from one uninterrupted run: none missing, none twice`);
process.exit(0);
