import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, renameSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { assertPrints, linesOf, onload, weir } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { listed, project } from '../support/projects.js';
import { fileConfig, reporting, startFileAdapter, startWithMonitors, TRANSPORT } from './file-adapter-support.js';

const REPLIES = 'FileHandle FileError FileLine LineWritten EndOfFile NewFileOpened FileClosed'.split(' ');
/** Passes the tests' requests to the adapter, and its answers to the tests. */
const DRIVER = `package com.apama.file;
event Ask { any request; }
${onload(`on all Ask() as ask { send ask.request to "FILE"; } ${reporting(...REPLIES)}`, 'Driver')}`;

/** A file counts as finished only if it is made to look old. */
const PATIENT = { pollSeconds: 0.005, quietSeconds: 3000, separator: '|' };
const HASTY = { ...PATIENT, quietSeconds: 0 };

let correlator;
let adapter;
let lastRequestId = 0;
const endings = [];
before(async () => {
  const scope = { after: (end) => endings.push(end) };
  correlator = await startWithMonitors(scope, DRIVER);
  adapter = await startFileAdapter(scope, correlator, PATIENT);
});
after(() => endings.forEach((end) => end()));

const pathOf = (name) => join(adapter.cwd, name);
const append = (name, content) => appendFileSync(pathOf(name), content);
function writeOld(name, content, seconds = 1000) {
  adapter.write(`${name}.part`, content);
  utimesSync(pathOf(`${name}.part`), seconds, seconds);
  renameSync(pathOf(`${name}.part`), pathOf(name));
}
async function reload(properties) {
  assert.equal((await adapter.reload(fileConfig(correlator.port, properties))).apamaErrorMessage, undefined);
}

function askText(type, ...fields) {
  const name = `com.apama.file.${type}`;
  return `com.apama.file.Ask(any(${name},${name}(${JSON.stringify([TRANSPORT, ...fields]).slice(1, -1)})))`;
}
/** Gives the id of the request. */
function ask(type, ...fields) {
  void correlator.client.send(askText(type, ++lastRequestId, ...fields));
  return lastRequestId;
}

/** The next answers, each as its type and the fields after the transport's name. */
async function answers(count) {
  return (await correlator.take(count)).map((text) => {
    const [, type, fields] = /^com\.apama\.file\.(\w+)\((.*)\)$/s.exec(text);
    const [transport, ...rest] = JSON.parse(`[${fields}]`);
    assert.equal(transport, TRANSPORT);
    return [type, ...rest];
  });
}
/** The same, each as only the data of a line, or else as its type and last field. */
const gist = async (count) =>
  (await answers(count)).map((answer) => (answer[0] === 'FileLine' ? answer[3] : `${answer[0]} ${answer.at(-1)}`));

async function opened(requestId) {
  const [[type, id, session]] = await answers(1);
  assert.deepEqual([type, id], ['FileHandle', requestId], session);
  return session;
}
const askToRead = (name, { codec = 'JNullCodec', header = 0, pattern = '', payload = {} } = {}) =>
  ask('OpenFileForReading', codec, name, header, pattern, payload);
const askToWrite = (name, { codec = 'JNullCodec', appends = false, payload = {} } = {}) =>
  ask('OpenFileForWriting', codec, name, appends, payload);
const openToRead = (...args) => opened(askToRead(...args));
const openToWrite = (...args) => opened(askToWrite(...args));

/** It also shows that no other answer was on its way. */
async function close(session) {
  const id = ask('CloseFile', session);
  assert.deepEqual(await answers(1), [['FileClosed', id, session]]);
}

async function assertReads(content, options, expected) {
  writeOld('in.txt', content);
  const session = await openToRead('in.txt', options);
  ask('ReadLines', session, 1000);
  assert.deepEqual(await gist(expected.length + 1), [...expected, 'EndOfFile in.txt']);
  await close(session);
}

