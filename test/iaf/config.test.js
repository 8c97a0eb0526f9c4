import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Findings } from '../../dist/component/config/findings.js';
import { formatProblem } from '../../dist/component/problem.js';
import { readConfig } from '../../dist/iaf/config/read-config.js';
import { preparePlugins } from '../../dist/iaf/plugins/prepare.js';
import { folderWith, weir } from '../support/cli.js';
import { runAdapter } from './support.js';

const GOOD = `<?xml version="1.0"?>
<adapter-config>
<transports><transport name="t" library="FileTransport">
<property name="input" value="in.txt"/>
</transport></transports>
<codecs><codec name="c" library="CSVCodec"><property name="columns" value="größe"/></codec></codecs>
<mapping>
<event name="N" direction="both" encoder="c">
<id-rules><downstream><id fields="größe" test="exists"/></downstream></id-rules>
<mapping-rules><map apama="n" transport="größe" type="integer" default="0"/></mapping-rules>
</event>
</mapping>
<apama><sinks></sinks></apama>
</adapter-config>`;

/** Reads it as the command does, but starts nothing. */
async function findingsOf(text, files = {}) {
  const folder = folderWith({ 'a.xml': text, ...files });
  const lines = [];
  const findings = new Findings((problem) => lines.push(formatProblem(problem)));
  const config = readConfig(`${folder}/a.xml`, findings);
  if (config) await preparePlugins(config, undefined, findings);
  return [...lines, ...findings.notices.map(({ level, message }) => `${level} ${message}`)]
    .join('\n')
    .replaceAll(`${folder}/`, '');
}

const include = (attributes) => `<xi:include ${attributes}/></mapping>`;

for (const [from, to, expected] of [
  ['</event>', '', 'a.xml:12:1: error: is not well-formed XML: Missing end tag for element event'],
  [/adapter-config/g, 'config', 'a.xml:2:1: error: expected <adapter-config>, found <config>'],
  [/<codecs>.*/, '', 'a.xml:2:1: error: <adapter-config> needs a <codecs>'],
  ['<apama>', '<mapping/><apama>', 'a.xml:13:1: error: <mapping> may stand only once in <adapter-config>'],
  [/sinks/g, 'sink', 'a.xml:13:8: error: <sink> cannot stand in <apama>; did you mean sinks?'],
  [
    '<sinks>',
    '<sinks><sink port="@PORT@"/>',
    'a.xml:13:15: error: <sink> has port="@PORT@", which must be a whole number from 1 to 65535',
  ],
  ['<sinks>', '<sinks>15903', "a.xml:13:8: error: <sinks> holds the text '15903', where only elements may stand"],
  ['encoder=', 'encodr=', 'a.xml:8:1: error: <event name="N"> has no attribute encodr; did you mean encoder?'],
  [
    'encoder="c"',
    'encoder="xyz"',
    'a.xml:8:1: error: <event name="N"> has the encoder xyz, which is not a codec; there are: c',
  ],
  ['direction=', 'copyUnmappedToPayload="true" direction=', /^a.xml:8:1: .* use copyUnmappedToDictionaryPayload$/],
  ['"exists"', '"exist"', 'a.xml:9:23: error: <id> has the unknown test exist; did you mean exists?'],
  ['"exists"', '"=="', 'a.xml:9:23: error: <id> has the test ==, so it needs the attribute value'],
  [
    'default="0"',
    'default="zero"',
    'a.xml:10:16: error: <map apama="n"> has default="zero", which must be a 64-bit integer',
  ],
  ['"integer" default="0"', '"reference"', 'a.xml:10:16: error: <map apama="n"> needs the attribute referenceType'],
  ['apama="n"', 'apama="n; } monitor"', /^a.xml:10:16: .* which must be an EPL name$/],
  [
    '</mapping>',
    '<event name="N"/></mapping>',
    'a.xml:12:1: error: <event name="N"> has the fields (), but an earlier mapping of it has (integer)',
  ],
  [
    '"FileTransport"',
    '"FileTransprot"',
    /^a.xml:3:13: error: <transport name="t"> names FileTransprot, .* did you mean FileTransport\?$/,
  ],
  [
    'library="FileTransport"',
    'className="com.example.Feed"',
    /^a.xml:3:13: .* no C, C\+\+ or Java plug-in; write it as the JavaScript module Feed.js$/,
  ],
  ['"FileTransport"', '"NullCodec"', 'a.xml:3:13: error: <transport name="t"> names NullCodec, which is a codec'],
  [
    '</transports>',
    '<transport name="t" library="x"/></transports>',
    'a.xml:5:13: error: <transport name="t"> has the name of an earlier transport',
  ],
  [
    '</transport>',
    '<property name="cycle" value="x"/></transport>',
    /^a.xml:5:1: error: <property name="cycle"> of <transport name="t"> must be a whole number/,
  ],
  ['</transport>', '<property name="output" value="./in.txt"/></transport>', /^a.xml:5:1: .* names the input file$/],
  [
    '"CSVCodec"',
    '"StringCodec"',
    'a.xml:6:9: error: <codec name="c"> cannot be used: the property NameValueSeparator is missing',
  ],
  [
    '</codec>',
    '<property name="transportName" value="other"/></codec>',
    /^a.xml:6:\d+: .* names other, which is not configured; there are: t$/,
  ],
  [
    '<apama>',
    '<universal-messaging/><apama>',
    /^a.xml:13:1: error: <universal-messaging> asks for Universal Messaging/,
  ],
  ['</mapping>', include('href="none.xml"'), 'a.xml:12:1: error: <xi:include> names none.xml, which does not exist'],
  ['</mapping>', include('href="."'), /^a.xml:12:1: .* which is not a file$/],
  ['</mapping>', include('href="a.xml"'), /^a.xml:12:1: .* includes cannot form a circle$/],
  ['</mapping>', include('href="http://localhost/b.xml"'), /^a.xml:12:1: .* only local files can be included$/],
  [
    '</mapping>',
    include('href="b.xml" xpointer="xpointer(/static/none)"'),
    /^a.xml:12:1: .* which selects nothing in b.xml$/,
  ],
  ['</mapping>', include('href="b.xml" xpointer="xpointer(id(\'x\'))"'), /^a.xml:12:1: .* write a path/],
  [
    '</mapping>',
    include('href="b.xml" xpointer="xpointer(/static/*)"'),
    'b.xml:2:1: error: <event> needs the attribute name',
  ],
  [
    '</transport>',
    '<property name="Cycle" value="2"/></transport>',
    'WARN a.xml:5: <property name="Cycle"> has no effect on <transport name="t">; did you mean cycle?',
  ],
  [
    '<mapping>',
    '<java classpath="x"/><mapping colour="red">',
    'INFO a.xml:7: <java> has no effect: Weir runs no Java\nWARN a.xml:7: <mapping> has the attribute colour, which Weir ignores',
  ],
]) {
  test(`a configuration with ${to} for ${from}`, async () => {
    const found = await findingsOf(GOOD.replace(from, to), { 'b.xml': '<static>\n<event/></static>' });
    (typeof expected === 'string' ? assert.equal : assert.match)(found, expected);
  });
}

