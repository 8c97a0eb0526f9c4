// The front end under editing: what it keeps between edits never shows, and no state of a file upsets it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { analyze } from '../../dist/language/analyze.js';
import { SIGNATURES } from '../../dist/language/builtins/signatures.js';
import { builtinSummary } from '../../dist/language/builtins/summaries.js';
import { Catalog } from '../../dist/language/catalog.js';
import { candidatesAt } from '../../dist/language/editing/candidates.js';
import { EditedProgram } from '../../dist/language/editing/edited-program.js';
import { Navigator } from '../../dist/language/editing/navigator.js';
import { RenameRefusal, Renaming } from '../../dist/language/editing/rename.js';
import { signatureHelpAt } from '../../dist/tooling/lsp/signature-help.js';
import { check } from '../properties/support/check.js';

const plugins = new Map();
const together = () => ({ distanceTo: () => 0, plugins });
/** Files 0 and 1 share a folder, as do 2 and 3, and none can use file 4. */
const apart = (name) => ({
  distanceTo: (other) => (other === '4' ? undefined : Math.abs((name >> 1) - (other >> 1))),
  plugins,
});

const sourcesOf = (texts, place = together) =>
  Array.from(texts, ([name, text]) => ({ name, text, surroundings: place(name) }));

function programOf(texts, place) {
  const program = new EditedProgram();
  program.setSources(sourcesOf(texts, place));
  program.checkAll();
  return program;
}

test('an edit has only those files checked that it can affect', () => {
  const A = 'event A { integer n; action f() { print "a"; } } event Other { float x; }';
  const program = programOf(
    Object.entries({
      a: A,
      b: 'event B { A a; }',
      c: 'monitor C { action onload() { print (new B).a.n.toString(); } }',
      d: 'monitor D { action onload() { on Other(x > 1.0) {} } }',
    }),
  );
  const checkedAfter = (from, to) => {
    program.edit('a', A);
    program.checkAll();
    program.edit('a', A.replace(from, to));
    return program
      .checkAll()
      .map(({ name }) => name)
      .join(' ');
  };
  // Here not even one file, but only the action.
  assert.equal(checkedAfter('print "a";', '\n\nprint "b"; print nope; print ;'), '');
  assert.deepEqual(
    program.file('a').diagnostics.map(({ line, code }) => `${line} ${code}`),
    ['3 E201', '3 E104'],
  );
  assert.equal(checkedAfter('print "a";', 'print "a;'), 'a b c d');
  assert.equal(checkedAfter('print "a";', 'print 1 & 2;'), 'a');
  assert.equal(checkedAfter('print "a";', 'if true {'), 'a b c d');
  assert.equal(checkedAfter('event A', '/** New. */\nevent New {} event A'), 'a');
  assert.equal(checkedAfter('integer n', 'listener n'), 'a b c');
  assert.equal(checkedAfter('integer n', 'float n'), 'a c');
  assert.equal(checkedAfter('integer n;', 'integer n, m; action g() {}'), 'a');
  assert.equal(checkedAfter('float x', 'wildcard float x'), 'a d');
});

test('a change of members reaches each kind of use', () => {
  const A = 'event A { integer n; listener l; } event T { integer n; }';
  const cases = [
    ['print a.n.toString();', 'integer n', 'integer m'],
    ['print a.valeu;', 'integer n', 'integer n, value'],
    ['a := A(1, a.l);', 'integer n', 'integer n, m'],
    ['on T(1) {}', 'T { integer', 'T { string'],
    ['on T(n = 1) {}', 'T { integer', 'T { string'],
    ['route a;', 'listener l', 'listener k'],
    ['route [new T][0];', 'T { integer', 'T { chunk'],
  ];
  const user = (code) => `monitor M { action onload() { A a := new A; T t := new T; ${code} } }`;
  for (const [code, from, to] of cases) {
    // The use comes by an edit, after which its action is checked alone.
    const program = programOf(Object.entries({ a: A, b: user('') }));
    program.edit('b', user(code));
    const before = diagnosticsOf(program);
    program.edit('a', A.replace(from, to));
    program.checkAll();
    assert.notDeepEqual(diagnosticsOf(program), before, code);
    assert.deepEqual(
      diagnosticsOf(program),
      diagnosticsOf(programOf(Object.entries({ a: A.replace(from, to), b: user(code) }))),
    );
  }
});

/** The places that change with the first `word` of the first text. */
function renamed(texts, word) {
  const navigator = new Navigator(programOf(texts.map((text, index) => [String(index), text])));
  const target = navigator.occurrenceAt(navigator.program.file('0'), texts[0].indexOf(word));
  return new Renaming(navigator, target, () => false).to('other').map(({ file, start }) => `${file.name}:${start}`);
}

