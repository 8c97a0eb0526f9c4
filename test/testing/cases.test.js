// Which cases are found, and what each loads and sends.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { ECHO, onload, weir } from '../support/cli.js';
import { bundle, listed, project, says } from '../support/projects.js';
import { all, APP, echoing, notes, weirTest } from './support.js';

const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

test('each layout gives its cases their own files, and none of the others', () => {
  const { labels, status, output } = weirTest([], {
    'whole/app.mon': APP,
    'whole/feed.evt': notes('whole'),
    'whole/expected-output.txt': notes('whole'),
    ...echoing('whole/beside'),
    'whole/below/first.evt': notes('1'),
    'whole/below/second.evt': notes('2'),
    'whole/below/expected-output.txt': notes('1', '2'),

    'shop/src/app.mon': APP,
    ...echoing('shop/tests/plain'),
    'shop/tests/driven.mon': onload('route Note("routed");', 'A'),
    'shop/tests/driven.expected': notes('routed'),
    'shop/tests/group/shared.mon': says('Shared'),
    'shop/tests/group/named.expected': 'Shared\n',
    'shop/tests/group/folder/parts/own.mon': says('Own'),
    'shop/tests/group/folder/expected-output.txt': 'Shared\nOwn\n',
    'shop/tests/PySys/pysystest.py': '',
    'shop/tests/PySys/Input/feed.evt': notes('of another tool'),
    'shop/tests/mocks/mock.mon': says('Mock'),
    'shop/tests/data/common.evt': notes('common'),
    'shop/tests/listed.yaml': 'sources: [mocks, ..]\nevents: [data/common.evt, plain.evt]\n',
    'shop/tests/listed.expected': `Mock\n${notes('common', 'shop/tests/plain')}`,

    'elsewhere/driver.mon': onload('route Note("far");'),
    'elsewhere/test.yaml': 'sources: ../shop\n',
    'elsewhere/expected-output.txt': notes('far'),

    'programs/a.mon': says('A'),
    'programs/a.expected': 'A\n',
    'programs/b.mon': says('B'),
    'programs/b.expected': 'B\n',

    'project/.dependencies': project([listed('own.bnd', 'PROJECT', '../catalog')]),
    'catalog/own.bnd': bundle('Own', '.', ['bundled.mon']),
    'catalog/bundled.mon': says('Bundled'),
    'project/monitors/app.mon': APP,
    'project/events/start.evt': notes('start'),
    'project/tests/one.evt': notes('one'),
    'project/tests/one.expected': `Bundled\n${notes('start', 'one')}`,
    'project/tests/two.mon': `using com.apama.json.JSONPlugin;\n${onload('print JSONPlugin.toJSON([2]);')}`,
    'project/tests/two.expected': `Bundled\n[2]\n${notes('start')}`,

    'samples/app.mon': APP,
    'samples/test/pysysproject.xml': '',
    'samples/test/utils/helper.mon': says('Helper'),
    'samples/sample.evt': notes('no case'),
  });
  const names = `elsewhere programs/a programs/b project/tests/one project/tests/two shop/tests/driven
    shop/tests/group/folder shop/tests/group/named shop/tests/listed shop/tests/plain whole whole/below whole/beside`;
  assert.deepEqual(labels, all('PASS', names.split(/\s+/)), output.join('\n'));
  assert.equal(status, 0);
  assert.match(output.at(-1), /^13 cases: 13 passed \(/);
});

test('settings are inherited, and read in any form that people save', () => {
  const timer = 'on wait(3600.0) { print "timed out"; send Note("a") to "a"; send Note("b") to "b"; }';
  const { labels, output } = weirTest([], {
    'app.mon': ECHO + onload(`${timer} on at(30, 5, *, *, *) { print currentTime.toString(); }`),
    'tests/test.yaml': utf16('linger: 3600\r\nchannels: a'),
    'tests/hour.expected': utf16('timed out\r\nNote("a")'),
    'tests/deep/channel.yaml': '\uFEFFchannels: [b]\r\n',
    'tests/deep/channel.expected': '\uFEFFtimed out \rNote("b")\t\r \r',
    'tests/early.yaml': 'linger: 3599',
    'tests/early.evt': utf16('Note("é")'),
    'tests/early.expected': '0 é\r\n\x1A',
    'tests/zone.yml': 'timeZone: Asia/Kolkata\nlinger: 90000\nchannels: none',
    'tests/zone.expected': 'timed out\n86400\n',
    'tests/legacy.yaml': 'encoding: windows-1252\nlinger: 0',
    'tests/legacy.evt': Buffer.from('Note("é")', 'latin1'),
    'tests/legacy.expected': Buffer.from('0 é', 'latin1'),
  });
  const names = ['deep/channel', 'early', 'hour', 'legacy', 'zone'].map((name) => `tests/${name}`);
  assert.deepEqual(labels, all('PASS', names), output.join('\n'));
});

test('a half-made case fails, and says what it lacks', () => {
  const { cases, labels, status } = weirTest([], {
    'app/app.mon': APP,
    'app/feed.evt': notes('a'),
    'app/tests/input-only.evt': notes('a'),
    'app/tests/epl-only/driver.mon': says('Driver'),
    'app/tests/settings-only.yaml': 'linger: 1',
    'beside/app.mon': APP,
    ...echoing('beside/whole'),
    'beside/forgotten.evt': notes('a'),
    'lost/a.expected': '',
  });
  const missing = {
    app: 'app/expected-output.txt',
    'app/tests/epl-only': 'app/tests/epl-only/expected-output.txt',
    'app/tests/input-only': 'app/tests/input-only.expected',
    'app/tests/settings-only': 'app/tests/settings-only.expected',
    'beside/forgotten': 'beside/forgotten.expected',
  };
  assert.deepEqual(labels, { ...all('FAIL', [...Object.keys(missing), 'lost/a']), 'beside/whole': 'PASS' });
  for (const [name, file] of Object.entries(missing))
    assert.equal(
      cases[name].lines[0],
      `${file}: error: the expected output is missing; write it, or record it with --update`,
    );
  assert.match(cases['lost/a'].lines[0], /^lost\/a: error: no EPL was found .* under sources in a\.yaml$/);
  assert.equal(status, 1);
});

test('cases are chosen by path, name or filter, and to choose none is an error', () => {
  const files = Object.assign({ 'app.mon': APP }, ...['a', 'b', 'c', 'Late'].map((name) => echoing(`tests/${name}`)));
  Object.assign(files, { 'docs/a.txt': '', 'tests/shared.mon': 'event Shared {}', 'tests/b/expected-output.txt': '' });
  const shared = ['app', 'app.mon', 'tests/shared.mon'];
  const { labels, folder, messages, output } = weirTest(
    ['-u', 'tests/a.evt', 'tests/a.expected', 'tests/b', ...shared],
    files,
  );
  assert.deepEqual(labels, all('PASS', ['tests/a', 'tests/b']));
  assert.match(output.at(-1), /^3 cases: 3 passed/, 'a name can be that of a case and of a folder');
  assert.deepEqual(
    messages.map((line) => line.split(': error: is not the file of one case;')[0]),
    ['app.mon', 'app.mon', 'tests/shared.mon'],
    'no case is made of a file that others share',
  );
  assert.deepEqual(weirTest(['-f', 'late', '-f', 'c'], join(folder, 'tests')).labels, all('PASS', ['Late', 'c']));
  for (const [args, message] of [
    [['docs'], /^error: no test case in docs; a case is /],
    [['-f', 'z'], /^error: --filter matches no name among 5 cases, such as tests\/Late$/],
    [['tests/z'], /^tests\/z: error: cannot be read: no such file or directory$/],
  ]) {
    const { status, messages, output } = weirTest(args, folder);
    assert.deepEqual([status, output], [1, []]);
    assert.match(messages.join('\n'), message);
  }
  assert.equal(weir('test --watch --update', folder).status, 2);
});
