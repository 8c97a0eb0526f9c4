// What the server knows of names: completion, hover, navigation, symbols and renaming. One server answers all.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { after, afterEach, describe, test } from 'node:test';
import { Editor } from './editor.js';

const EVENTS = `package market;

/**
 * A <b>trade</b> of sequence<Lot>, if a<b and c>d&copy=1.
 * <code>
 *   send Tick("A", 1.0, new sequence<string>) to "in";
 * </code>
 * @since 2.0
 */
event Tick {
  constant float LIMIT := 100.0;
  /** What was traded. */
  string symbol;
  float price;
  sequence<string> tags;
  /**
   * Scales the price.
   * @param factor How much.
   * @returns The product.
   */
  action scaled(float factor) returns float { return price * factor; }
  static action blank() returns Tick { return new Tick; }
}
event Order { Tick tick; integer #event; }
aggregate bounded spread(float x) returns float {
  float total;
  action add(float x) { total := total + x; }
  action remove(float x) { total := total - x; }
  action value() returns float { return total; }
}
`;

const WATCH = `using market.Tick;
using market.spread;
using com.apama.correlator.timeformat.TimeFormat;

monitor Watch {
  constant integer DEPTH := 3;
  event Inner { integer n; }
  optional<Tick> best;
  action onload() {
    float floor := 1.0;
    on all Tick(price > floor) as t or market.Tick(symbol = "é😀") as t { print "😀" + t.symbol; report(t); }
    from q in all Tick() retain DEPTH group by q.symbol select q . symbol + spread(q.price).toString() as s { print s; }
    ifpresent best { print best.scaled(2.0).toString(); }
    Watch.Inner inner := Inner(Watch.DEPTH);
    print TimeFormat.format(0.0, "yyyy");
  }
  action report(Tick tick) {
    market.Order order := market.Order(tick, 1);
    print order.#event.toString() + order.event.toString() + order.tick.symbol;
  }
}
`;

const editor = await Editor.start({ after }, { 'market/events.mon': EVENTS, 'watch.mon': WATCH });
const inWatch = (excerpt) => editor.at('watch.mon', excerpt);
const inEvents = (excerpt) => editor.at('market/events.mon', excerpt);
const draft = (text) => editor.type('draft.mon', text);
const inAction = (code, rest = '\n  }\n  action later(integer n) {}\n  float below;\n}\n') =>
  draft(
    `using market.Tick;\nmonitor Draft {\n  import "JSONPlugin" as json;\n  action onload() {\n    Tick t := new Tick;\n    ${code}${rest}`,
  );

afterEach(() => void draft(''));

