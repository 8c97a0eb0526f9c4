// The difference, its colours, and JUnit XML.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { parseXml } from '@rgrove/parse-xml';
import fc from 'fast-check';
import { describeDifference } from '../../dist/tooling/testing/difference.js';
import { check } from '../properties/support/check.js';
import { onload, WEIR } from '../support/cli.js';
import { needing } from '../support/programs.js';
import { printing, weirTest } from './support.js';

const numbers = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => String(from + index));
const counting = (to) => onload(`integer i := 0; while i < ${to} { i := i + 1; print i.toString(); }`);
const LONG = 'x'.repeat(5000);

const { cases, read, folder, output } = weirTest(['--junit', 'out/junit.xml'], {
  'tests/context.mon': counting(30),
  'tests/context.expected': [...numbers(1, 9), 'ten', ' 11', ...numbers(12, 24), ...numbers(26, 30)].join('\n'),
  'tests/fields.mon': `event Point { float x; float y; }
    monitor M {
      event Trip { string name; sequence<Point> stops; integer load; }
      action onload() { log "on the way" at INFO; send Trip("a,\\"(b", [Point(1.0, 2.0), Point(3.0, 4.0)], 7) to "out"; }
    }`,
  'tests/fields.expected': 'gone\nM.Trip("a,\\"(b",[Point(1,2),Point(3,5)],8)\n',
  'tests/huge.mon': counting(50_000),
  'tests/huge.expected': numbers(50_001, 100_000).join('\n'),
  'tests/long.mon': onload(`print "${LONG}new${LONG}";`),
  'tests/long.expected': `${LONG}old${LONG}`,
  'tests/odd <&"\x01.mon': printing('<a> & ]]> \x1B[2J \0 \uFFFF \u{1F69A}'),
  'tests/odd <&"\x01.expected': '',
  'tests/passes.mon': counting(1),
  'tests/passes.expected': '1',
  'tests/throws.mon': onload('throw com.apama.exceptions.Exception("\\"<\x07\\t", "Odd");'),
  'tests/throws.expected': '',
});
const shown = (name) => cases[`tests/${name}`].lines.slice(1, -1);

test('a difference comes with its place and context', () => {
  const same = (from, to) => numbers(from, to).map((line) => `  ${line}`);
  assert.deepEqual(shown('context'), [
    ...['@ tests/context.expected:10', ...same(7, 9), '- ten', '-  11', '+ 10', '+ 11', '?   only white space differs'],
    ...[...same(12, 14), '@ tests/context.expected:25', ...same(22, 24), '+ 25', ...same(26, 28)],
  ]);
});

test('the fields that differ are named, and the log is shown', () => {
  assert.deepEqual(shown('fields').slice(-3), [
    '?   stops[1].y: expected 5, got 4',
    '?   load: expected 8, got 7',
    'log: INFO  M [1] on the way',
  ]);
});

test('a huge difference is cut, and a long line around its change', () => {
  assert.equal(shown('huge').length, 43);
  assert.equal(shown('huge').at(-1), '? ... and 49980 more unexpected lines');
  assert.match(shown('long').join('\n'), /^- \.\.\.x{120}oldx{117}\.\.\.\n\+ \.\.\.x{120}newx{117}\.\.\.$/m);
});

test('applying a difference to the expected lines gives the actual ones', () => {
  const lines = fc.array(fc.constantFrom(...'aaaabc'), { maxLength: 20, size: 'max' });
  check(300, fc.tuple(lines, lines), ([expected, actual]) => {
    const difference = describeDifference('f', expected, actual, {});
    const result = [];
    let next = 0;
    for (const [index, line] of difference.entries()) {
      if (line[0] === '@') {
        const start = Number(line.slice(4)) - 1 - difference.slice(index + 1).findIndex(([mark]) => mark !== ' ');
        while (next < start) result.push(expected[next++]);
      }
      if (' -'.includes(line[0])) assert.equal(line.slice(2), expected[next++]);
      if (' +'.includes(line[0])) result.push(line.slice(2));
    }
    assert.deepEqual([...result, ...expected.slice(next)], actual);
  });
});

test('colour is for a terminal that wants it, and output cannot command one', needing('script'), () => {
  assert.doesNotMatch(output.join(''), /(?!\t)\p{Cc}/u);
  const inTerminal = (NO_COLOR) => {
    const env = { ...process.env, TERM: 'xterm', NO_COLOR, NODE: process.execPath, WEIR };
    const command = '"$NODE" "$WEIR" test tests/context';
    return spawnSync('script', ['-qec', command, '/dev/null'], { cwd: folder, env, encoding: 'utf8' }).stdout;
  };
  assert.ok(inTerminal('').includes('\x1B[31m- ten\x1B[0m'));
  assert.match(inTerminal('1'), /^ {4}- ten\r$/m);
});

test('JUnit XML is well-formed whatever names and output hold, and tells failures from errors', () => {
  const elements = ({ children }) => children.filter(({ type }) => type === 'element');
  const [suite] = elements(parseXml(read('out/junit.xml')).root);
  const { tests, failures, errors } = suite.attributes;
  assert.deepEqual([tests, failures, errors], ['7', '5', '1']);
  const results = Object.fromEntries(elements(suite).map((found) => [found.attributes.name, elements(found)[0]]));
  assert.equal(results.passes, undefined);
  assert.equal(results['odd <&"\\u{1}'].name, 'failure');
  assert.ok(results['odd <&"\\u{1}'].text.includes('+ <a> & ]]> \\u{1B}[2J \\u{0} \\u{FFFF} \u{1F69A}\n'));
  assert.equal(results.throws.name, 'error');
  assert.equal(results.throws.attributes.message, 'tests/throws.mon:1: error: uncaught Odd in Main: "<\\u{7}\t');
});
