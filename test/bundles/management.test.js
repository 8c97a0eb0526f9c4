import assert from 'node:assert/strict';
import { hostname } from 'node:os';
import { test } from 'node:test';
import { Engine } from 'weir';
import { assertPrints, weir } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { diagnose, inOnload } from '../support/epl.js';
import { caught, MANAGEMENT, pathsOf, sourcesOf, startWith } from '../support/store-bundles.js';

const USING = ['Component', 'EngineStatus', 'Logging', 'Persistence', 'UserStatusChanged']
  .map((name) => `using com.apama.correlator.${name};`)
  .join(' ');
const program = (statements, members) => inOnload(statements, USING, members);

const IDENTITY = `print " ".join([Component.getComponentName(), Component.getHostname(),
  Component.getComponentPort().toString(), Component.getComponentPhysicalId(), Component.getComponentLogicalId(),
  Component.getConfigProperties().toString()]);`;

/** Runs beside a server that records what it is asked. */
function withServer(statements) {
  const calls = [];
  const management = {
    identity: {
      name: 'edge',
      hostname: 'host.example',
      port: 15903,
      physicalId: '9223372036854775807',
      logicalId: '7',
    },
    configProperties: new Map([['region', 'north']]),
    status: () => ({ uptime: 1500, physicalMemoryMB: 60.5, slowestReceiver: '<none>' }),
    request(type, args) {
      if (args[0] === 'LOUD') throw new Error('LOUD is not a log level');
      calls.push([type, ...args].join(' '));
      return 'INFO';
    },
    userStatusChanged: (key, value) => calls.push(`${key}=${value}`),
  };
  return { ...startWith(MANAGEMENT, program(statements), { management }), calls };
}

test('the Management bundle compiles without warnings', () => assert.deepEqual(diagnose(sourcesOf(MANAGEMENT)), []));

test('identity, properties and figures come from the server', () => {
  const { output } = withServer(`${IDENTITY} print EngineStatus.getUptime().toString();
    print EngineStatus.getPhysicalMemoryMB().toString(); print EngineStatus.getSlowestReceiver();`);
  assert.deepEqual(output, [
    'edge host.example 15903 9223372036854775807 7 {"region":"north"}',
    '1500',
    '60.5',
    '<none>',
  ]);
});

test('each change of a user status is reported once, to the server and on its channel', () => {
  const { output, calls } = withServer(`Component component := new Component;
    component.setUserStatus("k", "1"); Component.setUserStatus("k", "1");
    Component.incrementUserStatus("k", 9007199254740992); print EngineStatus.getUserInteger("k").toString();
    Component.deleteUserStatus("k"); Component.deleteUserStatus("k"); Component.incrementUserStatus("new", -2);
    print EngineStatus.getAllUserStatus().toString() + EngineStatus.getUserString("k");`);
  const change = (key, from, to) =>
    `com.apama.UserStatus:${key}: com.apama.correlator.UserStatusChanged("${key}","${from}","${to}")`;
  assert.deepEqual(calls, ['k=1', 'k=9007199254740993', 'k=undefined', 'new=-2']);
  assert.deepEqual(output, [
    change('k', '', '1'),
    change('k', '1', '9007199254740993'),
    '9007199254740993',
    change('k', '9007199254740993', ''),
    change('new', '', '-2'),
    '{"new":"-2"}',
  ]);
});

test('a snapshot holds the user status', () => {
  const { engine } = withServer(
    'Component.setUserStatus("k", "up"); on wait(1.0) { print EngineStatus.getAllUserStatus().toString(); }',
  );
  const output = [];
  Engine.restore(engine.snapshot(), { onPrint: (text) => output.push(text) }).advanceTime(1);
  assert.deepEqual(output, ['{"k":"up"}']);
});

test('a status that is not an integer cannot be incremented', () => {
  const { output } = withServer(
    `Component.setUserStatus("k", "up"); ${caught('Component.incrementUserStatus("k", 1);')}`,
  );
  assert.equal(output.at(-1), "PluginException: The user status 'k' is not an integer: up");
});