describe('completion', () => {
  const offers = (name, place, wanted, unwanted = '') =>
    test(name, async () => {
      const labels = await editor.labels(place());
      assert.deepEqual(
        wanted.split(' ').filter((label) => !labels.includes(label)),
        [],
        `missing from ${labels}`,
      );
      assert.deepEqual(
        unwanted.split(' ').filter((label) => labels.includes(label)),
        [],
      );
    });
  const within = (code, ...labels) => {
    offers(code, () => inAction(code), ...labels);
    offers(`${code} at the end of the file`, () => inAction(code, ''), ...labels);
  };

  within('t.¦', 'symbol scaled LIMIT toString getTime', 't if Tick');
  within('t.sy¦', 'symbol');
  within('t.¦\n    print "next";', 'symbol', 'print');
  within('print (t.tags[0].¦', 'toUpper split', 'symbol');
  within('if t.scaled(t.price.¦', 'sqrt');
  within('Tick.¦', 'blank LIMIT parse', 'symbol scaled');
  within('integer.¦', 'MAX getUnique', 'abs');
  within('monitor.¦', 'subscribe');
  within('json.¦', 'toJSON');
  within('send market.Order(t, 1).tick.¦', 'price');
  within('on all Tick() as u { while true { if u.price > 1.0 { u.¦', 'price');
  within('on all Tick() as u -> Tick(price > u.¦', 'price');
  within('from q in all Tick() retain 3 where q.¦', 'price');
  within('from q in all Tick() select q.¦', 'price');
  within('switch (<any> t as a) { case Tick: a.¦', 'price');
  within('try { } catch (com.apama.exceptions.Exception e) { e.¦', 'getMessage');
  within('try { t.¦', 'price');
  within('integer broken := ; print t.¦', 'price');
  within('on all Tick(¦', 'symbol price t', 'tags scaled');
  within('on all Tick(symbol = "A", ¦', 'price', 'tags');
  within('on all Tick(symbol = ¦', 't', 'price');
  within('on all ¦', 'Tick market wait any', 't integer spread');
  within('on all Tick() ¦', 'as within and', 'Watch');
  within('from q in all Tick() ¦', 'retain within where select', 't');
  within('{ integer gone := 1; } integer n := 1; ¦', 'n t onload json if on integer Tick', 'gone Inner');
  within('print ¦', 't new currentTime', 'while');
  within('sequence<¦', 'Tick string', 't');
  within('market.¦', 'Tick Order spread', 'Watch t');
  within('com.apama.¦', 'aggregates correlator Channel', 'com');
  within('Watch.¦', 'DEPTH', 'best Inner');
  within('log "a" at ¦', 'INFO WARN', 't');
  offers('what is declared further down', () => inAction('if true { ¦'), 'later below');
  offers('the top level', () => draft('event A {}\n¦\nevent B {}'), 'event monitor using aggregate', 'if');
  offers('a member', () => draft('event A {\n ¦\n action f() {} }\nevent B {}'), 'action constant float B', 'if');
  offers('a parameter', () => draft('event A { action f(¦'), 'A string');
  offers('a using line', () => draft('using market.¦\nmonitor M {}'), 'Tick spread');
  offers('an annotation', () => draft('@com.apama.epl.¦\nevent A {}'), 'SideEffectFree');
  offers('a static action', () => draft('event A { float x; static action f() { ¦ } }'), 'f', 'x self');
  offers('a name that is a keyword', () => draft('event A { float #event; action f() { ¦ } }'), '#event self');

  test('offers nothing in comments, strings, numbers and new names', async () => {
    for (const code of ['// t.¦', '/* t.¦ */', 'print "t.¦";', 'print 1.¦', 'print 12¦', 'integer ¦'])
      assert.deepEqual(await editor.labels(inAction(code)), [], code);
  });

  test('replaces the word, imports its type and documents it', async () => {
    const items = await editor.ask('completion', draft('package p; // mine\r\nevent A { /*😀*/ Ti¦ }'));
    const item = await editor.ask(
      'completionItem/resolve',
      items.find(({ label }) => label === 'Tick'),
    );
    const edits = [item.textEdit, ...item.additionalTextEdits];
    editor.change('draft.mon', ...edits.map(({ range, newText }) => ({ range, text: newText })));
    assert.equal(
      editor.document('draft.mon').getText(),
      'package p; // mine\r\nusing market.Tick;\r\nevent A { /*😀*/ Tick }',
    );
    assert.equal(item.detail, 'event market.Tick');
    assert.match(item.documentation.value, /^A \*\*trade/);
  });

  test('knows a type whose file is half written', async () => {
    editor.type('market/events.mon', EVENTS.replace('float price;', 'float price;\n  float volume;\n  oops'));
    const labels = await editor.labels(inAction('t.¦'));
    editor.close('market/events.mon');
    assert.ok(labels.includes('volume'), `${labels}`);
  });
});

describe('hover', () => {
  const hover = async (place) => (await editor.ask('hover', place))?.contents.value;
  const epl = (code, ...rest) => [`\`\`\`epl\n${code}\n\`\`\``, ...rest].join('\n\n');

  test('shows an event with its doc comment as Markdown', async () => {
    assert.equal(
      await hover(inWatch('all ¦Tick(')),
      epl(
        'event market.Tick {\n  string symbol;\n  float price;\n  sequence<string> tags;\n}',
        'A **trade** of sequence\\<Lot>, if a\\<b and c>d&copy=1.',
        epl('send Tick("A", 1.0, new sequence<string>) to "in";'),
        '*@since* 2.0',
      ),
    );
  });

  test('shows members, parameters and locals', async () => {
    assert.equal(await hover(inWatch('t.symbol¦;')), epl('string symbol', 'What was traded.'));
    assert.equal(
      await hover(inWatch('best.sca¦led')),
      epl(
        'action market.Tick.scaled(float factor) returns float',
        'Scales the price.',
        '*@param* `factor` How much.',
        '*@returns* The product.',
      ),
    );
    assert.equal(await hover(inEvents('* ¦factor')), epl('float factor', 'How much.'));
    assert.equal(await hover(inEvents('¦LIMIT')), epl('constant float LIMIT := 100.0'));
    assert.equal(await hover(inWatch('print ¦best')), epl('market.Tick best'));
    assert.equal(await hover(inWatch('pri¦nt')), undefined);
  });

  test('shows what is built in, with the types of the receiver', async () => {
    assert.equal(
      await hover(inAction('t.tags.app¦end("a");')),
      epl('action sequence<string>.append(string item)', 'Adds an item at the end.'),
    );
    assert.match(await hover(inAction('print json.toJ¦SON(t);')), /action json\.toJSON\(any\) returns string/);
  });

  test('shows a comment whose tags nest without end as text', async () => {
    assert.match(await hover(draft(`/** ${'<b>'.repeat(20_000)}deep */ event ¦A {}`)), /\\<b>deep$/);
  });

  test('works in a statement that does not parse, and a block that does not end', async () => {
    assert.equal(await hover(inAction('print t.pri¦ce + ;')), epl('float price'));
    assert.equal(await hover(inAction('while true { print t.pri¦ce;', '')), epl('float price'));
  });
});

