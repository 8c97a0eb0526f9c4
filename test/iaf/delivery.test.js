// Nothing is lost or repeated between a file, a correlator and another file.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { linesOf, ROOT, startWeir, weir } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { freePort } from '../tools/tools.js';
import { codec, event, FILES, receiveFrom, startAdapter, transport } from './support.js';

const ECHO = `event Row { integer id; string text; string era; }
monitor Echo { action onload() { on all Row() as row { send row to "out"; } } }`;
const APPLICATION = { 'echo.mon': ECHO, 'echo.yaml': 'correlator: { initialization: { list: [echo.mon] } }' };

const startEcho = (t, port) => startCorrelator(t, ['--config', 'echo.yaml'], { files: APPLICATION, port });
const rows = (count) => `id,text\r\n${Array.from({ length: count }, (_, id) => `${id},"é,\r\n${id}"\r\n`).join('')}`;

/** `era` shows under which configuration a row was mapped. */
const parts = (port, era = '0', rest = {}) => ({
  transports: FILES,
  codecs: codec('CSVCodec', { header: true }),
  events: event('Row', ['integer id', 'string text', { apama: 'era', transport: 'era', type: 'string', default: era }]),
  sinks: [port],
  sources: [{ port, channels: 'out' }],
  ...rest,
});

const sentBy = async (adapter) => Number((await adapter.status()).numApamaSent);

test('the example turns a CSV file into a file of alerts, with the adapter started first', async (t) => {
  const folder = join(ROOT, 'examples/iaf-csv');
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const port = await freePort();
  const adapter = await startAdapter(t, read('adapter.xml').replaceAll('15903', port), {
    files: { 'levels.csv': read('levels.csv') },
  });
  await startCorrelator(t, ['--config', join(folder, 'tanks.yaml')], { port });
  await adapter.logged(/Reached the end of levels.csv/);
  assert.equal(weir(`iaf-client -p ${adapter.port} --quit`).status, 0);
  assert.equal(await adapter.ended, 0);
  assert.equal(adapter.read('alerts.csv'), read('expected-alerts.csv'));
});

/** A file that is read over and over, so that the load lasts for as long as a test does. */
const CYCLE = 20_000;
const ENDLESS = { transports: transport('FileTransport', { input: 'in.txt', output: 'out.txt', cycle: -1 }) };
const startEndless = (t, port) => startAdapter(t, parts(port, '0', ENDLESS), { files: { 'in.txt': rows(CYCLE) } });

async function sendsMore(adapter) {
  const before = await sentBy(adapter);
  await eventually(async () => (await sentBy(adapter)) > before);
}

/** Asserts that each row that was read has come back once and in order, and gives their eras. */
async function quitAndCount(t, adapter) {
  assert.equal((await startWeir(t, `iaf-client -p ${adapter.port} -q`, {}).ended).status, 0);
  assert.equal(await adapter.ended, 0);
  const figures = /ApEvRx=(\d+) ApEvTx=(\d+) TrEvRx=(\d+) TrEvTx=(\d+) .* oq=0\n.*shutdown is complete/.exec(
    adapter.log(),
  );
  const [received, sent, read, written] = figures.slice(1).map(Number);
  const headers = Math.ceil(sent / CYCLE);
  const output = adapter.read('out.txt');
  const found = [...output.matchAll(/^(\d+),"é,\n\1",(\d+)$/gm)];
  assert.deepEqual([read - headers, received, written, found.length], [sent, sent, sent, sent]);
  assert.equal(
    found.findIndex(([, id], index) => Number(id) !== index % CYCLE),
    -1,
  );
  assert.equal(linesOf(output).length, 1 + 2 * sent);
  return found.map(([, , era]) => Number(era));
}

