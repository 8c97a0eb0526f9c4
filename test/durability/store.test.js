import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, ROOT, weir } from '../support/cli.js';
import { appFiles, COUNTER, startApp } from '../support/persistence.js';
import { needing } from '../support/programs.js';

const P = ['-P', '-Xclock'];
/** Written by the release that introduced its version, from ledger.mon and ledger.evt. Never write it anew. */
const STORE = readFileSync(join(ROOT, 'test/fixtures/persistence/store-v1.db'));
const withStore = (bytes) => folderWith({ ...appFiles(COUNTER), 'persistence.db': bytes });

function changed(change) {
  const bytes = Buffer.from(STORE);
  change(bytes);
  return bytes;
}

test('a store of version 1 is recovered', async (t) => {
  const app = await startApp(t, withStore(STORE), P);
  assert.deepEqual((await app.feed('Pay("ann",2)', 'Confirm(1)', '&TIME(20)')).sort(), [
    ...['Note("ann has 7")', 'Note("confirmed 1")', 'Note("expired 2")', 'Note("last two 5")', 'Note("side saw 3")'],
  ]);
});

for (const [what, bytes, cause] of [
  ['of a later version', changed((all) => all.writeUInt32BE(2, 60)), 'has format version 2; this Weir reads version 1'],
  [
    'of another program',
    changed((all) => all.writeUInt32BE(7, 68)),
    "is an SQLite database that Weir's .* did not write",
  ],
  ['that is no database', Buffer.from('notes\n'), 'is not a correlator persistence file'],
  ['that is cut short', STORE.subarray(0, STORE.length - 4096), 'is damaged'],
  ['with a changed byte', changed((all) => all[all.indexOf('monitor Ledger')]++), "is damaged: its part 'programs'"],
  [
    'with changed contents',
    changed((all) => all[all.lastIndexOf('"shared"') + 1]++),
    'is damaged: its list of contents',
  ],
]) {
  test(`a store ${what} is refused with its cause, and left as it is`, () => {
    const folder = withStore(bytes);
    const { status, output } = weir('correlator -p 0 --config c.yaml -P', folder);
    assert.equal(status, 1);
    assert.match(output.join('\n'), new RegExp(`ERROR .*persistence.db ${cause}.*-Pclear starts afresh`));
    assert.deepEqual(readFileSync(join(folder, 'persistence.db')), bytes);
    assert.deepEqual(readdirSync(folder).sort(), ['app.mon', 'c.yaml', 'persistence.db']);
  });
}

test('-Pclear sets a store aside that cannot be read', async (t) => {
  const app = await startApp(t, withStore('notes'), [...P, '-Pclear']);
  assert.deepEqual([await app.feed('Add(1)'), app.read('persistence.db.unreadable')], [['Total(1)'], 'notes']);
});

test('a store whose programs lack a plug-in is refused, and is recovered once that is back', async (t) => {
  const files = {
    ...appFiles(
      COUNTER.replace('integer total;', 'import "P" as p; integer total;'),
      [],
      'eplPlugins: {P: {javascriptFile: p.mjs}}',
    ),
    'p.mjs': "export default class { static actions = { f: 'action<>' }; f() {} }",
  };
  const first = await startApp(t, files, P);
  await first.feed('Add(4)');
  await first.kill();
  const before = readFileSync(join(first.cwd, 'persistence.db'));
  const { status, output } = weir('correlator -p 0 -P', first.cwd);
  assert.equal(status, 1);
  assert.match(output.join('\n'), /Cannot recover from .*no plug-in named "P"/s);
  assert.deepEqual(readFileSync(join(first.cwd, 'persistence.db')), before);
  assert.deepEqual(await (await startApp(t, first.cwd, P)).feed('Add(1)'), ['Total(5)']);
});

test('a store that is in use is refused, even with -Pclear, and can be backed up', async (t) => {
  const app = await startApp(t, appFiles(COUNTER), [...P, '-PstoreLocation=data/new', '-PstoreName=s.db']);
  await app.feed('Add(2)');
  const { status, output } = weir('correlator -p 0 -Pclear -PstoreName=data/new/s.db', app.cwd);
  assert.equal(status, 1);
  assert.match(output.join('\n'), /s\.db is in use by another process/);
  await app.client.send('Add(3)');
  await app.client.drain();
  assert.deepEqual(await app.request('backupPersistence', 'copy.db'), { response: '' });
  assert.deepEqual(await (await startApp(t, app.cwd, [...P, '-PstoreName=copy.db'])).feed('Add(0)'), ['Total(5)']);
});

test('a full disk is reported, the last snapshot stays good, and saving resumes', needing('prlimit'), async (t) => {
  const epl = `event Grow { integer n; } event Size { integer n; }
    persistent monitor M { sequence<float> items; action onload() { on all Grow() as grow {
      while items.size() < grow.n { items.append((1.0).rand()); }
      send Size(items.size()) to "out";
    } } }`;
  const limit = ({ child }, bytes) => execFileSync('prlimit', [`--pid=${child.pid}`, `--fsize=${bytes}:`]);
  const fillUp = async (app) => {
    limit(app, statSync(join(app.cwd, 'persistence.db')).size + 100_000);
    await assert.rejects(app.feed('Grow(100000)'), /Cannot take a snapshot: .*persistence\.db/);
    await app.logged(
      /ERROR .*Cannot commit a snapshot, so the store keeps the last one: .*persistence\.db: .*(full|I\/O)/,
    );
    app.received.length = 0;
  };
  let app = await startApp(t, appFiles(epl), P);
  await app.feed('Grow(10)');
  await fillUp(app);
  app = await app.restart();
  assert.deepEqual(await app.feed('Grow(0)'), ['Size(10)']);

  await fillUp(app);
  assert.equal(await app.kill('SIGTERM'), 1);
  assert.match(app.log(), /FATAL .*The last snapshot could not be committed/);
  app = await startApp(t, app.cwd, P);
  assert.deepEqual(await app.feed('Grow(0)'), ['Size(10)']);

  await fillUp(app);
  limit(app, 'unlimited');
  await app.logged(/Snapshots are being committed again/);
  assert.deepEqual(await (await app.restart()).feed('Grow(0)'), ['Size(100000)']);
});
