import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { ConfigElement } from '../../dist/iaf/config/element.js';
import XmlCodec from '../../dist/iaf/plugins/codecs/xml/codec.js';
import { Properties } from '../../dist/iaf/plugins/properties.js';
import { RecordReader } from '../../dist/iaf/plugins/records.js';
import { check } from '../properties/support/check.js';
import { weir } from '../support/cli.js';
import { codec, config, event, FILES, runAdapter } from './support.js';

const CLASS = 'com.apama.iaf.codec.xml.XMLCodec';
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const TWINS = { generateTwinOrderSuffix: true, generateSiblingOrderSuffix: false };

/** A started codec for the field `x`, without an adapter around it. Its `log` gathers what it logs. */
function codecWith(properties = {}) {
  const element = (name, attributes, children = []) =>
    new ConfigElement(name, new Map(Object.entries(attributes)), children, 'adapter.xml', () => ({ line: 1 }));
  const children = Object.entries({ XMLField: 'x', omitGeneratedXMLDeclaration: true, ...properties }).flatMap(
    ([name, values]) => [values].flat().map((value) => element('property', { name, value: String(value) })),
  );
  const log = [];
  const logger = { warn: (text) => log.push(`WARN ${text}`), crit: (text) => log.push(`CRIT ${text}`) };
  const instance = new XmlCodec({ name: 'xml', logger });
  instance.start(XmlCodec.configure(new Properties(element('codec', { name: 'xml' }, children))));
  return Object.assign(instance, { log });
}

const mapOf = (fields) => new Map(Object.entries(fields));
const decoded = (message, properties) => Object.fromEntries(codecWith(properties).decode(message));
const values = (message, properties) => decoded(message, { skipNullFields: true, ...properties });
const encoded = (fields, properties) => codecWith(properties).encode(mapOf(fields)).get('x');

/** The records into which a transport of text cuts `text`, and the numbers of the lines that it leaves out. */
function framed(text) {
  const [instance, origin, records, rejected] = [codecWith(), { name: 'in' }, [], []];
  const reader = new RecordReader('in', undefined, {
    continues: (line, isContinuation) => instance.continues(line, isContinuation, origin),
    record: (record) => record && records.push(record),
    reject: (_, line) => rejected.push(line),
  });
  reader.write(Buffer.from(text));
  reader.end();
  return { records, rejected };
}

const CRATES = `<load>
  <crate id="c1"><box size="S">nuts</box><box>bolts</box></crate>
  <crate id="c2"><box size="L"/></crate>
</load>`;
const SEQUENCES = {
  sequenceField: ['x.load/crate/@id', 'x.load/crate/box/@size', 'x.load/crate/box/text()'],
  ensurePresent: ['x.load/crate/box/@size', 'x.load/crate/box/text()'],
  'separator:x.load/crate': '|',
};