test('the command reports each faulty element, and starts nothing', () => {
  const text = GOOD.replace('type="integer"', 'type="int"').replace('<sinks>', '<sinks><sink port="0"/>');
  const { status, messages } = weir('iaf -p 0 a.xml', { 'a.xml': text });
  assert.deepEqual([status, messages.map((line) => line.split(': ')[0])], [1, ['a.xml:10:16', 'a.xml:13:15']]);
  const missing = weir('iaf -p 0 a.xml', { 'a.xml': GOOD });
  assert.deepEqual(
    [missing.status, missing.messages],
    [1, ['a.xml:3:13: error: <transport name="t"> cannot start: in.txt cannot be read: no such file or directory']],
  );
});

test('a configuration reads the same however it was saved, or names the cause', async () => {
  const declared = GOOD.replace('"1.0"', '"1.0" encoding="ISO-8859-1"');
  for (const form of [
    `\uFEFF${GOOD.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\uFEFF${GOOD}`, 'utf16le'),
    Buffer.from(declared, 'latin1'),
  ]) {
    const { mapping } = readConfig(`${folderWith({ 'a.xml': form })}/a.xml`, new Findings(assert.fail));
    assert.equal(mapping.events[0].rules[0].targets[0], 'größe');
  }
  assert.match(
    await findingsOf(Buffer.from(GOOD, 'latin1')),
    /^a.xml:6:\d+: error: <property name="columns"> holds bytes that are not text/,
  );
});

test('includes, with pointers and fallbacks, and entities make up one configuration', async (t) => {
  const [codecs, mapping] = [/<codecs>.*/, /<mapping>.*<\/mapping>/s].map((part) => part.exec(GOOD)[0]);
  const main = GOOD.replace(
    '<adapter-config>',
    '<!DOCTYPE adapter-config SYSTEM "iaf_4_0.dtd" [<!ENTITY in "in.txt">]><adapter-config xmlns:xi="http://www.w3.org/2001/XInclude">',
  )
    .replace('value="in.txt"', 'value="&in;"')
    .replace(codecs, '<xi:include href="my%20parts\\static.xml" xpointer="element(/1/1)"/>')
    .replace(
      mapping,
      `<mapping><xi:include href="local.xml"><xi:fallback><xi:include href="my parts/static.xml" xpointer="xpointer(//event[@name='N'])"/></xi:fallback></xi:include></mapping>`,
    );
  const files = {
    'my parts/static.xml': `<static><xi:include href="codecs.xml"/>${mapping.replace('<event', '<event name="Other"/><event')}</static>`,
    'my parts/codecs.xml': codecs,
  };
  const { events, complaints } = await runAdapter(t, main, { input: '7', files });
  assert.deepEqual([events, complaints], [['N(7)'], []]);
});