test('names are known in a definition that repeats another, or clashes with it', () => {
  const event = 'event A { integer num; action f() returns integer { return num; } }';
  assert.deepEqual(renamed([event, event], 'num'), ['0:18', '0:59', '1:18', '1:59']);
  assert.deepEqual(renamed([event, event.replace('num;', 'num, more;')], 'num'), ['0:18', '0:59']);
  const monitor = 'monitor M { integer num; action onload() { num := 1; } }';
  const navigator = new Navigator(programOf(Object.entries({ a: monitor, b: monitor })));
  const { origin } = navigator.occurrenceAt(navigator.program.file('b'), monitor.lastIndexOf('num'));
  assert.deepEqual([origin.file.name, origin.span.start], ['b', monitor.indexOf('num')]);
});

test('a rename is refused if a file may use the name without seeming to need it', () => {
  const event = 'event A { integer num; }';
  const inAction = (code) => `monitor M { import "P" as p; action onload() { ${code} } }`;
  for (const hiding of ['monitor M { action f(, A a) { a.num := 1; } }', inAction('print p.make().num;')])
    assert.throws(() => renamed([event, hiding], 'num'), /could be missed/, hiding);
  for (const unrelated of ['event B { integer num; ', inAction('p.num();')])
    assert.deepEqual(renamed([event, unrelated], 'num'), ['0:18']);
});

test('a repeated definition is compared with the actions as they are now', () => {
  const event = (word) => `event A { action f() { print "${word}"; } }`;
  const program = programOf(Object.entries({ a: event('old'), b: '' }));
  const codesAfter = (name, word) => {
    program.edit(name, event(word));
    program.checkAll();
    return program.file('b').diagnostics.map(({ code }) => code);
  };
  assert.deepEqual([codesAfter('a', 'new'), codesAfter('b', 'new'), codesAfter('a', 'newer')], [[], [], ['E205']]);
});

const one = fc.constantFrom;
const text = (parts, ...holes) => fc.tuple(...holes).map((values) => String.raw(parts, ...values));
const some = (item, maxLength) => fc.array(item, { maxLength, size: 'max' }).map((items) => items.join('\n'));
const rarely = (value) => one('', '', '', '', value);
const event = one('A', 'B', 'C', 'D');
const type = fc.oneof(event, event, one('integer', 'listener', 'p.A', 'M.A'), text`sequence<${event}>`);
const field = one('x', 'y');
const value = fc.oneof(
  text`(new ${event}).${field}`,
  text`(new ${event}).${field}.${field}`,
  text`(new ${event}).${field}.f(1)`,
  text`${one('A', 'B', 'M')}.${one('K', 'f(1)')}`,
  text`${event}(1)`,
);
const statement = fc.oneof(
  text`${type} v := ${value};`,
  text`route ${value};`,
  text`on ${event}(${field} in [${one('A.K', 'M.K')}:1], ${field} > 1) as e { print e.${field}; }`,
  text`from e in all ${event}() retain 2 select G(e.${field}) as g { print g; }`,
);
const constant = text`constant integer K := ${one(0, 1)};`;
const members = fc.tuple(
  text`${rarely('wildcard')} ${type} x;`,
  fc.oneof(one(''), text`${type} y;`, constant),
  fc.oneof(one(''), text`${rarely('static')} action f(${type} a) { ${some(statement, 2)} }`),
);
const declaration = fc.oneof(
  { weight: 4, arbitrary: text`event ${event} { ${members.map((all) => all.join('\n'))} }` },
  {
    weight: 2,
    arbitrary: text`monitor ${one('M', 'N')} { ${constant} ${rarely('event A {}')} action onload() { ${some(statement, 3)} } }`,
  },
  text`aggregate ${rarely('unbounded')} G(${type} a) returns ${type} { action add(integer a) {} }`,
);
const file = text`${rarely('package p;')} ${rarely('using p.A;')} ${some(declaration, 2)}`;
const name = one('0', '1', '2', '3', '4');
const swaps = [
  ['integer', 'float'],
  ['listener', 'integer'],
  [':= 0', ':= 1'],
  ['wildcard', ''],
  ['static', ''],
  ['unbounded', ''],
  [' x;', ' z;'],
  ['route', 'print'],
  ['{', '{\n'],
  ['}', ''],
  [';', ' ; '],
  ['event', '\nevent'],
];
/** How many files are checked before the next edit comes. */
const checks = one(0, 1, Infinity, Infinity, Infinity);
const edit = fc.record({
  name,
  change: fc.oneof({ weight: 5, arbitrary: one(...swaps) }, { weight: 2, arbitrary: file }, one(null)),
  checks,
});
const randomSession = fc.record({
  files: fc.array(file, { minLength: 5, maxLength: 5 }),
  edits: fc.array(edit, { maxLength: 12, size: 'max' }),
});

