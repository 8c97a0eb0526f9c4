// What actions send, route, listen for and spawn, and the diagrams that follow from it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { FlowGraph } from '../../dist/tooling/doc/site/flow-graph.js';
import { Api } from '../../dist/tooling/doc/model/api.js';
import { Warnings } from '../../dist/tooling/doc/model/warnings.js';
import { documented } from './site.js';

const EVENTS = `package lib;
event A { constant string CHANNEL := "as"; } event B {} event C {} event D {} event E {} event F {} event G {}
event Holder { B b; action make() returns C { return C(); } action shout() { send F() to "loud"; } }`;

const MAIN = `package app;
using lib.A; using lib.B; using lib.C; using lib.D; using lib.E;
event Face { action<> run; }
monitor Main {
  B global;
  stream<D> feed := all D();
  action onload() { on all A() as a and not lib.G() { first(); route a; } spawn worker(1) to context("c"); }
  action first() { second(); }
  action second() { send A() to "x"; send new A to "y"; first(); }
  action worker(integer n) { enqueue global to context.current(); emit C().toString(); enqueue D(); }
  action locals(sequence<C> items, optional<D> maybe, any value, dictionary<string, E> table) {
    { A global := new A; }
    route global;
    C item;
    for item in items { route item.clone(); }
    ifpresent maybe as sure { route sure; }
    switch (value) { case A: { route value; } default: { emit value; } }
    route table.getOrDefault("k");
  }
  action streams() { from all E() as e { send e to "out"; } on any(typeName = "lib.B") {} }
  action publish(any message) { send message to "bus"; }
  action announce() { publish(E()); }
  action relay(integer n, any message) { publish(message); relay(n, message); }
  action relayed() { relay(1, E()); }
  action later(action<> callback) {}
  action keeps(sequence<action<> > callbacks) { callbacks.append(second); }
  action places() { send E() to ["out", "bus"]; send B() to com.apama.Channel("x"); emit "lib.C(" + ")"; }
  action callsBack() { later(second); }
  action stores() returns Face { return Face(second); }
  /** @sends A Only on Sundays. */
  action tagged() { second(); send B() to "x"; }
  action members(lib.Holder holder) { route holder.b; route holder.make(); holder.shout(); send A() to A.CHANNEL; }
  action query() { from d in all D() select d as picked { route picked; } }
}`;

const EXPECTED = {
  'onload()': {
    Listens: ['lib.A', 'lib.G'],
    Sends: ['lib.A to "x", "y" through first()'],
    Routes: ['lib.A'],
    Spawns: ['worker()'],
  },
  'second()': { Sends: ['lib.A to "x", "y"'] },
  'worker()': { Emits: ['lib.C'], Enqueues: ['lib.B', 'lib.D'] },
  'locals()': { Routes: ['lib.B', 'lib.C', 'lib.D', 'lib.A', 'lib.E'], Emits: ['any'] },
  'streams()': { Listens: ['lib.E', 'lib.B'], Sends: ['lib.E to "out"'] },
  'publish()': { Sends: ['any to "bus"'] },
  'announce()': { Sends: ['lib.E to "bus" through publish()'] },
  'callsBack()': { Sends: ['lib.A to "x", "y" through second()'] },
  'relayed()': { Sends: ['lib.E to "bus" through relay()'] },
  'relay()': { Sends: ['any to "bus" through publish()'] },
  'stores()': {},
  'keeps()': {},
  'places()': { Sends: ['lib.E to "out", "bus"', 'lib.B to "x"'], Emits: ['lib.C'] },
  'tagged()': { Sends: ['lib.A to "x", "y" – Only on Sundays.', 'lib.B to "x"'] },
};
const WITH_DEPENDENCIES = {
  ...EXPECTED,
  'members()': { Sends: ['lib.A to "as"', 'lib.F to "loud" through lib.Holder.shout()'], Routes: ['lib.B', 'lib.C'] },
};

function factsOf(files, expected) {
  const site = documented(files, '--includeMonitorMembers out .');
  const page = site.page('app/Main.html');
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((id) => [id, page.id(id).facts])), expected);
  return { site, page };
}

