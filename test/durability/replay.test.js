import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { chainFiles } from '../support/chains.js';
import { assertPrints, ROOT, weir } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { appFiles, COUNTER, startApp } from '../support/persistence.js';
import { MANAGEMENT, MEMORY_STORE, withTable } from '../support/store-bundles.js';

const RECORD = ['--inputLog', 'in.log'];
const OUT = 'event Go { integer n; } event Out { string text; }';
const out = (text) => `send Out(${text}) to "out";`;

/** Replays the log in a folder that has nothing else. */
const replayOf = (log, ...args) => weir(['replay', 'in.log', ...args], { 'in.log': log });

async function assertReplays(app, least = 1) {
  assert.equal(await app.kill('SIGTERM'), 0);
  assert.ok(app.received.length >= least, app.log());
  const result = replayOf(app.read('in.log'));
  assertPrints(result, app.received);
  return result;
}

test('a replay has the times, random numbers, channels and wall clock of the run', async (t) => {
  const epl = `using com.apama.correlator.timeformat.TimeFormat; using com.apama.correlator.Component;
    using com.apama.correlator.EngineStatus; ${OUT}
    monitor M { action onload() {
      monitor.subscribe("side");
      on all Go() as go {
        ${out('[go.n.toFloat(), currentTime, (1.0).rand(), TimeFormat.getSystemTime()].toString()')}
        on wait(0.01) { ${out('currentTime.toString() + Component.getComponentPhysicalId()')} }
      }
    } }`;
  const app = await startApp(t, appFiles(epl, ['TimeFormatEvents.mon', ...MANAGEMENT]), [
    ...RECORD,
    '-Xfrequency',
    '100',
  ]);
  await app.client.send(['Go(1)', 'Go(oops)', '"elsewhere",Go(2)', '#Go(3)']);
  await app.client.send(['Go(4)', '"",Go(5)'], { channel: 'elsewhere' });
  await app.client.send('Go(6)', { channel: 'side' });
  await eventually(() => app.received.length === 6);
  await assertReplays(app);
});

test('a replay injects, refuses, replaces, deletes and changes log levels as the run did', async (t) => {
  const version = (text) => `monitor M { integer n;
    action onload() { on all Go() as go { log "go " + go.n.toString() at DEBUG; n := n + 1; ${out(`"${text}" + n.toString()`)} } }
    action ondie() { ${out('"gone"')} } }`;
  const app = await startApp(t, appFiles(OUT), [...RECORD, '-Xclock']);
  const { client } = app;
  await client.inject(version('first'));
  await client.send(['Go(1)', '&SETTIME(5)', '&TIME(2)']);
  await assert.rejects(client.inject('monitor Broken {'));
  await assert.rejects(client.delete(['Absent']));
  await client.flush();
  await app.request('setApplicationLogLevel', 'DEBUG');
  await client.send('Go(2)');
  await client.replace(version('second'));
  await client.send('Go(4)');
  await client.delete(['M']);
  await client.inject(version(`${'😀'.repeat(600_000)}`));
  await client.send('Go(3)');
  await client.flush();
  assert.deepEqual(app.received.slice(0, 4), ['Out("first1")', 'Out("first2")', 'Out("second3")', 'Out("gone")']);
  const { stderr } = await assertReplays(app, 5);
  assert.deepEqual(stderr.match(/go \d/g), ['go 2', 'go 4', 'go 3']);
});

