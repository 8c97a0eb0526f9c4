import assert from 'node:assert/strict';
import { test } from 'node:test';
import FixedWidthCodec from '../../dist/iaf/plugins/codecs/fixed-width.js';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { splitRow } from '../../dist/iaf/plugins/codecs/csv-row.js';
import { RecordReader } from '../../dist/iaf/plugins/records.js';
import { check } from '../properties/support/check.js';
import { codec, event, runAdapter, transport } from './support.js';

const ROW = event('Row', ['string name', 'float size']);
const LINE = event('Line', ['sequence<string> cells data']);
const causesOf = ({ complaints }) => complaints.map((line) => line.split('; left out')[0]);

/** Has one adapter read each of `files` through its own transport. Gives the events in the order of the files. */
async function readEach(t, files, codecs, events, properties = {}) {
  const transports = Object.keys(files).map((input) =>
    transport('FileTransport', { input, ...properties[input] }, input),
  );
  return runAdapter(t, { transports, codecs, events }, { files });
}

test('a spreadsheet gives the same rows however it was saved', async (t) => {
  const sheet = (id, separator = ',') =>
    ['name', 'size'].join(separator) + `\n"${id}: é ""q"", ;\nb"${separator}1.5\n${id}: 5" x${separator}2\n`;
  const crlf = (text) => text.replaceAll('\n', '\r\n');
  const forms = {
    plain: sheet,
    bom: (id) => `\uFEFF${crlf(sheet(id))}`,
    mac: (id) => sheet(id).replaceAll('\n', '\r'),
    unended: (id) => sheet(id).trimEnd(),
    dos: (id) => `${crlf(sheet(id))}\x1A`,
    unicodeText: (id) => Buffer.from(`\uFEFF${crlf(sheet(id, '\t'))}`, 'utf16le'),
    bigEndian: (id) => Buffer.from(sheet(id), 'utf16le').swap16(),
    semicolons: (id) => sheet(id, ';'),
    declared: (id) => `sep=:\n${sheet(id, ':').replace(/^(\w+): 5" x/m, '"$1: 5"" x"')}`,
    typed: (id) => sheet(id, ', ').replace('name, size', 'NAME, Size').replace(`\n${id}: 5`, `\n ${id}: 5`),
    codePage: (id) => Buffer.from(sheet(id), 'latin1'),
    emptyRows: (id) => `\n,,\n${sheet(id).replace('size', ' size ,,').replace('1.5', '1.5,,\n,,\n')}\n\n`,
    joined: (id) => `\uFEFF${sheet(id).replace('1.5\n', '1.5\n\uFEFFname,size\n')}`,
  };
  const files = Object.fromEntries(Object.entries(forms).map(([id, form]) => [id, form(id)]));
  const run = await readEach(t, files, codec('com.apama.iaf.codec.csv.JCSVCodec', { header: true }), ROW, {
    codePage: { encoding: 'windows-1252' },
  });
  const expected = Object.keys(forms).flatMap((id) => [`Row("${id}: é \\"q\\", ;\\nb",1.5)`, `Row("${id}: 5\\" x",2)`]);
  assert.deepEqual([run.events.sort(), run.complaints], [expected.sort(), []]);
});