test('signature help follows the arguments', async () => {
  const help = async (code) => {
    const answer = await editor.ask('signatureHelp', inAction(code));
    const { label, parameters } = answer?.signatures[answer.activeSignature] ?? {};
    return label && `${label}: ${label.slice(...parameters[answer.activeParameter].label)}`;
  };
  assert.equal(await help('later(¦'), 'later(integer n): integer n');
  assert.equal(
    await help('"a,b".replace(t.toString(), (¦'),
    'replace(string regex, string replacement) returns string: string replacement',
  );
  assert.match(await help('send Tick(new dictionary<string, any>.toString(), ¦'), /: float price$/);
  assert.match(await help('on Tick(price > ¦'), /: float price$/);
  assert.equal(await help('later(1); ¦'), undefined);
});

describe('navigation', () => {
  const definition = async (place) => editor.show(await editor.ask('definition', place));

  test('finds definitions, in bundles too', async () => {
    assert.equal(await definition(inWatch('using market.¦Tick')), 'market/events.mon:10 Tick');
    assert.equal(await definition(inWatch('(¦price >')), 'market/events.mon:14 price');
    assert.equal(await definition(inWatch('order.¦event')), 'market/events.mon:24 #event');
    assert.equal(await definition(inWatch('report(¦t)')), 'watch.mon:11 t');
    assert.match(await definition(inWatch('TimeFormat.¦format')), /home\/monitors\/TimeFormatEvents.mon:\d+ format$/);
    assert.equal(await editor.ask('definition', inWatch('.¦toString')), null);
  });

  test('follows a definition that an edit has moved', async () => {
    editor.type('market/events.mon', `\n\n${EVENTS}`);
    assert.equal(await definition(inWatch('order.tick.¦symbol')), 'market/events.mon:15 symbol');
    editor.close('market/events.mon');
  });

  test('finds references, also in a repeated group key', async () => {
    const uses = [11, 11, 12, 12, 19].map((line) => `watch.mon:${line} symbol`);
    assert.deepEqual(await editor.references(inEvents('string ¦symbol')), ['market/events.mon:13 symbol', ...uses]);
    assert.deepEqual(await editor.references(inEvents('string ¦symbol'), false), uses);
    assert.equal((await editor.ask('documentHighlight', inWatch('from ¦q'))).length, 4);
  });

  test('lists the symbols of a half-written file, and of the workspace', async () => {
    const { textDocument } = draft('event A { float x, y; }\nmonitor M { event B {} action f(A a) returns A { if');
    const show = ({ name, detail, children }) => [`${name}: ${detail}`, ...(children ?? []).map(show)];
    assert.deepEqual((await editor.ask('documentSymbol', { textDocument })).map(show), [
      ['A: event', ['x: float'], ['y: float']],
      ['M: monitor', ['B: event'], ['f: (A a) returns A']],
    ]);
    const find = async (query) =>
      (await editor.ask('workspace/symbol', { query })).map(({ location }) => editor.show(location));
    assert.deepEqual((await find('tick')).slice(0, 2), ['market/events.mon:10 Tick', 'market/events.mon:24 tick']);
    assert.deepEqual(await find('market.tick.scld'), ['market/events.mon:21 scaled']);
  });
});

