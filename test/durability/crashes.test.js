// For a longer or another search: WEIR_KILLS=200 WEIR_SEED=7 node --test test/durability/crashes.test.js
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Services } from '../../dist/runtime/services.js';
import { folderWith } from '../support/cli.js';
import { eventually, gather, startCorrelator } from '../support/correlator.js';
import { appFiles } from '../support/persistence.js';
import { MANAGEMENT } from '../support/store-bundles.js';

const KILLS = Number(process.env.WEIR_KILLS ?? 6);
const SEED = Number(process.env.WEIR_SEED ?? 1);
const STATIONS = 4;
const HOPS = 40;

// Each job becomes a token that goes from context to context, and at times through a spawned instance, so at any
// moment many are queued or between threads. A snapshot that lost or doubled one would show in the totals.
const EPL = `using com.apama.aggregates.sum; using com.apama.correlator.Persistence;
event Job { integer n; } event Token { integer n; integer hops; } event Done { integer n; }
event Where {} event At { integer jobs; } event Saved { integer jobs; }
event Audit {} event Count {} event Total { string what; integer value; }
persistent monitor Ring {
  sequence<context> stations; context home := context.current();
  integer jobs; integer done; integer digest; integer windowed; integer timed; integer work;
  action onload() {
    while stations.size() < ${STATIONS} { stations.append(context("s" + stations.size().toString())); }
    context station;
    for station in stations { spawn serve() to station; }
    on all Job() as job {
      jobs := jobs + 1;
      digest := (digest * 31 + job.n) % 1000000007;
      send Token(job.n, ${HOPS}) to stations[job.n % ${STATIONS}];
      on wait(3.0) and not Job(n = job.n + 50) { timed := timed + job.n; }
      if job.n % 25 = 0 { Persistence.persist(Saving(jobs).tell); }
    }
    from job in all Job() within 5.0 select sum(job.n) as total { windowed := (windowed + total) % 1000000007; }
    on all Done() { done := done + 1; }
    on all Where() { send At(jobs) to "out"; }
    on Audit() { audit(); }
  }
  event Saving { integer jobs; action tell() { send Saved(jobs) to "out"; } }
  action audit() {
    if done < jobs { on Done() { on Count() { audit(); } route Count(); } return; }
    send Total("main " + [done, digest, windowed].toString(), timed) to "out";
    send Count() to stations;
  }
  action serve() {
    on all Token() as token {
      work := work + token.n * token.hops;
      context next := stations[(token.n + token.hops) % ${STATIONS}];
      if token.hops = 0 { send Done(token.n) to home; }
      else if token.hops % 13 = 0 { spawn carry(Token(token.n, token.hops - 1)) to next; }
      else { send Token(token.n, token.hops - 1) to next; }
    }
    on Count() { send Total(context.current().getName(), work) to "out"; }
  }
  action carry(Token token) { send token to context.current(); }
}`;

/** The job with the time before it, which a recovered clock has already. */
const inputFor = (n) => [`&TIME(${Math.floor(n / 20)})`, `Job(${n})`];
const numberIn = (event) => Number(/\d+/.exec(event)[0]);

for (const threading of [
  ['--threads', '1'],
  ['--threads', '3', '--placement', 'eager'],
]) {
  test(`killed at any moment, a correlator recovers to its last snapshot: ${threading.join(' ')}`, async (t) => {
    const random = new Services(SEED);
    const folder = folderWith(appFiles(EPL, MANAGEMENT));
    const args = ['--config', 'c.yaml', '-Xclock', ...threading];
    const start = () =>
      startCorrelator(t, [...args, '-PsnapshotIntervalMillis=3', '-PadjustSnapshot=false'], { files: folder });
    let saved = 0;
    let sent = 0;
    let queuedCount = 0;

    /** Finds out how far it had come. */
    async function resume(correlator) {
      const client = await correlator.connect();
      const received = await gather(client);
      await client.send('Where()');
      const jobs = numberIn(await eventually(() => received.find((event) => event.startsWith('At')), correlator.log));
      assert.ok(saved <= jobs && jobs <= sent, `${jobs} jobs were recovered, ${saved} saved and ${sent} sent`);
      assert.doesNotMatch(correlator.log(), /WARN|ERROR/);
      queuedCount += Number(/and (\d+) queued input/.exec(correlator.log())?.[1] ?? 0);
      sent = jobs;
      return { client, received };
    }

    for (let kill = 0; kill < KILLS; kill++) {
      const correlator = await start();
      const killing = async (delayMs) => {
        await sleep(delayMs);
        correlator.child.kill('SIGKILL');
        await once(correlator.child, 'close');
      };
      // Some die as they open the store or recover.
      if (kill % 5 === 4) {
        await killing(300 * random.random());
        continue;
      }
      const { client, received } = await resume(correlator);
      const feeding = (async () => {
        for (;;) {
          await client.send(Array.from({ length: 10 }, () => inputFor(++sent)).flat());
          await client.drain();
          await sleep(2);
        }
      })().catch(() => undefined);
      const before = saved;
      const lastSaved = () => Math.max(saved, ...received.filter((event) => event.startsWith('Saved')).map(numberIn));
      await eventually(() => lastSaved() > before + 100, correlator.log);
      await killing(300 * random.random());
      await feeding;
      saved = lastSaved();
    }

    const { client, received } = await resume(await start());
    const totals = (events) => events.filter((event) => event.startsWith('Total')).sort();
    await client.send('Audit()');
    await eventually(
      () => totals(received).length === STATIONS + 1,
      () => totals(received),
    );
    t.diagnostic(`${KILLS} kills, ${sent} jobs, ${queuedCount} queued inputs recovered`);
    assert.deepEqual(totals(received), totals(await uninterrupted(t, sent)));
  });
}

async function uninterrupted(t, jobs) {
  const args = ['--config', 'c.yaml', '-Xclock', '--threads', '1'];
  const client = await (await startCorrelator(t, args, { files: appFiles(EPL, MANAGEMENT) })).connect();
  const received = await gather(client);
  await client.send([...Array.from({ length: jobs }, (_, index) => inputFor(index + 1)).flat(), 'Audit()']);
  await eventually(() => received.filter((event) => event.startsWith('Total')).length === STATIONS + 1);
  return received;
}
