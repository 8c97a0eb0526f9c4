import assert from 'node:assert/strict';
import { chmodSync, lstatSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, onload } from '../support/cli.js';
import { all, notes, printing, weirTest } from './support.js';

const PRINTS = 'event Note { string text; } monitor M { action onload() { on all Note() as n { print n.text; } } }';
const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Before, and after the output has become `a`, `é`, `c`. */
const FORMS = {
  lf: ['a\nb\n', 'a\né\nc\n'],
  crlf: ['a\r\nb\r\n', 'a\r\né\r\nc\r\n'],
  mixed: ['a\r\nb\r\nc\n', 'a\r\né\r\nc\n'],
  unended: ['a\r\nb', 'a\r\né\r\nc'],
  bom: ['\uFEFFa\n', '\uFEFFa\né\nc\n'],
  little: [utf16('\uFEFFa\r\n'), utf16('\uFEFFa\r\né\r\nc\r\n')],
  big: [utf16('a\n').swap16(), utf16('a\né\nc\n').swap16()],
  legacy: [Buffer.from('ü\n', 'latin1'), '\uFEFFa\né\nc\n'],
  new: [undefined, 'a\né\nc\n'],
};

test('--update writes only what changed, in the form that the file has, and the cases then pass', () => {
  const files = {
    'app.mon': PRINTS,
    'input.txt': `\uFEFF${notes('a', 'é', 'c')}`,
    'tests/test.yaml': 'events: ../input.txt',
    'tests/legacy.yaml': 'encoding: windows-1252',
    'tests/new.yaml': 'linger: 0',
    'tests/same.expected': 'a\r\né\r\nc\r\n\r\n',
    'linked.txt': 'old\n',
    // Output that reading a file would take for marks of its own.
    'tests/odd.yaml': 'events: odd.evt',
    'tests/odd.mon': printing('a\0b\r\n\uFEFFc\x1A\n'),
    'tests/odd.evt': '',
    'tests/early.yaml': 'events: []\nlinger: 10',
    'tests/early.mon': onload('on wait(60.0) { print "late"; }'),
  };
  for (const [name, [before]] of Object.entries(FORMS)) if (before) files[`tests/${name}.expected`] = before;
  const folder = folderWith(files);
  const at = (name) => join(folder, `tests/${name}.expected`);
  symlinkSync('../linked.txt', at('link'));
  chmodSync(at('lf'), 0o600);
  utimesSync(at('same'), 0, 0);

  const { labels, cases, status, read, output } = weirTest(['--update'], folder);
  const written = [...Object.keys(FORMS), 'link', 'odd', 'early'].map((name) => `tests/${name}`);
  assert.deepEqual([status, labels], [0, { ...all('WROTE', written), 'tests/same': 'PASS' }], output.join('\n'));
  for (const [name, [, after]] of Object.entries(FORMS))
    assert.deepEqual(read(`tests/${name}.expected`, null), Buffer.from(after), name);
  assert.deepEqual(cases['tests/lf'].lines, ['@ tests/lf.expected:2', '  a', '- b', '+ é', '+ c']);
  assert.deepEqual(cases['tests/new'].lines, []);
  assert.match(cases['tests/early'].lines.join('\n'), /ended 50 s before its next timer.*linger.*\n.*has no output/);
  assert.equal(statSync(at('same')).mtimeMs, 0);
  assert.equal(statSync(at('lf')).mode & 0o777, 0o600);
  assert.deepEqual([lstatSync(at('link')).isSymbolicLink(), read('linked.txt')], [true, 'a\né\nc\n']);
  assert.deepEqual(weirTest([], folder).labels, all('PASS', [...written, 'tests/same']));
});
