import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { errorsOf, load, settingsOf } from '../support/correlator-settings.js';

const DEFAULTS = {
  name: 'correlator',
  port: 15903,
  bindAddresses: [],
  allowedClients: [],
  hostAliases: [],
  connectivity: undefined,
  pidFile: undefined,
  logFile: undefined,
  truncateLogFile: false,
  logLevel: 'INFO',
  eplLogging: [],
  eplPlugins: [],
  categoryLevels: new Map(),
  statusIntervalSeconds: 5,
  externalClock: false,
  ticksPerSecond: 10,
  randomSeed: undefined,
  inputQueueSize: 20000,
  threading: { threads: availableParallelism(), placement: 'adaptive' },
  maxOutstandingSeconds: 10,
  maxOutstandingKilobytes: 10240,
  disconnectSlowConsumers: false,
  shutdownTimeoutSeconds: 30,
  initialization: [],
  initializationEncoding: undefined,
  persistence: undefined,
  cluster: undefined,
  inputLog: undefined,
  links: [],
  environment: new Map(),
  properties: new Map(),
  configFiles: [],
  notices: [],
};

const CHANGED = {
  name: 'east',
  port: 0,
  pidFile: 'east.pid',
  logFile: 'east_${ID}.log',
  truncateLogFile: true,
  logLevel: 'DEBUG',
  categoryLevels: new Map([['plugins', 'WARN']]),
  statusIntervalSeconds: 0.5,
  externalClock: true,
  ticksPerSecond: 100,
  randomSeed: -7,
  inputQueueSize: 50,
  maxOutstandingSeconds: 2.5,
  maxOutstandingKilobytes: 64,
  disconnectSlowConsumers: true,
};

const ALL_FLAGS =
  '-N east -p 0 --pidfile east.pid -f east_${ID}.log -t -v debug -v plugins=Warn --logQueueSizePeriod 0.5 -Xclock ' +
  '-Xfrequency 100 -XsetRandomSeed -7 --inputQueueSize 50 -m 2.5 -M 64 -x';

const ALL_KEYS = `
server:
  name: east
  port: "0"
  pidFile: east.pid
  maxOutstandingSecs: 2.5
  maxOutstandingKb: 64
  disconnectSlowConsumers: TRUE
correlator:
  logFile: east_\${ID}.log
  truncateLogFile: true
  statusLogIntervalSecs: .5
  externalClock: yes
  timerFrequency: 100
  randomSeed: -7
  inputQueueSize: 50
correlatorLogging:
  .root: debug
  plugins: {level: warn}
`;

const yaml = (text, files) => ['--config c.yaml', { 'c.yaml': text, ...files }];

test('no flags give the defaults', async () => {
  assert.deepEqual(await settingsOf(''), DEFAULTS);
});

test('each flag and its key give the same setting', async () => {
  assert.deepEqual(await settingsOf(ALL_FLAGS), { ...DEFAULTS, ...CHANGED });
  assert.deepEqual({ ...(await settingsOf(...yaml(ALL_KEYS))), configFiles: [] }, { ...DEFAULTS, ...CHANGED });
});

test('the command line beats YAML, whose mistakes still count', async () => {
  const flags = '--config c.yaml -p 7 -N west -f stdout -v OFF -XsetRandomSeed 0';
  const { port, name, logFile, logLevel, randomSeed } = await settingsOf(flags, { 'c.yaml': ALL_KEYS });
  assert.deepEqual([port, name, logFile, logLevel, randomSeed], [7, 'west', undefined, 'OFF', 0]);
  assert.equal((await errorsOf(flags, { 'c.yaml': 'server: {port: x}' })).length, 1);
});

test('the value of a flag may look like a flag', async () => {
  const { settings, notices } = await load('-J -Xmx1g -J-Dx=y -N -Pfoo -Da=b=c -D d=');
  assert.equal(settings.name, '-Pfoo');
  assert.deepEqual(Object.fromEntries(settings.properties), { a: 'b=c', d: '' });
  assert.deepEqual(notices, ['INFO command line: --javaopt has no effect: Weir runs no Java']);
});

test('addresses, links, EPL logging and the environment', async () => {
  const settings = await settingsOf(
    ...yaml(`
server:
  port: 9
  pidfile: old.pid
  bindAddress: [127.0.0.1, "localhost:10", "[::1]:11", "::1"]
  allowClient: [127.0.0.0/8, "::1"]
engineConnect:
  - {sourcePort: 1}
  - {sourceHost: 127.0.0.1, sourcePort: 2, channels: [a, b], mode: legacy, disconnectIfSlow: true}
eplLogging:
  .root: {level: error}
  com.acme:
    file: acme_\${START_TIME}.log
environment: {ZONE: 007, EMPTY: }
`),
  );
  assert.equal(settings.pidFile, 'old.pid');
  assert.deepEqual(settings.bindAddresses.map(Object.values), [
    ['127.0.0.1', 9],
    ['localhost', 10],
    ['::1', 11],
    ['::1', 9],
  ]);
  assert.deepEqual(settings.allowedClients, ['127.0.0.0/8', '::1']);
  assert.deepEqual(settings.links, [
    { sourceHost: 'localhost', sourcePort: 1, channels: [''], mode: 'parallel', disconnectIfSlow: false },
    { sourceHost: '127.0.0.1', sourcePort: 2, channels: ['a', 'b'], mode: 'legacy', disconnectIfSlow: true },
  ]);
  assert.deepEqual(settings.eplLogging, [
    { node: '', level: 'ERROR' },
    { node: 'com.acme', file: 'acme_${START_TIME}.log' },
  ]);
  assert.deepEqual(Object.fromEntries(settings.environment), { ZONE: '007', EMPTY: '' });
});