describe('in an adapter', { concurrency: 2 }, () => {
  test('documents as people save them become events, and a broken one is left out', async (t) => {
    const lines = [
      '<?xml version="1.0" encoding="UTF-16"?>',
      '<!-- from the gauge -->',
      '<level tank="Tü">',
      '  <depth>2.5</depth>',
      '',
      '  <depth>3</depth>',
      '</level>',
      '<!-- end -->',
      '<level tank="T2"><depth>1</level>',
      '<!DOCTYPE level [<!ENTITY name SYSTEM "name.txt">]><level tank="T3"><depth>&name;</depth></level>',
      '<level tank="T4"><depth>4</depth></level>',
    ];
    const fields = ['string tank Body.level/@tank', 'float first Body.level/depth#1/text()#1', 'float sum total'];
    const { events, complaints } = await runAdapter(
      t,
      {
        codecs: codec(CLASS, { XMLField: 'Body', transportName: 'FileTransport', 'XPath:Body->total': 'sum(//depth)' }),
        events: event('Level', fields, { direction: 'downstream', downstream: [] }),
      },
      { input: Buffer.from(`\ufeff${lines.join('\r\n')}`, 'utf16le'), files: { 'name.txt': '7' } },
    );
    assert.deepEqual(events, ['Level("Tü",2.5,5.5)', 'Level("T4",4,4)']);
    assert.equal(complaints.length, 2);
    assert.match(complaints[0], /^in.txt:9: Body is not well-formed XML at its line 1, column 26: Missing end tag/);
    assert.match(complaints[1], /^in.txt:10: .*entity isn't defined: &name;/);
  });

  test('events become documents, whatever other fields they have', async (t) => {
    const fields = ['string tank Body.fill/@tank', 'sequence<string> valves Body.fill/valve/text()'];
    const { output, complaints } = await runAdapter(
      t,
      {
        codecs: codec(CLASS, { XMLField: 'Body', sequenceField: 'Body.fill/valve/text()' }, 'xml'),
        events: event('Fill', fields, {
          direction: 'upstream',
          encoder: 'xml',
          upstream: [],
          copyUnmappedToDictionaryPayload: true,
        }),
      },
      { upstream: ['Fill("<T1>",["a","b\\nc"],{"by":"me"})', 'Fill("T2",[],{"Body.fill/a b/":""})'] },
    );
    assert.deepEqual(output, [`${DECLARATION}<fill tank="&lt;T1&gt;"><valve>a</valve><valve>b&#10;c</valve></fill>`]);
    assert.match(complaints.join('\n'), /^[^\n]*the field Body.fill\/a b\/ cannot be written: "a b" is not a name.*$/);
  });

  test('a bad property is refused at its line', () => {
    const codecs = codec(CLASS, { XMLField: 'Body', 'XPath:Body->n': 'count(' }, 'xml');
    const text = config({
      transports: FILES,
      codecs,
      events: event('A', [], { direction: 'downstream', downstream: [] }),
    });
    const line = text.split('\n').findIndex((each) => each.includes('XPath:')) + 1;
    const { status, stderr } = weir('iaf -p 0 adapter.xml', { 'adapter.xml': text });
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`adapter.xml:${line}:.*XPath:Body->n.* is not an expression of XPath 1.0`));
  });
});

describe('downstream', () => {
  const MIXED = '<p n="1"> one <b/>t<!-- c -->w<?pi?>o<![CDATA[ <3 ]]><b>\u00a0&amp;&#65;</b>\n</p>';

  test('each mode of suffixes', () => {
    const names = (properties) => Object.keys(decoded(MIXED, properties)).join(' ').replaceAll('x.p/', '');
    assert.deepEqual(decoded(MIXED), {
      'x.p/': null,
      'x.p/@n': '1',
      'x.p/text()#1': 'one',
      'x.p/b#2/': null,
      'x.p/text()#3': 'two',
      'x.p/CDATA()#4': ' <3 ',
      'x.p/b#5/': null,
      'x.p/b#5/text()#1': '\u00a0&A',
    });
    assert.equal(names(TWINS), ' @n text() b/ text()[2] CDATA() b[2]/ b[2]/text()');
    assert.equal(
      names({ generateTwinOrderSuffix: true }),
      ' @n text()#1 b#2/ text()[2]#3 CDATA()#4 b[2]#5/ b[2]#5/text()#1',
    );
    assert.equal(values(MIXED, { generateSiblingOrderSuffix: false })['x.p/text()'], 'two');
  });

  test('skipNullFields keeps empty values and the numbering, and trimXMLText can be turned off', () => {
    const text = '<a> <b/><c d=""> e </c></a>';
    assert.deepEqual(values(text), { 'x.a/c#2/@d': '', 'x.a/c#2/text()#1': 'e' });
    assert.deepEqual(values(text, { trimXMLText: false }), {
      'x.a/text()#1': ' ',
      'x.a/c#3/@d': '',
      'x.a/c#3/text()#1': ' e ',
    });
  });

  test('parseNode keeps only the nodes that it names, and sequences', () => {
    const properties = { parseNode: ['x.a/c[7]/text()', 'x.a/'], sequenceField: 'x.a/e/@f' };
    assert.deepEqual(decoded('<a><b>0</b><c d="">1</c><c>2</c><e f="3"/></a>', properties), {
      'x.a/': null,
      'x.a/c#1/text()#1': '1',
      'x.a/c#2/text()#1': '2',
      'x.a/e/@f': '["3"]',
    });
  });

  test('sequences gather values, with separators and blanks', () => {
    assert.deepEqual(values(CRATES, SEQUENCES), {
      'x.load/crate/@id': '["|","c1","|","c2"]',
      'x.load/crate/box/@size': '["|","S","","|","L"]',
      'x.load/crate/box/text()': '["|","nuts","bolts","|",""]',
    });
    assert.deepEqual(values('<a><b/></a>', { ensurePresent: ['x.a/@n', 'x.a/text()', 'x.a/c/@n'] }), {
      'x.a/@n': '',
      'x.a/text()#2': '',
    });
  });

  test('XPath gives the string value of its result', () => {
    const text = '<s:a xmlns:s="urn:s" xmlns="urn:d"><b s:n="4" m="1">x<![CDATA[y]]>z</b><b s:n="5"/></s:a>';
    const expressions = {
      first: '//@one:n',
      text: '/one:a/d:b/text()',
      'n>4': '//@one:n > 4',
      half: 'count(//d:b[@m]) div 2',
      last: '(//@m | //@one:n)[last()]',
      none: '//b',
    };
    const properties = Object.entries(expressions).map(([name, value]) => [`XPath: x -> ${name}`, value]);
    const namespaces = { 'XPathNamespace:one': 'urn:s', 'XPathNamespace:d': 'urn:d' };
    assert.deepEqual(values(text, { ...Object.fromEntries(properties), ...namespaces, parseNode: 'x.none/' }), {
      first: '4',
      text: 'xyz',
      'n>4': 'true',
      half: '0.5',
      last: '5',
      none: '',
    });
    assert.throws(() => values('<a/>', { 'XPath:x->y': 'lower(.)' }), /the XPath for y failed: .*lower/);
    assert.throws(() => values('<p:a/>', { 'XPath:x->y': '.' }), /needs a declaration of the namespace prefix p/);
  });

  test('size and nesting have limits', () => {
    const nested = (depth, name = 'a') => `<${name}>`.repeat(depth) + `</${name}>`.repeat(depth);
    assert.equal(codecWith().decode(nested(200)).size, 200);
    for (const depth of [201, 100_000]) assert.throws(() => decoded(nested(depth)), /nest at most 200 levels/);
    assert.throws(() => decoded(`<a>${'x'.repeat(4e6)}</a>`), /longer than the limit of 4 million/);
    assert.throws(() => decoded(nested(101, 'a'.repeat(100))), /name of a field would exceed/);
    assert.throws(() => decoded(`<a>${'<b/>'.repeat(50_000)}</a>`, { 'XPath:x->y': '.' }), /more than 50000 nodes/);
    const long = 'a'.repeat(9000);
    assert.throws(() => decoded(`<${long}>${'<b/>'.repeat(6000)}</${long}>`), /exceed the limit of 50 million/);
  });
});

