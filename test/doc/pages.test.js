// What a page says: constructs, tags, references and the HTML of comments.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { documented } from './site.js';

const FILES = {
  'src/orders.mon': `package shop;
using com.apama.json.JSONPlugin;
using stock.Level;

/**
 * A wish to buy, e.g. a <tt>book</tt> or \`pen\`. It is never changed.
 * @author The order
 *   team
 * @version 2.1
 * @since 1.0
 * @see "Chapter 3"
 * @see <a href="https://example.com/orders">The rules</a> for refunds
 * @see #LIMIT Its bound
 * @see size
 * @see total()
 * @see #total()
 * @see #json
 * @see Receipt
 * @see stock.Level#count
 * @see Level#refill()
 * @see shop.Desk.Slip#number
 * @see Desk#serve()
 * @see Nowhere#at() Only this is left
 * @see Nowhere
 * @see Audit Ask the auditors
 */
event Order {
  /** Reads it.
   * @version 3 */
  import "JSONPlugin" as json;
  /** The most. */
  constant integer LIMIT := 10;
  /** How many. */
  wildcard integer size;
  /** @deprecated Use <b>size</b>. */
  dictionary<string, sequence<Level>> #from;
  /** @private */
  string secretField;

  /**
   * Adds it up.
   * @param rate Per item.
   * @param done Is told.
   * @return The sum.
   * @throws If the rate is negative.
   * @throws
   * @sends Receipt To the buyer.
   * @routes Order Again.
   * @emits stock.Level
   * @enqueues Missing Something else.
   * @listens Level For stock.
   * @spawns Level#refill() If low.
   */
  static action total(action<Receipt> returns boolean done, float rate) returns float {
    print JSONPlugin.toJSON(rate);
    return rate;
  }
}
/** @deprecated */
event Receipt { Order order; }
/** @private */
event Audit { Order secretOrder; }

/**
 * The spread.
 * @param price One price.
 * @returns High less low.
 */
aggregate unbounded spread(float price) returns float {
  /** The lowest. */
  float low;
  action add(float price) { low := price; }
  action value() returns float { return low; }
}

/** @spawns #serve() For each buyer. */
persistent monitor Desk {
  import "TimeFormatPlugin" as clock;
  /** @see #open */
  event Slip { integer number; }
  constant string NAME := "desk";
  boolean open := true;
  action onload() { route Slip(1); route new Audit; }
  action serve() {}
  /** @private */
  action secretAction() {}
}`,
  'src/deep/stock.mon': 'package stock; event Level { integer count; action refill() returns Level { return self; } }',
  'src/private.mon': `package stock;
/** @private */
/** One. */
event secret1 {}
/** Two. */
/** @private */
event secret2 {}
/** Three. */
@com.apama.epl.ExtraFieldsDict("more")
/** @private */
event secret3 { dictionary<string, string> more; }
/** @private Four. */
event secret4 {}
// /** @private */
/** Five.
 * @see https://example.com/?a=1&b=2 */
event Level { integer count; action refill() returns Level { return self; } }
monitor Counter {
  /** @private */
  constant string NAME := "secret channel";
  action run() { send new shop.Order to NAME; }
}`,
  'src/markup.mon': `
/**
 * <b>Bold</b> and <a href="https://example.com/?a=1&amp;b=2" onclick="go()">linked</a>, 1 < 2 > 0, Größe 値.
 *
 * A sequence<string>, an optional<A>, an <object>, a <name> and a sequence&lt;float&gt;.
 * <ul><li>One<li><i>Two</i></ul>
 * <table><tr><td colspan="2" style="position:fixed">Cell</table></div>
<code>
sequence< string > s :=
   ["a", "b"];
&#64;Marked
print <string> s[0];
</code>
 * <script>document.title = "ran"</script><style>* { display: none }</style>
 * <iframe src="other.html"></iframe><svg onload="go()"></svg><a href=" JaVa&#9;script:go()">plain</a>
 * <img src="data:image/png;base64,AA" alt='a "dot"' onerror="go()">
 */
event Marked { constant string TEXT := "<script>&"; }
event index {}
event Tick {}
event TICK { Tick other; index start; }
event constructor { string __proto__; }
/**
 * @retuns Nothing.
 * @throws Never.
 */
event Faulty {
  /** @param cuont Oops. */
  action f(integer count, Absent absent) {}
  /** Meant to be hidden. @private */
  integer shown;
}`,
};

const site = documented(FILES, ['-t', 'Läden <&> 店', 'out', 'src']);
const full = documented(FILES, '-p --includeMonitorMembers --warnings true out src');
const order = site.page('shop/Order.html');
const anchors = (page) => page.all('.member').map(({ attributes }) => attributes.id);