test('suspension, reload and resumption under load pass every row once, in order', async (t) => {
  const correlator = await startEcho(t);
  const adapter = await startEndless(t, correlator.port);
  const reload = async (era) =>
    assert.deepEqual(await adapter.reload(parts(correlator.port, era, ENDLESS)), { response: '' });
  for (const era of [1, 3, 5, 7]) {
    await sendsMore(adapter);
    await adapter.request('suspend');
    const { numApamaSent, numTransportReceived } = await adapter.status();
    await reload(era);
    await adapter.reaches({ numTransportSent: numApamaSent, numApamaSent, numTransportReceived });
    assert.equal((await correlator.json('/correlator/status')).numReceived, numApamaSent);
    await adapter.request('resume');
    await eventually(async () => (await adapter.status()).numTransportReceived !== numTransportReceived);
    await reload(era + 1);
    await sendsMore(adapter);
  }
  const eras = await quitAndCount(t, adapter);
  assert.deepEqual(
    eras.filter((era, index) => era !== eras[index - 1]),
    [0, 1, 2, 3, 4, 5, 6, 7, 8],
  );
  assert.deepEqual(adapter.complaints(), []);
});

test('a correlator that is restarted under load misses no row, and gets none twice', async (t) => {
  const correlator = await startEcho(t);
  const { port } = correlator;
  const adapter = await startEndless(t, port);
  await sendsMore(adapter);
  correlator.child.kill();
  await correlator.ended;
  await adapter.logged(/Holding the transports back/);
  const { numTransportReceived, apamaStatus } = await adapter.status();
  assert.equal(apamaStatus.status, `not connected to localhost:${port}`);
  assert.equal((await adapter.rest('/deepPing')).status, 503);
  assert.equal((await adapter.status()).numTransportReceived, numTransportReceived);
  await startEcho(t, port);
  await sendsMore(adapter);
  await quitAndCount(t, adapter);
});