describe('upstream', () => {
  test('suffixes decide the order, and not the order of the fields', () => {
    assert.equal(encoded({ 'x.a/c#10/': null, 'x.a/text()#9': 't', 'x.a/b#2/@n': '' }), '<a><b n=""/>t<c/></a>');
    assert.equal(
      encoded({ 'x.a/b[10]/': '10', 'x.a/c/': '', 'x.a/b[2]/text()': '2', 'x.a/b/text()': '1', 'x.a/text()': 't' }),
      '<a>t<b>1</b><c/><b>2</b><b>10</b></a>',
    );
  });

  test('indenting leaves text as it is', () => {
    const fields = { 'x.a/b/c/text()': '1', 'x.a/d/text()': 't', 'x.a/d/e/f/': null };
    assert.equal(
      encoded(fields, { indentGeneratedXML: true, omitGeneratedXMLDeclaration: false }),
      `${DECLARATION}\n<a>\n  <b>\n    <c>1</c>\n  </b>\n  <d>t<e><f/></e></d>\n</a>`,
    );
  });

  test('sequences give the elements that they came from', () => {
    for (const mode of [{}, TWINS, { skipNullFields: true }]) {
      const properties = { ...SEQUENCES, ...mode };
      assert.equal(encoded(decoded(CRATES, properties), properties), CRATES.replace(/\n */g, ''));
    }
  });

  test('what XML cannot hold is refused', () => {
    const cases = [
      [{ 'x.a/b c="d"/': null }, /is not a name in XML/],
      [{ 'x.a//b/': null }, /"" is not a name in XML/],
      [{ 'x.a/@b/c/': null }, /an element must stand in the place of @b/],
      [{ 'x.a/': null, 'x.b/': null }, /has the root a already/],
      [{ 'x.a/text()': 'bell\x07' }, /cannot hold the character U\+0007/],
      [{ 'x.a/@b': '\ud800' }, /cannot hold the character U\+D800/],
      [{ 'x.a/@b': '1', 'x.a[1]/@b': '2' }, /another field gives the same node a value/],
      [{ 'x.a/p:b/': null }, /p:b needs a field that ends in \/@xmlns:p/],
      [{ [`x.${'a/'.repeat(201)}`]: null }, /nest at most 200 levels/],
      [{ 'x.a/text()': '&'.repeat(1e6) }, /longer than the limit/],
      [{ x: '<a>' }, /x is not well-formed XML/],
      [{ 'x.a/': null, data: '<' }, /data would be sent in place of the XML/],
      [{ 'x.a/@list': '["1","2"]' }, /one element cannot have @list twice/],
      [{ 'x.a/@list': '[1]' }, /x.a\/@list cannot be written: expected a string/],
    ];
    for (const [fields, cause] of cases) assert.throws(() => encoded(fields, { sequenceField: 'x.a/@list' }), cause);
  });
});

