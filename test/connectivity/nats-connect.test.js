import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connectToNats } from '../../dist/connectivity/nats/connect.js';
import { eventually } from '../support/correlator.js';
import { natsServer, NEEDS_NATS } from '../support/nats.js';

function connecting({ url }, signal) {
  const seen = [];
  const connected = connectToNats(
    { servers: [{ url, host: '127.0.0.1', isEncrypted: false }], login: { kind: 'none' } },
    {
      name: 'test',
      signal,
      log: (level, line) => level === 'DEBUG' || seen.push(`${level} ${line.replace(/127.0.0.1:\d+/, 'HERE')}`),
      lost: () => seen.push('lost'),
      regained: () => seen.push('regained'),
    },
  );
  return { seen, connected };
}

test('a connection waits for its server, and outlives it', NEEDS_NATS, async (t) => {
  const server = await natsServer(t);
  const { seen, connected } = connecting(server);
  await eventually(() => seen.length > 0);
  await server.start();
  const connection = await connected;
  t.after(() => connection.close());
  await server.restart('SIGKILL');
  await eventually(() => seen.includes('regained'));
  assert.deepEqual(seen, [
    'WARN Cannot connect to NATS at nats://HERE, will keep trying: connection refused',
    'INFO Connected to the NATS server HERE',
    'WARN Lost the connection to the NATS server HERE, will keep trying',
    'lost',
    'INFO Connected again to the NATS server HERE',
    'regained',
  ]);
});

test('a signal ends the attempts', NEEDS_NATS, async (t) => {
  const stopping = new AbortController();
  const { seen, connected } = connecting(await natsServer(t), stopping.signal);
  await eventually(() => seen.length > 0);
  stopping.abort();
  assert.equal(await connected, undefined);
});
