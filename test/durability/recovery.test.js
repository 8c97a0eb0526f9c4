import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { chainFiles } from '../support/chains.js';
import { eventually } from '../support/correlator.js';
import { GENERIC_PROJECT, HOST, serve, USINGS } from '../support/http-client.js';
import { appFiles, COUNTER, startApp } from '../support/persistence.js';
import { caught, MANAGEMENT, MEMORY_STORE, USING_STORE } from '../support/store-bundles.js';

const P = ['-P', '-Xclock'];
/** Only a request leads to a snapshot. */
const ON_REQUEST = [...P, '-PsnapshotIntervalMillis=2000000000'];

test('variables, partial matches, timers, windows and subscriptions outlive SIGKILL', async (t) => {
  const epl = `using com.apama.aggregates.sum;
    event A { integer n; } event B { integer n; } event Out { string text; }
    persistent monitor M {
      action onload() {
        on all A() as a -> B(n = a.n) within(10.0) { send Out("pair " + a.n.toString()) to "out"; }
        on wait(20.0) { send Out("time " + currentTime.toString()) to "out"; }
        from a in all A() retain 3 select sum(a.n) as total { send Out("sum " + total.toString()) to "out"; }
        spawn side() to context("side");
      }
      action side() { monitor.subscribe("side"); on all B() { send Out(context.current().getName()) to "out"; } }
    }`;
  const first = await startApp(t, appFiles(epl), P);
  await first.feed('A(1)', '&TIME(6)', 'A(2)');
  const second = await first.restart();
  assert.match(second.log(), /Recovery is complete: 2 monitor instances and 0 queued inputs/);
  assert.doesNotMatch(second.log(), /WARN|ERROR/);
  assert.deepEqual(await second.feed('&TIME(11)', 'B(1)', 'B(2)', 'A(4)', 'A(8)', '"side",B(0)', '&TIME(30)'), [
    ...['Out("pair 2")', 'Out("sum 7")', 'Out("sum 14")', 'Out("side")', 'Out("time 20")'],
  ]);
});

test("recovery follows Apama's order, and reaches live events and aggregates", async (t) => {
  const hooks = (who) => `action onBeginRecovery() { print ">begin " + ${who} + " at " + currentTime.toString(); }
    action onConcludeRecovery() { print ">conclude " + ${who} + " at " + currentTime.toString(); }`;
  const epl = `event Part { string name; ${hooks('name')} } event Ping {} event Hello {}
    aggregate unbounded tally(integer n) returns integer {
      action add(integer n) {} action value() returns integer { return 0; } ${hooks('"aggregate"')} }
    monitor Plain {
      Part part := Part("of a plain monitor");
      ${hooks('"plain"')}
      action onload() { print ">onload plain"; send Hello() to ""; on all wait(7.0) { print ">plain timer"; } }
    }
    persistent monitor Kept {
      Part part := Part("global");
      action onBeginRecovery() { print ">begin monitor at " + currentTime.toString(); send Ping() to ""; }
      action onConcludeRecovery() { print ">conclude monitor at " + currentTime.toString(); }
      action onload() {
        print ">onload kept";
        Part dropped := Part("dropped"); Part captured := Part("captured");
        on all Ping() { print ">ping " + captured.name; }
        on all Hello() { print ">hello"; }
        on all wait(7.0) { print ">timer at " + currentTime.toString(); }
        from h in all Hello() retain all select tally(1) as n {}
      }
    }`;
  const first = await startApp(t, appFiles(epl), P);
  await first.feed('Hello()', '&TIME(5)');
  const printed = (await first.restart('SIGKILL', [...P, '-XrecoveryTime', '100'])).printed();
  const all = (step, time) => ['aggregate', 'captured', 'global', 'monitor'].map((who) => `${step} ${who} at ${time}`);
  assert.deepEqual(
    [printed.slice(0, 4).sort(), printed.slice(4, -4), printed.slice(-4).sort()],
    [all('begin', 5), ['ping captured', 'timer at 100', 'onload plain', 'hello'], all('conclude', 100)],
  );
});

test('on a real clock, what fell due while it was down fires at recovery', async (t) => {
  const epl = 'persistent monitor M { action onload() { on wait(1000.0) { print ">due"; } } }';
  const first = await startApp(t, appFiles(epl), P);
  assert.deepEqual((await first.restart('SIGKILL', ['-P'])).printed(), ['due']);
});