async function assertFails(requestId, pattern) {
  const [[type, id, message]] = await answers(1);
  assert.deepEqual([type, id], ['FileError', requestId]);
  assert.match(message, pattern);
}

test('each ReadLines gets as many lines as it asks for, under its id', async () => {
  writeOld('plain.txt', 'a\n\n["b"]\nc\n');
  const session = await openToRead('plain.txt');
  const [first, , second] = [1, 0, 2].map((count) => ask('ReadLines', session, count));
  assert.deepEqual(await answers(3), [
    ['FileLine', first, session, ['a']],
    ['FileLine', second, session, ['']],
    ['FileLine', second, session, ['["b"]']],
  ]);
  await close(session);
});

test('files give the same rows however they were saved', async () => {
  const text = '"an open quote in the header\nné,"x\ny, ""z"""\n上,上';
  const rows = [
    ['né', 'x\ny, "z"'],
    ['上', '上'],
  ];
  const crlf = `${text}\n`.replaceAll('\n', '\r\n');
  const utf16 = (content) => Buffer.from(`\uFEFF${content}`, 'utf16le');
  for (const content of [text, `\uFEFF${crlf}`, `${crlf}\x1A`, utf16(crlf), utf16(text).swap16()])
    await assertReads(content, { codec: 'JCSVCodec', header: 1 }, rows);
  await assertReads(Buffer.from('né\n', 'latin1'), { payload: { encoding: 'windows-1252' } }, [['né']]);
  await assertReads('a\n', {}, [['a']]);
  await assertReads('', {}, []);
});

test('each session has its own pattern and format', async () => {
  const csv = { codec: 'JCSVCodec', pattern: '(?i)\\p{Alpha};.*', payload: { separator: ';' } };
  await assertReads('#;"a comment\nA;1,5\nno A;2\nb;"3\n4"\n', csv, [
    ['A', '1,5'],
    ['b', '3\n4'],
  ]);
  const payload = { fieldLengths: '[3,4]', isLeftAligned: 'false', padCharacter: '_' };
  await assertReads('__a__12\n', { codec: 'JFixedWidthCodec', payload }, [['a', '12']]);
  await assertReads('x;y\n1;2\n', { codec: 'JCSVCodec', payload: { header: 'true' } }, [['1', '2']]);
});

test('a line that cannot be read is a FileError with its place, and reading goes on', async () => {
  await assertReads(Buffer.from('h\na\n"b"c\nd\xE9\ne\n', 'latin1'), { codec: 'JCSVCodec', header: 1 }, [
    ['a'],
    'FileError in.txt:3: a quoted cell is not closed, or has a quote in it that is not doubled; left out: "b"c',
    'FileError in.txt:4: the byte 0xE9 is not UTF-8; save the file as UTF-8, or name its encoding, as in the property encoding = windows-1252; left out: d\uFFFD',
    ['e'],
  ]);
  await adapter.logged(/ERROR .* in\.txt:3: a quoted cell/);
});

test('a growing file gives only whole records, and its last one once it is left alone', async (t) => {
  t.after(() => reload(PATIENT));
  const euro = Buffer.from('€');
  adapter.write('log.csv', 'one\n');
  const session = await openToRead('log.csv', { codec: 'JCSVCodec' });
  ask('ReadLines', session, 100);
  assert.deepEqual(await gist(2), [['one'], 'EndOfFile log.csv']);
  // Each whole line shows that the part after it has been read too.
  append('log.csv', Buffer.concat([Buffer.from('two\n5'), euro.subarray(0, 1)]));
  assert.deepEqual(await gist(1), [['two']]);
  append('log.csv', Buffer.concat([euro.subarray(1), Buffer.from('\n"x\n')]));
  assert.deepEqual(await gist(1), [['5€']]);
  append('log.csv', 'y"\nlast');
  assert.deepEqual(await gist(1), [['x\ny']]);
  await reload(HASTY);
  assert.deepEqual(await gist(2), [['last'], 'EndOfFile log.csv']);
  append('log.csv', '\n"bad"!\n');
  assert.match((await gist(2)).join('\n'), /^FileError log\.csv:7: .*\nEndOfFile log\.csv$/);

  adapter.write('log.csv', '');
  assert.deepEqual(await gist(2), ['NewFileOpened log.csv', 'EndOfFile log.csv']);
  append('log.csv', 'emptied\n');
  assert.deepEqual(await gist(2), [['emptied'], 'EndOfFile log.csv']);
  writeOld('log.csv', 'rotated\n');
  assert.deepEqual(await gist(3), ['NewFileOpened log.csv', ['rotated'], 'EndOfFile log.csv']);
  await close(session);
});