test('several documents, one inside another, go both ways, and other fields pass through', () => {
  const instance = codecWith({ XMLField: ['x', 'x.a/CDATA()#1', 'y'], skipNullFields: true });
  const message = { x: '<a><![CDATA[<b><![CDATA[1]]]]><![CDATA[></b>]]></a>', y: '<c d="2"/>', 'x.size': '3' };
  const fields = instance.decode(mapOf(message));
  assert.deepEqual(Object.fromEntries(fields), { 'x.a/CDATA()#1.b/CDATA()#1': '1', 'y.c/@d': '2', 'x.size': '3' });
  assert.deepEqual(Object.fromEntries(instance.encode(fields)), { ...message, data: message.x });
  assert.deepEqual(decoded(mapOf({ other: '<' })), { other: '<' });
});

test('properties that cannot work are refused or warned of', () => {
  assert.throws(() => codecWith({ XMLField: [] }), /XMLField is missing/);
  assert.throws(() => codecWith({ XMLField: ['x.a/CDATA()', 'x'] }), /must name x before x.a\/CDATA\(\)/);
  assert.throws(() => codecWith({ 'XPath:x': '.' }), /XPath:XMLField->ResultField/);
  assert.throws(() => codecWith({ 'XPath:y->z': '.' }), /reads y, which is not an XMLField/);
  assert.deepEqual(codecWith({ parseNode: 'a/@b', sequenceField: 'x.a/b' }).log, [
    'WARN parseNode a/@b has no effect: it must start with an XMLField and a dot, such as x.',
    'WARN sequenceField x.a/b has no effect: it must end in an attribute, text() or CDATA()',
  ]);
});

test('fields and messages are logged on request', () => {
  const logOf = (properties) => {
    const instance = codecWith(properties);
    instance.encode(instance.decode('<a>1\n2</a>'));
    return instance.log;
  };
  assert.deepEqual(logOf({}), []);
  assert.deepEqual(logOf({ logFlattenedXML: true }), ['CRIT x.a/ = null', 'CRIT x.a/text()#1 = "1\\n2"']);
  assert.deepEqual(logOf({ logAllMessages: true, skipNullFields: true }), [
    'CRIT Before decoding: {"x":"<a>1\\n2</a>"}',
    'CRIT After decoding: {"x.a/text()#1":"1\\n2"}',
    'CRIT Before encoding: {"x.a/text()#1":"1\\n2"}',
    'CRIT After encoding: {"x":"<a>1&#10;2</a>"}',
  ]);
});

describe('in lines of text', () => {
  const GOOD = `${DECLARATION}\n<a>\n  <b/>\n</a>`;

  test('markup in comments, values, CDATA and a document type does not end a document', () => {
    const documents = [
      `<!DOCTYPE a [\n<!-- it's ] -->\n<!ENTITY e "]>">\n]>\n<a\n b='/>"'\n/>`,
      `<a><!-- </a>\n--><![CDATA[</a>\n${DECLARATION}\n]]><?pi </a>\n?>it's</a\n><!--\n-->`,
      GOOD,
    ];
    assert.deepEqual(framed(documents.join('\n\n')), { records: documents, rejected: [] });
  });

  test('a broken document does not take the next with it', () => {
    for (const broken of ['<a><b></a>', '<a></b>', '<a><b c="1></b></a>', '<a>\n <b></c>\n <b/>\n</a>', 'a < b'])
      assert.deepEqual(framed(`${broken}\n<c/>`), { records: [broken, '<c/>'], rejected: [] });
  });

  test('the elements of a document that is cut off or too long do not pass for documents', () => {
    assert.deepEqual(framed(`<a>\n  <b/>\n  <b/>\n${GOOD}`), { records: [GOOD], rejected: [1, 2, 3] });
    const withLines = (count) => `<a>\n${'  <b/>\n'.repeat(count - 2)}</a>`;
    assert.deepEqual(framed(withLines(10_000)).records, [withLines(10_000)]);
    assert.deepEqual(framed(`${withLines(10_001)}\n${GOOD}`).records, ['</a>', GOOD]);
  });
});

