// Users' own modules, and what a reload does with them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, ROOT } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { codec, event, FILES, receiveFrom, runAdapter, startAdapter, transport } from './support.js';

const N = event('N', ['integer n']);

const TRACER = `export default class {
  constructor({ logger }) { this.say = (text) => logger.info('> ' + text); this.say('new'); }
  start(properties) {
    this.say('start ' + properties.all('value'));
    if (properties.flag('fail', false)) throw new Error('no luck');
  }
  stop() { this.say('stop'); }
  close() { this.say('close'); }
  status() { return { status: 'fine', extra: 5 }; }
}`;
const tracer = (name, properties) => transport('Tracer', properties, name);

/** Gives what the tracers have said since the last call. */
function traceOf(adapter) {
  let count = 0;
  return async (last) => {
    const all = () =>
      [...adapter.log().matchAll(/ - (\w+): > (.*)/g)].map(([, name, text]) => `${name} ${text}`.trim()).slice(count);
    await eventually(
      () => all().at(-1) === last,
      () => `${last} after ${all()}`,
    );
    const fresh = all();
    count += fresh.length;
    return fresh;
  };
}

test('a reload passes new properties, loads new plug-ins and unloads removed ones', async (t) => {
  const parts = (transports, codecs) => ({ transports, codecs: codec('Tracer', {}, codecs), events: [] });
  const adapter = await startAdapter(t, parts([tracer('a', { value: 1 }), tracer('b')], 'x'), {
    files: { 'Tracer.mjs': TRACER },
  });
  const trace = traceOf(adapter);
  assert.deepEqual(await trace('b start'), ['x new', 'a new', 'b new', 'x start', 'a start 1', 'b start']);
  await adapter.reload(parts([tracer('a', { value: [2, 3] }), tracer('c')], 'y'));
  assert.deepEqual(await trace('x close'), [
    'y new',
    'c new',
    'a stop',
    'b stop',
    'y start',
    'a start 2,3',
    'c start',
    'b close',
    'x close',
  ]);
  const { transportStatus, numReconfigurations } = await adapter.status();
  assert.deepEqual(
    [transportStatus, numReconfigurations],
    [['a', 'c'].map((name) => ({ name, status: 'fine', extra: '5' })), '1'],
  );

  const { apamaErrorMessage } = await adapter.reload(
    parts([tracer('a', { value: 4 }), tracer('d', { fail: true })], 'y'),
  );
  assert.match(
    apamaErrorMessage,
    /running one goes on:\nadapter.xml:\d+:1: error: <transport name="d"> cannot start: no luck$/,
  );
  assert.deepEqual(await trace('c start'), [
    'd new',
    'a stop',
    'c stop',
    'y start',
    'a start 4',
    'd start',
    'a stop',
    'd stop',
    'd close',
    'y start',
    'a start 2,3',
    'c start',
  ]);

  const changed = await adapter.reload(parts([transport('FileTransport', { output: 'o' }, 'a')], 'y'));
  assert.match(changed.apamaErrorMessage, /<transport name="a"> is loaded as Tracer; give it another name/);
  adapter.child.kill();
  assert.deepEqual(await trace('y close'), ['a stop', 'c stop', 'a close', 'c close', 'y close']);
  assert.equal(await adapter.ended, 0);
});

test('a reload that fails half way leaves a file where it was, and its output whole', async (t) => {
  const files = { 'Tracer.mjs': TRACER, 'in.txt': 'n=1\n', 'other.txt': 'n=9\n', 'other.out': 'old' };
  const adapter = await startAdapter(t, { transports: FILES, events: N }, { files });
  const events = await receiveFrom(adapter);
  const sender = await adapter.connect();
  await sender.send('N(2)');
  await adapter.reaches({ numApamaSent: 1, numTransportSent: 1 });
  const other = transport('FileTransport', { input: 'other.txt', output: 'other.out' });
  for (const broken of [{ transports: [other, tracer('d', { fail: true })], events: N }, '<adapter-config>'])
    assert.match((await adapter.reload(broken)).apamaErrorMessage, /^The configuration was not reloaded/);
  await sender.send('N(3)');
  await sender.close();
  assert.equal(adapter.read('other.out'), 'old');
  await adapter.logged(/(Reached the end of in.txt[^]*){2}/);
  await adapter.request('flushAllQueues');
  assert.deepEqual(
    [events, adapter.read('out.txt'), (await adapter.status()).numReconfigurations],
    [['N(1)'], 'n=2;\nn=3;\n', '0'],
  );
});