test('a wildcard reads files in the order of their age, and waits for more', async (t) => {
  t.after(() => reload(PATIENT));
  const whole = (name, ...lines) => [`NewFileOpened drop/${name}`, ...lines, `EndOfFile drop/${name}`];
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  mkdirSync(pathOf('drop/folder.txt'), { recursive: true });
  writeOld('drop/a.txt', 'head\nyounger', 3000);
  writeOld('drop/packed.txt', gzipSync('head\n'), 2000);
  writeOld('drop/b.txt', utf16('\uFEFFhead\nolder\n'), 1000);
  writeOld('drop/other.csv', 'head\nother\n');
  const session = await openToRead('drop/*.txt', { header: 1 });
  ask('ReadLines', session, 100);
  assert.deepEqual(await gist(7), [
    ...whole('b.txt', ['older']),
    'FileError drop/packed.txt: is compressed with gzip; unpack it first',
    ...whole('a.txt', ['younger']),
  ]);
  append('drop/b.txt', utf16('一 added\nunfin'));
  assert.deepEqual(await gist(2), ['NewFileOpened drop/b.txt', ['一 added']]);
  writeOld('drop/c.txt', 'head\nnew\n');
  append('drop/b.txt', utf16('ished\n'));
  assert.deepEqual(await gist(1), [['unfinished']]);
  await reload(HASTY);
  assert.deepEqual(await gist(4), ['EndOfFile drop/b.txt', ...whole('c.txt', ['new'])]);
  writeOld('drop/c.txt', 'head\nold\n', 4000);
  assert.deepEqual(await gist(3), whole('c.txt', ['old']));
  await close(session);
});

test('a rotated log is read until its writer has left it', async (t) => {
  t.after(() => reload(PATIENT));
  writeOld('app.log', 'early\n');
  const session = await openToRead('app.log');
  renameSync(pathOf('app.log'), pathOf('app.1'));
  writeOld('app.log', 'next\n');
  ask('ReadLines', session, 100);
  assert.deepEqual(await gist(2), [['early'], 'EndOfFile app.log']);
  append('app.1', 'late\n');
  assert.deepEqual(await gist(2), [['late'], 'EndOfFile app.log']);
  await reload(HASTY);
  assert.deepEqual(await gist(3), ['NewFileOpened app.log', ['next'], 'EndOfFile app.log']);
  await close(session);
});

test('a wildcard follows files that are renamed, and repeats none of their lines', async (t) => {
  t.after(() => reload(PATIENT));
  await reload(HASTY);
  const whole = (name, line) => [`NewFileOpened ${name}`, [line], `EndOfFile ${name}`];
  writeOld('web.1', 'first\n', 1000);
  writeOld('web.0', 'second\n', 2000);
  const session = await openToRead('web.*');
  ask('ReadLines', session, 1);
  assert.deepEqual(await gist(2), whole('web.1', 'first').slice(0, 2));
  // One is open, and the other has been listed.
  renameSync(pathOf('web.1'), pathOf('web.2'));
  renameSync(pathOf('web.0'), pathOf('web.1'));
  writeOld('web.0', 'third\n', 3000);
  ask('ReadLines', session, 100);
  assert.deepEqual(await gist(7), ['EndOfFile web.1', ...whole('web.1', 'second'), ...whole('web.0', 'third')]);
  renameSync(pathOf('web.2'), pathOf('web.3'));
  append('web.3', 'late\n');
  assert.deepEqual(await gist(3), whole('web.3', 'late'));
  await close(session);
});