/** A sound program in which each file leans on the others. An edit takes the next of some «alternatives». */
const LINKED = [
  `«|\n»event A { «integer|float|listener» n; «|wildcard» float w; «|string m;» constant integer K := «1|5»;
    «static|» action f() { print "«a|b»"; } } event Outer { A a; }`,
  `event B { Outer o; «|Late l;» } aggregate «|unbounded» G(«integer|float» v) returns integer {
    action add(integer v) { «|Late l;» } action remove(integer v) {} action value() returns integer { return 1; } }`,
  `monitor M { constant integer K := «1|5»; action onload() { B b := new B; integer i := b.o.a.«n|m»; route b;
    from e in all B() retain 2 select G(1) as g {} } }`,
  `monitor N { action onload() { on A(n in [0:2], n >= A.K, w = 1.0) {} on A(n in [0:2], n >= M.K) {} A.f(); route A(1, 1.0); } }`,
  `«event Late {}|event Later {}|event A { integer n; float w; constant integer K := 1; static action f() { print "a"; } }»`,
];
const SLOT = /«(.*?)»/gs;
const slots = LINKED.flatMap((source, index) => Array.from(source.matchAll(SLOT), (slot) => [index, slot.index]));
const linkedSession = fc.array(fc.tuple(one(...slots), checks), { minLength: 12, maxLength: 12 }).map((turns) => {
  const counts = LINKED.map(() => new Map());
  const version = (index) =>
    LINKED[index].replace(SLOT, (_, choices, offset) => {
      const all = choices.split('|');
      return all[(counts[index].get(offset) ?? 0) % all.length];
    });
  const files = LINKED.map((_, index) => version(index));
  const edits = turns.map(([[index, offset], checks]) => {
    counts[index].set(offset, (counts[index].get(offset) ?? 0) + 1);
    return { name: String(index), change: version(index), checks };
  });
  return { files, edits };
});
const session = fc.oneof(randomSession, { weight: 2, arbitrary: linkedSession });

/** Calls `compare` whenever the program is up to date. */
function play({ files, edits }, place, compare) {
  const texts = new Map(files.map((source, index) => [String(index), source]));
  const program = programOf(texts, place);
  const navigator = new Navigator(program);
  for (const { name, change, checks } of edits) {
    const old = texts.get(name);
    if (change === null) texts.delete(name);
    else texts.set(name, Array.isArray(change) ? (old ?? '').replace(...change) : change);
    if (change === null || old === undefined) program.setSources(sourcesOf(texts, place));
    else program.edit(name, texts.get(name));
    for (let count = 0; count < checks && program.checkNext(); count++);
    if (checks === Infinity) compare(navigator, texts);
  }
}

const diagnosticsOf = ({ order }) => order.flatMap(({ diagnostics }) => diagnostics);
const namesOf = (navigator) =>
  navigator.program.order.map((source) =>
    navigator.occurrencesIn(source).map(({ start, end, key }) => `${start} ${end} ${key}`),
  );

test('after any edits, the diagnostics are those of a compile', () =>
  check(120, session, (edited) =>
    play(edited, together, ({ program }, texts) =>
      assert.deepEqual(diagnosticsOf(program), analyze(sourcesOf(texts), Catalog.create(plugins)).diagnostics),
    ),
  ));

test('after any edits, diagnostics and references are those of a fresh start', () =>
  check(50, fc.tuple(session, one(together, apart)), ([edited, place]) =>
    play(edited, place, (navigator, texts) => {
      const fresh = new Navigator(programOf(texts, place));
      assert.deepEqual(diagnosticsOf(navigator.program), diagnosticsOf(fresh.program));
      assert.deepEqual(namesOf(navigator), namesOf(fresh));
    }),
  ));

const PIECES = [
  '',
  '\n',
  ' ',
  'x',
  '.',
  ';',
  '(',
  ')',
  '{',
  '}',
  '"',
  '//',
  '/*',
  '*/',
  '😀',
  ' print nope; ',
  ' return; ',
  ' Late l; ',
  ' send (1) ',
  ' ifpresent (o ',
  ' action ',
];
const keystroke = fc.record({
  at: fc.nat(9999),
  removes: one(0, 0, 0, 1, 9),
  adds: one(...PIECES),
  isUndone: one(true, true, false),
});

