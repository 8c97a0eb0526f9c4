// One run with every kind of failure. It has --update, which must record none of them.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { onload } from '../support/cli.js';
import { APP, echoing, notes, weirTest } from './support.js';

const DIVIDES = `monitor Divides {
  action onload() { print "before"; print share(0).toString(); }
  action share(integer n) returns integer {
    return 1 / n;
  }
}`;
const SHORT = 'timeout: 0.05';

const BROKEN = {
  compile: [{ mon: onload('\nprint nothing;') }, /^tests\/compile\.mon:2:7: error E\d+: .*nothing/],
  uncaught: [
    { mon: DIVIDES },
    /^tests\/uncaught\.mon:4: error: uncaught ArithmeticException in Divides: .*\n.*share\(\).*:4\n.*onload\(\).*:2$/m,
  ],
  input: [{ evt: `${notes('a')}Note(1)\n` }, /^tests\/input\.evt:2:6: error: Failed to parse the event: /],
  loop: [
    { mon: onload('print "before";\nwhile true { }'), yaml: SHORT },
    /^tests\/loop\.mon:2: error: still running here after the time limit of 0.05 s/,
  ],
  routing: [
    { mon: `event E {}\n${onload('route E();\non all E() { route E(); }')}`, yaml: SHORT },
    /^tests\/routing\.mon:3: error: still running here/,
  ],
  timers: [
    { mon: onload('\non all wait(0.1) { }'), yaml: `${SHORT}\nlinger: 1e11` },
    /^tests\/timers\.mon:2: error: still running here .* with the simulated clock at [1-9]/,
  ],
  flood: [
    { mon: onload('string s := "x"; while s.length() < 1000000 { s := s + s; }\nwhile true { print s; }') },
    /^tests\/flood\.mon:2: error: the output passed the limit of 32 MiB/,
  ],
  key: [{ yaml: '\nlingr: 3' }, /^tests\/key\.yaml:2:1: error: lingr is not a known key; did you mean linger\?/],
  value: [{ yaml: 'timeZone: Mars' }, /^tests\/value\.yaml:1:1: error: timeZone must be a time zone/],
  syntax: [{ yaml: 'channels: [a' }, /^tests\/syntax\.yaml:1:\d+: error: this is not valid YAML/],
  path: [{ yaml: 'sources: nowhere' }, /^tests\/path\.yaml:1:1: error: sources names nowhere, which does not exist/],
  succeeds: [{ yaml: 'fails: true' }, /^tests\/succeeds\.yaml: error: the case should fail, and does not/],
  otherwise: [
    { mon: DIVIDES, yaml: 'fails: ParseException' },
    /uncaught ArithmeticException[^]*should fail with "ParseException", and does not/,
  ],
  namesake: [{ mon: onload('print nothing;'), yaml: 'fails: namesake' }, /should fail with "namesake", and does not/],
  line: [{ mon: onload(`${'\n'.repeat(11)}print 1;`), yaml: 'fails: line.mon:1' }, /should fail with "line.mon:1"/],
  'stuck-anyway': [{ mon: onload('while true { }'), yaml: `${SHORT}\nfails: true` }, /still running here/],
  undecodable: [{ expected: Buffer.from('a\né', 'latin1') }, /^tests\/undecodable\.expected:2:1: error: the byte 0xE9/],
};

const filesOf = (name, parts) =>
  Object.fromEntries(Object.entries(parts).map(([extension, text]) => [`tests/${name}.${extension}`, text]));
const files = Object.assign(
  { 'app.mon': APP, ...echoing('tests/zz-last') },
  ...Object.entries(BROKEN).map(([name, [parts]]) => filesOf(name, { expected: 'old\n', ...parts })),
  filesOf('unrecorded', { mon: DIVIDES, evt: '' }),
  filesOf('wanted', { mon: DIVIDES, yaml: 'fails: ArithmeticException', expected: 'before\n' }),
  filesOf('wanted-compile', { mon: onload('print 1;'), yaml: 'fails: wanted-compile.mon:1' }),
);
const { cases, status, folder, read } = weirTest(['--update', '--jobs', '2'], files);

for (const [name, [, message]] of Object.entries(BROKEN)) {
  test(`${name}: the case fails with its file, line and cause`, () => {
    assert.equal(cases[`tests/${name}`].label, 'FAIL');
    assert.match(cases[`tests/${name}`].lines.join('\n'), message);
  });
}

test('the rest go on, and an expected failure passes', () => {
  for (const name of ['zz-last', 'wanted', 'wanted-compile'])
    assert.deepEqual(cases[`tests/${name}`], { label: 'PASS', lines: [] });
  assert.equal(status, 1);
});

test('nothing of a broken run is recorded', () => {
  assert.equal(cases['tests/unrecorded'].label, 'FAIL');
  assert.equal(readdirSync(join(folder, 'tests')).length, Object.keys(files).length - 1);
  for (const [path, content] of Object.entries(files)) assert.deepEqual(read(path, null), Buffer.from(content));
});