test('every sink gets the definitions, again after a restart, and the events unless it declines them', async (t) => {
  const [first, second, third] = await Promise.all([1, 2, 3].map(() => startCorrelator(t)));
  const taps = await Promise.all(
    [first, second, third].map((server) => receiveFrom(server, { channels: ['com.apama.input'] })),
  );
  const admin = await second.connect();
  await admin.inject('package p; event Inner { string other; }');
  const events = [
    event('p.Outer', ['sequence<Inner> items'], { inject: true }),
    event('p.Inner', ['integer n'], { inject: true }),
    event('p.Kept', []),
  ];
  const sinks = [first.port, second.port, { port: third.port, sendEvents: false }];
  const adapter = await startAdapter(t, { transports: FILES, events, sinks }, { files: { 'in.txt': 'items=[]' } });
  assert.match((await adapter.status()).apamaStatus.status, /refuses the adapter's definition of p.Inner$/);
  await adapter.reaches({ numTransportReceived: 0 });
  await admin.delete(['p.Inner']);
  await eventually(() => taps[0].length + taps[1].length === 2);
  assert.deepEqual(
    taps.map((tap) => tap.map((line) => line.replace(/^.*: /, ''))),
    [['p.Outer([])'], ['p.Outer([])'], []],
  );
  assert.match(
    adapter.complaints().join('\n'),
    new RegExp(`^Sending nothing while the correlator at localhost:${second.port} refuses[^\n]*$`),
  );
  third.child.kill();
  await third.ended;
  const again = await (await startCorrelator(t, [], { port: third.port })).connect();
  await eventually(async () => (await again.inspect()).eventTypes.length === 2);
  assert.deepEqual((await again.inspect()).eventTypes.sort(), ['p.Inner', 'p.Outer']);
  assert.match(first.log(), new RegExp(`External sender "iaf \\(on port ${adapter.port}\\)"`));
});

test('sources and their channels follow a reload', async (t) => {
  const [first, second] = await Promise.all([startEcho(t), startEcho(t)]);
  const output = { transports: transport('FileTransport', { output: 'out.txt' }), sinks: [] };
  const adapter = await startAdapter(
    t,
    parts(0, '0', { ...output, sources: [first.port, { port: second.port, channels: 'other' }] }),
  );
  const sendBoth = async (id) => {
    for (const [index, server] of [first, second].entries()) {
      const client = await server.connect();
      await client.send(`Row(${id},"${index}","")`);
      await client.flush();
    }
  };
  await sendBoth(1);
  await adapter.reload(parts(0, '0', { ...output, sources: [{ port: second.port, channels: 'other,out' }] }));
  await first.logged(/External receiver .* disconnected cleanly/);
  await sendBoth(2);
  await adapter.reaches({ numTransportSent: 2, numApamaSources: 1 });
  assert.equal(adapter.read('out.txt'), 'id,text,era\n1,0,\n2,1,\n');
});

test('a reload that moves to another correlator first takes the answers of the one that it leaves', async (t) => {
  const [first, second] = await Promise.all([startEcho(t), startEcho(t)]);
  const adapter = await startEndless(t, first.port);
  await sendsMore(adapter);
  await adapter.reload(parts(second.port, 1, ENDLESS));
  await sendsMore(adapter);
  assert.deepEqual([...new Set(await quitAndCount(t, adapter))], [0, 1]);
});

test('a transport that cannot send hides no lost correlator, and a shutdown logs all that it holds', async (t) => {
  const correlator = await startEcho(t);
  const { port } = correlator;
  const adapter = await startAdapter(t, parts(port, '0', { transports: transport('SocketTransport', { port: 0 }) }));
  const sendRow = async (server, id) => {
    await (await server.connect()).send(`Row(${id},"","")`);
    await eventually(async () => (await server.json('/correlator/status')).numOutEventsSent === '1');
  };
  await sendRow(correlator, 1);
  await adapter.reaches({ numQueued: 1 });
  correlator.child.kill('SIGKILL');
  await adapter.logged(/Holding the transports back/);
  const again = await startEcho(t, port);
  await adapter.logged(/(Connected to the correlator[^]*){2}/);
  await sendRow(again, 2);
  adapter.child.kill();
  assert.equal(await adapter.ended, 1);
  assert.deepEqual(adapter.log().match(/left out: .*/g), ['left out: 1,,', 'left out: 2,,']);
});

test('without a sink, what a receiver has not acknowledged goes to the next', async (t) => {
  const adapter = await startAdapter(t, parts(0, '0', { sinks: [], sources: [] }), {
    files: { 'in.txt': 'id,text\n1,x' },
  });
  const failing = await adapter.connect();
  await failing.subscribe(() => assert.fail('it cannot take them'));
  await failing.closed;
  const events = await receiveFrom(adapter);
  await adapter.reaches({ numApamaSent: 1 });
  assert.deepEqual(events, ['Row(1,"x","0")']);
});

const EAGER = `export default class {
  constructor(host) { this.host = host; }
  async start(_, isReload) { if (!isReload) for (const line of ['id,text', '1,x', '2,x']) await this.host.deliver(line); }
}`;
const eager = (port) => parts(port, '0', { transports: transport('eager.mjs'), sources: [] });

test('events that wait for a mistaken port go to the sink that a reload puts in its place', async (t) => {
  const correlator = await startEcho(t);
  const received = await receiveFrom(correlator);
  const adapter = await startAdapter(t, eager(await freePort()), { files: { 'eager.mjs': EAGER } });
  await adapter.reaches({ numQueued: 2 });
  await adapter.reload(eager(correlator.port));
  await eventually(() => received.length === 2);
  assert.deepEqual(received, ['out: Row(1,"x","0")', 'out: Row(2,"x","0")']);
});

test('at a shutdown, events that no correlator can take are saved in an event file', async (t) => {
  const adapter = await startAdapter(t, eager(await freePort()), { files: { 'eager.mjs': EAGER } });
  adapter.child.kill();
  assert.equal(await adapter.ended, 1);
  const [saved] = readdirSync(adapter.cwd).filter((name) => name.endsWith('.evt'));
  assert.equal(adapter.read(saved), 'Row(1,"x","0")\nRow(2,"x","0")\n');
  assert.match(adapter.log(), new RegExp(`ERROR .* 2 events did not reach every sink; .*${saved}`));
});