describe('generated cases', () => {
  const joined = (parts, minLength = 0) =>
    fc.array(fc.constantFrom(...parts), { minLength, maxLength: 4 }).map((chosen) => chosen.join(''));
  const ON_ONE_LINE = ['x', ' ', '\t', '<', '</a>', '/>', '&', '"', "'", ']]>', ']', '<!--', 'é', '😀', '\u2028'];
  const text = joined([...ON_ONE_LINE, '\n', '\r'], 1);
  const name = fc.constantFrom('a', 'b', 'a.b', 'text', 'ü-1', '__proto__');
  const { element } = fc.letrec((tie) => ({
    element: fc.record({
      name,
      attributes: fc.uniqueArray(fc.tuple(name, fc.oneof(fc.constant(''), text)), { selector: ([key]) => key }),
      children: fc.array(
        fc.oneof({ maxDepth: 3 }, text, fc.record({ cdata: joined(ON_ONE_LINE.slice(0, 9)) }), tie('element')),
        { maxLength: 12 },
      ),
    }),
  }));
  const escaped = (value) => value.replace(/[<>&']|\r/g, (character) => `&#${character.charCodeAt(0)};`);
  const written = (node) => {
    if (typeof node === 'string') return escaped(node);
    if ('cdata' in node) return `<![CDATA[${node.cdata}]]>`;
    const attributes = node.attributes.map(([key, value]) => `\n ${key}='${escaped(value)}'`).join('');
    return `<${node.name}${attributes}>${node.children.map(written).join('')}</${node.name}>`;
  };
  /** Attributes have no order. */
  const parsed = (xml) => JSON.stringify(parseXml(xml, { preserveCdata: true, sortAttributes: true }));

  test('a document is one record, and comes back from its fields in any order', () => {
    const instances = [false, true].map((twins) => codecWith({ trimXMLText: false, generateTwinOrderSuffix: twins }));
    check(150, fc.tuple(element.map(written), fc.nat(1)), ([xml, mode]) => {
      assert.deepEqual(framed(`${xml}\n${xml}`), { records: [xml, xml], rejected: [] });
      const fields = [...instances[mode].decode(xml)].sort(([a], [b]) => (a < b ? 1 : -1));
      assert.equal(parsed(instances[mode].encode(new Map(fields)).get('x')), parsed(xml));
    });
  });

  test('any field is refused, or gives one line of XML that holds just its value', () => {
    const step = fc.oneof({ arbitrary: name, weight: 5 }, joined(['a', '#2', '[3]', ':', '@', '1', ...ON_ONE_LINE]));
    const leaf = fc.constantFrom('@a', 'text()', 'CDATA()', '');
    const value = fc.oneof({ arbitrary: text, weight: 5 }, fc.string({ unit: 'binary' }), fc.constant('\0'));
    const instance = codecWith();
    let accepted = 0;
    check(1000, fc.tuple(fc.array(step, { minLength: 1, maxLength: 3 }), leaf, value), ([steps, last, content]) => {
      const field = `x.${steps.join('/')}/${last}`;
      let xml;
      try {
        xml = instance.encode(mapOf({ [field]: content })).get('x');
      } catch (error) {
        return assert.match(error.message, /cannot be written|needs a field/);
      }
      accepted++;
      assert.doesNotMatch(xml, /[\n\r]/);
      let node = parseXml(xml).root;
      while (node.children.length === 1 && node.children[0].type === 'element') node = node.children[0];
      assert.ok(node.children.every(({ type }) => type === 'text'));
      assert.equal(Object.values(node.attributes).join('') + node.text, content);
    });
    assert.ok(accepted > 0);
  });
});