test('pages have the vendor’s names, and clashing ones are numbered', () => {
  assert.deepEqual(
    site.pages.filter((path) => !path.startsWith('com/')),
    [
      ...['Faulty.html', 'Marked.html', 'TICK.html', 'Tick-2.html', 'constructor.html', 'deprecated-list.html'],
      ...['event-flow.html', 'index-2.html', 'index.html', 'overview-summary.html', 'package-summary.html'],
      ...['Desk', 'Order', 'Receipt', 'package-summary', 'spread'].map((name) => `shop/${name}.html`),
      ...['stock/Counter.html', 'stock/Level.html', 'stock/package-summary.html'],
    ],
  );
  const tick = site.page('TICK.html');
  assert.deepEqual([tick.id('other').links[0], tick.id('start').links[0]], ['Tick-2.html', 'index-2.html']);
  assert.equal(site.read('element-list'), 'shop\nstock\n');
  assert.equal(site.page('index.html').all('h1')[0].text, 'Läden <&> 店');
  assert.deepEqual([site.stderr, site.output], ['', []]);
});

test('each construct has its declaration', () => {
  const signatures = (path) =>
    site
      .page(path)
      .all('.signature')
      .map(({ text }) => text);
  assert.deepEqual(signatures('shop/Order.html'), [
    'event Order',
    'import "JSONPlugin" as json',
    'constant integer LIMIT := 10',
    'wildcard integer size',
    'dictionary<string, sequence<Level>> #from',
    'static action total(action<Receipt> returns boolean done, float rate) returns float',
  ]);
  assert.deepEqual(signatures('shop/spread.html'), [
    'aggregate unbounded spread(float price) returns float',
    'float low',
    'action add(float price)',
    'action value() returns float',
  ]);
  assert.deepEqual(signatures('shop/Desk.html'), ['persistent monitor Desk', 'import "TimeFormatPlugin" as clock']);
  assert.equal(order.all('.origin')[0].text, 'orders.mon, line 27');
});

test('every tag is shown', () => {
  const { Author, Version, Since } = order.facts;
  assert.deepEqual([Author, Version, Since], [['The order team'], ['2.1'], ['1.0']]);
  assert.deepEqual(order.id('json').facts, { Version: ['3'] });
  assert.deepEqual(order.id('total()').facts, {
    Parameters: ['done – Is told.', 'rate – Per item.'],
    Returns: ['The sum.'],
    Throws: ['If the rate is negative.', 'May throw an exception.'],
    Listens: ['stock.Level – For stock.'],
    Sends: ['shop.Receipt – To the buyer.'],
    Routes: ['shop.Order – Again.'],
    Emits: ['stock.Level'],
    Enqueues: ['Something else.'],
    Spawns: ['stock.Level.refill() – If low.'],
  });
  assert.deepEqual(site.page('shop/spread.html').facts, {
    Parameters: ['price – One price.'],
    Returns: ['High less low.'],
  });
  assert.equal(order.id('from').all('.notice')[0].text, 'Deprecated. Use size.');
  assert.equal(site.page('deprecated-list.html').text, 'Deprecated shop.Order.from Use size. shop.Receipt');
});

test('every form of reference links, and one that leads nowhere leaves its description', () => {
  const seen = (page) =>
    page
      .all('.facts')[0]
      .all('div')
      .at(-1)
      .all('dd')
      .map(({ text, links }) => [text, ...links]);
  const common = [
    ['Chapter 3'],
    ['The rules for refunds', 'https://example.com/orders'],
    ['LIMIT – Its bound', 'Order.html#LIMIT'],
    ['size', 'Order.html#size'],
    ['total()', 'Order.html#total()'],
    ['total()', 'Order.html#total()'],
    ['json', 'Order.html#json'],
    ['shop.Receipt', 'Receipt.html'],
    ['stock.Level.count', '../stock/Level.html#count'],
    ['stock.Level.refill()', '../stock/Level.html#refill()'],
  ];
  assert.deepEqual(seen(order), [...common, ['shop.Desk.serve()'], ['Only this is left'], ['Ask the auditors']]);
  assert.deepEqual(seen(full.page('shop/Order.html')), [
    ...common,
    ['shop.Desk.Slip.number', 'Desk/Slip.html#number'],
    ['shop.Desk.serve()', 'Desk.html#serve()'],
    ['Only this is left'],
    ['shop.Audit – Ask the auditors', 'Audit.html'],
  ]);
  assert.deepEqual(seen(full.page('shop/Desk/Slip.html')), [['shop.Desk.open', '../Desk.html#open']]);
});

