import assert from 'node:assert/strict';
import { test } from 'node:test';
import { numberIn, range, stop } from '../support/brokers.js';
import { eventually } from '../support/correlator.js';
import { mosquitto, needing, startLine, startMosquitto, startMqttCorrelator } from '../support/mosquitto.js';

const BROKER = needing('mosquitto');
/** QoS 1 may repeat a message, but the first copies come in order. */
const firstCopies = (texts) => [...new Set(texts.map(numberIn))];

test('it starts while the broker is down, and then sends what EPL has sent', BROKER, async (t) => {
  const broker = await mosquitto(t);
  const correlator = await startMqttCorrelator(t, { brokerURL: broker.url });
  await correlator.send('Listen("mqtt:a")');
  await correlator.reaches({ numChains: 1 });
  await correlator.send(...range(300).map((number) => `Say("mqtt:a","${number}")`));
  await correlator.reaches({ status: 'STARTING', waitingTowardsTransport: 300 });
  await correlator.logged(/WARN .*Cannot connect to the MQTT broker .*connection refused/);
  await broker.start();
  await eventually(() => correlator.heard.length >= 300);
  assert.deepEqual(correlator.heard.map(numberIn), range(300));
  assert.equal(correlator.log().match(/Cannot connect/g).length, 1);
});

for (const mqttVersion of ['5', '3.1.1']) {
  test(`nothing is lost to cuts and broker restarts under load, with MQTT ${mqttVersion}`, BROKER, async (t) => {
    const count = 4000;
    const broker = await startMosquitto(t, ['persistence true']);
    const line = await startLine(t, broker);
    const other = await broker.client(['relayed']);
    const correlator = await startMqttCorrelator(t, { brokerURL: line.url, mqttVersion });
    await correlator.send('Relay(1)');
    await correlator.reaches({ subscriptions: 1 });
    const cut = async () => {
      line.cut();
      await correlator.reaches({ status: 'RECONNECTING' });
      line.mend();
    };
    const restart = () => broker.stop().then(() => broker.start());
    const share = count / 4;
    for (const [round, interrupt] of [cut, restart, cut, restart].entries()) {
      const before = other.received.length;
      const published = range(share).map((number) => other.publish('in', `Note("${round * share + number}")`));
      await published[share / 2];
      await eventually(() => other.received.length > before);
      await interrupt();
      await Promise.all(published);
      await correlator.reaches({ status: 'ONLINE', reconnections: round + 1 });
    }
    await eventually(
      () => firstCopies(other.received).length === count,
      () => `${count} notes, not ${firstCopies(other.received).length}\n${correlator.log()}`,
    );
    assert.deepEqual(firstCopies(other.received), range(count));
    await correlator.reaches({ waitingTowardsHost: 0, waitingTowardsTransport: 0, droppedTowardsTransport: 0 });
    const { messagesTowardsHost, messagesTowardsTransport } = await correlator.status();
    assert.equal(messagesTowardsTransport, messagesTowardsHost);
  });
}

test('a broker that has lost the session is subscribed to again, with a warning', BROKER, async (t) => {
  const broker = await startMosquitto(t);
  const correlator = await startMqttCorrelator(t, { brokerURL: broker.url });
  await correlator.send('Listen("mqtt:a")');
  await correlator.reaches({ subscriptions: 1 });
  broker.pause();
  await correlator.send('Say("mqtt:a","unacknowledged")');
  await correlator.reaches({ waitingTowardsTransport: 1 });
  await broker.stop('SIGKILL');
  await broker.start();
  await eventually(() => correlator.heard.length > 0);
  assert.deepEqual(correlator.heard, ['Heard("mqtt:a","unacknowledged")']);
  await correlator.logged(/WARN .*has kept no session/);
});

test('a message that waits for EPL is not acknowledged, and not doubled by a reconnection', BROKER, async (t) => {
  const broker = await startMosquitto(t, ['log_type all']);
  const line = await startLine(t, broker);
  const other = await broker.client();
  const correlator = await startMqttCorrelator(t, { brokerURL: line.url }, { isReady: false });
  await correlator.send('Listen("mqtt:a")');
  await correlator.reaches({ subscriptions: 1 });
  for (const number of range(3)) await other.publish('a', `Note("${number}")`);
  await correlator.reaches({ waitingTowardsHost: 3 });
  line.cut();
  line.mend();
  await correlator.reaches({ reconnections: 1, subscriptions: 1 });
  // The broker's answer to this comes behind the waiting messages.
  await correlator.send('Say("mqtt:b","x")');
  await correlator.reaches({ messagesTowardsTransport: 1 });
  assert.doesNotMatch(broker.log(), /Received PUBACK/);
  await correlator.send('Ready()');
  await other.publish('a', 'Note("3")');
  await eventually(() => correlator.heard.length >= 4 && broker.log().match(/Received PUBACK/g)?.length === 4);
  assert.deepEqual(correlator.heard.map(numberIn), range(4));
});