test('what came after the last snapshot is lost to SIGKILL, and kept by an orderly stop', async (t) => {
  const addUnsaved = async ({ client, received }) => {
    await client.send('Add(10)');
    await eventually(() => received.length > 0);
  };
  let app = await startApp(t, appFiles(COUNTER), ON_REQUEST);
  await app.feed('Add(1)');
  await addUnsaved(app);
  app = await app.restart();
  assert.deepEqual(await app.feed('Add(0)'), ['Total(1)']);
  await addUnsaved(app);
  app = await app.restart('SIGTERM');
  assert.deepEqual(await app.feed('Add(0)'), ['Total(11)']);
});

test('snapshots come by themselves, only after a change, and show in the status', async (t) => {
  const app = await startApp(t, appFiles(COUNTER), [
    '-P',
    '-PsnapshotIntervalMillis=5',
    '--logQueueSizePeriod',
    '0.05',
  ]);
  const count = async () => (await app.client.status()).numSnapshots;
  await app.client.flush();
  assert.equal(await count(), 1);
  await app.client.send('Add(3)');
  await eventually(async () => (await count()) === 2);
  await app.logged(/Persistence Status: numSnapshots=2 lastSnapshotTime=\d+\.\d+ snapshotWaitTimeEwmaMillis=\d/);
  assert.deepEqual(await (await app.restart()).feed('Add(0)'), ['Total(3)']);
});

test('an injection or deletion is saved when it returns, and ids go on', async (t) => {
  const ids = 'print ">" + integer.getUnique().toString() + " " + context("c").getId().toString();';
  let app = await startApp(t, appFiles(COUNTER), ON_REQUEST);
  await app.client.inject(`monitor Late { action onload() { ${ids} on all Add() {} } }`);
  assert.deepEqual(app.printed(), await eventually(() => app.printed().length > 0 && ['0 2']));
  app = await app.restart();
  assert.deepEqual(app.printed(), ['1 3']);
  await app.client.delete(['Counter']);
  app = await app.restart();
  assert.deepEqual(
    (await app.client.inspect()).monitors.map(({ name }) => name),
    ['Late'],
  );
});

test('an edited file of the initialization list is pointed out, and -Pclear loads it', async (t) => {
  let app = await startApp(t, appFiles(COUNTER), P);
  await app.feed('Add(5)');
  writeFileSync(join(app.cwd, 'app.mon'), COUNTER.replace('total + add.n', 'total - add.n'));
  app = await app.restart();
  assert.match(app.log(), /WARN .*app\.mon differs from the recovered version/);
  assert.deepEqual(await app.feed('Add(1)'), ['Total(6)']);
  app = await app.restart('SIGKILL', [...P, '-Pclear']);
  assert.deepEqual(await app.feed('Add(1)'), ['Total(-1)']);
});

test('Persistence.persist calls back once the state is safe, and again after a recovery from that snapshot', async (t) => {
  const epl = `using com.apama.correlator.Persistence; event Set { integer n; }
    persistent monitor M {
      integer n;
      action onload() { on all Set() as set { n := set.n; Persistence.persist(saved); } }
      action saved() { print ">" + Persistence.isPersistenceEnabled().toString() + " " + n.toString(); }
    }`;
  const first = await startApp(t, appFiles(epl, MANAGEMENT), ON_REQUEST);
  await first.client.send('Set(7)');
  await first.logged(/^>true 7$/m);
  await (await first.restart()).logged(/^>true 7$/m);
});

test('a correlator-persistent store is recovered with its monitors, and no other is allowed them', async (t) => {
  const epl = `${USING_STORE} using com.apama.exceptions.Exception; event Item { integer n; } event Go {}
    monitor Plain { action onload() {
      print ">" + [Storage.hasStore("kept"), Storage.hasStore("plain")].toString();
      on Finished(Storage.prepareInMemory("plain"), true) {}
      on all Go() {}
    } }
    persistent monitor M { action onload() {
      on Finished(Storage.prepareCorrelatorPersistent("kept"), true) {
        Store store := Storage.open("kept");
        on Finished(store.prepareFromAny(new Item), true) {
          Table table := store.open("Item");
          on all Item() as item {
            Row row := table.get("k"); row.setInteger("n", row.getInteger("n") + item.n); row.commit();
            send Item(table.get("k").getInteger("n")) to "out";
          }
        }
      }
      on Go() {
        ${caught('integer id := Storage.prepareInMemory("other");').replace('print', 'print ">" +')}
        ${caught('Store store := Storage.open("plain");').replace('print', 'print ">" +')}
      }
    } }`;
  const first = await startApp(t, appFiles(epl, MEMORY_STORE), P);
  await first.feed('Item(2)');
  const second = await first.restart();
  assert.deepEqual(await second.feed('Item(3)', 'Go()'), ['Item(5)']);
  const refusal = (name) =>
    `PluginException: A persistent monitor can use only a correlator-persistent store; '${name}' is in-memory`;
  await second.logged(/'plain' is/);
  assert.deepEqual(second.printed(), ['[true,false]', refusal('other'), refusal('plain')]);
});

