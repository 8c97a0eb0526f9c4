import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, onload } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { all, weirTest } from './support.js';

const plugin = (body) => `import fs from 'node:fs';
let calls = 0;
export default class { static actions = { next: 'action<> returns integer' }; next() { ${body} } }`;
const config = (file) => `eplPlugins:\n  Counter:\n    javascriptFile: ${file}\n`;
const CALLER = 'monitor Caller { import "Counter" as counter; action onload() { print counter.next().toString(); } }';

test('each case has plug-ins of its own, which it may replace, and which cannot end or hold up the others', () => {
  const replacing = (name, body) => ({
    [`tests/${name}/mock.js`]: plugin(body),
    [`tests/${name}/mock.yaml`]: config('${PARENT_DIR}/mock.js'),
    [`tests/${name}/expected-output.txt`]: '7\n',
  });
  const { labels, cases, output, read } = weirTest(['--jobs', '2'], {
    'app.mon': CALLER,
    'counter.js': plugin('return ++calls;'),
    'plugins.yaml': config('counter.js'),
    'beside.expected': '1\n',
    'beside.yaml': 'linger: 1',
    'tests/second.expected': '1\n',
    ...replacing('mocked', "const n = fs.readFileSync('n.txt', 'utf8'); fs.rmSync('n.txt'); return +n;"),
    'tests/mocked/test.yaml': 'files: data/n.txt',
    'tests/mocked/data/n.txt': '7',
    ...replacing('exits', 'console.log("goodbye"); fs.writeSync(4, "{half a reply"); process.exit(3);'),
    ...replacing('a-hang', 'for (;;);'),
    'tests/a-hang/test.yaml': 'timeout: 0.01',
  });
  const passing = ['beside', 'tests/mocked', 'tests/second'];
  assert.deepEqual(
    labels,
    { ...all('PASS', passing), ...all('FAIL', ['tests/a-hang', 'tests/exits']) },
    output.join('\n'),
  );
  assert.equal(read('tests/mocked/data/n.txt'), '7', 'a case gets a copy of the files that it lists');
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

test('a case that loops is stopped even if the command has been killed', async (t) => {
  const killing = `const note = (name) => fs.writeFileSync(new URL(name, import.meta.url), String(process.pid));
    note('started');
    process.on('exit', () => note('ended'));
    process.kill(process.ppid, 'SIGKILL');
    return 0;`;
  const folder = folderWith({
    'app.mon': `monitor M { import "Counter" as counter; action onload() {
      string line := counter.next().toString();
      while line.length() < 1000000 { line := line + line; }
      while true { print line; }
    } }`,
    'counter.js': plugin(killing),
    'plugins.yaml': config('counter.js'),
    'expected-output.txt': '',
  });
  const at = (name) => join(folder, name);
  t.after(() => existsSync(at('ended')) || process.kill(Number(readFileSync(at('started'), 'utf8')), 'SIGKILL'));
  // The folder in which it runs is left behind.
  const { status } = weirTest([], folder, { env: { ...process.env, TMPDIR: folderWith({}) } });
  assert.equal(status, null);
  await eventually(() => existsSync(at('ended')));
});
