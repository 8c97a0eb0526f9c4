import assert from 'node:assert/strict';
import { execFileSync, execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ROOT } from '../support/cli.js';
import { noPython } from '../support/plugins.js';
import { weirTest } from '../testing/support.js';

const EXAMPLES = join(ROOT, 'examples');
const IN_ROOT = { cwd: ROOT, encoding: 'utf8', stdio: 'pipe' };
const expectedOutput = (name) => readFileSync(join(EXAMPLES, name, 'expected-output.txt'), 'utf8');

test('weir test passes every case of the examples, without a warning', { skip: noPython }, () => {
  const { status, cases, messages, output } = weirTest(['examples'], ROOT);
  assert.deepEqual([status, messages], [0, []], output.join('\n'));
  for (const result of Object.values(cases)) assert.deepEqual(result, { label: 'PASS', lines: [] });
  const tested = new Set(Object.keys(cases).map((name) => name.split('/')[1]));
  for (const name of ['card-fraud', 'cluster', 'cold-chain', 'http-server', 'plugins'])
    assert.ok(tested.has(name), name);
});

test('npm run example runs the first of them', () => {
  assert.equal(execSync('npm run --silent example', IN_ROOT), expectedOutput('cold-chain'));
});

test('the library example finds the late order', () => {
  const output = execFileSync(process.execPath, ['examples/library/late-orders.js'], IN_ROOT);
  assert.equal(output, 'Order pizza-2 was due at minute 35\n');
});
