import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { headers } from '@nats-io/transport-node';
import { numberIn, range, stop } from '../support/brokers.js';
import { folderWith, weir } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { jetStreamFiles, startJetStream, startJetStreamCorrelator } from '../support/jetstream.js';
import { natsServer, NEEDS_NATS, startNats } from '../support/nats.js';

const say = (subject, ...texts) => texts.map((text) => `Say("jetstream:${subject}","${text}")`);

test('events go both ways, through streams that are created on request', NEEDS_NATS, async (t) => {
  const server = await startNats(t);
  const { js, manager } = await server.client();
  await manager.streams.add({ name: 'OLD', subjects: ['old'], max_msgs: 7 });
  const streams = {
    NEW: { subjects: ['größe.>'], storage: 'memory', maxAgeSecs: 600, duplicateWindowSecs: 300, maxBytes: 1e6 },
    OLD: { subjects: 'old', maxMessages: 9 },
  };
  const correlator = await startJetStreamCorrelator(t, server, { streams });
  await correlator.send('Listen("jetstream:größe.*")');
  await correlator.reaches({ status: 'ONLINE', subscriptions: 1 });
  await js.publish('größe.a', 'Note("in")');
  await js.publish('größe.a.b', 'Note("not wanted")');
  await correlator.send(...say('größe.b', 'round trip'), ...say('old', 'out'));
  await correlator.reaches({ messagesTowardsHost: 2, messagesTowardsTransport: 2, waitingTowardsHost: 0 });
  await eventually(() => correlator.heard.length === 2);
  assert.deepEqual(correlator.heard, ['Heard("jetstream:größe.*","in")', 'Heard("jetstream:größe.*","round trip")']);
  assert.equal((await manager.streams.getMessage('OLD', { seq: 1 })).string(), 'Note("out")');
  const [made, kept] = [(await manager.streams.info('NEW')).config, (await manager.streams.info('OLD')).config];
  assert.deepEqual(
    [made.storage, made.max_age, made.duplicate_window, made.max_bytes, kept.max_msgs],
    ['memory', 600e9, 300e9, 1e6, 7],
  );
  await stop(correlator);
  assert.doesNotMatch(correlator.log(), /WARN|ERROR/);
});

test('a consumer keeps its name and its place when the monitor leaves', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  await broker.publishNotes('in.a', [0]);
  const correlator = await startJetStreamCorrelator(t, broker, { consumerName: 'billing', deliverPolicy: 'new' });
  await correlator.send('Listen("jetstream:in.*")');
  await correlator.reaches({ subscriptions: 1 });
  // Brokers hold positions under such names, so this must never change.
  assert.equal((await broker.consumer()).name, 'billing_in___f08d7da2');
  await broker.publishNotes('in.a', [1]);
  await broker.drained();
  await correlator.send('Leave("jetstream:in.*")');
  await correlator.reaches({ subscriptions: 0, numChains: 0 });
  await broker.publishNotes('in.a', [2, 3]);
  await correlator.send('Listen("jetstream:in.*")');
  await eventually(() => correlator.heard.length >= 3);
  assert.deepEqual(correlator.heard.map(numberIn), [1, 2, 3]);
  assert.doesNotMatch(correlator.log(), /WARN|ERROR/);

  const rival = await startJetStreamCorrelator(t, broker, { consumerName: 'billing' });
  await rival.send('Listen("jetstream:in.*")');
  await rival.logged(/WARN .*Another client uses the consumer billing_in_/);
});

