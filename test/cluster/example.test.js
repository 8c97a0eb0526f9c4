import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { folderWith, linesOf, ROOT } from '../support/cli.js';
import { NEEDS_NATS } from '../support/nats.js';

test('the example kills a node, loses nothing and cleans up', NEEDS_NATS, () => {
  const temporary = folderWith({});
  const options = { cwd: ROOT, encoding: 'utf8', timeout: 120_000, env: { ...process.env, TMPDIR: temporary } };
  const lines = linesOf(execFileSync(process.execPath, ['examples/cluster/demo.js'], options));
  assert.deepEqual(
    lines.map((line) => line.replace(/(?<=partitions .*)\d/g, 'N')),
    [
      'Started nats-server and three nodes',
      ...[1, 2, 3].map((node) => `  node ${node} runs partitions N, N`),
      'Killed node 3 with SIGKILL, half way through 20000 payments',
      ...[1, 2].map((node) => `  node ${node} runs partitions N, N, N`),
      'Received 22384 events, the same as from one uninterrupted run: none missing, none twice',
    ],
  );
  assert.deepEqual(readdirSync(temporary), []);
});
