import assert from 'node:assert/strict';
import { test } from 'node:test';
import { errorsOf, settingsOf } from '../support/correlator-settings.js';
import { COUNTER } from './support.js';

const APPLICATION = 'correlator: { initialization: { list: [app.mon] } }';
const LEAST = ['cluster:', '  name: shop', '  servers: localhost', '  partitions: 8', '  key: key'];
const files = (...lines) => ({ 'app.mon': COUNTER, 'c.yaml': lines.join('\n'), 'p.js': '' });

test('four keys are enough', async () => {
  const { nats, keys, ...rest } = (await settingsOf('--config c.yaml', files(...LEAST, APPLICATION))).cluster;
  assert.deepEqual([nats.servers[0].url, keys.field.name], ['nats://localhost:4222', 'key']);
  assert.deepEqual(rest, {
    name: 'shop',
    partitions: 8,
    outputChannels: [''],
    checkpointIntervalMs: 5000,
    leaseMs: 3000,
    replicas: 1,
    maxInputBytes: 128 * 2 ** 20,
    maxOutputBytes: 128 * 2 ** 20,
    stated: { replicas: undefined, maxInputBytes: undefined, maxOutputBytes: undefined },
  });
});

test('each mistake is reported at its line', async () => {
  const lines = ['cluster:', '  name: my.shop', '  partitions: 0', '  leaseSec: 1', '  maxInputMB: 1'];
  assert.deepEqual(await errorsOf('--config c.yaml', files(...lines)), [
    'c.yaml:4:3: error: cluster.leaseSec is not a known key; did you mean leaseSecs?',
    'c.yaml:1:1: error: cluster needs an application: give a project or correlator.initialization, since a node takes no injection',
    'c.yaml:2:3: error: cluster.name must be up to 40 letters, digits, - and _, not "my.shop"',
    'c.yaml:1:1: error: cluster.servers is missing; it must be nats://host:port, tls://host:port or a host, or a list of them',
    'c.yaml:3:3: error: cluster.partitions must be a whole number from 1 to 256, not "0"',
    'c.yaml:1:1: error: cluster.key is missing; it must name the field by which events are partitioned',
    'c.yaml:5:3: error: cluster.maxInputMB must be a whole number from 64 to 1073741824, not "1"',
  ]);
});

for (const [flags, line, setting] of [
  ['-P', '', '-P or correlator.persistence'],
  ['--inputLog in.log', '', '--inputLog or correlator.inputLogFile'],
  ['', 'engineConnect: [{ sourcePort: 1234 }]', 'engineConnect'],
  ['', 'eplPlugins: { P: { javascriptFile: p.js, class: P } }', 'eplPlugins'],
  [
    '',
    'connectivityPlugins: { t: { libraryName: connectivity-http-client, class: HTTPClient } }\nstartChains: { c: [apama.eventMap, t] }',
    'connectivity chains',
  ],
]) {
  test(`a cluster refuses ${setting}`, async () => {
    const errors = await errorsOf(`--config c.yaml ${flags}`, files(...LEAST, APPLICATION, line));
    assert.deepEqual(
      errors.map((error) => error.replace(/: [^:]+$/, '')),
      [`c.yaml:1:1: error: cluster cannot be combined with ${setting}`],
    );
  });
}