test('a project with the bundle sees headers as metadata, and sets them', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const project = folderWith({
    'main.mon': `event Reading { float value; string subject; integer position; dictionary<string, any> headers; }
      monitor Bridge { action onload() {
        monitor.subscribe("jetstream:in.>");
        on all Reading() as reading { send reading to "jetstream:out.copy"; }
      } }`,
  });
  for (const words of [
    ['create', '.'],
    ['add', 'bundle', 'NATS JetStream', 'Automatic onApplicationInitialized'],
  ])
    assert.equal(weir(['project', ...words], project).status, 0);
  const yaml = join(project, 'config/connectivity/JetStream/JetStream.yaml');
  const from = (...pairs) => ({ mapFrom: pairs.map(([target, source]) => ({ [target]: source })) });
  const rules = {
    towardsHost: from(
      ['payload.subject', 'metadata.jetstream.subject'],
      ['payload.position', 'metadata.jetstream.sequence'],
      ['payload.headers', 'metadata.jetstream.headers'],
    ),
    towardsTransport: from(['metadata.jetstream.headers', 'payload.headers']),
  };
  const text = readFileSync(yaml, 'utf8').replace('#defaultEventType: plant.', 'defaultEventType: ');
  writeFileSync(yaml, text.replace('- jsonCodec', `- mapperCodec: ${JSON.stringify({ '*': rules })}\n    $&`));
  const given = headers();
  for (const [name, value] of [
    ['Unit', '°C'],
    ['Via', 'a'],
    ['Via', 'b'],
  ])
    given.append(name, value);
  await broker.js.publish('in.7', '{"value": 1.25}', { headers: given, msgID: 'mine' });
  const correlator = await startCorrelator(t, ['--config', '.', `-DJetStream_servers=${broker.url}`], {
    files: project,
  });
  await eventually(() => broker.count('OUT'), correlator.log);
  const [copy] = await broker.stored('OUT');
  assert.deepEqual(copy.json(), { value: 1.25, subject: 'in.7', position: 1 });
  assert.deepEqual(copy.headers.toRecord(), { Unit: ['°C'], Via: ['a', 'b'], 'Nats-Msg-Id': ['mine'] });
});

test('a message that cannot be decoded is logged, counted and not delivered again', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const terminated = [];
  const callback = (_, advisory) => terminated.push(advisory.json().stream_seq);
  broker.connection.subscribe('$JS.EVENT.ADVISORY.CONSUMER.MSG_TERMINATED.>', { callback });
  await broker.js.publish('in', Uint8Array.of(0xff, 0xfe, 0xfd));
  const malformed = headers();
  malformed.headers.set('Two Words', ['x']);
  await broker.js.publish('in', 'Note("bad header")', { headers: malformed });
  await broker.js.publish('in', 'NoSuchType(1)');
  await broker.publishNotes('in', ['good']);
  const correlator = await startJetStreamCorrelator(t, broker, {}, { isReady: false });
  await correlator.send('Listen("jetstream:in")');
  await correlator.reaches({ subscriptions: 1 });
  await correlator.send('Ready()');
  await correlator.reaches({ droppedTowardsHost: 3, messagesTowardsHost: 4 });
  await broker.drained();
  await eventually(() => terminated.length >= 2 && correlator.heard.length > 0);
  assert.deepEqual(terminated.slice(0, 2).sort(), [1, 2]);
  assert.deepEqual(correlator.heard, ['Heard("jetstream:in","good")']);
  for (const cause of [/not utf-8/, /not a valid character in a header name/, /NoSuchType/])
    await correlator.logged(new RegExp(`WARN .*dropped: .*${cause.source}`));
});

test('what cannot be published is dropped alone, with its cause', NEEDS_NATS, async (t) => {
  const users = 'authorization { users: [{ user: u, password: p, permissions: { publish: { deny: out.secret } } }] }';
  const broker = await startJetStream(t, ['max_payload: 4096', users], { user: 'u', pass: 'p' });
  await broker.manager.streams.update('OUT', { max_msg_size: 1000 });
  const correlator = await startJetStreamCorrelator(t, broker, { authentication: { username: 'u', password: 'p' } });
  const faults = [
    ['out.*', 'x', /wildcard \* or > can only be subscribed to/],
    ['out.a b', 'x', /has a space/],
    ['out..a', 'x', /has an empty token/],
    [`out.${'a'.repeat(5000)}`, 'x', /longer than 1024 bytes/],
    ['$JS.API.INFO', 'x', /the server's own API/],
    ['nowhere', 'x', /no stream holds the subject/],
    ['out.secret', 'x', /Permissions Violation/],
    ['out.a', 'x'.repeat(2000), /message size exceeds maximum allowed/],
    ['out.a', 'x'.repeat(5000), /max_payload size exceeded/],
  ];
  await correlator.send(...faults.flatMap(([subject, text], index) => [...say(subject, text), ...say('out.a', index)]));
  const count = faults.length;
  await correlator.reaches({ droppedTowardsTransport: count, messagesTowardsTransport: count, reconnections: 0 });
  assert.deepEqual((await broker.texts('OUT')).map(numberIn), range(count));
  for (const [, , cause] of faults) await correlator.logged(new RegExp(`WARN .*dropped: .*${cause.source}`));
});

test('a subscription says what it lacks, and starts once that is there', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const correlator = await startJetStreamCorrelator(t, broker);
  await correlator.send(...['later', '>', 'a.>.b'].map((filter) => `Listen("jetstream:${filter}")`));
  await correlator.reaches({ subscriptions: 0, failedSubscriptions: 3 });
  await correlator.logged(/WARN .*Cannot receive from the subject "later", will keep trying: no stream holds it/);
  await correlator.logged(/WARN .*the subject ">", will keep trying: it spans the streams IN, OUT/);
  await correlator.logged(/ERROR .*Cannot subscribe to the subject "a\.>\.b": the wildcard > must be the last/);
  await broker.manager.streams.add({ name: 'LATER', subjects: ['later'] });
  await broker.publishNotes('later', ['here']);
  await correlator.reaches({ subscriptions: 1, failedSubscriptions: 2, messagesTowardsHost: 1 });
});

