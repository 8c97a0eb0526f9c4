// CSV rows through an adapter and a correlator, with the example's configuration, on a file and on one ten times larger.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { median, printRow } from './figures.js';
import { vendorTool, withCorrelator, withFiles } from './processes.js';

const SIZES = [1_000_000, 10_000_000];
const ROUNDS = 3;
const BLOCK_ROWS = 100_000;
const ALERT_EVERY = 100;

const example = (name: string): string => fileURLToPath(new URL(`../../examples/iaf-csv/${name}`, import.meta.url));

/** A tank that raises alerts is always full, so none drops suddenly. One row in ten is quoted. */
function row(index: number): string {
  const depth = index % ALERT_EVERY === 0 ? 4.75 : 2 + ((index * 7919) % 900) / 1000;
  return `tank-${index % 1000},${depth.toFixed(3)},${index % 10 === 3 ? '"checked, by hand"' : 'routine'}\r\n`;
}

interface Measurement {
  readonly rowsPerSecond: number;
  readonly peakMegabytes: number;
}

/** Times it from its start until it has stopped, with every alert written. */
async function measure(folder: string, rows: number): Promise<Measurement> {
  const startedAt = performance.now();
  const args = [vendorTool('iaf'), '-p', '0', '--logQueueSizePeriod', '0.05', 'adapter.xml'];
  const adapter = spawn(process.execPath, args, { cwd: folder, stdio: ['ignore', 'inherit', 'pipe'] });
  let [peakKilobytes, lastStatus] = [0, ''];
  createInterface(adapter.stderr).on('line', (line) => {
    if (line.includes('Reached the end') || line.includes(' ERROR ')) adapter.kill();
    if (!line.includes('Status:')) return;
    lastStatus = line;
    peakKilobytes = Math.max(peakKilobytes, Number(/pm=(\d+)/.exec(line)![1]));
  });
  await once(adapter, 'close');
  const seconds = (performance.now() - startedAt) / 1000;
  const alerts = readFileSync(join(folder, 'alerts.csv'), 'latin1').split('\n').length - 2;
  if (!lastStatus.includes(`ApEvTx=${rows} `) || alerts !== rows / ALERT_EVERY)
    throw new Error(`${alerts} alerts; ${lastStatus}`);
  return { rowsPerSecond: rows / seconds, peakMegabytes: peakKilobytes / 1024 };
}

export async function iafBenchmark(): Promise<void> {
  const block = Array.from({ length: BLOCK_ROWS }, (_, index) => row(index)).join('');
  const measureAll = async (folder: string): Promise<void> => {
    const input = join(folder, 'levels.csv');
    let written = 0;
    console.log();
    printRow('iaf, M rows', 'file, MB', 'M rows/s', 'peak memory, MB');
    for (const rows of SIZES) {
      for (; written < rows; written += BLOCK_ROWS) appendFileSync(input, block);
      const rounds: Measurement[] = [];
      for (let round = 0; round < ROUNDS; round++) rounds.push(await measure(folder, rows));
      const [rate, peak] = [
        median(rounds.map((each) => each.rowsPerSecond)),
        median(rounds.map((each) => each.peakMegabytes)),
      ];
      printRow(rows / 1e6, statSync(input).size / 2 ** 20, rate / 1e6, peak);
    }
  };
  const configFor = (port: number): string =>
    readFileSync(example('adapter.xml'), 'utf8').replaceAll('15903', String(port));
  await withCorrelator(
    (_, port) => withFiles({ 'adapter.xml': configFor(port), 'levels.csv': 'Tank,Depth,Note\r\n' }, measureAll),
    '--config',
    example('tanks.yaml'),
  );
}
