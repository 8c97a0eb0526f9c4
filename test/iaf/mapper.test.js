import assert from 'node:assert/strict';
import { test } from 'node:test';
import { weir } from '../support/cli.js';
import { codec, config, event, FILES, PAIRS, runAdapter, tag, transport } from './support.js';

const DOWN = { direction: 'downstream' };
const UP = { direction: 'upstream' };
const exists = (fields) => [{ fields, test: 'exists' }];

test('a message becomes the first event whose conditions hold', async (t) => {
  const tests = {
    Equal: { fields: 'a', test: '==', value: 'x' },
    Folded: { fields: 'a', test: '~==', value: 'Y' },
    Less: { fields: 'n', test: '<', value: '10' },
    Huge: { fields: 'n', test: '>=', value: '9007199254740993' },
    Late: { fields: 'day', test: '>', value: '2030-01-31' },
    Other: { fields: 'b', test: '!=', value: 'x' },
    Valued: { fields: 'v', test: 'hasValue' },
    Either: { fields: 'p,\n q', test: 'anyExists' },
    Both: { fields: 'r, s', test: 'exists' },
    Lacking: { fields: 'z', test: 'notExists' },
  };
  const cases = [
    ['a=x', 'Equal'],
    ['a=y', 'Folded'],
    ['a=X', 'Lacking'],
    ['n=9.5', 'Less'],
    ['n=10', 'Lacking'],
    ['n=few', 'Lacking'],
    ['n=9007199254740993', 'Huge'],
    ['n=9007199254740992', 'Lacking'],
    ['day=2030-02-01', 'Late'],
    ['b=y', 'Other'],
    ['b=x', 'Lacking'],
    ['v=1', 'Valued'],
    ['v=', 'Lacking'],
    ['q=', 'Either'],
    ['r=,s=', 'Both'],
    ['r=1', 'Lacking'],
  ];
  const events = Object.entries(tests).map(([name, id]) => event(name, [], { downstream: [id] }));
  const run = await runAdapter(t, { events }, { input: [...cases.map(([line]) => line), 'z=1'].join('\n') });
  assert.deepEqual(
    run.events,
    cases.map(([, name]) => `${name}()`),
  );
  assert.deepEqual(run.complaints, ['in.txt:17: no downstream mapping matches {"z":"1"}']);
  assert.equal(run.status.numUnmappedDownstream, '1');
});

test('fields take their types, defaults and channels, and no text can change the shape of an event', async (t) => {
  const fields = [
    { apama: 's', transport: 's', type: 'string', default: 'none' },
    { apama: 'e', transport: 'e', type: 'string', default: 'absent', defaultIfEmpty: 'empty' },
    { apama: 'i', transport: 'i', type: 'integer', default: '-1' },
    { apama: 'f', transport: 'f', type: 'float', default: '0.0', defaultIfEmpty: 'NaN' },
    { apama: 'd', transport: 'd', type: 'decimal', default: '0' },
    { apama: 'b', transport: 'b', type: 'boolean', default: 'false' },
    { apama: 'r', transport: 'r', type: 'reference', referenceType: 'sequence<string>', default: '[]' },
    { apama: 'k', type: 'integer', default: '7' },
  ];
  const parts = {
    codecs: codec('StringCodec', { NameValueSeparator: ':=', FieldSeparator: '|', Terminator: '' }),
    events: event('All', fields, { ...DOWN, package: 'a.b', transportChannel: 'to', presetChannel: 'preset' }),
  };
  const input = [
    's:="),Evil("\\|e:=é|i:= 9223372036854775807 |f:=1e3|d:=0.10|b:=YES|r:=["a,b", "]"]|to:=side',
    's:=|e:=|i:=|f:=|to:=',
    'i:=9223372036854775808',
    'f:=1,5',
    'r:=[]),Evil([]',
    'b:=maybe',
    'nonsense',
    'i:=1|i:=2',
    'x:=1',
  ];
  const { events, complaints, status } = await runAdapter(t, parts, { input: input.join('\n') });
  assert.deepEqual(events, [
    'side: a.b.All("\\"),Evil(\\"\\\\","é",9223372036854775807,1e3,0.10,true,["a,b", "]"],7)',
    'preset: a.b.All("","empty",-1,NaN,0,false,[],7)',
    'preset: a.b.All("none","absent",-1,0.0,0,false,[],7)',
  ]);
  const causes = [
    /3: .*i is '9223372036854775808', but must be a 64-bit integer/,
    /4: .*f is '1,5'/,
    /5: .*r is/,
    /6: .*true or false/,
    /7: expected a name/,
    /8: the field i is there twice/,
  ];
  assert.equal(complaints.length, causes.length);
  causes.forEach((cause, index) => assert.match(complaints[index], cause));
  assert.deepEqual([status.numTransportReceived, status.numApamaSent, status.numRejectedDownstream], ['9', '3', '6']);
});

