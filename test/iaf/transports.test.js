import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, renameSync } from 'node:fs';
import { open, readFile, writeFile } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { Outlet } from '../../dist/iaf/plugins/outlet.js';
import { LineFile } from '../../dist/iaf/plugins/transports/line-file.js';
import { folderWith } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { freePort } from '../tools/tools.js';
import { codec, event, receiveFrom, runAdapter, startAdapter, transport } from './support.js';

const N = event('N', ['integer n']);
const files = (properties) => ({
  transports: transport('com.apama.iaf.transport.file.JFileTransport', properties, 'files'),
  events: N,
});
const sockets = (properties) => ({
  transports: transport('SocketTransport', properties),
  codecs: codec('CSVCodec', { header: true }),
  events: N,
});
const comesTo = (actual, expected) =>
  eventually(
    () => String(actual()) === String(expected),
    () => `${expected}, not ${actual()}`,
  );

test('cycle repeats the input, and append keeps the output', async (t) => {
  const run = await runAdapter(t, files({ input: 'in.txt', cycle: 3, output: 'out.txt', append: true }), {
    input: 'n=1;\n\nn=2',
    upstream: ['N(5)'],
    files: { 'out.txt': 'old' },
  });
  assert.deepEqual([run.events.join(''), run.output], ['N(1)N(2)'.repeat(3), ['old', 'n=5;']]);
  const empty = await runAdapter(t, files({ input: 'in.txt', cycle: -1, output: 'out.txt' }), {
    files: { 'out.txt': 'old' },
  });
  assert.deepEqual(
    [empty.events, empty.output, empty.status.transportStatus],
    [[], [], [{ name: 'files', status: 'finished', bytesRead: '0' }]],
  );
});

test('a reload reads what was added to the input, a file that replaced it, or another, and repeats nothing', async (t) => {
  const adapter = await startAdapter(t, files({ input: 'a.txt' }), { files: { 'a.txt': 'n=1\n', 'b.txt': 'n=9\n' } });
  const events = await receiveFrom(adapter);
  let ends = 0;
  const reading = async (change) => {
    await change();
    await eventually(() => adapter.log().split('Reached the end').length > ends + 1);
    ends++;
  };
  await reading(() => {});
  await reading(() => adapter.request('reload'));
  await reading(() => (appendFileSync(join(adapter.cwd, 'a.txt'), 'n=2\n'), adapter.request('reload')));
  await reading(() => (adapter.write('a.txt', 'n=3\nn=4\nn=5\n'), adapter.request('reload')));
  await reading(() => adapter.reload(files({ input: './a.txt' })));
  await reading(() => adapter.reload(files({ input: 'b.txt' })));
  const numbers = (...last) => [1, 2, 3, 4, 5, 9, ...last].map((n) => `N(${n})`);
  await comesTo(() => events, numbers());
  // The second reload comes before the end of the file that has been replaced.
  await adapter.request('suspend');
  await adapter.request('reload');
  renameSync(join(adapter.cwd, 'a.txt'), join(adapter.cwd, 'b.txt'));
  await adapter.request('reload');
  await adapter.request('resume');
  await comesTo(() => events, numbers(3, 4, 5));
});

test(
  'named pipes are read to the last and written, and do not keep the adapter from stopping',
  { skip: process.platform === 'win32' },
  async (t) => {
    const [fed, idle, out] = ['fed', 'idle', 'out'].map((name) => join(folderWith({}), name));
    execFileSync('mkfifo', [fed, idle, out]);
    const transports = [
      transport('FileTransport', { input: idle }, 'idle'),
      transport('FileTransport', { input: fed, output: out }),
    ];
    const adapter = await startAdapter(t, { transports, events: N });
    const events = await receiveFrom(adapter);
    await (await adapter.connect()).send('N(3)');
    await adapter.logged(/the pipe has no reader/);
    const written = readFile(out, 'utf8');
    await adapter.reaches({ numTransportSent: 1 });
    await adapter.request('suspend');
    await writeFile(fed, 'n=1\nn=2');
    adapter.child.kill();
    assert.deepEqual([await adapter.ended, events, await written], [0, ['N(1)', 'N(2)'], 'n=3;\n']);
  },
);