test('EPL waits once too much is unsent, and both directions recover', BROKER, async (t) => {
  const count = 1100;
  const broker = await startMosquitto(t);
  const line = await startLine(t, broker);
  const other = await broker.client(['relayed']);
  // After the outage, incoming messages wait for EPL while EPL waits for acknowledgements that come behind them.
  const options = { isReady: false, args: ['--inputQueueSize', '10'] };
  const correlator = await startMqttCorrelator(t, { brokerURL: line.url }, options);
  await correlator.send(`Relay(${2 ** 16})`);
  await correlator.reaches({ subscriptions: 1 });
  await Promise.all(range(count).map((number) => other.publish('in', `Note("${number}")`)));
  await correlator.reaches({ waitingTowardsHost: 1000 });
  line.cut();
  await correlator.send('Ready()');
  const waiting = async () => Number((await correlator.status()).waitingTowardsTransport);
  await eventually(async () => (await waiting()) >= 250);
  await correlator.logged(/Chain is slow/);
  assert.ok((await waiting()) < 500, 'about 16 MiB of the 64 are held');
  line.mend();
  await eventually(() => other.received.length >= count, correlator.log);
  assert.deepEqual(other.received.map(numberIn), range(count));
});

test('messages of QoS 0 are dropped and counted once too many wait', BROKER, async (t) => {
  const broker = await startMosquitto(t);
  const other = await broker.client();
  const correlator = await startMqttCorrelator(t, { brokerURL: broker.url }, { isReady: false });
  await correlator.send('Listen("mqtt:a")');
  await correlator.reaches({ subscriptions: 1 });
  const large = Buffer.alloc(8 * 1024 * 1024);
  for (const qos of [...Array(10).fill(0), 1]) await other.publish('a', large, { qos });
  await correlator.reaches({ waitingTowardsHost: 9, droppedTowardsHost: 2 });
  await correlator.logged(/WARN .*Dropping MQTT messages of QoS 0/);
});

test('cleanSession decides what a later run gets', BROKER, async (t) => {
  for (const [cleanSession, signal, expected] of [
    [false, 'SIGTERM', [0, 1, 2]],
    [false, 'SIGKILL', [0, 1, 2]],
    [undefined, 'SIGKILL', [2]],
    [true, 'SIGKILL', [2]],
  ]) {
    const broker = await startMosquitto(t);
    const other = await broker.client();
    const config = { brokerURL: broker.url, mqttClientId: 'ours', cleanSession };
    const first = await startMqttCorrelator(t, config, { isReady: false });
    await first.send('Listen("mqtt:a/+")');
    await first.reaches({ subscriptions: 1 });
    await other.publish('a/b', 'Note("0")');
    await first.reaches({ waitingTowardsHost: 1 });
    first.child.kill(signal);
    await first.ended;
    await other.publish('a/b', 'Note("1")');
    const second = await startMqttCorrelator(t, config);
    await second.reaches({ status: 'ONLINE' });
    await second.send('Listen("mqtt:a/+")');
    await second.reaches({ subscriptions: 1 });
    await other.publish('a/b', 'Note("2")');
    await eventually(() => second.heard.map(numberIn).includes(2));
    assert.deepEqual(second.heard.map(numberIn), expected, `${cleanSession}, ${signal}`);
    await second.reaches({ unwantedTowardsHost: 0 });
  }
});

test('a stop sends what is waiting, and leaves no session', BROKER, async (t) => {
  const broker = await startMosquitto(t);
  const other = await broker.client(['a']);
  const correlator = await startMqttCorrelator(t, { brokerURL: broker.url, mqttClientId: 'ours' });
  await correlator.send('Listen("mqtt:left")');
  await correlator.reaches({ subscriptions: 1 });
  broker.pause();
  await correlator.send(...range(500).map((number) => `Say("mqtt:a","${number}")`));
  await correlator.reaches({ waitingTowardsTransport: 500 });
  const stopped = stop(correlator);
  await correlator.logged(/shutting down/i);
  broker.resume();
  await stopped;
  await eventually(() => other.received.length >= 500);
  assert.deepEqual(other.received.map(numberIn), range(500));
  assert.doesNotMatch(correlator.log(), / (WARN|ERROR) /);
  assert.match(broker.log(), /Client ours disconnected\./);
  assert.equal((await broker.client([], { clientId: 'ours' })).hadSession, false);
});

test('a stop while the broker is down ends, and says how much was not sent', BROKER, async (t) => {
  const correlator = await startMqttCorrelator(t, { brokerURL: (await mosquitto(t)).url });
  await correlator.send('Say("mqtt:a","1")', 'Say("mqtt:b","2")');
  await correlator.reaches({ waitingTowardsTransport: 2 });
  await stop(correlator);
  assert.match(correlator.log(), /WARN .*Stopping with 2 messages that the MQTT broker has not acknowledged/);
});