test("a plug-in's chunk comes back unset, with a warning, for onBeginRecovery to make anew", async (t) => {
  const epl = `event Ask {} event Answer { string text; }
    persistent monitor M {
      import "Boxes" as boxes; chunk box;
      action onload() { box := boxes.make("first"); on all Ask() { send Answer(boxes.open(box)) to "out"; } }
      action onBeginRecovery() { print ">" + box.empty().toString(); box := boxes.make("second"); }
    }`;
  const files = {
    ...appFiles(epl, [], 'eplPlugins: {Boxes: {javascriptFile: boxes.mjs}}'),
    'boxes.mjs': `export default class {
      static actions = { make: 'action<string> returns chunk', open: 'action<chunk> returns string' };
      make(text) { return () => text; } open(box) { return box(); } }`,
  };
  const second = await (await startApp(t, files, P)).restart();
  assert.match(second.log(), /WARN .*Chunks of the plug-in Boxes are not persistent/);
  assert.deepEqual([await second.feed('Ask()'), second.printed()], [['Answer("second")'], ['true']]);
});

test('chains deliver after a recovery, though nothing says again that the application is initialized', async (t) => {
  const files = chainFiles(
    'startChains: {in: [{apama.eventMap: {defaultEventType: Note}}, flood]}',
    `event Note { string text; } persistent monitor M { action onload() {
      ConnectivityPlugins.onApplicationInitialized(); on all Note(text = "0") { print ">heard"; } } }`,
  );
  const first = await startApp(t, files, P);
  await first.logged(/^>heard/m);
  await (await first.restart()).logged(/^>heard/m);
});

for (const threading of [
  ['--threads', '1'],
  ['--threads', '2', '--placement', 'eager'],
]) {
  test(`a program that never rests goes on from an orderly stop without a repeat: ${threading.join(' ')}`, async (t) => {
    const epl = `event Step { integer n; }
      persistent monitor M {
        action onload() { spawn spin() to context("spinner"); }
        action spin() {
          on all Step() as step {
            integer i := 0; while i < 200000 { i := i + 1; }
            print ">" + step.n.toString();
            send Step(step.n + 1) to context.current();
          }
          route Step(1);
        }
      }`;
    const files = appFiles(epl);
    files['c.yaml'] = files['c.yaml'].replace('{init', '{shutdownTimeoutSecs: 12, init');
    const first = await startApp(t, files, [...P, ...threading]);
    assert.equal(await first.kill('SIGTERM'), 0);
    const second = await startApp(t, first.cwd, [...P, ...threading]);
    await second.logged(/^>/m);
    assert.equal(Number(second.printed()[0]), Number(first.printed().at(-1)) + 1);
  });
}

test('a worker that is stuck puts snapshots off, and does not hold the main context up', async (t) => {
  const epl = `${COUNTER} event Hang {}
    monitor Stuck { action onload() { spawn wait_() to context("side", true); }
      action wait_() { on Hang() { print ">stuck"; while true {} } } }`;
  const app = await startApp(t, appFiles(epl), [
    ...P,
    '-PsnapshotIntervalMillis=1',
    '--threads',
    '2',
    '--placement',
    'eager',
  ]);
  await app.client.send('Hang()');
  await app.logged(/^>stuck/m);
  for (let count = 1; count <= 20; count++) {
    await app.client.send('Add(1)');
    await eventually(() => app.received.length === count);
  }
  await app.client.delete(['Stuck'], { kill: true });
  assert.doesNotMatch(app.log(), /ERROR|No snapshot/);
  assert.deepEqual(await (await app.restart()).feed('Add(1)'), ['Total(21)']);
});

test("a recovered HttpTransport fails, and never stands for another's chain", async (t) => {
  const { port, seen } = await serve(t);
  const transport = (user) =>
    `HttpTransport.getOrCreateWithConfigurations("${HOST}", ${port}, {"username": "${user}"})`;
  const epl = `${USINGS} using com.apama.exceptions.Exception; event Go {}
    persistent monitor Kept { action onload() {
      HttpTransport transport := ${transport('orders')};
      on all Go() { ${caught('transport.createGETRequest("/").execute(ignore);').replace('print', 'print ">" +')} }
    } action ignore(Response response) {} }
    monitor Plain { action onload() { HttpTransport transport := ${transport('admin')}; on all Go() {} } }`;
  const files = { '.dependencies': GENERIC_PROJECT, 'app.mon': epl };
  const first = await startApp(t, files, ['-P', '--config', '.']);
  const second = await first.restart();
  await second.feed('Go()');
  await second.logged(/^>.*Exception: /m);
  assert.equal(seen.length, 0);
});