test('every error is reported at once, with file, line and key', async () => {
  const errors = await errorsOf(
    ...yaml(`servre: {}
server:
  prot: 1
  port: 70000
  bindAddress: [10.0.0.300, "a:b"]
  allowClient:
    - 10.0.0.0/33
    - somewhere
    -
correlator: []
eplLogging:
  a.B: {level: LOUD}
engineConnect:
  - mode: fast
`),
  );
  const range = 'an IP address or a CIDR range, such as 10.0.0.0/8';
  const address = 'a host or host:port, such as 127.0.0.1:15903 or "[::1]:15903"';
  assert.deepEqual(errors, [
    'c.yaml:1:1: error: servre is not a known key; did you mean server?',
    'c.yaml:3:3: error: server.prot is not a known key; did you mean port?',
    'c.yaml:4:3: error: server.port must be a whole number from 0 to 65535, not "70000"',
    `c.yaml:5:17: error: server.bindAddress[0] must be ${address}, not "10.0.0.300"`,
    `c.yaml:5:29: error: server.bindAddress[1] must be ${address}, not "a:b"`,
    `c.yaml:7:7: error: server.allowClient[0] must be ${range}, not "10.0.0.0/33"`,
    `c.yaml:8:7: error: server.allowClient[1] must be ${range}, not "somewhere"`,
    `c.yaml:9:6: error: server.allowClient[2] is missing; it must be ${range}`,
    'c.yaml:10:1: error: correlator must be a map of keys and values, not a list',
    'c.yaml:12:9: error: eplLogging.a.B.level must be one of OFF, CRIT, FATAL, ERROR, WARN, INFO, DEBUG, TRACE, not "LOUD"',
    'c.yaml:14:5: error: engineConnect[0].sourcePort is missing; it must be a whole number from 1 to 65535',
    'c.yaml:14:5: error: engineConnect[0].mode must be one of legacy, parallel, not "fast"',
  ]);
});

test('an allowClient that comes to nothing gets a warning', async () => {
  const { notices } = await load('--config c.yaml -Dclients=', { 'c.yaml': 'server:\n  allowClient: ${clients}' });
  assert.deepEqual(notices, ['WARN c.yaml:2: server.allowClient is empty, so every client is allowed']);
});

test('initialization files are relative to the working directory', async () => {
  const list = ['a.mon', '${PARENT_DIR}\\sub\\b.MON', 'go.evt', 'go.evt'];
  const { settings, folder } = await load('--config app/c.yaml', {
    'app/c.yaml': `correlator:\n  initialization:\n    encoding: UTF8\n    list: [${list.join(', ')}]`,
    'a.mon': '',
    'app/sub/b.MON': '',
    'go.evt': '',
  });
  const expected = ['a.mon', 'app/sub/b.MON', 'go.evt', 'go.evt'].map((file) => join(folder, file));
  assert.deepEqual([settings.initialization, settings.initializationEncoding], [expected, 'utf-8']);
});

test('initialization files that cannot be loaded', async () => {
  const list = ['beside.mon', 'gone.mon', 'x.jar', 'x.cdp', 'x.qry', 'app', 'app/c.yaml', '"C:\\temp.mon"'];
  const errors = await errorsOf('--config app/c.yaml', {
    'app/c.yaml': `correlator:\n  initialization:\n    list:\n${list.map((file) => `    - ${file}\n`).join('')}`,
    'app/beside.mon': '',
  });
  const causes = [
    /so write \$\{PARENT_DIR\}\/beside.mon$/,
    /gone.mon, which cannot be read: no such file or directory$/,
    /is Java code/,
    /is a deployment package/,
    /is an Apama query/,
    /is a folder/,
    /neither a .mon nor an .evt/,
    /single quotes/,
  ];
  assert.equal(errors.length, causes.length);
  for (const [index, error] of errors.entries()) {
    assert.ok(error.startsWith(`app/c.yaml:${index + 4}:7: error: correlator.initialization.list[${index}] `), error);
    assert.match(error, causes[index]);
  }
});