test('requests reach the server, and its refusal is an exception', () => {
  const { output, calls } = withServer(`
    Logging.setLogLevel("WARN"); print Logging.getLogLevel(); Logging.setLogFile("a.log");
    Logging.rotateLogs(); Logging.reopenLog();
    Logging.setApplicationLogLevel("DEBUG", "a.b"); print Logging.getApplicationLogLevel("");
    Logging.unsetApplicationLogLevel("a.b"); Logging.setApplicationLogFile("b.log", "");
    string file := Logging.getApplicationLogFile("a"); Logging.unsetApplicationLogFile("");
    Component.attach("127.0.0.1", 1, ["x", "y"], true, true); Component.detach("127.0.0.1", 1, [""], false);
    Component.shutdown("done"); ${caught('Logging.setLogLevel("LOUD");')}`);
  assert.deepEqual(output, ['INFO', 'INFO', 'PluginException: LOUD is not a log level']);
  assert.deepEqual(calls, [
    'setLogLevel WARN',
    'getLogLevel',
    'setLogFile a.log',
    'rotateLogs',
    'reopenLog',
    'setApplicationLogLevel DEBUG a.b',
    'getApplicationLogLevel',
    'unsetApplicationLogLevel a.b',
    'setApplicationLogFile b.log',
    'getApplicationLogFile a',
    'unsetApplicationLogFile',
    'attach 127.0.0.1 1 parallel true x y',
    'detach 127.0.0.1 1 legacy false ',
    'shutdown done',
  ]);
});

test('Persistence.persist calls back later', () => {
  const source = program('Persistence.persist(done); print "asked";', 'action done() { print "done"; }');
  assert.deepEqual(startWith(MANAGEMENT, source).output, ['asked', 'done']);
});

test('under weir run, status and identity work, and what needs a server says so', () => {
  const source = program(`${IDENTITY} print Component.getInfo("envp")["WEIR_SITE"];
    monitor.subscribe("com.apama.UserStatus:k"); on UserStatusChanged() as change { print change.newValue; }
    Component.setUserStatus("k", "up");
    ${caught('Logging.rotateLogs();')} ${caught('integer n := EngineStatus.getNumMonitors();')}`);
  const command = ['run', ...pathsOf(MANAGEMENT), 'a.mon', '--channel', 'none'];
  assertPrints(weir(command, { 'a.mon': source }, { env: { WEIR_SITE: 'depot' } }), [
    `correlator ${hostname()} 0 0 0 {}`,
    'depot',
    'PluginException: rotateLogs needs a correlator server, and this engine runs without one',
    'PluginException: The status numMonitors needs a correlator server, and this engine runs without one',
    'up',
  ]);
});

test('in a real correlator, EPL reads its figures, sets its status and log level, and ends it', async (t) => {
  const correlator = await startCorrelator(t, ['-N', 'edge', '-D', 'region=north']);
  const client = await correlator.connect();
  const sources = sourcesOf(MANAGEMENT);
  const getters = [...sources[1].text.matchAll(/action (\w+)\(\).*plugin\.(?:figure|statusText)/g)];
  assert.notEqual(getters.length, 0);
  const text = program(`${IDENTITY} Component.setUserStatus("mode", "up");
    ${getters.map(([, name]) => `print "${name}=" + EngineStatus.${name}().toString();`).join('\n')}
    Logging.setApplicationLogLevel("DEBUG", "M"); log "level " + Logging.getApplicationLogLevel("M") at DEBUG;
    on UserStatusChanged("stop") { Component.shutdown("asked"); }`);
  for (const source of [...sources, text]) await client.inject(source);
  await correlator.logged(/DEBUG .* level DEBUG$/m);
  assert.match(correlator.log(), new RegExp(`^edge \\S+ ${correlator.port} \\d+ \\d+ .*"region":"north"`, 'm'));
  assert.doesNotMatch(correlator.log(), /NaN| ERROR /);
  await eventually(async () => JSON.stringify(await correlator.json('/correlator/status')).includes('mode":"up"'));
  await client.send('com.apama.correlator.UserStatusChanged("stop","","")');
  assert.equal(await correlator.ended, 0);
});