test('blanks and commas part the names of fields, and events are logged at their levels', async (t) => {
  const fields = [
    { apama: 'a', transport: 'x y,z', type: 'string' },
    { apama: 'b', transport: "'p q'", TYPE: 'integer', default: '0' },
  ];
  const start = tag('logging', {}, tag('downstream-events', { level: 'WARN' }));
  const events = event('E', fields, { downstream: [{ fields: 'x y,z', test: '==', value: '1' }], upstream: [] });
  const run = await runAdapter(t, { start, events }, { input: 'z=1,y=2,p q=3\nx=1,p=4', upstream: ['E("5",6)'] });
  assert.deepEqual([run.events, run.output], [['E("2",3)', 'E("1",0)'], ['x=5,y=5,z=5,p q=6;']]);
  assert.deepEqual(run.complaints, ['The downstream event E("2",3)', 'The downstream event E("1",0)']);
});

test('a field with no default is never made up', async (t) => {
  const { events, complaints } = await runAdapter(
    t,
    { events: event('N', ['integer n'], DOWN) },
    { input: 'm=1\nn=\nn=3' },
  );
  assert.deepEqual(events, ['N(3)']);
  assert.deepEqual(complaints, [
    'in.txt:1: the field n is missing, and there is no default for n of N; left out: {"m":"1"}',
    'in.txt:2: the field n is empty, and there is no default for n of N; left out: {"n":""}',
  ]);
});

test('the payload holds the fields that no rule names, in both directions', async (t) => {
  const options = {
    copyUnmappedToDictionaryPayload: true,
    transportChannel: 'ch',
    extra: tag('unmap', { transport: 'secret' }),
  };
  const events = event('P', ['string id', { transport: 'kind', default: 'p' }], options);
  const upstream = ['"side",P("2",{"id":"ignored", "secret":"x", "say":"\\"hi\\""})'];
  const run = await runAdapter(t, { events }, { input: 'id=1,__proto__=x,secret=y,ch=c,z=', upstream });
  assert.deepEqual(run.events, ['c: P("1",{"__proto__":"x","z":""})']);
  assert.deepEqual(run.output, ['ch=side,id=2,kind=p,say="hi";']);
});

test('without a break, later mappings match too, as the connection events always let them', async (t) => {
  const events = [
    event('First', ['integer n'], { downstream: exists('n'), breakDownstream: false }),
    event('Second', ['string n'], { downstream: exists('n') }),
    event('Third', [], { downstream: exists('n') }),
    event('Out', ['integer n one'], { upstream: [{ fields: 'n', test: '>', value: '0' }], breakUpstream: false }),
    event('Out', ['integer n two'], { upstream: [] }),
    event('Out', ['integer n three'], { upstream: [] }),
  ];
  const connection = 'codecName=c,transportName=t,connectionName=x,connectionGeneration=4';
  const input = [
    'n=1',
    'n=x',
    `${connection},AdapterConnectionOpenEvent=,n=2`,
    `${connection},AdapterConnectionClosedEvent=`,
  ];
  const run = await runAdapter(t, { events }, { input: input.join('\n'), upstream: ['Out(1)', 'Out(0)'] });
  assert.deepEqual(run.events, [
    'First(1)',
    'Second("1")',
    'Second("x")',
    'com.apama.adapters.AdapterConnectionOpened("c","t","x","4")',
    'First(2)',
    'Second("2")',
    'com.apama.adapters.AdapterConnectionClosed("c","t","x","4")',
  ]);
  assert.deepEqual(run.output, ['one=1;', 'two=1;', 'two=0;']);
});

