import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { assertPrints, folderWith, onload, weir } from '../support/cli.js';
import { startCorrelator } from '../support/correlator.js';
import { bundle, listed, project, says, tool } from '../support/projects.js';

const apamaProject = (folder, ...args) => tool('apama_project', args, folder);
const descriptorOf = (folder) => readFileSync(join(folder, '.dependencies'));

function listing(folder) {
  const { output } = apamaProject(folder, 'list', 'bundles');
  assert.equal(output[0], 'Bundles that have already been added:');
  const split = output.indexOf('Bundles that can be added:');
  const numbered = output.slice(split).flatMap((line) => [/^\s*(\d+) (.*)$/.exec(line)].filter(Boolean));
  return {
    added: output.slice(1, split).filter(Boolean),
    numbers: Object.fromEntries(numbered.map(([, number, name]) => [name, number])),
  };
}

test('a new project takes bundles by name, number and path, and runs', () => {
  const parent = folderWith({ 'lib/Lib.bnd': bundle('R&amp;D é', '.', ['lib.mon']), 'lib/lib.mon': says('Lib') });
  const folder = join(parent, 'My app');
  assert.match(
    apamaProject(parent, 'create', 'My app').output[0],
    /^Project created successfully at location: .*My app$/,
  );
  const { added, numbers } = listing(folder);
  assert.deepEqual(added, []);
  const result = apamaProject(
    folder,
    'add',
    'bundle',
    'Standard > time format',
    numbers.Base64,
    '../lib/Lib.bnd',
    'Time Format',
  );
  assertPrints(result, ['Added Time Format', 'Added Base64', 'Added R&D é']);
  assertPrints(apamaProject(folder, 'add', 'bundle', 'JSON Support', '--instance', 'a "<b>"'), ['Added JSON Support']);
  assertPrints(apamaProject(folder, 'add', 'bundle', 'Base64'), ['Base64 is already added']);

  const after = listing(folder);
  const names = ['Time Format', 'Base64', 'R&D é', 'JSON Support', '    a "<b>"'];
  assert.deepEqual(
    after.added,
    names.map((name) => `        ${name}`),
  );
  assert.deepEqual([after.numbers.Base64, after.numbers['The MemoryStore']], [undefined, numbers['The MemoryStore']]);
  writeFileSync(join(folder, 'monitors/a.mon'), onload('print "app";'));
  assertPrints(weir('run .', folder), ['Lib', 'app']);

  assertPrints(apamaProject(folder, 'remove', 'bundle', 'a "<b>"', 'Time Format'), [
    'Removed JSON Support',
    'Removed Time Format',
  ]);
  assert.deepEqual(listing(folder).added, ['        Base64', '        R&D é']);
});

test('create keeps the files of a folder, and refuses a project', () => {
  const folder = folderWith({ 'config/CorrelatorConfig.yaml': 'mine' });
  assert.equal(weir('project create .', folder).status, 0);
  assert.equal(readFileSync(join(folder, 'config/CorrelatorConfig.yaml'), 'utf8'), 'mine');
  assert.deepEqual(apamaProject(folder, 'create', '.'), {
    status: 1,
    output: [],
    messages: ['.: error: is a project already'],
  });
});

const OWN = `<!-- café 😀 <b> -->\r\n${project([listed('Kafka.bnd'), "<!-- kept --><other  a = '>'/>"])}`.replace(
  /\r?\n/g,
  '\r\n',
);

for (const [name, bytes] of Object.entries({
  'UTF-8 with a mark': Buffer.from(`\uFEFF${OWN}`),
  'UTF-16LE': Buffer.from(`\uFEFF${OWN}`, 'utf16le'),
  'UTF-16BE': Buffer.from(`\uFEFF${OWN}`, 'utf16le').swap16(),
  'an undeclared code page': Buffer.from(OWN.replace('😀', ''), 'latin1'),
})) {
  test(`adding a bundle and removing it restores every byte of a file in ${name}`, () => {
    const folder = folderWith({ '.dependencies': bytes });
    apamaProject(folder, 'add', 'bundle', 'Base64');
    assert.deepEqual(listing(folder).added, ['        Kafka', '        Base64']);
    apamaProject(folder, 'remove', 'bundle', 'Base64');
    assert.deepEqual(descriptorOf(folder), bytes);
  });
}

