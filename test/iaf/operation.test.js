import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { linesOf, ROOT, weir } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { assertFails, freePort, startReceiver } from '../tools/tools.js';
import { config, event, FILES, receiveFrom, startAdapter, tag, transport } from './support.js';

const N = event('N', ['integer n']);
const PARTS = { transports: FILES, events: N };
const INPUT = { 'in.txt': 'n=1\nn=2\n' };

/** Runs a tool under the vendor's name. */
function vendorTool(name, ...args) {
  const { status, stdout, stderr } = spawnSync(join(ROOT, 'home/bin', name), args.map(String), { encoding: 'utf8' });
  return { status, output: linesOf(stdout), messages: linesOf(stderr) };
}

test('the status line, REST and the tools tell the same figures', async (t) => {
  const adapter = await startAdapter(t, PARTS, {
    files: INPUT,
    args: ['--logQueueSizePeriod', '0.05', '-N', 'gauges'],
  });
  const tool = (name, ...args) => vendorTool(name, '-p', adapter.port, ...args);
  const receiver = await startReceiver(t, adapter.port, '--suppressBatch');
  assert.equal(weir(`send -p ${adapter.port} a.evt`, { 'a.evt': 'N(3)' }).status, 0);
  await adapter.logged(
    /INFO .* - Status: ApEvRx=1 ApEvTx=2 TrEvRx=2 TrEvTx=1 vm=\d+ pm=\d+ si=[\d.]+ so=[\d.]+ oq=0$/m,
  );
  assert.deepEqual(await receiver.stop(), ['N(1)', 'N(2)']);

  const { uptime, uptimeSinceLastReconfiguration, ...rest } = await adapter.json('/info/stats');
  assert.ok(Number(uptime) >= Number(uptimeSinceLastReconfiguration));
  const names =
    `Reconfigurations Transports Codecs DownstreamMappings UpstreamMappings ApamaSinks ApamaSources TransportReceived TransportSent
    ApamaReceived ApamaSent Queued UnmappedDownstream UnmappedUpstream RejectedDownstream RejectedUpstream`.split(
      /\s+/,
    );
  const figures = '0,1,1,1,1,0,0,2,1,1,2,0,0,0,0,0';
  assert.deepEqual(rest, {
    ...Object.fromEntries(names.map((name, index) => [`num${name}`, figures.split(',')[index]])),
    transportStatus: [{ name: 'FileTransport', status: 'finished', bytesRead: '8' }],
    codecStatus: [{ name: 'StringCodec', status: 'OK' }],
    mapperStatus: { name: 'Semantic Mapper', status: 'OK' },
    apamaStatus: { name: 'Apama', status: 'OK' },
  });
  assert.match(
    await (await adapter.rest('/iaf/status')).text(),
    /<prop name="numApamaSent">2<[^]*<list name="transportStatus">/,
  );
  assert.match(await (await adapter.rest('/metrics')).text(), /^weir_iaf_apama_sent_total 2$/m);

  const raw = tool('iaf_watch', '-o', '-r', '-t', '-u').output;
  assert.match(raw.join('\n'), new RegExp(`^Uptime \\(ms\\),.*,Rejected upstream\n\\d+,\\d+,${figures}$`));
  assert.equal(tool('iaf_client', '--suspend').status, 0);
  assert.match(
    tool('iaf_watch', '-o', '-v').output.join('\n'),
    /^Name: +gauges\n[^]*^Events sent to correlators: +2$[^]*^Apama: +suspended$/m,
  );
  assert.deepEqual(tool('iaf_management', '-N', '-T', '-P', '-d').output, ['gauges', 'iaf', String(adapter.child.pid)]);

  await (await adapter.connect()).send('Other()');
  await adapter.logged(/Status: .* oq=0 unmapped=1 rejected=0$/m);
  adapter.write('adapter.xml', config({ ...PARTS, events: event('N', ['whole n']) }));
  assertFails(tool('iaf_client', '-r'), 2, /^adapter.xml:\d+:\d+: error: <map apama="n"> has type="whole"/);
  assertFails(weir(`inject -p ${adapter.port} a.mon`, { 'a.mon': '' }), 2, /This is an adapter/);
  assert.equal(tool('iaf_client', '-t', '-q').status, 0);
  assert.equal(await adapter.ended, 0);
});

test("the adapter's tools leave a correlator alone, and say what is wrong", async (t) => {
  const correlator = await startCorrelator(t);
  assertFails(vendorTool('iaf_client', '-p', correlator.port, '-q'), 2, /is of the type correlator, not iaf/);
  assert.equal((await correlator.rest('/ping')).status, 200);
  assertFails(vendorTool('iaf_watch', '-p', await freePort()), 1, /connection refused/);
  assertFails(vendorTool('iaf_client'), 2, /give --reload/);
  assert.match(vendorTool('iaf_management', '-h').output.join(' '), /default: 16903/);
  assert.match(vendorTool('iaf', '-V').output[0], /^\d+\.\d+/);
});

test('engine_connect links a correlator and an adapter in both directions', async (t) => {
  const correlator = await startCorrelator(t);
  await (
    await correlator.connect()
  ).inject('event N { integer n; } monitor M { action onload() { on all N() as e { send N(e.n * 10) to "c"; } } }');
  const adapter = await startAdapter(t, PARTS, { files: INPUT });
  assert.equal(weir(`connect -sp ${correlator.port} -tp ${adapter.port} -c c`).status, 0);
  assert.equal(weir(['connect', '-sp', adapter.port, '-tp', correlator.port, '-c', '']).status, 0);
  await adapter.reaches({ numTransportSent: 2 });
  assert.equal(adapter.read('out.txt'), 'n=10;\nn=20;\n');
});

