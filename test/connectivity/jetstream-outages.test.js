import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { numberIn, range, stop } from '../support/brokers.js';
import { eventually } from '../support/correlator.js';
import { startJetStream, startJetStreamCorrelator, STREAMS } from '../support/jetstream.js';
import { natsServer, NEEDS_NATS } from '../support/nats.js';

const say = (numbers) => numbers.map((number) => `Say("jetstream:out.a","${number}")`);

/** A correlator that passes the subject `in` on to `relayed`, from the first message. */
async function startRelay(t, broker, { padding = 1, config, ...options } = {}) {
  const correlator = await startJetStreamCorrelator(t, broker, config, options);
  await correlator.send(`Relay(${padding})`);
  return correlator;
}

test('it starts while the broker is down, and then sends what EPL has sent', NEEDS_NATS, async (t) => {
  const server = await natsServer(t);
  const correlator = await startJetStreamCorrelator(t, server, { streams: STREAMS });
  await correlator.send('Listen("jetstream:out.a")', ...say(range(300)));
  await correlator.reaches({ status: 'STARTING', waitingTowardsTransport: 300 });
  await correlator.logged(/WARN .*Cannot connect to NATS .*connection refused/);
  await server.start();
  await eventually(() => correlator.heard.length >= 300);
  assert.deepEqual(correlator.heard.map(numberIn), range(300));
});

test('broker restarts under load lose nothing, double nothing and keep the order', NEEDS_NATS, async (t) => {
  const [share, signals] = [5000, ['SIGKILL', 'SIGINT', 'SIGKILL', 'SIGINT']];
  const broker = await startJetStream(t);
  const correlator = await startRelay(t, broker);
  const sent = async () => Number((await correlator.status()).messagesTowardsTransport);
  for (const [round, signal] of signals.entries()) {
    // The correlator finds a backlog, and is in the middle of it when the broker goes.
    correlator.child.kill('SIGSTOP');
    await broker.publishNotes(
      'in',
      range(share).map((number) => round * share + number),
    );
    correlator.child.kill('SIGCONT');
    await eventually(async () => (await sent()) > round * share);
    await broker.restart(signal);
    await correlator.reaches({ status: 'ONLINE', reconnections: round + 1 });
    await broker.reconnected();
  }
  const count = share * signals.length;
  await correlator.reaches({ messagesTowardsHost: count, messagesTowardsTransport: count });
  await broker.drained();
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(count));
  await correlator.reaches({ messagesTowardsHost: count, waitingTowardsHost: 0, droppedTowardsTransport: 0 });
});

test('a publication whose acknowledgement is lost is stored once', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const correlator = await startJetStreamCorrelator(t, broker);
  await correlator.send(...say([0]));
  await correlator.reaches({ messagesTowardsTransport: 1 });
  await broker.manager.streams.update('OUT', { no_ack: true });
  await correlator.send(...say([1, 2, 3]));
  await eventually(async () => (await broker.count('OUT')) === 4);
  await correlator.reaches({ waitingTowardsTransport: 3 });
  await broker.manager.streams.update('OUT', { no_ack: false });
  await broker.restart('SIGKILL');
  await correlator.reaches({ reconnections: 1, messagesTowardsTransport: 4 });
  assert.equal((await (await broker.client()).manager.streams.info('OUT')).state.messages, 4);
});

test('what arrives while the correlator is down waits for it, after a stop or a crash', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  for (const [round, signal] of ['SIGKILL', 'SIGTERM', 'SIGTERM'].entries()) {
    await broker.publishNotes(
      'in',
      range(100).map((number) => round * 100 + number),
    );
    const correlator = await startRelay(t, broker);
    await correlator.reaches({ messagesTowardsTransport: 100 });
    await broker.drained();
    correlator.child.kill(signal);
    await correlator.ended;
  }
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(300));
});

test('what an earlier run left unacknowledged comes before anything newer', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const first = await startRelay(t, broker, { isReady: false, config: { ackWaitSecs: 3 } });
  await first.reaches({ subscriptions: 1 });
  await stop(first);
  await broker.publishNotes('in', range(200));
  const second = await startRelay(t, broker, { isReady: false });
  await second.reaches({ subscriptions: 1 });
  const { name, delivered } = await broker.consumer();
  assert.equal(delivered.stream_seq, 0, 'nothing is pulled before the application is initialized');
  const taken = await (await broker.js.consumers.get('IN', name)).fetch({ max_messages: 50 });
  for await (const message of taken) assert.ok(message.seq <= 50);
  await second.send('Ready()');
  await second.reaches({ messagesTowardsTransport: 200 });
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(200));
});

test('stops under load lose nothing and double nothing', NEEDS_NATS, async (t) => {
  const count = 30_000;
  const broker = await startJetStream(t);
  for (let from = 0; from < count; from += 5000)
    await broker.publishNotes(
      'in',
      range(5000).map((number) => from + number),
    );
  const options = { args: ['--inputQueueSize', '100'] };
  for (let stops = 0; stops < 3; stops++) {
    const correlator = await startRelay(t, broker, options);
    await eventually(async () => (await correlator.status()).messagesTowardsTransport > 0);
    await stop(correlator);
    assert.doesNotMatch(correlator.log(), /WARN|ERROR/);
    if ((await broker.count('OUT')) === count) break;
  }
  const last = await startRelay(t, broker, options);
  await broker.drained();
  await stop(last);
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(count));
});

