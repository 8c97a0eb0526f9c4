import assert from 'node:assert/strict';
import { test } from 'node:test';
import { numberIn, range, stop } from '../support/brokers.js';
import { folderWith } from '../support/cli.js';
import { eventually, startCorrelator } from '../support/correlator.js';
import { jetStreamFiles, startJetStream } from '../support/jetstream.js';
import { NEEDS_NATS } from '../support/nats.js';

/** It drops repeats by their numbers, and stalls at a gap. So its count is right only if all came, and in order. */
const COUNTER = `event Note { string text; }
persistent monitor Counter {
  integer expected := 0;
  action onload() {
    monitor.subscribe("jetstream:in");
    on all Note() as note {
      if note.text.toInteger() = expected {
        expected := expected + 1;
        send note to "jetstream:relayed";
      }
    }
    com.softwareag.connectivity.ConnectivityPlugins.onApplicationInitialized();
  }
  action onConcludeRecovery() { com.softwareag.connectivity.ConnectivityPlugins.onApplicationInitialized(); }
}`;

test('a persistent correlator that is killed under load loses no input and no output', NEEDS_NATS, async (t) => {
  const share = 3000;
  const broker = await startJetStream(t);
  const files = folderWith({ ...jetStreamFiles({ servers: broker.url, ackWaitSecs: 1 }), 'main.mon': COUNTER });
  const start = () => startCorrelator(t, ['--config', 'jetstream.yaml', '-P'], { files });
  const signals = ['SIGKILL', 'SIGKILL', 'SIGTERM', 'SIGKILL'];
  for (const [round, signal] of signals.entries()) {
    const before = await broker.count('OUT');
    await broker.publishNotes(
      'in',
      range(share).map((number) => round * share + number),
    );
    const correlator = await start();
    await eventually(async () => (await broker.count('OUT')) > before + share / 2, correlator.log);
    correlator.child.kill(signal);
    await correlator.ended;
  }
  const last = await start();
  await broker.drained();
  await stop(last);
  assert.deepEqual([...new Set((await broker.texts('OUT')).map(numberIn))], range(share * signals.length));
});