test('after any keystrokes in actions, the diagnostics are those of a compile', () => {
  const edited = `event E { float x; action f(integer n) returns float { return x * n.toFloat(); } float y;
    static action g() { print (new E).f(1).toString(); } }
    monitor M { optional<E> o; event I { action h(E e) { print e.y.toString(); } }
    action onload() { on all E(x > 1.0) as e { ifpresent o { send e to "a"; } } } action last() { 1 = 2; } }
    event Below { integer n; }`;
  const bodies = [...edited.matchAll(/(?<=(?:\)|float)) \{.*?\}/g)].flatMap(({ 0: body, index }) =>
    Array.from(body, (_, offset) => index + offset),
  );
  const others = [
    ['b', 'monitor N { action onload() { print (new Below).m; } }'],
    ['c', 'event Late {}'],
  ];
  let alone = 0;
  check(100, fc.array(keystroke, { minLength: 8, maxLength: 8 }), (keystrokes) => {
    let kept = edited;
    const program = programOf([['a', kept], ...others]);
    for (const { at, removes, adds, isUndone } of keystrokes) {
      const offset = bodies[at % bodies.length];
      const typed = kept.slice(0, offset) + adds + kept.slice(offset + removes);
      for (const version of isUndone ? [typed, kept] : [(kept = typed)]) {
        program.edit('a', version);
        program.checkAll();
        if (program.file('a').isPatched) alone++;
        const compiled = analyze(sourcesOf([['a', version], ...others]), Catalog.create(plugins));
        assert.deepEqual(diagnosticsOf(program), compiled.diagnostics);
      }
    }
  });
  assert.ok(alone > 100, `only ${alone} edits had an action checked alone`);
});

const SAMPLE = `package p; using com.apama.aggregates.sum;
/** é😀 */ @com.apama.queries.OutOfOrder() event E { constant integer K := 1; wildcard float x, #on;
static action f(dictionary<string, E> d) returns E { return d["a\\"😀"]; } }
aggregate g(float v) returns float { action add(float v) {} action value() returns float { return 1.5e3; } }
monitor M { import "P" as q; optional<E> o; action onload() {
on all (E(*) as a -> not E(*):o) within(1.0) and at(*/5, [1:2], *, *, *) { ifpresent o { spawn onload() to context("c"); } }
from e in all E() partition by e.x retain 2 group by e.x having sum(e.x) > 0.0 select g(e.x) as s send E(s, s) to "c";
switch (<any> {1: [2]} as w) { case E: log w.#on.toString() at WARN; default: {} } // end
try { for i in [E.K] { if i = 1 { die; } else { q.r(); } } } catch (.com.apama.exceptions.Exception x) { throw x; } } }`;

test('every question has an answer wherever a file breaks off', () => {
  const program = programOf([['a', '']]);
  const navigator = new Navigator(program);
  const source = program.file('a');
  let [completed, renamed] = [0, 0];
  for (let length = 0; length <= SAMPLE.length; length++) {
    program.edit('a', SAMPLE.slice(0, length));
    if (candidatesAt(navigator, source, length)?.candidates.length > 0) completed++;
    signatureHelpAt(navigator, source, length);
    const target = navigator.occurrenceAt(source, length);
    try {
      if (target) renamed += new Renaming(navigator, target, () => false).to('other').length;
    } catch (error) {
      if (!(error instanceof RenameRefusal)) throw error;
    }
    for (const { start, end, referent } of navigator.occurrencesIn(source))
      assert.equal(SAMPLE.slice(start, end).replace('#', ''), referent.name.split('.').at(-1));
  }
  assert.ok(completed > SAMPLE.length / 2, `${completed} places have completions, and ${renamed} were renamed`);
});

test('the checker accounts for every name in a real program', () => {
  const source = readFileSync(new URL('../../home/monitors/Functional.mon', import.meta.url), 'utf8');
  const program = programOf([['a', source]]);
  assert.deepEqual(diagnosticsOf(program), []);
  const occurrences = new Navigator(program).occurrencesIn(program.file('a'));
  const starts = new Set(occurrences.map(({ start }) => start));
  const declared = new Set(
    occurrences.filter(({ isDeclaration }) => isDeclaration).map(({ start, end }) => source.slice(start, end)),
  );
  const code = source.replace(/\/\*[^]*?\*\/|\/\/.*|"(?:[^"\\]|\\.)*"|^(package|using) .*/gm, (skipped) =>
    ' '.repeat(skipped.length),
  );
  const missed = [...code.matchAll(/[A-Za-z_]\w*/g)].filter(
    ({ 0: word, index }) => declared.has(word) && !starts.has(index),
  );
  assert.ok(occurrences.length > 1000);
  // These are the parameters of the template any().
  assert.deepEqual([...new Set(missed.map(([word]) => word))], ['typeName', 'values']);
});

test('every built-in member has a summary', () => {
  const members = Object.entries(SIGNATURES).flatMap(([group, all]) =>
    all.map((signature) => ({ group, name: /(\w+)(\(|$)/.exec(signature)[1] })),
  );
  assert.deepEqual(
    members.filter((member) => typeof builtinSummary(member) !== 'string'),
    [],
  );
});