test('what is private or inside a monitor is named nowhere, unless that is asked for', () => {
  for (const path of [...site.pages, 'weir-assets/search-index.js', 'weir-doc.json'])
    assert.doesNotMatch(site.read(path), /secret|Audit\b|Slip|onload/, path);
  assert.deepEqual(site.page('shop/Desk.html').facts, { Spawns: ['serve() – For each buyer.'] });
  assert.deepEqual(anchors(full.page('shop/Desk.html')), [
    'clock',
    'NAME',
    'open',
    'onload()',
    'serve()',
    'secretAction()',
  ]);
  assert.deepEqual(full.page('shop/Desk.html').facts.Routes, ['shop.Desk.Slip', 'shop.Audit']);
  const members = documented(FILES, '--includeMonitorMembers out src');
  assert.deepEqual(anchors(members.page('shop/Desk.html')), ['clock', 'NAME', 'open', 'onload()', 'serve()']);
});

test('@private may be a comment of its own, and costs no text', () => {
  assert.deepEqual(
    [1, 2, 3, 4].map((number) => full.page(`stock/secret${number}.html`).all('.prose')[0].text),
    ['One.', 'Two.', 'Three.', 'Four.'],
  );
  assert.deepEqual(
    [site, full].map((each) => each.page('stock/Counter.html').facts.Sends),
    [['shop.Order'], ['shop.Order to "secret channel"']],
  );
});

test('of the copies of an event, the one with comments is shown', () => {
  const level = site.page('stock/Level.html');
  assert.deepEqual(
    [level.all('.prose')[0].text, level.all('.facts')[0].links],
    ['Five.', ['https://example.com/?a=1&b=2']],
  );
});

test('a type lists its users', () => {
  assert.deepEqual(site.page('stock/Level.html').usedBy, {
    'Listened for by': ['shop.Order'],
    'Emitted by': ['shop.Order'],
    'Held in': ['shop.Order.from'],
  });
  assert.deepEqual(site.page('shop/Receipt.html').usedBy, {
    'Sent by': ['shop.Order'],
    'Passed to': ['shop.Order.total()'],
  });
});

test('the standard types in use get pages, and no others', () => {
  assert.deepEqual(
    site.pages.filter((path) => path.startsWith('com/')),
    ['com/apama/json/JSONPlugin.html', 'com/apama/json/package-summary.html'],
  );
  assert.deepEqual(site.page('com/apama/json/JSONPlugin.html').usedBy, { 'In the code of': ['shop.Order'] });
});

test('a summary is the first sentence', () => {
  assert.match(site.page('shop/package-summary.html').text, /Order A wish to buy, e\.g\. a book or pen\. Receipt/);
});

test('formatting is kept, and nothing that could run', () => {
  const page = site.page('Marked.html');
  const [prose] = page.all('.prose');
  const elements = prose.all('*').filter(({ node }) => node.tagName !== 'span');
  assert.deepEqual(
    elements.map(({ node, attributes }) =>
      [node.tagName, ...Object.entries(attributes).map((pair) => pair.join('='))].join(' '),
    ),
    [
      ...['p', 'b', 'a href=https://example.com/?a=1&b=2', 'p', 'ul', 'li', 'li', 'i'],
      ...['table', 'tbody', 'tr', 'td colspan=2', 'pre', 'p', 'a', 'img src=data:image/png;base64,AA alt=a "dot"'],
    ],
  );
  assert.deepEqual(
    prose
      .all('p')
      .slice(0, 2)
      .map(({ text }) => text),
    [
      'Bold and linked, 1 < 2 > 0, Größe 値.',
      'A sequence<string>, an optional<A>, an <object>, a <name> and a sequence<float>.',
    ],
  );
  assert.equal(prose.all('pre')[0].rawText, 'sequence< string > s :=\n   ["a", "b"];\n@Marked\nprint <string> s[0];');
  assert.doesNotMatch(site.read('Marked.html'), /go\(\)|document\.title|display: none/);
  assert.equal(page.id('TEXT').all('.signature')[0].text, 'constant string TEXT := "<script>&"');
});

test('warnings name the place and the cause', () => {
  const removed = (what) => `markup.mon:3:4: ${what} is left out of the page`;
  assert.deepEqual(
    full.messages.map((line) => line.replace(/^src\/| warning:/g, '')).sort(),
    [
      '15 warnings',
      "markup.mon:24:4: @retuns is not a tag; did you mean '@returns'?",
      'markup.mon:25:4: @throws does not apply to this event',
      'markup.mon:29:27: Absent is in no input and no linked site, so it has no link',
      "markup.mon:28:7: f has no parameter 'cuont'; did you mean 'count'?",
      'markup.mon:30:7: @private hides nothing unless it starts a line',
      ...[
        '<iframe>',
        '<script>',
        '<style>',
        '<svg>',
        'the href of <a>',
        'the onclick of <a>',
        'the onerror of <img>',
      ].map(removed),
      "orders.mon:23:9: 'Nowhere#at()' names no type or member",
      "orders.mon:24:9: 'Nowhere' names no type or member",
      "orders.mon:50:16: 'Missing' names no event",
    ].sort(),
  );
});