test('transports share an output, and SIGHUP makes it anew after a rotation', async (t) => {
  const transports = ['a', 'b'].map((name) => transport('FileTransport', { output: 'out.txt' }, name));
  const events = event('N', ['integer n', 'string to __transport']);
  const adapter = await startAdapter(t, { transports, events }, { files: { 'out.txt': 'old' } });
  const sender = await adapter.connect();
  const send = async (...lines) => {
    for (const line of lines) await Promise.all([sender.send(line), sender.drain()]);
  };
  await send('N(1,"a")', 'N(2,"b")', 'N(3,"a")');
  renameSync(join(adapter.cwd, 'out.txt'), join(adapter.cwd, 'out.1'));
  adapter.child.kill('SIGHUP');
  await adapter.reaches({ numReconfigurations: 1 });
  await send('N(4,"b")');
  assert.deepEqual(['out.1', 'out.txt'].map(adapter.read), ['n=1;\nn=2;\nn=3;\n', 'n=4;\n']);
});

test(
  'output that cannot be written waits, and a reload moves it to another file',
  { skip: !existsSync('/dev/full') },
  async (t) => {
    const adapter = await startAdapter(t, files({ output: '/dev/full' }));
    const sender = await adapter.connect();
    await sender.send(['N(1)', 'N(2)']);
    await adapter.logged(/ERROR .*full cannot be written: no space left on device; holding the correlator back/);
    await adapter.reaches({ numQueued: 2, numTransportSent: 0 });
    await adapter.reload(files({ output: 'out.txt' }));
    await sender.send('N(3)');
    await sender.close();
    assert.equal(adapter.read('out.txt'), 'n=1;\nn=2;\nn=3;\n');
  },
);

test(
  'the lines that a file could not take go whole to the next, under their heading',
  { skip: process.platform === 'win32' },
  async (t) => {
    const [pipe, path] = ['pipe', 'next.csv'].map((name) => join(folderWith({}), name));
    execFileSync('mkfifo', [pipe]);
    const reader = await open(pipe, 'r+');
    t.after(() => reader.close());
    const [full, next] = await Promise.all([pipe, path].map((name) => LineFile.open(name, false, console)));
    const lines = ['taken', 'é'.repeat(1_000_000), 'last'];
    for (const line of lines) full.add(line, 'head');
    void full.flush();
    await reader.read();
    await full.closeInFavourOf(next);
    await next.flush();
    await next.close();
    assert.ok((await readFile(path, 'utf8')) === `head\n${lines[1]}\nlast\n`);
  },
);

test('a slow transport makes headway with each message, and only those that it has not sent are left out', async () => {
  const [sends, leftOut] = [[], []];
  const tally = { transportSent: 0, noteRejected: (_direction, _origin, _cause, message) => leftOut.push(message) };
  const outlet = new Outlet('slow', { send: () => new Promise((resolve) => sends.push(resolve)) }, tally);
  for (const message of 'abc') outlet.push(message);
  outlet.setPaused(false);
  (await eventually(() => sends[0]))();
  await eventually(() => sends[1]);
  assert.deepEqual([outlet.handedCount, tally.transportSent, outlet.close(), leftOut], [2, 1, false, ['b', 'c']]);
});

function listening(socket) {
  let text = '';
  socket
    .setEncoding('utf8')
    .on('data', (more) => (text += more))
    .on('error', () => {});
  return () => text;
}

test('a socket server serves several peers, each with a header of its own, through a reload', async (t) => {
  const adapter = await startAdapter(t, sockets({ port: 0 }));
  const events = await receiveFrom(adapter);
  const { port } = (await adapter.status()).transportStatus[0];
  const sender = await adapter.connect();
  await sender.send('N(7)');
  await adapter.reaches({ numQueued: 1 });
  const first = connect(port, '127.0.0.1');
  const firstHeard = listening(first);
  first.write('n,x\n1,a\n2');
  await comesTo(firstHeard, 'n\n7\n');
  await comesTo(() => events, ['N(1)']);
  await adapter.request('reload');
  const second = connect(port, '127.0.0.1');
  const secondHeard = listening(second);
  second.write('x;n\r\nb;3\r\nc;4');
  await comesTo(() => events, ['N(1)', 'N(3)']);
  await sender.send('N(8)');
  await comesTo(secondHeard, 'n\n8\n');
  await comesTo(firstHeard, 'n\n7\n8\n');
  first.end('0,b');
  second.resetAndDestroy();
  await adapter.logged(
    /ERROR .*SocketTransport from 127.0.0.1:\d+:3: the text breaks off within this line; left out: c;4/,
  );
  await comesTo(() => events, ['N(1)', 'N(3)', 'N(20)']);
});