test('an unbuilt project is planned, and a deployment directory is taken as it is', async () => {
  const project = {
    'p/.dependencies': '<apama-project><dependency><dependencyentry kind="src" path=""/></dependency></apama-project>',
    'p/a.mon': 'monitor A { action onload() { on Z() {} } }',
    'p/z.mon': 'event Z {}',
    'p/events/go.evt': 'Z()',
    'p/config/CorrelatorConfig.yaml': 'server: {name: "${n}"}',
    'p/config/deep/n.properties': 'n=planned',
    'more.yaml': 'correlator: {initialization: {list: [p/z.mon, more.evt]}}',
    'more.evt': '',
  };
  const loaded = ({ settings, folder }) => [
    settings.name,
    ...settings.initialization.map((file) => relative(folder, file)),
  ];
  assert.deepEqual(loaded(await load('--config p --config more.yaml', project)), [
    'planned',
    'p/z.mon',
    'p/a.mon',
    'p/events/go.evt',
    'more.evt',
  ]);
  const built = { ...project, 'p/initialization.yaml': 'correlator: {initialization: {list: [${PARENT_DIR}/z.mon]}}' };
  assert.deepEqual(loaded(await load('--config p', built)), ['correlator', 'p/z.mon']);
});

test('options that change no result get a notice', async () => {
  const flags = '-l x --runtime compiled --runtime-cache d -g -j --python -XignoreEnqueue -I 3 --config c.yaml';
  const { notices, problems } = await load(flags, {
    'c.yaml': `
jvmOptions: [-Xmx1g]
correlator: {pythonSupport: true, javaApplicationSupport: false, persistence: {enabled: false, storeName: a}}
connectivityPlugins: {a: {class: A}}
startChains:
dynamicChainManagers: {}
eplPlugins: {}
`,
  });
  assert.deepEqual(problems, []);
  assert.deepEqual(
    notices.map((notice) => notice.replace(/^(\w+) .*?: (\S+) .*/, '$1 $2')),
    [
      '--license',
      '--runtime',
      '--runtime-cache',
      '--nooptimize',
      '--java',
      'jvmOptions',
      '-XignoreEnqueue',
      '--logicalID',
    ].map((name) => `INFO ${name}`),
  );
});

test('options whose absence would lose something are refused', async () => {
  for (const flag of ['--jmsConfig', '--distMemStoreConfig', '--rnames'])
    assert.match((await errorsOf(`${flag} x`)).join(), new RegExp(`^command line: error: ${flag} .*Weir does not`));
});

test('any -P option asks for persistence, and each beats its key', async () => {
  const persistenceOf = async (...args) => {
    const { persistence } = await settingsOf(...args);
    return persistence && { ...persistence, path: persistence.path.replace(/^.*\/(?=data\/|persistence)/, '') };
  };
  const defaults = {
    path: 'persistence.db',
    intervalMs: 200,
    adjustsInterval: true,
    clears: false,
    recoveryTime: undefined,
  };
  for (const flags of ['-P', '-Penabled=true']) assert.deepEqual(await persistenceOf(flags), defaults);
  assert.deepEqual(await persistenceOf('-Pclear -PsnapshotInterval=50'), { ...defaults, clears: true, intervalMs: 50 });
  const keys = 'enabled: true, snapshotIntervalMillis: 9, adjustSnapshot: false, storeLocation: data, storeName: a.db';
  const files = { 'c.yaml': `correlator: {persistence: {${keys}}}` };
  const fromFile = { ...defaults, path: 'data/a.db', intervalMs: 9, adjustsInterval: false };
  assert.deepEqual(await persistenceOf('--config c.yaml', files), fromFile);
  assert.deepEqual(await persistenceOf('--config c.yaml -PstoreName=b.db -PsnapshotInterval=7', files), {
    ...fromFile,
    path: 'data/b.db',
    intervalMs: 7,
  });
  assert.equal(await persistenceOf('-Penabled=false -Pclear --config c.yaml', files), undefined);
  assert.match(
    (await errorsOf(...yaml('correlator: {persistence: {snapshotIntervalMillis: 0}}'))).join(),
    /^c.yaml:1:28: error: correlator.persistence.snapshotIntervalMillis must be a whole number from 1/,
  );
});

test('--configLog writes what was read, without secrets', async () => {
  const { folder, problems } = await load('--config . --configLog out_${ID}.txt -Dapi.token=s3cret1', {
    'a.properties': 'db.password=s3cret2\nderived=x${db.password}\nuser=ada',
    'a.yaml': `environment:
  WHO: \${user}
  APP_KEY: s3cret3
  INDIRECT: a\${derived}
  URL: https://ada:s3cret4@db.invalid/?a=1&pwd=s3cret5
jvmOptions: [-Dtrust.password=s3cret6]`,
  });
  assert.deepEqual(problems, []);
  const text = readFileSync(join(folder, 'out_001.txt'), 'utf8');
  assert.doesNotMatch(text, /s3cret/);
  const { files, properties, configuration } = parse(text);
  assert.deepEqual(files, [join(folder, 'a.properties'), join(folder, 'a.yaml')]);
  assert.deepEqual([properties.user, configuration.environment.WHO], ['ada', 'ada']);
  assert.equal(configuration.environment.URL, 'https://********@db.invalid/?a=1&pwd=********');
  assert.deepEqual(await errorsOf('--configLog no/out.txt'), [
    'no/out.txt: error: cannot be opened as a log file: no such file or directory',
  ]);
});