test('a broken row costs only itself, and is named by its line', async (t) => {
  const lines = ['name,size', '"open,1', 'a,2', '"b",3', 'short', 'c,4,extra', 'caf\xE9,5', 'd,6', '"last,7', 'e,8'];
  const files = {
    'a.csv': Buffer.from(lines.join('\n'), 'latin1'),
    'b.csv': Buffer.from('PK\x03\x04'),
    'c.csv': 'name,name\nx,1',
    'd.csv': '"na"me,size\nx,1',
  };
  const run = await readEach(t, files, codec('CSVCodec', { header: true }), ROW);
  assert.deepEqual(run.events, ['Row("a",2)', 'Row("b",3)', 'Row("d",6)', 'Row("e",8)']);
  assert.deepEqual(causesOf(run).sort(), [
    'a.csv:2: a quoted cell is not closed, or has a quote in it that is not doubled',
    'a.csv:5: expected 2 cells, found 1',
    'a.csv:6: expected 2 cells, found 3',
    'a.csv:7: the byte 0xE9 is not UTF-8; save the file as UTF-8, or name its encoding, as in the property encoding = windows-1252',
    'a.csv:9: the text ends before this record does; is a quote or tag left open?',
    'b.csv: is a zip archive, not text; unpack it first',
    'c.csv:2: the header has the column name twice; name them all in the property columns',
    'd.csv:1: a quoted cell is not closed, or has a quote in it that is not doubled',
    'd.csv:2: the header could not be read, so no row can',
  ]);
  assert.equal(run.status.numRejectedDownstream, '9');
});

test('a quote that is never closed does not swallow a long file', async (t) => {
  const run = await runAdapter(
    t,
    { codecs: codec('CSVCodec', { columns: 'name,,size' }), events: ROW },
    { input: `"x,,1\n${'y,z,2\n'.repeat(12_000)}` },
  );
  assert.deepEqual(run.events, Array(12_000).fill('Row("y",2)'));
  assert.match(run.complaints.join('\n'), /^in.txt:1: the record does not end within 10000 lines[^\n]*$/);
});

test("without column names a row is the vendor's sequence in data", async (t) => {
  const upstream = ['Line(["a;b","say \\"x\\"","=1+1","-2"," "])'];
  const run = await runAdapter(
    t,
    { codecs: codec('JCSVCodec', { separator: ';' }), events: LINE },
    { input: 'a; b;"c;d";\n;', upstream },
  );
  assert.deepEqual(run.events, ['Line(["a"," b","c;d",""])', 'Line(["",""])']);
  assert.deepEqual(run.output, ['"a;b";"say ""x""";\'=1+1;-2;" "']);
  const plain = codec('CSVCodec', { excelCompatible: false, trim: true, escapeFormulas: false });
  const other = await runAdapter(
    t,
    { codecs: plain, events: LINE },
    { input: '"a, b\nc"', upstream: ['Line(["=\\""])', 'Line(["a,b"])'] },
  );
  assert.deepEqual([other.events, other.output], [['Line(["\\"a","b"])', 'Line(["c\\""])'], ['="']]);
  assert.deepEqual(causesOf(other), ['feed.evt:2: The cell "a,b" cannot be written without quotes']);
});

test('no row is written under the header of another', async (t) => {
  const events = [ROW, event('Note', ['string data'])];
  const upstream = ['Row("a",1)', 'Row("b",2)', 'Note("[warn] x")', 'Row("c",3)'];
  const transports = transport('FileTransport', { output: 'out.txt', append: true });
  const run = await runAdapter(
    t,
    { transports, codecs: codec('CSVCodec', { header: true }), events },
    { upstream, files: { 'out.txt': 'name,size\r\n' } },
  );
  assert.deepEqual(run.output, ['name,size\r', 'a,1', 'b,2', 'data', '[warn] x', 'name,size', 'c,3']);
});

test('rows that are cut anywhere read as csv-parse reads them', () => {
  const cell = fc.string({ unit: fc.constantFrom('a', 'é', '😀', ',', '"', '\n', ' '), maxLength: 5 });
  const written = fc
    .tuple(cell, fc.boolean())
    .map(([text, isQuoted]) => (isQuoted || /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text));
  const sheet = fc
    .array(fc.array(written, { minLength: 2, maxLength: 4 }), { maxLength: 5 })
    .map((rows) => `a,b\n${rows.map((row) => row.join(',')).join('\n')}`);
  check(
    500,
    fc.tuple(
      sheet,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom('utf8', 'utf16le'),
      fc.integer({ min: 1, max: 9 }),
    ),
    ([text, lineEnd, encoding, size]) => {
      const rows = [];
      const reader = new RecordReader('sheet', undefined, {
        continues: (line, isContinuation) => splitRow(line, ',', isContinuation) === undefined,
        record: (record) => rows.push(splitRow(record, ',')),
        reject: assert.fail,
      });
      const bytes = Buffer.from(text.replaceAll('\n', lineEnd), encoding);
      for (let at = 0; at < bytes.length; at += size) reader.write(bytes.subarray(at, at + size));
      reader.end();
      assert.deepEqual(rows, parse(text, { relax_column_count: true }));
    },
  );
});