test('a suspended adapter stops reading a socket, and then reads all of it', async (t) => {
  const adapter = await startAdapter(t, sockets({ port: 0 }));
  const events = await receiveFrom(adapter);
  await adapter.request('suspend');
  const peer = connect((await adapter.status()).transportStatus[0].port, '127.0.0.1');
  const numbers = Array.from({ length: 100_000 }, (_, n) => n);
  peer.end(`n\n${numbers.join('\n')}`);
  await adapter.logged(/Connected to 127/);
  assert.equal((await adapter.status()).numTransportReceived, '0');
  await adapter.request('resume');
  await eventually(() => events.length === numbers.length);
  assert.equal(
    events.findIndex((text, n) => text !== `N(${n})`),
    -1,
  );
});

test('a shutdown takes what a peer had sent to a suspended adapter', async (t) => {
  const adapter = await startAdapter(t, sockets({ port: 0 }));
  const events = await receiveFrom(adapter);
  await adapter.request('suspend');
  const peer = connect((await adapter.status()).transportStatus[0].port, '127.0.0.1');
  await new Promise((resolve) => peer.end('n\n1\n2', resolve));
  await adapter.logged(/Connected to 127/);
  adapter.child.kill();
  assert.deepEqual([await adapter.ended, events], [0, ['N(1)', 'N(2)']]);
});

test('a short first line needs no more to follow it, and a shutdown hides no record that a peer has left open', async (t) => {
  const adapter = await startAdapter(t, { ...sockets({ port: 0 }), codecs: codec('CSVCodec', { columns: 'n' }) });
  const events = await receiveFrom(adapter);
  const peer = connect((await adapter.status()).transportStatus[0].port, '127.0.0.1').on('error', () => {});
  peer.write('1\n');
  await comesTo(() => events, ['N(1)']);
  await new Promise((resolve) => peer.write('"2\n3\n4', resolve));
  adapter.child.kill();
  assert.equal(await adapter.ended, 1);
  assert.deepEqual(adapter.log().match(/left out: .*/g), ['left out: 4', 'left out: "2']);
  assert.equal(adapter.read(/iaf-unsent-.*evt/.exec(adapter.log())[0]), 'N(3)\n');
});

test('a reload in the middle of a stream may rename its codec, map another column, and rename its transport', async (t) => {
  const port = await freePort();
  const adapter = await startAdapter(t, sockets({ port }));
  const events = await receiveFrom(adapter);
  const peer = connect(port, '127.0.0.1').on('error', () => {});
  peer.write('n,Price\n1,10\n');
  await comesTo(() => events, ['N(1)']);
  const next = {
    codecs: codec('CSVCodec', { header: true }, 'other'),
    events: event('N', ['integer n', 'float price']),
  };
  await adapter.reload({ ...sockets({ port }), ...next });
  await adapter.request('suspend');
  await new Promise((resolve) => peer.write('2,20\n', resolve));
  assert.deepEqual(await adapter.reload({ ...next, transports: transport('SocketTransport', { port }, 'new') }), {
    response: '',
  });
  await adapter.request('resume');
  connect(port, '127.0.0.1').end('price,n\n30,3');
  await comesTo(() => events, ['N(1)', 'N(2,20)', 'N(3,30)']);
});

test('a socket client connects when its server is there, and again after losing it', async (t) => {
  const port = await freePort();
  const adapter = await startAdapter(t, sockets({ mode: 'client', port }));
  const events = await receiveFrom(adapter);
  await adapter.logged(/Will keep trying to connect to 127.0.0.1:\d+: connection refused/);
  const server = createServer().listen(port, '127.0.0.1');
  t.after(() => server.close());
  (await once(server, 'connection'))[0].end('n\n1\n');
  const [again] = await once(server, 'connection');
  const heard = listening(again);
  again.write('n\n2\n');
  await comesTo(() => events, ['N(1)', 'N(2)']);
  await (await adapter.connect()).send('N(3)');
  await comesTo(heard, 'n\n3\n');
});
