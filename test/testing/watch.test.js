import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, linesOf, WEIR } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { all, APP, casesIn, echoing, notes } from './support.js';

const WAITING = 'Watching for changes. Ctrl+C ends it.\n';

test('--watch reruns just the cases that a change touches', async (t) => {
  const cwd = folderWith({});
  const at = (path) => join(cwd, 'app', path);
  const checkOut = (files) => renameSync(folderWith({ 'app.mon': APP, ...files }), at('.'));
  checkOut({ ...echoing('tests/a'), ...echoing('tests/b'), 'notes.txt': '' });
  const args = ['test', 'app/tests', '--watch', '--jobs', '1', '--timeout', '100', '--junit', 'junit.xml'];
  const child = spawn(process.execPath, [WEIR, ...args], { cwd });
  t.after(() => child.kill());
  let text = '';
  child.stdout.setEncoding('utf8').on('data', (piece) => (text += piece));

  async function expectRound(labels, summary) {
    await eventually(
      () => text.endsWith(WAITING),
      () => `a round, after: ${text}`,
    );
    const ran = Object.entries(casesIn(linesOf(text))).map(([name, { label }]) => [name.slice('app/'.length), label]);
    assert.deepEqual(Object.fromEntries(ran), labels, text);
    if (summary) assert.ok(text.includes(`\n${summary} (`), text);
    text = '';
  }
  /** As editors do, by a new file that takes the place of the old one. */
  function save(path, content) {
    writeFileSync(at(`${path}~`), content);
    renameSync(at(`${path}~`), at(path));
  }

  await expectRound(all('PASS', ['tests/a', 'tests/b']), '2 cases: 2 passed');
  save('notes.txt', 'of no concern');
  save('tests/a.expected', notes('other'));
  await expectRound({ 'tests/a': 'FAIL' }, '2 cases: 1 passed, 1 failed');

  // The application lies outside the path that was named.
  save('extra.mon', 'monitor {');
  await expectRound(all('FAIL', ['tests/a', 'tests/b']), '2 cases: 0 passed, 2 failed');
  rmSync(at('extra.mon'));
  await expectRound({ 'tests/a': 'FAIL', 'tests/b': 'PASS' }, '2 cases: 1 passed, 1 failed');

  mkdirSync(at('tests/new'));
  save('tests/new/expected-output.txt', '');
  await expectRound({ 'tests/new': 'PASS' }, '3 cases: 2 passed, 1 failed');
  rmSync(at('tests/new'), { recursive: true });
  await expectRound({}, '2 cases: 1 passed, 1 failed');

  // All that is watched goes, and comes back.
  renameSync(at('.'), join(cwd, 'gone'));
  rmSync(join(cwd, 'gone'), { recursive: true });
  await expectRound({});
  checkOut(echoing('tests/a'));
  await expectRound({ 'tests/a': 'PASS' }, '1 case: 1 passed');

  child.kill('SIGINT');
  assert.deepEqual(await once(child, 'close'), [null, 'SIGINT']);
});