test('a full stream holds up EPL, which holds up the pulling, and both recover', NEEDS_NATS, async (t) => {
  const [count, text] = [1500, (number) => `${number}${' '.repeat(64 * 1024)}`];
  const broker = await startJetStream(t);
  await broker.manager.streams.update('OUT', { max_msgs: 10, discard: 'new' });
  for (const number of range(count)) await broker.publishNotes('in', [text(number)]);
  const correlator = await startRelay(t, broker, { args: ['--inputQueueSize', '10'], config: { maxInFlight: 1 } });
  await correlator.logged(/WARN .*Cannot publish to JetStream, will keep trying: maximum messages exceeded/);
  // 32 MiB, which is where pulling ends.
  await eventually(async () => (await correlator.status()).waitingTowardsHost >= 511);
  // Longer than the broker waits for an acknowledgement.
  await sleep(2000);
  const { num_pending: unpulled } = await broker.consumer();
  assert.ok(unpulled > 100, `${unpulled} are left in the stream`);
  await broker.manager.streams.update('OUT', { max_msgs: -1 });
  await correlator.reaches({ messagesTowardsHost: count, messagesTowardsTransport: count, droppedTowardsTransport: 0 });
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(count));
});

test('what a full account refuses waits until there is room', NEEDS_NATS, async (t) => {
  const account = 'accounts { A { jetstream { max_file: 20000 }, users: [{ user: u, password: p }] } }';
  const broker = await startJetStream(t, [account, 'no_auth_user: u']);
  await broker.js.publish('in.ballast', 'x'.repeat(19_000));
  const correlator = await startJetStreamCorrelator(t, broker, { maxInFlight: 1 });
  await correlator.send(...say(range(50)));
  await correlator.logged(/WARN .*Cannot publish to JetStream, will keep trying: resource limits exceeded for account/);
  await broker.manager.streams.purge('IN');
  await correlator.reaches({ messagesTowardsTransport: 50, droppedTowardsTransport: 0 });
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(50));
});

test('a stream that the broker has lost is made again, and read from its new start', NEEDS_NATS, async (t) => {
  const server = await (await natsServer(t)).start();
  const streams = { OUT: { subjects: 'out.a', storage: 'memory' } };
  const correlator = await startJetStreamCorrelator(t, server, { streams });
  await correlator.send('Listen("jetstream:out.a")', ...say([0, 1]));
  await eventually(() => correlator.heard.length === 2);
  await correlator.reaches({ messagesTowardsTransport: 2 });
  await server.restart('SIGKILL');
  await correlator.send(...say([2, 3]));
  await eventually(() => correlator.heard.length === 4);
  await correlator.reaches({ messagesTowardsTransport: 4 });
  await (await server.client()).manager.streams.delete('OUT');
  await correlator.send(...say([4, 5]));
  await eventually(() => correlator.heard.length === 6, correlator.log);
  assert.deepEqual(correlator.heard.map(numberIn), range(6));
});

test('a stop while the broker is down or frozen ends, and says how much was not sent', NEEDS_NATS, async (t) => {
  for (const fail of [(broker) => broker.stop('SIGKILL'), (broker) => broker.pause()]) {
    const broker = await startJetStream(t);
    const correlator = await startRelay(t, broker);
    await correlator.reaches({ subscriptions: 1 });
    await fail(broker);
    await correlator.send(...say(range(5)));
    await correlator.reaches({ waitingTowardsTransport: 5 });
    await stop(correlator);
    assert.match(correlator.log(), /WARN .*Stopping with 5 messages that JetStream has not acknowledged/);
  }
});

test('a work queue goes on when the broker has forgotten acknowledgements', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  await broker.manager.streams.delete('IN');
  await broker.manager.streams.add({ name: 'IN', ...STREAMS.IN, retention: 'workqueue' });
  await broker.publishNotes('in.other', ['stays']);
  await broker.publishNotes('in', range(100));
  const correlator = await startRelay(t, broker, { isReady: false });
  await correlator.reaches({ subscriptions: 1 });
  const { name } = await broker.consumer();
  const taken = [];
  for await (const message of await (await broker.js.consumers.get('IN', name)).fetch({ max_messages: 10 }))
    taken.push(message);
  // A broker that is killed may have deleted messages, and not yet saved that they were acknowledged.
  const stateFile = join(broker.cwd, 'store/jetstream/$G/streams/IN/obs', name, 'o.dat');
  await broker.stop('SIGINT');
  const olderState = readFileSync(stateFile);
  await broker.start();
  await broker.reconnected();
  for (const message of taken) await message.ackAck();
  await eventually(async () => (await broker.count('IN')) === 91);
  await broker.stop('SIGINT');
  writeFileSync(stateFile, olderState);
  await broker.start();
  await broker.reconnected();
  await correlator.send('Ready()');
  await correlator.reaches({ messagesTowardsTransport: 90 });
  await broker.drained();
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(100).slice(10));
});