test('lines are in their files when they are confirmed', async () => {
  adapter.write('out.csv', 'to be replaced\n');
  adapter.write('out.txt', 'kept');
  const csv = await openToWrite('out.csv', { codec: 'JCSVCodec', payload: { separator: ';' } });
  const plain = await openToWrite('out.txt', { appends: true });
  const fixed = await openToWrite('out.dat', { codec: 'JFixedWidthCodec', payload: { fieldLengths: '[2,3]' } });
  void correlator.client.send(askText('FileLine', -1, csv, ['a;b', 'é']));
  const id = ask('FileLine', csv, ['x\ny', '"']);
  assert.deepEqual(await answers(1), [['LineWritten', id, csv]]);
  assert.equal(adapter.read('out.csv'), '"a;b";é\n"x\ny";""""\n');
  await assertFails(ask('FileLine', fixed, ['abc', '']), /'abc' does not fit/);
  void correlator.client.send([
    askText('FileLine', -1, plain, ['["a"]', 'b']),
    askText('FileLine', -1, fixed, ['a', 'b']),
  ]);
  for (const session of [plain, fixed, csv]) await close(session);
  assert.deepEqual([adapter.read('out.txt'), adapter.read('out.dat')], ['kept\n["a"]|b\n', 'a b  \n']);
});

test('every bad request gets a FileError, and harms no file', async () => {
  writeOld('held.txt', 'safe\n');
  writeOld('wide.txt', Buffer.from('\uFEFFwide\n', 'utf16le'));
  const reading = await openToRead('held.txt');
  const writing = await openToWrite('held.txt', { appends: true });
  const cases = [
    [askToRead('absent.txt'), /^absent\.txt cannot be read: no such file/],
    [askToRead('.'), /not a regular file/],
    [askToRead(''), /filename is empty/],
    [askToRead('absent/*.txt'), /no such file/],
    [askToRead('*.*'), /only one \*/],
    [askToRead('held.txt', { codec: 'CSV' }), /no codec is called CSV; there are: JNullCodec/],
    [askToRead('held.txt', { pattern: '(' }), /Invalid regular expression "\("/],
    [askToRead('held.txt', { header: -1 }), /linesInHeader must be 0 or more/],
    [askToRead('held.txt', { payload: { encoding: 'runes' } }), /encoding must be .* not 'runes'/],
    [askToRead('held.txt', { codec: 'JFixedWidthCodec', payload: { fieldLengths: 'x' } }), /fieldLengths must be/],
    [askToWrite('absent/out.txt'), /cannot be written: no such file/],
    [askToWrite('./held.txt'), new RegExp(`is open in the session ${reading}`)],
    [askToWrite('wide.txt', { appends: true }), /it is UTF-16/],
    [ask('ReadLines', reading, -1), /numberOfLines must be 0 or more/],
    [ask('ReadLines', writing, 1), /is for writing/],
    [ask('FileLine', reading, ['x']), /is for reading/],
    [ask('CloseFile', 7), /there is no session 7/],
  ];
  for (const [id, pattern] of cases) await assertFails(id, pattern);
  for (const session of [reading, writing]) await close(session);
  await assertFails(ask('ReadLines', reading, 1), /there is no session/);
  assert.equal(adapter.read('held.txt'), 'safe\n');
  await adapter.reaches({ numUnmappedDownstream: 0, numUnmappedUpstream: 0 });
});

