// Which files the server checks together, and how it follows the disk.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, onload, weir } from '../support/cli.js';
import { bundle, listed, project } from '../support/projects.js';
import { Editor } from './editor.js';

const TICK = 'event Tick { float price; }\n';
const uses = (field, name) => onload(`on Tick() as t { print t.${field}.toString(); }`, name);

test('a project has the diagnostics of weir check, and reaches into its bundles', async (t) => {
  const root = folderWith({
    'app/.dependencies': project([listed('lib.bnd', 'PROJECT_RELATIVE', '../lib'), listed('Absent.bnd')], 'tests/'),
    'app/a/main.mon': uses('prise'),
    'app/b/main.mon': onload(''),
    'app/b/traps.mon': onload('1 = 2; print com.apama.util.Base64.nope(); Hidden h;', 'Traps'),
    'app/tests/test.mon': `event Hidden {}\n${uses('price')}`,
    'lib/lib.bnd': bundle('lib', '.', ['tick.mon']),
    'lib/tick.mon': TICK,
  });
  const printed = weir('check app', root).messages.flatMap((line) => /^app\/.*/.exec(line) ?? []);
  assert.equal(printed.length, 6, printed.join('\n'));
  const editor = await Editor.start(t, root, { folders: ['app'] });
  await editor.expect(printed, (name, { range: { start }, severity, code, message }) => {
    const kind = [severity === 1 ? 'error' : 'warning', code].filter(Boolean).join(' ');
    return `${name}:${start.line + 1}:${start.character + 1}: ${kind}: ${message.split('\n')[0]}`;
  });
  const [{ message, relatedInformation }] = editor.diagnostics.get('app/a/main.mon');
  assert.match(message, /\nhelp: did you mean 'price'\?$/);
  assert.equal(editor.show(relatedInformation[0].location), 'lib/tick.mon:1 Tick');

  const place = editor.at('app/tests/test.mon', 't.¦price');
  assert.equal(editor.show(await editor.ask('definition', place)), 'lib/tick.mon:1 price');
  await assert.rejects(editor.renamed(place, 'cost'), /outside the workspace/);

  editor.save('app/b');
  editor.save('app/.dependencies', project([listed('lib.bnd', 'PROJECT_RELATIVE', '../lib')], 'tests/'));
  await editor.expect(['app/a/main.mon:1 E203']);
  // No editor tells of a file outside its folders.
  editor.write('lib/tick.mon', TICK.replace('price', 'prise'));
  await editor.expect(['app/tests/test.mon:2 E203']);
});

test('outside a project a name means the nearest definition, and clashes only within a folder', async (t) => {
  const editor = await Editor.start(t, {
    'src/tick.mon': TICK,
    'tests/one/Input/test.mon': uses('price'),
    'tests/one/Input/twin.mon': onload(''),
    'tests/two/Input/test.mon': uses('price'),
    'tests/two/pysystest.py': '',
    'tests/two/Output/linux/tick.mon': 'event Tick { Nope stale; }',
    'mocked/Input/test.mon': uses('bid'),
    'mocked/tick.mon': 'event Tick { float bid; }',
    'tests/tick.mon': TICK,
  });
  await editor.expect(['tests/one/Input/twin.mon:1 E205']);
  // A file that is left out is checked while it is open, and disturbs no other.
  editor.type('tests/two/Output/linux/tick.mon');
  await editor.expect(['tests/one/Input/twin.mon:1 E205', 'tests/two/Output/linux/tick.mon:1 E202']);
  editor.close('tests/two/Output/linux/tick.mon');
  await editor.expect(['tests/one/Input/twin.mon:1 E205']);
  assert.deepEqual(await editor.references(editor.at('mocked/tick.mon', '¦Tick')), [
    'mocked/Input/test.mon:1 Tick',
    'mocked/tick.mon:1 Tick',
  ]);
  const renamed = await editor.renamed(editor.at('tests/tick.mon', '¦price'), 'cost');
  assert.deepEqual(Object.keys(renamed).sort(), [
    'tests/one/Input/test.mon',
    'tests/tick.mon',
    'tests/two/Input/test.mon',
  ]);
});