for (const text of [
  '<apama-project/>',
  '<apama-project></apama-project>',
  '<apama-project><bundles /></apama-project>',
]) {
  test(`a bundle is added to ${text}`, () => {
    const folder = folderWith({ '.dependencies': text });
    apamaProject(folder, 'add', 'bundle', 'Base64');
    assert.deepEqual(listing(folder).added, ['        Base64']);
  });
}

test('one bad name changes nothing', () => {
  const text = project([listed('Base64.bnd')]);
  const folder = folderWith({ '.dependencies': text });
  for (const [args, message] of [
    [['add', 'bundle', 'JSON Support', 'Time Fromat'], /no bundle called 'Time Fromat'; did you mean 'Time Format'\?/],
    [['add', 'bundle', '999'], /no bundle called '999'/],
    [['add', 'bundle', '../gone.bnd'], /gone\.bnd: error: cannot be read/],
    [['remove', 'bundle', 'Base64', 'Kafka'], /lists no bundle called 'Kafka'/],
  ]) {
    const { status, messages } = apamaProject(folder, ...args);
    assert.deepEqual([status, descriptorOf(folder).toString()], [1, text]);
    assert.match(messages[0], message);
  }
});

test('outside a project, only create and help work', () => {
  const folder = folderWith({});
  assert.match(apamaProject(folder, 'list', 'bundles').messages[0], /is not a project/);
  const { status, output } = apamaProject(folder, 'help');
  assert.deepEqual([status, output[0]], [0, 'Usage: apama_project [options] [command]']);
});

test('a correlator loads a new project with every bundle that can be added', async (t) => {
  const folder = folderWith({ 'monitors/a.mon': onload('log "all loaded" at INFO;') });
  apamaProject(folder, 'create', '.');
  assert.equal(apamaProject(folder, 'add', 'bundle', ...Object.keys(listing(folder).numbers)).status, 0);
  const silentBroker = createServer((socket) => socket.on('error', () => {}).unref()).listen(0, '127.0.0.1');
  await once(silentBroker.unref(), 'listening');
  const broker = `127.0.0.1:${silentBroker.address().port}`;
  const ports = ['-DHTTPServer_port=0', `-DMQTT_brokerURL=tcp://${broker}`, `-DJetStream_servers=${broker}`];
  const correlator = await startCorrelator(t, ['--config', '.', ...ports], { files: folder });
  await correlator.logged(/all loaded/);
  assert.match(correlator.log(), /Added type com\.apama\.functional\.Fn/);
  assert.doesNotMatch(correlator.log(), /ERROR|WARN/);
});

test('each instance of a connectivity bundle gets its own configuration, and edits are kept', () => {
  const folder = folderWith({});
  apamaProject(folder, 'create', '.');
  const add = (...args) => apamaProject(folder, 'add', 'bundle', 'HTTP Server', ...args);
  const files = (verb, name) =>
    [`${name}.properties`, `${name}.yaml`, `swagger_${name}.json`].map(
      (file) => `${verb} config/connectivity/${name}/${file}`,
    );
  assertPrints(add(), ['Added HTTP Server', ...files('Created', 'HTTPServer')]);
  assertPrints(add(), ['HTTP Server is already added']);
  assertPrints(add('--instance', 'Intake'), ['Added HTTP Server', ...files('Created', 'Intake')]);
  assert.match(add('--instance', '../up').messages[0], /an instance cannot be called '\.\.\/up'/);
  const properties = join(folder, 'config/connectivity/Intake/Intake.properties');
  assert.match(readFileSync(properties, 'utf8'), /^Intake_port=8080$/m);

  writeFileSync(properties, 'mine');
  assert.match(apamaProject(folder, 'remove', 'bundle', 'HTTP Server').output[3], /^Kept config.connectivity.Intake,/);
  assertPrints(add('--instance', 'Intake'), ['Added HTTP Server', ...files('Kept', 'Intake')]);
  assert.equal(readFileSync(properties, 'utf8'), 'mine');
});
