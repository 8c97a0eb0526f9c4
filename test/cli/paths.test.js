import assert from 'node:assert/strict';
import { chmodSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertPrints, ECHO, folderWith, onload, weir } from '../support/cli.js';

const says = (name) => onload(`print "${name}";`, name);
const BROKEN = 'this is not EPL';

const project = (entries, rest = '') => `<?xml version="1.0" encoding="UTF-8"?>
<apama-project>
  <dependency>${entries}</dependency>${rest}
</apama-project>`;
const entry = (path, excluding = '') => `<dependencyentry kind="src" path="${path}" excluding="${excluding}"/>`;

test('files load in dependency order, and otherwise as given', () => {
  const files = {
    'z.mon': says('Z'),
    'user.mon': onload('print Late(1).toString();'),
    't.mon': 'event Late { integer n; }',
  };
  assertPrints(weir('run z.mon user.mon t.mon', files), ['Z', 'Late(1)']);
});

test('a folder is searched in sorted order, without hidden entries, node_modules or its event files', () => {
  const files = {
    'app/c.mon': says('C'),
    'app/b/deep/er.MON': says('B'),
    'app/a.mon': says('A'),
    'app/.git/x.mon': BROKEN,
    'app/._a.mon': BROKEN,
    'app/node_modules/x.mon': BROKEN,
    'app/notes.txt': BROKEN,
    'app/feed.evt': BROKEN,
  };
  assertPrints(weir('run app', files), ['A', 'B', 'C']);
});

test('whatever is named is taken, even if a search would skip it', () => {
  const files = { 'a.txt': says('A'), '.hidden/b.mon': says('B') };
  assertPrints(weir('run a.txt .hidden', files), ['A', 'B']);
});

test('links are followed, loops end, and a file counts once', () => {
  const folder = folderWith({ 'app/a.mon': says('A'), 'lib/b.mon': says('B') });
  symlinkSync('.', join(folder, 'app/again'));
  symlinkSync('a.mon', join(folder, 'app/alias.mon'));
  symlinkSync('../lib', join(folder, 'app/lib'));
  symlinkSync('../app', join(folder, 'lib/back'));
  symlinkSync('itself', join(folder, 'app/itself'));
  assertPrints(weir(['run', 'app/a.mon', 'app', './app/../app/a.mon', join(folder, 'lib')], folder), ['A', 'B']);
});

test('every unusable path is reported with its cause, and nothing runs', () => {
  const files = { 'ok.mon': says('A'), 'empty/x.txt': '', 'x.cdp': '', 'x.qry': '', 'x.jar': '', 'x.evt': '' };
  const folder = folderWith({ ...files, 'links/b.mon': says('B'), 'huge.mon': Buffer.alloc(2 ** 25 + 1, ' ') });
  symlinkSync('gone', join(folder, 'links/a.mon'));
  const paths = 'ok.mon missing.mon empty x.cdp x.qry x.jar x.evt links huge.mon';
  const { status, output, messages } = weir(`run ${paths} --events empty --events gone.evt --events ok.mon`, folder);
  assert.deepEqual([status, output], [1, []]);
  assert.deepEqual(messages, [
    'missing.mon: error: cannot be read: no such file or directory',
    'empty: error: holds no .mon file',
    "x.cdp: error: is a deployment package, whose format is the vendor's secret; use the .mon files that it was built from",
    'x.qry: error: is an Apama query, which Weir does not run; write it as a monitor with listeners or stream queries',
    "x.jar: error: is Java code, which needs the vendor's runtime; write it in EPL, or as a JavaScript plug-in",
    'x.evt: error: holds events, not EPL; send it with weir run --events',
    'links/a.mon: error: cannot be read: no such file or directory',
    'huge.mon: error: is larger than the limit of 32 MiB',
    'empty: error: is a folder; give each event file its own --events',
    'gone.evt: error: cannot be read: no such file or directory',
    'ok.mon: error: holds EPL, not events; name it without --events',
    '11 errors',
  ]);
  assert.equal(weir('check ok.mon missing.mon', folder).status, 1);
});

test('a file without read permission is reported', { skip: process.getuid?.() === 0 && 'root reads anything' }, () => {
  const folder = folderWith({ 'a.mon': ECHO });
  chmodSync(join(folder, 'a.mon'), 0);
  assert.deepEqual(weir('check .', folder).messages, ['a.mon: error: cannot be read: permission denied', '1 error']);
});

test('a tests folder is left out of a folder or project if it holds cases', () => {
  const cases = (root) => ({
    [`${root}/tests/driver.mon`]: says('Driver'),
    [`${root}/tests/deep/a.evt`]: 'Unknown()',
    [`${root}/tests/deep/a.expected`]: '',
  });
  const files = {
    ...cases('folder'),
    'folder/test/own.mon': says('folder'),
    ...cases('project'),
    'project/.dependencies': project(''),
    'project/app.mon': says('project'),
  };
  assertPrints(weir('run folder project', files), ['folder', 'project']);
});

