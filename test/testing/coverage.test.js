import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Engine } from '../../dist/index.js';
import { linesOf, onload } from '../support/cli.js';
import { weirTest } from './support.js';

/** By file: the counts of its lines and of its actions. */
function parseLcov(text) {
  const files = {};
  let file;
  for (const [tag, value] of linesOf(text).map((line) => line.split(':'))) {
    const [first, second] = value?.split(',') ?? [];
    if (tag === 'SF') file = files[value] = { lines: {}, actions: {} };
    else if (tag === 'DA') file.lines[first] = Number(second);
    else if (tag === 'FNDA') file.actions[second] = Number(first);
    else if (/^(FN|L)[FH]$/.test(tag)) file[tag] = Number(value);
  }
  return files;
}

// The comment on a line is how often it runs for the ticks 1 and 5 in one case, and 20 in another.
const COUNTED = `using com.apama.json.JSONPlugin;
event Tick {
  integer n;
  action isBig() returns boolean { // 3
    return n > 10; // 3
  }
  action unused() { // 0
    print "never"; // 0
  }
}
aggregate total(integer n) returns integer {
  integer sum;
  action add(integer n) { // 2
    sum := sum + n; // 2
  }
  action value() returns integer { return sum; } // 2
}
monitor M {
  constant integer LIMIT := 3;
  integer seen := 0; // 2
  action onload() { // 2
    spawn work() to context("worker", true); // 2
    from t in all Tick() retain all // 2
      where t.n > LIMIT // 3
      select total(t.n) as sum { // 2
      seen := sum; // 2
    }
    from t in all Tick() // 2
      where t.n < 0 // 3
      select t.n as n { // 0
      print JSONPlugin.toJSON(n); // 0
    }
    on wait(100.0) { // 2
      print "late"; // 0
    }
  }
  action work() { // 2
    on all Tick() as t { // 2
      if t.isBig() { // 3
        die; // 1
      } else if t.n = 5 { // 2
        try { // 1
          seen := 1 / (t.n - 5); // 1
          seen := 0; // 0
        } catch (com.apama.exceptions.Exception e) {
          seen := 1; // 1
        }
      } else {
        integer i; // 1
        for i in [1, 2, 3] { // 1
          seen := i; // 3
        }
      }
    }
  }
}
`;

test('coverage has the counts of a program that was counted line by line, added up over its cases', () => {
  const { read, output, status } = weirTest(['--coverage', '--update'], {
    'app.mon': COUNTED,
    'types.mon': 'event NothingToRun {}',
    'tests/a.evt': 'Tick(1)\nTick(5)',
    'tests/b.evt': 'Tick(20)',
    'tests/b.mon': onload('print "a driver";'),
    'tests/b.yaml': 'sources: [.., mocks]',
    'tests/mocks/mock.mon': onload('print "a mock";', 'Mock'),
  });
  assert.equal(status, 0, output.join('\n'));
  const counted = linesOf(COUNTED).flatMap((line, index) => (line.includes('//') ? [[index + 1, +line.at(-1)]] : []));
  const actions = { 'Tick.isBig': 3, 'Tick.unused': 0, 'total.add': 2, 'total.value': 2, 'M.onload': 2, 'M.work': 2 };
  assert.deepEqual(parseLcov(read('coverage/lcov.info')), {
    'app.mon': { lines: Object.fromEntries(counted), actions, FNF: 6, FNH: 5, LF: 32, LH: 26 },
  });
  assert.ok(output.includes('app.mon    81% (26/32)  83% (5/6)  7-8, 30-31, 34, 44'), output.join('\n'));
});

/** Lines of statements, where `@` stands before each that counts. */
const { block } = fc.letrec((tie) => {
  const around = (start, end = '}') => tie('block').map((lines) => [start, ...lines, end]);
  const statement = fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    fc.constantFrom(
      ['@n := n + 1;'],
      ['@n := n + 2;'],
      ['@n := n + 1 / (n % 7);'],
      ['@if n % 5 = 4 {', '@return;', '}'],
    ),
    fc.tuple(around('@if n % 2 = 0 {', '} else {'), tie('block')).map(([yes, no]) => [...yes, ...no, '}']),
    fc
      .tuple(around('@try {', '} catch (Exception e#) {'), tie('block'))
      .map(([body, rescue]) => [...body, ...rescue, '}']),
    around('@for i in [1, 2] {'),
    around('@while (n + 1) % 3 = 0 {', '@break; }'),
    ...['on all Tick()', 'on Tick() -> Tick(n > 1)', 'on wait(1.5) and not Tick(n = 3)'].map((on) =>
      around(`@${on} {`),
    ),
  );
  return { block: fc.array(statement, { maxLength: 3, depthIdentifier: 'block' }).map((parts) => parts.flat()) };
});

test('coverage agrees with a twin of each generated program that prints the number of every line it comes to', () => {
  const input = ['Tick(1)', 'Tick(2)', 'Tick(3)', 'Tick(4)'];
  const files = { 'tests/test.yaml': 'linger: 5\nevents: ../ticks.txt', 'ticks.txt': input.join('\n') };
  const expected = {};
  for (const [index, body] of fc.sample(block, { numRuns: 30, seed: Number(process.env.WEIR_SEED ?? 1) }).entries()) {
    const lines = [
      'using com.apama.exceptions.Exception; event Tick { integer n; } monitor M { integer n; integer i;',
      'action onload() { @spawn run() to context("other", true);',
      '@run(); }',
      'action run() { @n := 1;',
      ...body,
      '} }',
    ];
    const written = (mark) => lines.map((line, at) => line.replace('@', mark(at + 1)).replace('#', at)).join('\n');
    const counts = Object.fromEntries(lines.flatMap((line, at) => (line.includes('@') ? [[at + 1, 0]] : [])));
    let hasFailed = false;
    const twin = new Engine({ onPrint: (line) => counts[line]++, onLog() {}, onUncaught: () => (hasFailed = true) });
    twin.inject(`${written((line) => `print "${line}"; `)}\nmonitor Stays { action onload() { on wait(9.0) {} } }`);
    for (const event of input) twin.sendString(event);
    twin.runUntil(5);
    files[`p${index}.mon`] = written(() => '');
    files[`tests/p${index}.yaml`] = `sources: ../p${index}.mon\nfails: ${hasFailed}`;
    files[`tests/p${index}.expected`] = '';
    expected[`p${index}.mon`] = counts;
  }
  const { read, status, output } = weirTest(['--lcov', 'all.info'], files);
  assert.equal(status, 0, output.join('\n'));
  const measured = Object.entries(parseLcov(read('all.info'))).map(([file, { lines }]) => [file, lines]);
  assert.deepEqual(Object.fromEntries(measured), expected);
  const counts = Object.values(expected).flatMap(Object.values);
  assert.ok(counts.length > 300 && counts.includes(0) && Math.max(...counts) > 10);
});

test('without coverage, generated code counts nothing', () => {
  const codeOf = (coverage) => {
    const engine = new Engine();
    engine.dock.programs.coverage = coverage;
    engine.inject('event E { action twice(integer n) returns integer { if n > 0 { return 2 * n; } return 0; } }');
    return String(engine.dock.runtime.types.layout('E').actions.get('twice').run);
  };
  assert.match(codeOf(new Map()), /count\+\+/);
  assert.doesNotMatch(codeOf(undefined), /count/);
});