const TALKER = `export default class {
  constructor({ logger }) { this.logger = logger; }
  start() { this.logger.debug('starting'); }
  status() { this.logger.info('asked'); return {}; }
}`;
const logging = (core, plugins) => ({
  start: tag('logging', core) + tag('plugin-logging', plugins),
  transports: transport('talker.mjs'),
  events: N,
});

test('the core and the plug-ins have a log each, which requests, SIGHUP and reloads move', async (t) => {
  const parts = logging({ file: 'core.log' }, { file: 'plugins.log', level: 'DEBUG' });
  const adapter = await startAdapter(t, parts, {
    files: { 'talker.mjs': TALKER, 'core.log': 'earlier\n' },
    logFile: 'core.log',
  });
  const { read, request, cwd } = adapter;
  /** The files, of these, in which a line of the core and one of a plug-in now land. */
  const landing = async (...names) => {
    const before = names.map(read);
    await request('resume');
    await adapter.status();
    return [/Resumed/, /asked/].map((line) =>
      names.find((name, index) => line.test(read(name).slice(before[index].length))),
    );
  };
  assert.match(read('core.log'), /^earlier\n.*IAF, version/);
  assert.match(read('plugins.log'), /^[^\n]* DEBUG .* talker.mjs: starting\n$/);

  for (const name of ['core.log', 'plugins.log']) renameSync(join(cwd, name), join(cwd, `${name}.1`));
  assert.deepEqual(await landing('core.log.1', 'plugins.log.1'), ['core.log.1', 'plugins.log.1']);
  await request('reopenLog');
  assert.deepEqual(await landing('core.log', 'plugins.log'), ['core.log', 'plugins.log']);
  assert.match(read('core.log'), /^[^\n]*IAF, version/);

  assert.equal(vendorTool('iaf_management', '-p', adapter.port, '--setLogFile', join(cwd, 'both logs')).status, 0);
  assert.deepEqual(await landing('both logs'), ['both logs', 'both logs']);
  await request('setCoreLogFile', 'a.log');
  await request('setPluginLogFile', 'b.log');
  renameSync(join(cwd, 'a.log'), join(cwd, 'a.log.1'));
  adapter.child.kill('SIGHUP');
  await adapter.reaches({ numReconfigurations: 1 });
  assert.deepEqual(await landing('a.log', 'b.log'), ['a.log', 'b.log']);

  assert.deepEqual(await adapter.reload(logging({ file: 'no/such.log' }, { file: 'c.log' })), { response: '' });
  assert.deepEqual(await landing('a.log', 'c.log'), ['a.log', 'c.log']);
  assert.equal(adapter.output(), '');
  if (existsSync('/dev/full')) {
    await request('setCoreLogFile', '/dev/full');
    await request('resume');
    await eventually(() => /no space left on device\n[^]*Resumed/.test(adapter.output()), adapter.output);
  }
  assert.deepEqual(await request('setCoreLogFile', 'no/such.log'), { response: '' });
  await request('suspend');
  await eventually(
    () => /cannot be opened as a log file: .* the log goes to stderr\n.*Suspended/.test(adapter.output()),
    adapter.output,
  );
});

test('the command line beats the logging of the file, and a log that cannot be written stops the start', async (t) => {
  const parts = logging({ file: 'no/such.log', level: 'OFF' }, { file: 'plugins.log', level: 'ERROR' });
  const files = { 'talker.mjs': TALKER, 'all.log': 'earlier\n' };
  const adapter = await startAdapter(t, parts, {
    files,
    logFile: 'all.log',
    args: ['-f', 'all.log', '-l', 'DEBUG', '-t'],
  });
  assert.match(adapter.read('all.log'), /^\d{4}[^]*DEBUG .*starting\n[^]*INFO .*has started/);
  assert.equal(existsSync(join(adapter.cwd, 'plugins.log')), false);
  assertFails(weir('iaf -p 0 adapter.xml', adapter.cwd), 1, /^no\/such.log: error: cannot be opened as a log file/);
});

// What a crash has left does not count, even if it names some running process.
test('the pid file keeps a second adapter or correlator out, and goes at a clean stop', async (t) => {
  const adapter = await startAdapter(t, PARTS, {
    files: { ...INPUT, 'iaf.pid': `${process.pid}\n`, 'iaf.pid.lock': '' },
    args: ['--pidfile', 'iaf.pid'],
  });
  await receiveFrom(adapter);
  await (await adapter.connect()).send('N(5)');
  await adapter.reaches({ numTransportSent: 1 });
  for (const command of ['iaf -p 0 --pidfile iaf.pid adapter.xml', 'correlator -p 0 --pidfile iaf.pid'])
    assertFails(
      weir(command, adapter.cwd),
      1,
      new RegExp(`is the pid file of the running process ${adapter.child.pid}`),
    );
  assert.deepEqual([adapter.read('iaf.pid'), adapter.read('out.txt')], [`${adapter.child.pid}\n`, 'n=5;\n']);
  adapter.child.kill('SIGINT');
  assert.equal(await adapter.ended, 0);
  assert.deepEqual(
    readdirSync(adapter.cwd).filter((name) => name.startsWith('iaf.pid')),
    [],
  );
});