test('a replay needs no plug-in: it has their results, failures and events', async (t) => {
  const epl = `using com.apama.exceptions.Exception; ${OUT} event Reply { com.apama.Channel where; }
    monitor M { import "Dice" as dice; action onload() {
      chunk cup := dice.cup();
      on all Go() as go { try { ${out('dice.roll(cup, go.n).toString()')} } catch (Exception e) { ${out('e.getMessage()')} } }
      on all Out() as heard { ${out('"heard " + heard.text')} }
      on all Reply() as reply { send Out("reply") to reply.where; }
    } }`;
  const files = {
    ...appFiles(epl, [], 'eplPlugins: {Dice: {javascriptFile: dice.mjs}}'),
    'dice.mjs': `export default class {
      static actions = { cup: 'action<> returns chunk', roll: 'action<chunk, integer> returns dictionary<string, float>' };
      constructor(host) { this.host = host; }
      cup() { return () => Math.random(); }
      roll(cup, n) {
        if (n < 0) throw new Error('no dice ' + cup());
        this.host.sendTo(this.host.getCurrentContext(), 'Out', { text: 'now ' + cup() });
        this.host.sendTo(this.host.getCurrentContext(), 'Reply', { where: this.host.getCurrentContext() });
        setTimeout(() => this.host.sendTo('out', 'Out', { text: 'later ' + cup() }), 1);
        return { first: cup(), odd: NaN };
      } }`,
  };
  const app = await startApp(t, files, RECORD);
  await app.client.send(['Go(1)', 'Go(-1)', 'Go(2)']);
  await eventually(() => app.received.length === 9);
  await assertReplays(app);
});

test('a replay neither reads nor writes a store on disk', async (t) => {
  const statements = `on all Item() as item {
    put(item.text, item); on Finished(store.persist(), true) { ${out('t.getKeys().toString()')} } }`;
  const files = appFiles(
    withTable(statements, { prepare: 'prepareOrCreate("s", "s.db")', declarations: OUT }),
    MEMORY_STORE,
  );
  const first = await startApp(t, files, []);
  await first.feed('Item(1,"old")');
  const app = await first.restart('SIGTERM', RECORD);
  assert.deepEqual(await app.feed('Item(2,"new")'), ['Out("[\\"new\\",\\"old\\"]")']);
  await app.kill();
  rmSync(join(app.cwd, 's.db'));
  assertPrints(weir('replay in.log', app.cwd), ['Out("[\\"new\\",\\"old\\"]")']);
  assert.equal(app.read('s.db'), '');
});

test('a replay takes input between the same turns of a busy program, and kills a stuck one at the same pass', async (t) => {
  const epl = `${OUT} event Spin {} event Hang {}
    monitor Busy { integer spins; action onload() {
      on all Spin() and not Go(0) { spins := spins + 1; send Spin() to context.current(); }
      on all Go() { ${out('spins.toString()')} }
    } }
    monitor Stuck { action onload() { on Hang() {
      integer n := 0; while true { n := n + 1; if n % 200000 = 0 { ${out('n.toString()')} } } } } }`;
  const app = await startApp(t, appFiles(epl), RECORD);
  const { client, received } = app;
  await client.send('Spin()');
  for (const n of [3, 2, 1, 0]) {
    await client.send(`Go(${n})`);
    await eventually(() => received.length === 4 - n);
  }
  await app.request('applicationEventLogging', 'on');
  await client.send('Hang()');
  await eventually(() => received.length > 4);
  await client.delete(['Stuck'], { kill: true });
  await client.send('Go(0)');
  await assertReplays(app, 6);
});

test('a replay follows an action that was stuck at a SIGKILL as far as anyone saw, and goes on to the next run', async (t) => {
  const epl = `${OUT} monitor M { action onload() { on all Go() as go {
    integer n := 0; while n < 3000000 { n := n + 1; } ${out('go.n.toString()')} while go.n = 1 {} } } }`;
  const first = await startApp(t, appFiles(epl), RECORD);
  await first.client.send('Go(1)');
  await eventually(() => first.received.length > 0);
  const second = await first.restart();
  await second.feed('Go(2)');
  await second.kill('SIGTERM');
  const { status, output, messages } = replayOf(second.read('in.log'));
  assert.deepEqual([status, output], [0, ['Out("1")', 'Out("2")']]);
  assert.match(messages.join('\n'), /^in.log:\d+:1: warning: the run ends here: an action of M was under way$/);
});