describe('rename', () => {
  const renames = (name, place, newName, pattern) =>
    test(name, async () => {
      const texts = Object.entries({ 'market/events.mon': EVENTS, 'watch.mon': WATCH });
      const expected = texts.flatMap(([file, text]) =>
        text.search(pattern) < 0 ? [] : [[file, text.replace(pattern, newName)]],
      );
      assert.deepEqual(await editor.renamed(place(), newName), Object.fromEntries(expected));
    });
  const refuses = (name, place, newName, message) =>
    test(`refuses ${name}`, () => assert.rejects(editor.renamed(place(), newName), { code: -32803, message }));

  renames('a type, in using lines and full names', () => inWatch('<¦Tick>'), 'Trade', /(?<!send )\bTick\b/g);
  renames('a field, in templates and group keys', () => inWatch('t.¦symbol'), 'name', /\bsymbol\b/g);
  renames('an escaped name', () => inWatch('order.¦#event'), 'count', /#event|(?<=order\.)event/g);
  renames('to an escaped name', () => inWatch('¦floor'), '#on', /\bfloor\b/g);
  renames('a name that alternatives share', () => inWatch('report(¦t)'), 'trade', /\bt\b/g);
  renames('a global with what ifpresent makes of it', () => inWatch('print ¦best'), 'top', /\bbest\b/g);
  renames('a monitor where it qualifies a name', () => inWatch('monitor ¦Watch'), 'Guard', /\bWatch\b/g);
  renames(
    "an aggregate's parameter with that of add",
    () => inEvents('spread(float ¦x'),
    'v',
    /(?<=(?:spread|add)\(float |\+ )x/g,
  );

  refuses('a keyword', () => inWatch('¦floor'), 'on', /is a keyword.*#on/);
  refuses('what is no name', () => inWatch('¦floor'), 'größe', /is not a name/);
  refuses('a clash', () => inEvents('float ¦price'), 'symbol', /'symbol' is already declared/);
  refuses('a clash with a type', () => inEvents('event ¦Order'), 'Tick', /already declared/);
  refuses('to capture a field', () => inEvents('scaled(float ¦factor'), 'price', /events.mon:21 would then stand for/);
  refuses(
    'to be captured',
    () => inAction('float a := 1.0; { float ¦b := 2.0; below := a; }'),
    'a',
    /would then stand for/,
  );
  refuses(
    'to hide a built-in method',
    () => draft('event A { action ¦f() returns string { return ""; } action g() { print self.toString(); } }'),
    'toString',
    /would then stand for/,
  );
  refuses("a bundle's name", () => inWatch('TimeFormat.¦format'), 'show', /outside the workspace/);
  refuses('a built-in name', () => inWatch('.¦toString'), 'show', /not declared in EPL/);
  refuses('onload', () => inWatch('¦onload'), 'start', /calls the action 'onload'/);
  refuses('to make an ondie', () => inAction('¦later(1);'), 'ondie', /calls the action 'ondie'/);
  refuses(
    'while an error hides a use',
    () => (inAction('print t.price +;'), inEvents('float ¦price')),
    'cost',
    /could be missed.*draft.mon:6/,
  );

  test('is prepared with the word, or refused at once', async () => {
    const place = inWatch('order.#ev¦ent');
    const { range, placeholder } = await editor.ask('prepareRename', place);
    assert.deepEqual([editor.show({ ...place.textDocument, range }), placeholder], ['watch.mon:19 #event', '#event']);
    assert.equal(await editor.ask('prepareRename', inWatch('¦print')), null);
    await assert.rejects(editor.ask('prepareRename', inWatch('TimeFormat.¦format')), /outside the workspace/);
  });

  test('leaves the program as it was', async () => {
    await editor.diagnosticsOf('draft.mon');
    await editor.expect([]);
  });
});

for (const [name, lineEnd, mark] of [
  ['LF', '\n', ''],
  ['CRLF', '\r\n', ''],
  ['CR', '\r', ''],
  ['a BOM', '\n', '\uFEFF'],
]) {
  test(`positions count UTF-16 units, with ${name}`, async () => {
    const text =
      `${mark}/*😀é*/ event A { float x; } event B { /*😀*/ Nope n; }\nmonitor M { action onload() {\n print "😀😀" + A(1.0).x.toString() + nope; } }`.replaceAll(
        '\n',
        lineEnd,
      );
    const { textDocument } = draft(text);
    const found = (await editor.diagnosticsOf('draft.mon')).map(({ range }) => editor.show({ ...textDocument, range }));
    assert.deepEqual(found, ['draft.mon:1 Nope', 'draft.mon:3 nope']);
    for (const excerpt of ['float ¦x', ').x¦'])
      assert.deepEqual(await editor.renamed(editor.at('draft.mon', excerpt), 'y'), {
        'draft.mon': text.replace(/\bx\b/g, 'y'),
      });
    const [{ position: start }, { position: end }] = [editor.at('draft.mon', '¦nope'), editor.at('draft.mon', 'nope¦')];
    editor.change('draft.mon', { range: { start, end }, text: '"😀"' });
    assert.equal((await editor.diagnosticsOf('draft.mon')).length, 1);
  });
}

test('answers every request on a file that is cut short, and beyond its end', async () => {
  const methods = ['completion', 'hover', 'signatureHelp', 'definition', 'documentHighlight', 'documentSymbol'];
  for (let length = 0; length < WATCH.length; length += 13) {
    const place = draft(`${WATCH.slice(0, length)}¦`);
    await Promise.all(methods.map((method) => editor.ask(method, place)));
  }
  const beyond = { ...draft('event A {}'), position: { line: 9, character: 99 } };
  assert.ok((await editor.labels(beyond)).includes('monitor'));
  assert.equal(await editor.ask('hover', { ...beyond, textDocument: { uri: 'nothing://here' } }), null);
  assert.deepEqual([editor.faults, editor.stderr], [[], '']);
});

test('ends well after a shutdown', async (t) => {
  const { connection, child } = await Editor.start(t, {});
  await connection.sendRequest('shutdown');
  await connection.sendNotification('exit');
  assert.deepEqual(await once(child, 'close'), [0, null]);
});
