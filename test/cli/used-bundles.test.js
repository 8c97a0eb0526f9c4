import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { STANDARD_BUNDLES } from '../../dist/language/builtins/bundles.js';
import { Engine } from '../../dist/index.js';
import { assertPrints, folderWith, onload, weir } from '../support/cli.js';
import { bundle, HOME, listed, project, says, tool } from '../support/projects.js';

const loadedFiles = ({ stderr }) =>
  [...stderr.matchAll(/Injected MonitorScript from file .*?(\w+)\.mon/g)].map((m) => m[1]);
const DECODE = onload('print Base64.base64ToString("aGk=");');

for (const [way, text] of Object.entries({
  'a using': `using com.apama.util.Base64; ${DECODE}`,
  'a full name': DECODE.replace('Base64', 'com.apama.util.Base64'),
  'a short name in its package': `package com.apama.util; ${DECODE}`,
})) {
  test(`a standard bundle that is mentioned by ${way} is added, and no other`, () => {
    const result = weir('run a.mon', { 'a.mon': text });
    assertPrints(result, ['hi']);
    assert.deepEqual(loadedFiles(result), ['Base64', 'a']);
    assertPrints(weir('check a.mon', { 'a.mon': text }), []);
  });
}

test('comments, strings and built-in annotations add no bundle', () => {
  const text = `// com.apama.json.JSONPlugin
    @com.softwareag.connectivity.ExtraFieldsDict("more") event E { dictionary<string, string> more; }
    ${onload('print "com.apama.util.Base64";')}`;
  assert.deepEqual(loadedFiles(weir('run a.mon', { 'a.mon': text })), ['a']);
});

test("a program's own definition of a standard name is used, even if its project lists the bundle", () => {
  const files = {
    'a.mon': `using com.apama.util.Base64; ${DECODE}`,
    'mock.mon': `package com.apama.util;
      event Base64 { static action base64ToString(string text) returns string { return "mock"; } }`,
  };
  assertPrints(weir('run .', files), ['mock']);
  assertPrints(weir('run .', { ...files, '.dependencies': project([listed('Base64.bnd')]) }), ['mock']);
});

test('a file of the home may be named, in any letter case, and loads once', () => {
  const files = { 'a.mon': `using com.apama.util.Base64; ${DECODE}`, '.dependencies': project([listed('Base64.bnd')]) };
  assertPrints(weir(['run', join(HOME, 'monitors/BASE64.mon'), '.'], files), ['hi']);
});

test('a misspelt name in a bundle gets a suggestion', () => {
  const { messages } = weir('check a.mon', { 'a.mon': 'using com.apama.json.JSONPlugn;' });
  assert.match(messages.join('\n'), /did you mean.*com\.apama\.json\.JSONPlugin/);
});

test("a project's bundles load before its files, and their event files are sent once", () => {
  const files = {
    'p/.dependencies': project([
      listed('AutomaticOnApplicationInitialized.bnd'),
      listed('../lib/Lib.bnd', 'PROJECT_RELATIVE'),
    ]),
    'p/a.mon': onload('on all com.apama.connectivity.ApplicationInitialized() { print "ready"; }'),
    'lib/Lib.bnd': bundle('Lib', '.', ['lib.mon']),
    'lib/lib.mon': `using com.apama.util.Base64; ${DECODE.replace('Main', 'Lib')}`,
  };
  assertPrints(weir('run p', files), ['hi', 'ready']);
  const copy = 'p/bundle_instance_files/Automatic/AutomaticOnApplicationInitialized.evt';
  assertPrints(weir('run p', { ...files, [copy]: 'com.apama.connectivity.ApplicationInitialized()' }), ['hi', 'ready']);
});

test('a bundle that cannot be had is a warning, and those that need it are left out', () => {
  const { status, output, messages } = weir('run p', {
    'p/.dependencies': project([listed('Kafka.bnd', 'CONNECTIVITY_CATALOG'), listed('../Lib.bnd', 'PROJECT_RELATIVE')]),
    'p/a.mon': says('A'),
    'Lib.bnd': bundle('Lib', '.', ['lib.mon'], ['bundle-filename="JMS.bnd" catalog="${APAMA_HOME}/catalogs/bundles"']),
    'lib.mon': says('Lib'),
  });
  assert.deepEqual([status, output], [0, ['A']]);
  assert.equal(messages[0], 'p/.dependencies:4:1: warning: Weir does not provide the bundle Kafka.bnd');
  assert.match(messages[1], /Lib\.bnd:3:15: warning: Weir does not provide the bundle JMS\.bnd$/);
});

test('the library adds no bundle, and names the files to inject', () => {
  const [{ help }] = new Engine().check('using com.apama.correlator.Component;');
  assert.match(
    help,
    /inject \$APAMA_HOME\/monitors\/ManagementImpl\.mon, then \$APAMA_HOME\/monitors\/Management\.mon$/,
  );
});

test('the files that the help names are those of the catalogue, and load one by one', () => {
  const provided = STANDARD_BUNDLES.filter(({ files }) => files.length > 0);
  const catalogued = ['catalogs', 'connectivity', 'adapters/catalogs'].flatMap((folder) => {
    const isPlain = (name) =>
      !readFileSync(join(HOME, folder, 'bundles', name), 'utf8').includes('type="connectivity"');
    return readdirSync(join(HOME, folder, 'bundles')).filter((name) => name.endsWith('.bnd') && isPlain(name));
  });
  assert.deepEqual(provided.map(({ name }) => `${name}.bnd`).sort(), catalogued.sort());
  for (const { name, files } of provided) {
    const folder = folderWith({ '.dependencies': project([listed(`${name}.bnd`)]) });
    const paths = tool('engine_deploy', '--outputList stdout .', folder).output.filter((path) => path.endsWith('.mon'));
    assert.deepEqual(
      paths.map((path) => relative(join(HOME, 'monitors'), path)),
      files,
    );
    const engine = new Engine({ onLog: () => {} });
    for (const path of paths) assert.deepEqual(engine.inject({ name: path, text: readFileSync(path, 'utf8') }), []);
  }
});

test('loading a bundle adds nothing to the output, unless its channel is asked for', () => {
  const files = { 'a.mon': `using com.apama.memorystore.Storage; ${says('A')}` };
  assertPrints(weir('run a.mon', files), ['A']);
  assertPrints(weir('run a.mon --channel com.apama.scenario', files), [
    'com.apama.scenario.ScenarioServiceLoaded()',
    'A',
  ]);
});