test('a right-aligned row may have lost the blanks of its last columns, but no part of one', () => {
  const fixed = new FixedWidthCodec();
  fixed.start({ widths: [3, 3], pad: ' ', isLeftAligned: false });
  assert.equal(fixed.decode('  1').get('data'), '["1",""]');
  assert.throws(() => fixed.decode('  1 2'), /expected 6 characters, found 5/);
});

test('fixed columns are padded and stripped on either side', async (t) => {
  const left = codec('com.apama.iaf.codec.fixedwidth.JFixedWidthCodec', {
    fieldLengths: '[4,3]',
    padCharacter: '-',
    isLeftAligned: true,
  });
  const run = await runAdapter(
    t,
    { codecs: left, events: LINE },
    { input: 'a-😀-b--\n-------  \nab\n12345678', upstream: ['Line(["é","-1"])', 'Line(["12345",""])', 'Line([""])'] },
  );
  assert.deepEqual([run.events, run.output], [['Line(["a-😀","b"])', 'Line(["",""])'], ['é----1-']]);
  assert.deepEqual(causesOf(run).sort(), [
    "feed.evt:2: '12345' does not fit on one line in a column of 4",
    'feed.evt:3: expected 2 cells, found 1',
    'in.txt:3: expected 7 characters, found 2',
    'in.txt:4: expected 7 characters, found 8',
  ]);
  const right = codec('FixedWidthCodec', {
    fieldLengths: '[2,4]',
    padCharacter: '0',
    isLeftAligned: false,
    columns: 'name,size',
  });
  const zeros = await runAdapter(
    t,
    { codecs: right, events: ROW },
    { input: '0a0010\nbb0000', upstream: ['Row("c",.5)'] },
  );
  assert.deepEqual([zeros.events, zeros.output], [['Row("a",10)', 'Row("bb",0)'], ['0c00.5']]);
});

const MAPS = `export default class {
  constructor(host) { this.host = host; }
  start() { this.host.deliver(new Map([['a', ''], ['b', 'n/a'], ['c', 'n/a'], ['d', 'up'], ['e', null]])); }
  send(message) { this.host.logger.warn(JSON.stringify([...message])); }
}`;

test('the Null codec passes fields through, and the Filter codec removes some', async (t) => {
  const run = (codecs) =>
    runAdapter(
      t,
      {
        transports: transport('maps.mjs'),
        codecs,
        events: event('All', [], { copyUnmappedToDictionaryPayload: true }),
      },
      { files: { 'maps.mjs': MAPS }, upstream: ['All({"a":"","b":"n/a","d":"up"})'] },
    );
  const passed = await run(codec('com.apama.iaf.codec.nullcodec.JNullCodec'));
  assert.deepEqual(
    [passed.events, passed.complaints],
    [['All({"a":"","b":"n/a","c":"n/a","d":"up","e":""})'], ['maps.mjs: [["a",""],["b","n/a"],["d","up"]]']],
  );
  const filtered = await run(
    codec('com.apama.iaf.codec.filtercodec.JFilterCodec', {
      filter: '',
      'filter.downstream.b': 'n/a',
      'filter.upstream': 'up',
    }),
  );
  assert.deepEqual(
    [filtered.events, filtered.complaints],
    [['All({"c":"n/a","d":"up"})'], ['maps.mjs: [["b","n/a"]]']],
  );
});
