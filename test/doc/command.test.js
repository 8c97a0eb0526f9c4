// Operands, options and the output folder.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, ROOT, weir } from '../support/cli.js';
import { documented } from './site.js';

test('files, folders and lists combine, and each file is read once', () => {
  const list = '\uFEFFone.mon\r\n\r\n# not this\r\n  "C# größe\\two.mon"  \r\nbeside.mon\r\ntree';
  const site = documented(
    {
      'one.mon': Buffer.from('\uFEFF/** Größe.\r\n * @since 1 */\r\nevent One {}', 'utf16le'),
      'C# größe/two.mon': 'event Two {}',
      'lists/all.txt': Buffer.from(list, 'utf16le'),
      'lists/beside.mon': 'event Beside {}',
      'tree/a/b/three.MON': 'event Three {} event One {}',
      'tree/a/other.mon': 'event Three { string differs; }',
      'tree/notes.txt': 'event NotEpl {}',
    },
    '-v --warnings true out @lists/all.txt ./one.mon tree/a',
  );
  assert.deepEqual(
    site.output.filter((line) => !line.startsWith('Wrote out/')),
    [
      ...['one.mon', 'C# größe/two.mon', 'lists/beside.mon', 'tree/a/b/three.MON', 'tree/a/other.mon'].map(
        (path) => `Read ${path}`,
      ),
      'Documented 5 types: open out/index.html',
    ],
  );
  assert.deepEqual(site.messages, [
    'tree/a/other.mon:1:7: warning: Three is defined differently at tree/a/b/three.MON:1; each gets a page',
    '1 warning',
  ]);
  assert.equal(site.page('One.html').all('.prose')[0].text, 'Größe.');
  assert.ok(site.page('Three-2.html').id('differs'));
  assert.match(site.document('One.html').id('site-menu').text, /Three b\/three.MON Three other.mon/);
  assert.match(site.read('weir-assets/search-index.js'), /"Three-2.html","other.mon"/);
});

test('a comment in a code page is pointed out, and read with --encoding', () => {
  const files = { 'a.mon': Buffer.from('/** Größe. */ event A {}', 'latin1') };
  assert.deepEqual(documented(files).output, ['a.mon is documented in part; --warnings true shows why']);
  assert.equal(documented(files, '--encoding windows-1252 out .').page('A.html').all('.prose')[0].text, 'Größe.');
});

test('each input that cannot be used is an error, and nothing is written', () => {
  const files = { 'a.mon': 'event A {}', 'a.evt': '', 'list.txt': 'a.mon\n  gone.mon\n', 'empty/notes.txt': '' };
  const folder = folderWith({ ...files, 'latin.txt': Buffer.from('gr\xf6\xdfe.mon', 'latin1') });
  const { status, messages } = weir('doc out a.mon missing @list.txt @nolist a.evt @latin.txt', folder);
  assert.equal(status, 1);
  assert.deepEqual(messages.slice(0, 4), [
    'missing: error: cannot be read: no such file or directory',
    "list.txt:2:3: error: there is no file or folder 'gone.mon'",
    'nolist: error: cannot be read: no such file or directory',
    'a.evt: error: holds events, not EPL',
  ]);
  assert.match(messages[4], /^latin.txt:1:1: error: .*--encoding/);
  assert.deepEqual(weir('doc out empty', folder).messages, ['empty: error: leads to no .mon file', '1 error']);
  assert.equal(existsSync(join(folder, 'out')), false);
  assert.match(weir('doc a.mon a.mon', folder).stderr, /^a.mon: error: is a file; the first operand is the folder/);
});

test('apamadoc takes the vendor’s flags for help, and refuses wrong ones', () => {
  const help = spawnSync(join(ROOT, 'home/bin/apamadoc'), ['-help'], { encoding: 'utf8' });
  assert.equal(help.status, 0);
  assert.match(help.stdout, /^Usage: apamadoc \[options\] <output_folder>[^]*--linkOffline/);
  for (const args of ['out', '--warnings maybe out .', 'out . --linkOffline x'])
    assert.equal(weir(`doc ${args}`).status, 2, args);
});

test('a second run removes its own stale pages, and nothing else', () => {
  const first = documented({
    'a.mon': 'package old.deep; event Gone {}',
    'b.mon': 'package kept; event Mine {} event B {}',
  });
  writeFileSync(join(first.folder, 'kept/Mine.html'), 'rewritten');
  writeFileSync(join(first.folder, 'notes.html'), 'mine');
  writeFileSync(join(first.project, 'b.mon'), 'package kept; event B {}');
  const second = documented(first.project, 'out b.mon');
  assert.deepEqual(
    second.pages.filter((path) => /\/|notes/.test(path)),
    ['kept/B.html', 'kept/Mine.html', 'kept/package-summary.html', 'notes.html'],
  );
  assert.equal(existsSync(join(first.folder, 'old')), false);
});

test('a page or a list that a person wrote is not replaced, but the vendor’s site is', () => {
  const folder = folderWith({ 'a.mon': 'event A {}', 'out/index.html': 'mine' });
  assert.match(weir('doc out a.mon', folder).stderr, /^out\/index.html: error: is in the way/);
  assert.deepEqual(readdirSync(join(folder, 'out')), ['index.html']);
  renameSync(join(folder, 'out/index.html'), join(folder, 'out/element-list'));
  assert.match(weir('doc out a.mon', folder).stderr, /^out\/element-list: error: is in the way/);
  writeFileSync(join(folder, 'out/index.html'), 'the vendor’s');
  writeFileSync(join(folder, 'out/alltypes-frame.html'), '');
  assert.match(documented(folder, 'out a.mon').page('index.html').text, /1 event/);
});

test('a manifest of version 1 is read, and a later one is refused', () => {
  const folder = folderWith({ 'a.mon': 'event A { lib.Tick tick; }', 'lib/element-list': 'lib\n' });
  const fixture = join(ROOT, 'test/fixtures/doc-site/weir-doc.json');
  for (const site of ['out', 'lib']) cpSync(fixture, join(folder, site, 'weir-doc.json'));
  mkdirSync(join(folder, 'out/lib'));
  writeFileSync(join(folder, 'out/lib/Tick-2.html'), '<meta name="generator" content="weir doc">');
  assert.equal(weir('doc --link lib out a.mon', folder).status, 0);
  assert.equal(existsSync(join(folder, 'out/lib')), false);
  assert.match(readFileSync(join(folder, 'out/A.html'), 'utf8'), /href="\.\.\/lib\/lib\/Tick-2\.html"/);
  writeFileSync(join(folder, 'out/weir-doc.json'), '{"version":2}');
  assert.match(weir('doc out a.mon', folder).stderr, /has format 2, which needs a later Weir/);
});