test('upstream events of every shape are read, and those that do not fit are counted', async (t) => {
  const events = event('a.Out', ['string s', 'float f', 'boolean b', 'sequence<any> r'], UP);
  const nested = '[any(dictionary<string,a.In>,{"k":a.In(-1e+3,optional())})]';
  const upstream = [
    `a.Out( "t\\ty" , .5,true, ${nested} ); // note`,
    '&TIME(5)',
    'a.Out("x",1)',
    'a.Out(1,1,true,[])',
    'a.Out("x',
    'Else()',
    'a.Out("a|b",1,true,[])',
  ];
  const codecs = codec('StringCodec', { NameValueSeparator: '=', FieldSeparator: '|', Terminator: '$' });
  const { output, complaints, status } = await runAdapter(t, { codecs, events }, { upstream });
  assert.deepEqual(output, [`s=t\ty|f=.5|b=true|r=${nested}$`]);
  assert.deepEqual(
    complaints.map((line) => line.split('; left out')[0]),
    [
      'feed.evt:3: it has 2 fields, but the mapping of a.Out has 4',
      'feed.evt:4: its field s is 1, but is mapped as string',
      'feed.evt:5: a string is never closed',
      'feed.evt:6: no upstream mapping matches Else()',
      'feed.evt:7: the field s holds "|", which this codec cannot escape',
    ],
  );
  assert.deepEqual(
    [status.numApamaReceived, status.numTransportSent, status.numRejectedUpstream, status.numUnmappedUpstream],
    ['6', '1', '4', '1'],
  );
});

test('unmapped messages go to their files in place of the log', async (t) => {
  const events = [
    tag('logUnmappedDownstream', { file: 'down.log' }),
    tag('logUnmappedUpstream', { file: 'up.log' }),
    event('A', [], { downstream: exists('a') }),
  ];
  const { read, complaints, status } = await runAdapter(t, { events }, { input: 'b="1"', upstream: ['B(2)'] });
  assert.deepEqual([read('down.log'), read('up.log'), complaints], ['{"b":"\\"1\\""}\n', 'B(2)\n', []]);
  assert.deepEqual([status.numUnmappedDownstream, status.numUnmappedUpstream], ['1', '1']);
});

test('routing properties choose the transports, and each transport has its codec', async (t) => {
  const transports = [
    transport('FileTransport', { input: 'in.txt', output: 'a.txt', decoderName: 'StringCodec' }, 'a'),
    transport('FileTransport', { input: 'b.csv', output: 'b.txt' }, 'b'),
    transport('FileTransport', { output: 'c.txt' }, 'c'),
  ];
  const csv = codec('CSVCodec', { header: 'y', transportFieldName: 'via', transportName: ['a', '', 'b'] });
  const fields = ['string n', 'string via', 'string t __transport'];
  const events = [
    event('In', ['integer n'], DOWN),
    event('Row', fields, { ...UP, encoder: 'CSVCodec' }),
    event('Pair', ['string n'], { ...UP, encoder: 'StringCodec' }),
  ];
  const upstream = ['Row("1","b","a")', 'Row("2","","a")', 'Row("3","","")', 'Row("4","d","")', 'Pair("5")'];
  const run = await runAdapter(
    t,
    { transports, codecs: [csv, PAIRS], events },
    { input: 'n=1', files: { 'b.csv': 'n\n2' }, upstream },
  );
  assert.deepEqual(run.events.sort(), ['In(1)', 'In(2)']);
  assert.deepEqual(['a.txt', 'b.txt', 'c.txt'].map(run.read), ['n\n2\n3\n', 'n\n1\n3\n', 'n=5;\n']);
  assert.match(run.complaints.join('\n'), /^feed.evt:4: it names the transport d, which is not configured[^\n]*$/);
});

test('-e prints definitions that compile, package by package, and loads no plug-in', () => {
  const events = [
    event(
      'Outer',
      [
        'sequence<Inner> items',
        { apama: 'from', transport: 'f', type: 'float', wildcard: true },
        { transport: 'k', default: '' },
      ],
      { package: 'a', copyUnmappedToDictionaryPayload: true },
    ),
    event('Plain', ['decimal d']),
    event('a.Inner', ['string s']),
    event('Plain', ['decimal d other']),
  ];
  const { status, output } = weir('iaf -e a.xml', {
    'a.xml': config({ transports: transport('Proprietary'), events }),
  });
  const [first, second] = output.join('\n').split(/^(?=\/\/)/m);
  assert.equal(status, 0);
  assert.equal(
    first.replace(/\s+/g, ' '),
    '// Events of the package a package a; event Inner { string s; } event Outer { sequence<Inner> items; wildcard float #from; dictionary<string,string> __payload; } ',
  );
  assert.equal(second, '// Events without a package\nevent Plain {\n\tdecimal d;\n}');
  assert.equal(weir('check .', { 'a.mon': first, 'b.mon': second }).status, 0);
  assert.equal(weir('iaf -e a.xml', { 'a.xml': config({ transports: FILES, events: event('1st', []) }) }).status, 1);
});