test('follows buffers, the disk and the list of folders', async (t) => {
  const editor = await Editor.start(t, { 'one/main.mon': uses('price'), 'two/tick.mon': TICK }, { folders: ['one'] });
  const changeFolders = (added, removed) =>
    editor.notify('workspace/didChangeWorkspaceFolders', {
      event: { added: added.map(editor.folder), removed: removed.map(editor.folder) },
    });
  await editor.expect(['one/main.mon:1 E202']);
  changeFolders(['two'], []);
  await editor.expect([]);

  await t.test('a buffer counts before the disk, until it is closed', async () => {
    editor.type('two/tick.mon', 'event Tick { float bid; }');
    await editor.expect(['one/main.mon:1 E203']);
    editor.type('two/tick.mon', '\nevent Tick { float bid; }');
    const noteLine = (_, { relatedInformation }) => relatedInformation[0].location.range.start.line;
    await editor.expect([1], noteLine);
    editor.close('two/tick.mon');
    await editor.expect([]);
  });

  await t.test('files are changed, deleted and added', async () => {
    editor.save('two/tick.mon', 'event Tick { float bid; Nope n; }');
    await editor.expect(['one/main.mon:1 E203', 'two/tick.mon:1 E202']);
    editor.save('two/tick.mon');
    await editor.expect(['one/main.mon:1 E202']);
    editor.type('two/unsaved.mon', TICK);
    await editor.expect([]);
    editor.close('two/unsaved.mon');
    await editor.expect(['one/main.mon:1 E202']);
    editor.save('two/new/tick.mon', TICK);
    await editor.expect([]);
  });

  await t.test('an untitled buffer uses the files, and does not disturb them', async () => {
    editor.type('untitled:1', uses('bid'));
    editor.type('untitled:2', 'event Tick { float other; }');
    await editor.expect(['untitled:1:1 E203']);
    editor.close('untitled:1');
    await editor.expect([]);
  });

  changeFolders([], ['two']);
  await editor.expect(['one/main.mon:1 E202']);

  await t.test('a file behind a link is followed, though no editor tells of it', async () => {
    symlinkSync(join(editor.root, 'two'), join(editor.root, 'one/link'));
    editor.notify('workspace/didChangeWatchedFiles', { changes: [{ uri: editor.uriOf('one/link'), type: 1 }] });
    await editor.expect([]);
    editor.write('two/new/tick.mon', 'event Tick { float bid; }');
    await editor.expect(['one/main.mon:1 E203']);
  });
});

test('watches the disk itself for an editor that cannot', async (t) => {
  const editor = await Editor.start(t, { 'main.mon': uses('price') }, { capabilities: {} });
  await editor.expect(['main.mon:1 E202']);
  editor.write('events/tick.mon', 'event Tick { float bid; }');
  await editor.expect(['main.mon:1 E203']);
  editor.write('events/tick.mon', TICK);
  await editor.expect([]);
  editor.write('events');
  await editor.expect(['main.mon:1 E202']);
  const symbols = await editor.ask('documentSymbol', editor.at('main.mon', '¦monitor'));
  assert.deepEqual(
    symbols.map(({ location }) => editor.show(location)),
    ['main.mon:1 Main', 'main.mon:1 onload'],
  );
});

