import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { folderWith, linesOf, weir } from '../support/cli.js';
import { startCorrelator } from '../support/correlator.js';

const GREETER = `event Note { string text; }
monitor Greeter { action onload() { on all Note() as note { log note.text + " at " + currentTime.toString() at DEBUG; } } }`;

test('configuration errors are printed together, and nothing starts', () => {
  const folder = folderWith({ 'c.yaml': 'server:\n  nmae: a\ncorrelator:\n  externalClock: ${clock}\n' });
  const { status, output, stderr } = weir(
    'correlator -p 0 -f c.log --pidfile c.pid --configLog c.txt --config c.yaml -r realm',
    folder,
  );
  assert.deepEqual([status, output, readdirSync(folder)], [1, [], ['c.yaml']]);
  assert.deepEqual(linesOf(stderr), [
    'c.yaml:4:3: error: correlator.externalClock uses ${clock}, which is not defined; define it in a .properties file or with -Dclock=value',
    'c.yaml:2:3: error: server.nmae is not a known key; did you mean name?',
    'command line: error: --rnames asks for Universal Messaging, which Weir does not have',
  ]);
});

test('a bad flag is a usage error', () => {
  for (const [flags, cause] of [
    ['-p 65536', /Give a whole number from 0 to 65535/],
    ['-v LOUD', /Give one of OFF, CRIT/],
    ['-Dport', /Give a name and a value/],
    ['-Xclok', /Did you mean --Xclock/],
    ['-Pcolour=red', /Give one of enabled/],
    ['-Xfrequency', /argument missing/],
    ['app.yaml', /too many arguments/],
  ]) {
    const { status, stderr } = weir(`correlator -p 0 ${flags}`);
    assert.equal(status, 2, flags);
    assert.match(stderr, cause);
    assert.match(stderr, /--help for usage/);
  }
});

test('a deployment directory starts a correlator', async (t) => {
  const files = {
    'app/a.properties': 'name=from-file\nlevel=debug',
    'app/initialization.yaml': `server: {name: \${name}}
correlator:
  logFile: main_\${ID}.log
  initialization:
    list: [\${PARENT_DIR}/greeter.mon, \${PARENT_DIR}/go.evt]
eplLogging: {Greeter: {level: \${level}}}`,
    'app/greeter.mon': GREETER,
    'app/go.evt': '&SETTIME(7)\nNote("hello")',
  };
  const args = ['--config', 'app', '-Dname=from-flag', '-Xclock', '--runtime', 'compiled'];
  const correlator = await startCorrelator(t, args, { files, logFile: 'main_001.log' });
  await correlator.logged(/DEBUG .*Greeter \[\d+\] hello at 7/);
  assert.match(correlator.log(), /INFO .*--runtime has no effect/);
  assert.equal((await correlator.json('/info')).name, 'from-flag');
});

test('an unbuilt project starts a correlator', async (t) => {
  const files = {
    '.dependencies': '<apama-project><dependency><dependencyentry kind="src" path=""/></dependency></apama-project>',
    'monitors/greeter.mon': GREETER,
    'events/go.evt': 'Note("planned")',
    'config/CorrelatorConfig.yaml': 'eplLogging: {.root: {level: DEBUG}}',
  };
  const correlator = await startCorrelator(t, ['--config', '.'], { files });
  await correlator.logged(/Greeter \[\d+\] planned at /);
});