test('a query found in a folder is not left out silently', () => {
  const { status, output, messages } = weir('run .', { 'a.mon': says('A'), 'b.qry': '' });
  assert.deepEqual([status, output], [0, ['A']]);
  assert.match(messages[0], /^b\.qry: warning: is left out: it is an Apama query/);
});

test('a project gives its source folders, less what it excludes', () => {
  const entries = `${entry('src', 'old/|sub\\skip.mon|**/*Test.mon|R&amp;D (1).mon|skip.evt')}${entry('lib\\shared')}
    <!-- ${entry('tests')} --> <dependencyentry kind="output" path="tests"/>`;
  const bundles = '<bundles><bundle file="MemoryStore.bnd" origin="PRODUCT_CATALOG" origin-path=""/></bundles>';
  const files = {
    'p/.dependencies': project(entries, bundles),
    'p/src/a.mon': says('A'),
    'p/src/older.mon': says('B'),
    'p/src/sub/old/kept.mon': says('C'),
    'p/lib/shared/d.mon': says('D'),
    'p/src/old/x.mon': BROKEN,
    'p/src/sub/skip.mon': BROKEN,
    'p/src/sub/BigTest.mon': BROKEN,
    'p/src/R&D (1).mon': BROKEN,
    'p/src/skip.evt': BROKEN,
    'p/tests/x.mon': BROKEN,
  };
  assertPrints(weir('run p', files), ['A', 'B', 'C', 'D']);
  assertPrints(weir('run .', files), ['A', 'B', 'C', 'D']);
});

test("a project's event files follow its EPL, and one that is also named is sent once, in its named place", () => {
  const files = {
    'p/.dependencies': project(entry('')),
    'p/a.evt': 'Note("a")',
    'p/b.evt': 'Note("b")',
    'p/z.mon': ECHO,
    'feed.evt': 'Note("feed")',
  };
  assertPrints(weir('run p p --events feed.evt', files), ['0 a', '0 b', '0 feed']);
  assertPrints(weir('run p --events feed.evt --events ./p/a.evt', files), ['0 b', '0 feed', '0 a']);
});

test('a project without entries is its whole folder', () => {
  assertPrints(weir('run .', { '.dependencies': '<apama-project/>', 'x/a.mon': says('A') }), ['A']);
});

for (const [path, read, output] of [
  ['C:\\work\\Old\\src', 'p/src', ['B']],
  ['/Old', 'p', ['A', 'B']],
]) {
  test(`the stale source folder ${path} is looked for in the project`, () => {
    const files = { 'p/.dependencies': project(entry(path)), 'p/a.mon': says('A'), 'p/src/b.mon': says('B') };
    const result = weir('run p', files);
    const warning = `p/.dependencies:3:15: warning: the source folder ${path} is outside the project; ${read} is read in its place`;
    assert.deepEqual([result.status, result.output, result.messages], [0, output, [warning]]);
  });
}

test('an absolute source folder in the project is used as it is, and a missing one is warned about', () => {
  const folder = folderWith({ 'a.mon': BROKEN, 'src/b.mon': says('B') });
  writeFileSync(join(folder, '.dependencies'), project(entry('gone') + entry(join(folder, 'src'))));
  const { status, output, messages } = weir('run .', folder);
  assert.deepEqual([status, output], [0, ['B']]);
  assert.deepEqual(messages, ['.dependencies:3:15: warning: the source folder gone does not exist']);
});

for (const [name, content] of Object.entries({
  'UTF-16': Buffer.from(`\uFEFF${project(entry('café'))}`, 'utf16le'),
  'a declared code page': Buffer.from(project(entry('café')).replace('UTF-8', 'ISO-8859-1'), 'latin1'),
  'UTF-8 that declares UTF-16': project(entry('café')).replace('UTF-8', 'UTF-16'),
})) {
  test(`a project file in ${name}`, () => {
    assertPrints(weir('run .', { '.dependencies': content, 'x.mon': BROKEN, 'café/a.mon': says('A') }), ['A']);
  });
}

for (const [name, content, message] of [
  [
    'bad XML',
    '<apama-project>\n<dependency>\n</apama-project>',
    /^\.dependencies:3:1: error: is not well-formed XML: /,
  ],
  ['another root', '<project/>', /^\.dependencies:1:1: error: expected <apama-project>, found <project>$/],
  ['endless nesting', '<a>'.repeat(200_000), /^\.dependencies: error: its elements are nested too deeply$/],
  ['an unknown encoding', project('').replace('UTF-8', 'EBCDIC'), /declares the unknown encoding 'EBCDIC'/],
  ['an undeclared code page', Buffer.from(project(entry('café')), 'latin1'), /:3:15: error: a path here is not in/],
]) {
  test(`a project file with ${name} is refused`, () => {
    const { status, messages } = weir('check .', { '.dependencies': content, 'a.mon': says('A') });
    assert.equal(status, 1);
    assert.match(messages[0], message);
  });
}