test('a file from outside every folder brings its project or its neighbours, by whatever link', async (t) => {
  const root = folderWith({
    'app/.dependencies': project(),
    'app/events/tick.mon': TICK,
    'app/monitors/main.mon': uses('bid'),
    'loose/tick.mon': 'event Tick { float bid; }',
    'loose/main.mon': uses('price'),
  });
  symlinkSync(join(root, 'loose'), join(root, 'link'));
  const editor = await Editor.start(t, root, { folders: [] });
  editor.type('app/monitors/main.mon');
  editor.type('loose/main.mon');
  await editor.expect(['app/monitors/main.mon:1 E203', 'loose/main.mon:1 E203']);
  editor.type('link/tick.mon', TICK);
  await editor.expect(['app/monitors/main.mon:1 E203']);
  editor.type('loose/tick.mon', 'event Tick { Nope price; }');
  await editor.expect(['app/monitors/main.mon:1 E203', 'loose/tick.mon:1 E202']);
  editor.close('loose/tick.mon');
  await editor.expect(['app/monitors/main.mon:1 E203']);
});

test('reads files on disk in other encodings', async (t) => {
  const root = folderWith({
    'tick.mon': Buffer.from(`\uFEFF// 😀\r\n/*😀*/ ${TICK}`, 'utf16le'),
    'legacy.mon': Buffer.from('// café\nevent Legacy {\n constant string NAME := "é"; }', 'latin1'),
    'main.mon': `\uFEFF${onload('Legacy l := new Legacy; on Tick() {} nope();')}`,
  });
  const [plain, told] = await Promise.all([
    Editor.start(t, root),
    Editor.start(t, root, { args: ['--encoding', 'windows-1252'] }),
  ]);
  const place = (name, { range: { start } }) => `${name}:${start.line}:${start.character}`;
  await plain.expect(['legacy.mon:2:26', 'main.mon:0:70'], place);
  assert.match(plain.diagnostics.get('legacy.mon')[0].message, /UTF-8.*--encoding/);
  await told.expect(['main.mon:1 E201']);
  const { range } = await plain.ask('definition', plain.type('main.mon', onload('on ¦Tick() {}')));
  assert.deepEqual(range.start, { line: 1, character: 13 });
  plain.type('legacy.mon', '// café\nevent Legacy {\n constant string NAME := "é"; }');
  await plain.expect([]);
});

test('learns the methods of plug-ins in a process of their own, and only if it is told to', async (t) => {
  const plugin = (method) => `import { writeSync } from 'node:fs';
    writeSync(1, 'noise');
    export default class { static actions = { ${method}: 'action<float> returns float' }; ${method}(x) { return x; } }`;
  const root = folderWith({
    'app/config.yaml': 'eplPlugins:\n  Geo:\n    javascriptFile: ${PARENT_DIR}/geo.mjs\n',
    'app/geo.mjs': plugin('distance'),
    'app/epl/main.mon': 'monitor M { import "Geo" as geo;\n action onload() { print geo.distance(1.0); } }',
  });
  const [editor, wary] = await Promise.all([Editor.start(t, root, { args: ['--plugins'] }), Editor.start(t, root)]);
  await editor.expect(['app/epl/main.mon:2 E301']);
  assert.deepEqual(editor.published, ['app/epl/main.mon']);
  assert.deepEqual(await editor.labels(editor.at('app/epl/main.mon', 'geo.¦')), ['distance']);
  wary.type('untitled:1', 'monitor U { import "Geo" as geo; action onload() {} }');
  const withSeverity = (name, { severity, code, message }) => `${name} ${severity} ${code ?? message.split('\n')[0]}`;
  await wary.expect(['app/epl/main.mon 4 calls of this plug-in are not checked', 'untitled:1 1 E212'], withSeverity);
  assert.equal(wary.stderr, '');

  editor.save('app/geo.mjs', plugin('length'));
  await editor.expect(['app/epl/main.mon:2 E203']);
  editor.save('app/geo.mjs', 'process.exit(3);');
  await editor.expect([
    'app:1 its plug-ins cannot be loaded: their process ended with status 3',
    'app/epl/main.mon:1 E212',
  ]);
  editor.notify('workspace/didChangeWorkspaceFolders', { event: { added: [], removed: [editor.folder('.')] } });
  await editor.expect([]);
});