test('effects are inferred, through calls and for the enclosing type', () => {
  const query = { Listens: ['lib.D'], Routes: ['lib.D'] };
  const { site, page } = factsOf(
    { 'events.mon': EVENTS, 'main.mon': MAIN },
    { ...WITH_DEPENDENCIES, 'query()': query },
  );
  assert.deepEqual(page.facts.Listens, ['lib.D', 'lib.A', 'lib.G', 'lib.E', 'lib.B']);
  assert.deepEqual(page.facts.Sends, [
    'lib.A to "x", "y", "as"',
    'lib.E to "out", "bus"',
    'lib.B to "x"',
    'lib.F to "loud" through lib.Holder.shout()',
  ]);
  assert.deepEqual(site.page('lib/F.html').usedBy, { 'Sent by': ['app.Main', 'lib.Holder'] });
});

test('the same is inferred when the dependencies are absent', () => {
  const { site, page } = factsOf({ 'main.mon': MAIN }, { ...EXPECTED, 'members()': { Sends: ['lib.A'] } });
  assert.deepEqual(page.id('streams()').links, ['#streams()']);
  assert.deepEqual(site.output, []);
});

test('the same is inferred in a file with a syntax error, which is pointed out', () => {
  const { site, page } = factsOf({ 'events.mon': EVENTS, 'main.mon': `${MAIN}\nevent Größe {` }, WITH_DEPENDENCIES);
  assert.deepEqual(site.output, ['main.mon is documented in part; --warnings true shows why']);
  assert.match(page.all('.notice')[0].text, /syntax errors/);
});

test('the diagram joins senders to listeners, through the actions that they spawn', () => {
  const site = documented({
    'flow.mon': `event In {} event Mid {} event Twin {} event Out {}
      monitor First { action onload() { on all In() { route Mid(); route Twin(); } } }
      event Worker { action run(any result) { on all (Mid() or Twin()) { send result to "<done>"; } } }
      monitor Second { Worker worker; action onload() { spawn worker.run(Out()); } }`,
  });
  const page = site.page('event-flow.html');
  const boxes = page.all('.box').map(({ links }) => links.join('+').replaceAll('.html', ''));
  const arrows = page.all('.arrow').map(({ attributes, node }) => {
    const [from, to] = attributes['data-ends'].split(' ');
    return `${boxes[from]} ${node.childNodes[0].childNodes[0].value} ${boxes[to]}`;
  });
  assert.deepEqual(arrows.sort(), [
    'First routes Mid+Twin',
    'In listens First',
    'Mid+Twin listens Second',
    'Second sends "<done>" Out',
  ]);
  assert.deepEqual(
    page
      .all('tr')
      .map(({ text }) => text)
      .slice(1, 3),
    ['In none here First', 'Mid First Second'],
  );
  assert.deepEqual(site.page('Mid.html').all('.flow')[0].links, ['First.html', 'Second.html']);
});

test('the diagrams of any project stay small, and together show each flow once', () => {
  const events = fc.uniqueArray(fc.nat(30), { maxLength: 4 });
  const monitors = fc.array(fc.record({ listens: events, routes: events }), { maxLength: 60, size: 'max' });
  const check = (project) => {
    const expected = project.flatMap((does, m) =>
      Object.entries(does).flatMap(([verb, list]) => list.map((e) => `M${m} ${verb} E${e}`)),
    );
    const code = ({ listens, routes }) =>
      [...listens.map((e) => `on E${e}() {}`), ...routes.map((e) => `route E${e}();`)].join(' ');
    const text = [
      ...Array.from({ length: 31 }, (_, e) => `event E${e} {}`),
      ...project.map((does, m) => `monitor M${m} { action onload() { ${code(does)} } }`),
    ].join('\n');
    const api = new Api(
      [{ source: { name: 'a.mon', text }, shownName: 'a.mon', isOwn: true }],
      {},
      () => undefined,
      new Warnings(assert.fail),
    );
    const { parts } = new FlowGraph(api);
    const drawn = parts.flatMap(({ bundles, links }) =>
      links.flatMap(({ from, to, flows: [{ verb }] }) => {
        const [doers, things] = verb === 'listens' ? [to, from] : [from, to];
        return bundles[doers].types.flatMap((monitor) =>
          bundles[things].types.map((event) => `${monitor.name} ${verb} ${event.name}`),
        );
      }),
    );
    assert.deepEqual(drawn.sort(), expected.sort());
    for (const { bundles, links } of parts) assert.ok(bundles.length <= 18 && links.length <= 22);
  };
  fc.assert(fc.property(monitors, check), { seed: 8, numRuns: 12 });
});
