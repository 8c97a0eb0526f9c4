// What -P costs a correlator: its throughput on the state workload, and its pause and recovery with a million listeners.

import { execFile, execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { CorrelatorClient } from 'weir';
import { median, printRow, ROUNDS } from './figures.js';
import { WEIR, withCorrelator, withFiles } from './processes.js';

const STATE_RESULT = 'Result(37018,17934325587157)';
const LISTENERS = 1_000_000;

const CROWD = `event Tick { string symbol; float price; } event Hit { integer listener; } event Go { integer count; }
  persistent monitor Crowd {
    action onload() { on all Go() as go { integer i := 0; while i < go.count { watch(i); i := i + 1; } } }
    action watch(integer i) {
      on all Tick("S" + (i / 10).toString(), price > (i % 10).toFloat()) { send Hit(i) to "out"; }
    }
  }`;

async function timed(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

/** Resolves with the next event that the correlator sends. */
async function subscribed(client: CorrelatorClient): Promise<() => Promise<string>> {
  let deliver = (_: string): void => undefined;
  await client.subscribe(([first]) => deliver(first!.text));
  return () => new Promise((resolve) => (deliver = resolve));
}

interface Pass {
  readonly ms: number;
  readonly snapshots: number;
}

async function statePass(folder: string, ...args: string[]): Promise<Pass> {
  let pass!: Pass;
  await withCorrelator(
    async (client, port) => {
      const source = readFileSync(new URL('../workloads/state.mon', import.meta.url), 'utf8');
      await client.inject(source.replace(/^monitor /m, 'persistent monitor '));
      const result = (await subscribed(client))();
      const send = [WEIR, 'send', '-p', String(port), join(folder, 'state.evt')];
      const ms = await timed(() => Promise.all([result, promisify(execFile)(process.execPath, send)]));
      if ((await result) !== STATE_RESULT) throw new Error(`Wrong checksum: ${await result}`);
      pass = { ms, snapshots: (await client.status()).numSnapshots };
    },
    ...['-Xclock', ...args],
  );
  return pass;
}

async function throughput(folder: string): Promise<void> {
  const rounds: [plain: Pass, saving: Pass][] = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await statePass(folder), await statePass(folder, '-Pclear', `-PstoreLocation=${folder}`)]);
  const [plainMs, savingMs] = [median(rounds.map(([{ ms }]) => ms)), median(rounds.map(([, { ms }]) => ms))];
  printRow('persistence', 'state, s', 'with -P, s', 'share of the rate', 'snapshots a second');
  const frequency = median(rounds.map(([, { ms, snapshots }]) => (1000 * snapshots) / ms));
  printRow('', plainMs / 1000, savingMs / 1000, plainMs / savingMs, frequency);
}

/** Each start but the first recovers what the one before it left. */
async function crowd(folder: string): Promise<void> {
  const args = [`-PstoreLocation=${folder}`, '-PsnapshotIntervalMillis=2000000000'];
  const figures = { pause: [] as number[], snapshot: [] as number[], recovery: [] as number[] };
  const fill = async (client: CorrelatorClient): Promise<void> => {
    await client.inject(CROWD);
    await client.send(`Go(${LISTENERS})`);
    await client.flush();
  };
  await withCorrelator(fill, '-Pclear', ...args);
  for (let round = 0; round < ROUNDS; round++) {
    const startMs = performance.now();
    const measure = async (client: CorrelatorClient): Promise<void> => {
      const next = await subscribed(client);
      const hit = async (): Promise<void> => {
        const [text] = await Promise.all([next(), client.send('Tick("S77",0.5)')]);
        if (text !== 'Hit(770)') throw new Error(`Wrong output: ${text}`);
      };
      await hit();
      figures.recovery.push(performance.now() - startMs);
      await client.flush();
      await hit();
      // The pause is the longest that an event waits while a snapshot is taken.
      let [longestMs, isSaved] = [0, false];
      const saving = timed(() => client.flush()).finally(() => (isSaved = true));
      while (!isSaved) longestMs = Math.max(longestMs, await timed(hit));
      figures.pause.push(longestMs);
      figures.snapshot.push(await saving);
    };
    await withCorrelator(measure, ...args);
  }
  printRow(`${LISTENERS} listeners`, 'pause, s', 'until committed, s', 'start to output, s', 'store, MB');
  const megabytes = statSync(join(folder, 'persistence.db')).size / 1e6;
  printRow('', ...Object.values(figures).map((ms) => median(ms) / 1000), megabytes);
}

export async function persistenceBenchmark(): Promise<void> {
  const floor = fileURLToPath(new URL('../baseline.mjs', import.meta.url));
  const events = execFileSync(process.execPath, [floor, 'state', '--evt'], { encoding: 'utf8', maxBuffer: Infinity });
  console.log();
  await withFiles({ 'state.evt': events }, async (folder) => {
    await throughput(folder);
    await crowd(folder);
  });
}
