// What the cluster assumes of JetStream, asked of the server that is installed.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NEEDS_NATS, startNats } from '../support/nats.js';

test('order, times and ids of a stream outlast SIGKILL, and a write can depend on its end', NEEDS_NATS, async (t) => {
  const nats = await startNats(t);
  const before = await nats.client();
  await before.manager.streams.add({ name: 's', subjects: ['s'] });
  const publish = ({ js }, id, lastSequence) => js.publish('s', id, { msgID: id, expect: { lastSequence } });
  const pipelined = await Promise.allSettled([
    publish(before, 'a', 0),
    publish(before, 'c', 2),
    publish(before, 'b', 1),
  ]);
  assert.deepEqual(
    pipelined.map(({ value, reason }) => value?.seq ?? reason.message),
    [1, 'wrong last sequence: 1', 2],
  );
  const timeOfLast = async ({ manager }) => (await manager.streams.getMessage('s', { seq: 2 })).timestamp;
  const time = await timeOfLast(before);

  await nats.restart('SIGKILL');
  const after = await nats.client();
  assert.equal(await timeOfLast(after), time);
  const { seq, duplicate } = await publish(after, 'a', 0);
  assert.deepEqual({ seq, duplicate }, { seq: 1, duplicate: true });
  assert.equal((await publish(after, 'c', 2)).seq, 3, 'the id of a refused message is not remembered');
});