test('a replay has what chains delivered', async (t) => {
  const files = chainFiles(
    'startChains: {in: [{apama.eventMap: {defaultEventType: Out}}, flood]}',
    `${OUT} monitor M { integer n; action onload() {
      on Go() { ConnectivityPlugins.onApplicationInitialized(); }
      on all Out() as heard { n := n + 1; if n % 100 = 0 { ${out('heard.text + " " + currentTime.toString()')} } } } }`,
  );
  const app = await startApp(t, files, RECORD);
  await app.client.send('Go(1)');
  await eventually(() => app.received.length > 3);
  await assertReplays(app);
});

test('one log holds a run that was killed and the one that recovered from it', async (t) => {
  const first = await startApp(t, appFiles(COUNTER), [...RECORD, '-P']);
  const before = await first.feed('Add(1)', 'Add(2)');
  const second = await first.restart();
  const after = await second.feed('Add(4)');
  await second.kill();
  assert.deepEqual([...before, ...after], ['Total(1)', 'Total(3)', 'Total(7)']);
  assertPrints(replayOf(second.read('in.log')), [...before, ...after]);
});

test('an input log that cannot be opened stops the start', () => {
  const { status, messages } = weir('correlator -p 0 --inputLog absent/in.log');
  assert.deepEqual(
    [status, messages],
    [1, ['absent/in.log: error: cannot be opened as a log file: no such file or directory']],
  );
});

/** Written by the release that introduced its version. Never write it anew. */
const LOG = readFileSync(join(ROOT, 'test/fixtures/input-log/input-v1.log'), 'utf8');
const EXPECTED = readFileSync(join(ROOT, 'test/fixtures/input-log/output.txt'), 'utf8').trimEnd().split('\n');
const lineOf = (text) => LOG.split('\n').findIndex((line) => line.startsWith(text)) + 1;
const problemsOf = ({ messages }) => messages.filter((message) => !/Weir \S+ recorded this run/.test(message));

for (const [form, bytes] of [
  ['as it was written', LOG],
  ['with CRLF and a BOM', `\uFEFF${LOG.replaceAll('\n', '\r\n')}`],
  ['in UTF-16, without its last line end', Buffer.from(`\uFEFF${LOG.trimEnd()}`, 'utf16le')],
]) {
  test(`a log of version 1 is replayed, ${form}`, () => {
    const result = replayOf(bytes);
    assertPrints({ ...result, messages: problemsOf(result) }, EXPECTED);
  });
}

test('--channel chooses what is shown', () => {
  const { output } = replayOf(LOG, '--channel', 'later');
  assert.deepEqual(
    output,
    EXPECTED.filter((line) => line.includes('later')),
  );
});

const NOTE = 'Note("café")';
for (const [what, bytes, status, message] of [
  ['another file', 'Note("a")\n', 1, /^in\.log: error: is not an input log of Weir/],
  [
    'a later version',
    LOG.replace('"format":1', '"format":2'),
    1,
    /^in\.log:2:1: error: has format version 2; this Weir reads version 1/,
  ],
  [
    'a changed event',
    LOG.replace(NOTE, 'Note(1)'),
    1,
    new RegExp(`^in.log:${lineOf(NOTE)}:1: error: .*the rest of this run is left out`),
  ],
  ['a missing event', LOG.replace(`${NOTE}\n`, ''), 1, /error: the run called Dice\.roll, and the replay does not/],
  [
    'a legacy code page',
    Buffer.from(LOG, 'latin1'),
    1,
    new RegExp(`^in.log:${lineOf(NOTE)}:1: error: this line is not UTF-8`),
  ],
  ['a time zone that is none', LOG.replace('UTC', 'Moon'), 1, /^in\.log:2:1: error: this &START lacks a valid/],
  [
    'a gap',
    LOG.replace(NOTE, 'Note("c\n(3 lines could not be written here)'),
    1,
    /error: the correlator could not write/,
  ],
  ['a last line that a crash cut short', `${LOG}&TIME [12`, 0, /^in\.log:\d+:1: warning: the run ends here/],
]) {
  test(`a replay names the line and cause for ${what}`, () => {
    const result = replayOf(bytes);
    assert.equal(result.status, status);
    assert.match(problemsOf(result).join('\n'), message);
    assert.deepEqual(result.output, EXPECTED.slice(0, result.output.length));
  });
}