test('a stream that cannot be created holds up nothing else, and its messages wait', NEEDS_NATS, async (t) => {
  const broker = await startJetStream(t);
  const correlator = await startJetStreamCorrelator(t, broker, { streams: { CLASH: { subjects: ['in', 'own'] } } });
  await correlator.logged(/WARN .*the stream CLASH cannot be created: subjects overlap/);
  await correlator.send(...say('out.a', 'free'));
  await correlator.reaches({ messagesTowardsTransport: 1 });
  await correlator.send(...say('own', 'kept'));
  await correlator.logged(/WARN .*Cannot publish to JetStream, will keep trying: no stream answers/);
  await broker.manager.streams.delete('IN');
  await correlator.reaches({ messagesTowardsTransport: 2, droppedTowardsTransport: 0 });
  assert.deepEqual(await broker.texts('CLASH'), ['Note("kept")']);
});

test('mistakes in the options are reported with their places, and without secrets', () => {
  const failure = (config, files) => {
    const { status, output, stderr } = weir('correlator -p 0 --config jetstream.yaml', {
      ...jetStreamFiles(config),
      ...files,
    });
    assert.equal(status, 1);
    assert.doesNotMatch(output.join('\n') + stderr, /hush/);
    return output.join('\n') + stderr;
  };
  const many = failure({
    servers: ['http://127.0.0.1', 'me:hush@127.0.0.1:1'],
    consumerName: 'a.b',
    ackWaitSec: 1,
    deliverPolicy: 'last',
    authentication: { username: 'me', token: 'hush' },
    streams: { 'a/b': { subjects: ['a..b'], storage: 'tape' }, B: { maxAgeSecs: 1, duplicateWindowSecs: 2 } },
  });
  for (const cause of [
    /servers\[0\] must be nats:\/\/host:port, .* not "http:\/\/127.0.0.1"/,
    /servers\[1\] cannot hold a user, a password or a token/,
    /consumerName must be a name of up to 64/,
    /ackWaitSec is not a known key; did you mean ackWaitSecs/,
    /deliverPolicy must be one of all, new/,
    /token cannot be given together with username/,
    /streams\.a\/b must have a name of/,
    /subjects\[0\] cannot be used: the subject has an empty token/,
    /storage must be one of file, memory/,
    /B\.subjects is missing/,
    /duplicateWindowSecs cannot be more than maxAgeSecs/,
  ])
    assert.match(many, new RegExp(`jetstream\\.yaml:\\d+:\\d+: .*${cause.source}`));
  assert.match(failure({}), /servers is missing/);
  const mixed = { servers: 'tls://127.0.0.1:1, 127.0.0.1:2', authentication: { credentialsFile: 'a.creds' } };
  const rest = failure(mixed, { 'a.creds': 'hush' });
  assert.match(rest, /servers must all start with tls:\/\/, or none/);
  assert.match(rest, /a\.creds, which has no NATS USER JWT/);
});

test('the client is loaded only for this transport', async (t) => {
  const probe = `process.on('exit', () => console.log('NATS', Object.keys(require.cache).some((path) => path.includes('@nats-io'))))`;
  const config = JSON.parse(jetStreamFiles({ servers: (await natsServer(t)).url })['jetstream.yaml']);
  for (const isUsed of [true, false]) {
    const unused = {
      dynamicChainManagers: {},
      dynamicChains: {},
      startChains: { a: ['apama.eventMap', 'nullTransport'] },
    };
    const files = {
      ...jetStreamFiles({}),
      'c.yaml': JSON.stringify({ ...config, ...(isUsed ? {} : unused) }),
      'probe.cjs': probe,
    };
    const correlator = await startCorrelator(t, ['--config', 'c.yaml'], {
      files,
      env: { NODE_OPTIONS: '-r ./probe.cjs' },
    });
    await correlator.logged(/Added monitor Main/);
    await stop(correlator);
    assert.equal(correlator.output().includes('NATS true'), isUsed);
    assert.match(correlator.output(), /NATS (true|false)/);
  }
});
