import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { onload } from '../support/cli.js';
import { all, weirTest } from './support.js';

const plugin = (body) => `let calls = 0;
export default class { static actions = { next: 'action<> returns integer' }; next() { ${body} } }`;
const config = (file) => `eplPlugins:\n  Counter:\n    javascriptFile: ${file}\n`;
const CALLER = 'monitor Caller { import "Counter" as counter; action onload() { print counter.next().toString(); } }';

test('each case has plug-ins of its own, which it may replace, and which cannot end or hold up the others', () => {
  const replacing = (name, body) => ({
    [`tests/${name}/mock.js`]: plugin(body),
    [`tests/${name}/mock.yaml`]: config('${PARENT_DIR}/mock.js'),
    [`tests/${name}/expected-output.txt`]: '7\n',
  });
  const { labels, cases, output } = weirTest(['--jobs', '2'], {
    'app.mon': CALLER,
    'counter.js': plugin('return ++calls;'),
    'plugins.yaml': config('counter.js'),
    'beside.expected': '1\n',
    'beside.yaml': 'linger: 1',
    'tests/second.expected': '1\n',
    'tests/third.expected': '1\n',
    ...replacing('mocked', 'return 7;'),
    ...replacing('exits', 'console.log("goodbye"); process.exit(3);'),
    ...replacing('a-hang', 'for (;;);'),
    'tests/a-hang/test.yaml': 'timeout: 0.01',
  });
  const passing = ['beside', 'tests/mocked', 'tests/second', 'tests/third'];
  assert.deepEqual(
    labels,
    { ...all('PASS', passing), ...all('FAIL', ['tests/a-hang', 'tests/exits']) },
    output.join('\n'),
  );
  assert.match(cases['tests/a-hang'].lines[0], /error: still running after the time limit of 0.01 s, in a plug-in/);
  assert.deepEqual(cases['tests/exits'].lines.slice(0, 2), [
    'tests/exits: error: its process ended with status 3',
    'log: goodbye',
  ]);
});

test('output depends on neither other cases, the working directory, the time zone nor chance', () => {
  const app = `using com.apama.memorystore.Storage;
    using com.apama.memorystore.Finished;
    using com.apama.correlator.timeformat.TimeFormat;
    using com.apama.exceptions.Exception;
    ${onload(`
      print (1000000).rand().toString();
      print integer.getUnique().toString() + " " + TimeFormat.format(0.0, "HH:mm");
      try { throw Exception("", ""); } catch (Exception e) { print e.getStackTrace()[0].getFilename(); }
      on Finished(id = Storage.prepare("store", "store.db")) as opened {
        print opened.success.toString();
        integer id := Storage.prepareOrCreate("made", "store.db");
      }`)}`;
  const files = { 'app.mon': app, 'tests/a.evt': '', 'tests/b.evt': '', 'tests/c.yaml': 'seed: 5' };
  const { folder, read } = weirTest(['--update'], files);
  const [random, ...rest] = read('tests/a.expected').split('\n');
  assert.deepEqual(rest, ['0 00:00', '../app.mon', 'false', '']);
  assert.equal(read('tests/b.expected'), read('tests/a.expected'));
  assert.notEqual(read('tests/c.expected').split('\n')[0], random);
  assert.ok(!existsSync(join(folder, 'store.db')));

  const env = { ...process.env, TZ: 'Asia/Tokyo' };
  assert.deepEqual(weirTest([], join(folder, 'tests'), { env }).labels, all('PASS', ['a', 'b', 'c']));
});

test('the files that a case lists are copied to where it runs', () => {
  const body =
    "const { readFileSync, rmSync } = fs; const n = readFileSync('n.txt', 'utf8'); rmSync('n.txt'); return +n;";
  const { labels, read } = weirTest([], {
    'app.mon': CALLER,
    'counter.js': `import fs from 'node:fs';\n${plugin(body)}`,
    'plugins.yaml': config('counter.js'),
    'tests/data/n.txt': '42',
    'tests/copy.yaml': 'files: data/n.txt',
    'tests/copy.expected': '42',
  });
  assert.deepEqual([labels, read('tests/data/n.txt')], [{ 'tests/copy': 'PASS' }, '42']);
});