test('a module is found on the library path or by its Java name, and once more after it was mended', async (t) => {
  const library = folderWith({ 'Remote.cjs': `module.exports = ${TRACER.replace('export default ', '')}` });
  const parts = (...more) => ({ transports: [transport('Remote'), ...more], events: [] });
  const adapter = await startAdapter(t, parts(), {
    env: { LD_LIBRARY_PATH: `/nowhere:${library}` },
    files: { 'Mine.mjs': '\nthrow new Error("oops");' },
  });
  const mine = parts(transport('com.example.Mine'));
  assert.match((await adapter.reload(mine)).apamaErrorMessage, /cannot be loaded: Error: oops \(.*Mine.mjs:2\)/);
  adapter.write('Mine.mjs', TRACER.replace('default class', 'class Mine'));
  assert.deepEqual(await adapter.reload(mine), { response: '' });
});

test("a codec's faults are logged and counted, and the next message goes on", async (t) => {
  const source = `export default class {
    decode(line) { if (line === 'throw') throw new Error('bad line'); if (line === 'late') return Promise.reject(); return JSON.parse(line) ?? undefined; }
    encode(fields) { return { 1: 'one', 2: undefined, 3: 3 }[fields.get('n')]; }
  }`;
  const input = ['throw', '{"n":1}', '"text"', 'null', '[{"n":"2"},{"n":"3"}]', 'late'].join('\n');
  const run = await runAdapter(
    t,
    { codecs: codec('json.mjs'), events: N },
    { input, files: { 'json.mjs': source }, upstream: ['N(3)', 'N(2)', 'N(1)'] },
  );
  assert.deepEqual([run.events, run.output], [['N(2)', 'N(3)'], ['one']]);
  assert.deepEqual(run.complaints.sort(), [
    'feed.evt:1: expected a Map of fields, found [object Number]; left out: N(3)',
    'in.txt:1: bad line; left out: throw',
    'in.txt:2: the field n is of the type number, but fields are strings; left out: {"n":1}',
    'in.txt:3: expected a Map of fields, found [object String]; left out: "text"',
    'in.txt:6: its method decode gave a promise, but cannot be async; left out: late',
  ]);
});

test('a transport that never has to wait leaves the port answering', async (t) => {
  const source = `export default class {
    constructor(host) { this.host = host; }
    start() { (async () => { for (;;) await this.host.deliver(''); })(); }
  }`;
  const adapter = await startAdapter(
    t,
    { transports: transport('busy.mjs'), events: N },
    { files: { 'busy.mjs': source } },
  );
  await receiveFrom(adapter);
  await eventually(async () => (await adapter.status()).numTransportReceived > 10_000);
});

test("the manual's plug-in runs", async (t) => {
  const [, source] = /^```js\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'docs/iaf-plugins.md'), 'utf8'));
  const parts = { transports: transport('Counter', { last: 3 }), events: N };
  const adapter = await startAdapter(t, parts, { files: { 'Counter.mjs': source } });
  const events = await receiveFrom(adapter);
  await eventually(() => events.length === 3);
  await adapter.reload({ ...parts, transports: transport('Counter', { last: 4 }) });
  await eventually(() => events.length === 4);
  assert.deepEqual(events, ['N(1)', 'N(2)', 'N(3)', 'N(4)']);
  assert.match(
    (await adapter.reload({ ...parts, transports: transport('Counter', { last: 'x' }) })).apamaErrorMessage,
    /<property name="last"> of .* must be/,
  );
});