/** Copies in.csv to out.csv from a private context, and reports its answers there other than lines. */
const COPIER = `package com.apama.file;
event Start {}
event Go {}
monitor Copier {
  constant string T := "${TRANSPORT}";
  action onload() { on Start() { spawn copy(context.current()) to context("copier"); } }
  action copy(context main) {
    dictionary<string, string> none := {};
    context here := context.current();
    ${reporting('FileError', 'LineWritten', 'FileClosed')}
    send OpenFileForReadingToContext(here, "FILE", OpenFileForReading(T, 0, "JCSVCodec", "absent", 0, "", none)) to main;
    send OpenFileForWritingToContext(here, "FILE", OpenFileForWriting(T, 1, "JCSVCodec", "out.csv", false, none)) to main;
    send OpenFileForReadingToContext(here, "FILE", OpenFileForReading(T, 2, "JCSVCodec", "in.csv", 0, "", none)) to main;
    on FileHandle(requestId = 1) as output and FileHandle(requestId = 2) as input {
      monitor.subscribe("go");
      on Go() { send ReadLines(T, 3, input.sessionId, integer.MAX) to main; }
      send Go() to "out";
      on all FileLine() as line { send FileLine(T, -1, output.sessionId, line.data) to main; }
      on EndOfFile() {
        send FileLine(T, 4, output.sessionId, ["end"]) to main;
        send CloseFile(T, 5, output.sessionId) to main;
      }
    }
  }
}`;

test('a private context copies every row through suspensions and reloads', async (t) => {
  const rows = Array.from({ length: 20_000 }, (_, index) => `${index},"a,b"`);
  const own = await startWithMonitors(t, COPIER);
  const copying = await startFileAdapter(t, own, {}, { files: { 'in.csv': `"bad"!\n${rows.join('\n')}\n` } });
  await own.client.send('com.apama.file.Start()');
  await own.take(1, (text) => text.endsWith('Go()'));
  await copying.request('suspend');
  await own.client.send('"go",com.apama.file.Go()');
  await copying.reaches({ numApamaReceived: 4 });
  await copying.request('reload');
  // Three answers and two notes of a connection, but no line.
  assert.equal((await copying.status()).numTransportReceived, '5');
  await copying.request('resume');
  await eventually(() => copying.read('out.csv'));
  for (const request of ['reload', 'suspend', 'resume']) await copying.request(request);
  const ends = (await own.take(4)).map((text) => /(\w+)\("\w+",(\d+)/.exec(text).slice(1).join(' '));
  assert.deepEqual(ends, ['FileError 0', 'FileError 3', 'LineWritten 4', 'FileClosed 5']);
  assert.deepEqual(linesOf(copying.read('out.csv')), [...rows, 'end']);
  await copying.reaches({ numReconfigurations: 2 });
  await copying.request('shutdown');
  assert.equal(await copying.ended, 0, copying.output());
});

test('a session waits for a correlator that is down', async (t) => {
  const own = await startWithMonitors(t, DRIVER);
  const waiting = await startFileAdapter(t, own, PATIENT, { files: { 'in.txt': 'one\n' } });
  await own.client.send(askText('OpenFileForReading', 1, 'JNullCodec', 'in.txt', 0, '', {}));
  const session = Number(/(\d+)\)$/.exec(await own.take(1))[1]);
  await own.client.send(askText('ReadLines', 2, session, 2));
  await own.take(2);
  await own.request('shutdown');
  await own.ended;
  await waiting.logged(/Holding the transports back/);
  appendFileSync(join(waiting.cwd, 'in.txt'), 'two\n');
  // Until the new correlator has its EPL.
  await waiting.request('suspend');
  const next = await startWithMonitors(t, DRIVER, [], { port: own.port });
  await waiting.request('resume');
  assert.deepEqual(await next.take(1), [`com.apama.file.FileLine("${TRANSPORT}",2,${session},["two"])`]);
});

test('the bundle is found by its package, and in the catalogue of adapters', () => {
  const files = { 'a.mon': onload('send com.apama.file.CloseFile("T", 1, 2) to "FILE";') };
  const sent = ['com.apama.file.CloseFile("T",1,2)'];
  assertPrints(weir('run a.mon', files), sent);
  assertPrints(
    weir('run .', { ...files, '.dependencies': project([listed('FileAdapter.bnd', 'ADAPTER_CATALOG')]) }),
    sent,
  );
});
