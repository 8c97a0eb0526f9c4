import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CaseProcess } from './case-process.js';
import type { TestCase } from './case.js';
import { shownProblem } from './names.js';
import { NO_RUN, type Run } from './protocol.js';

export interface PoolOptions {
  readonly jobs: number;
  readonly measuresCoverage: boolean;
}

export interface TimedRun extends Run {
  readonly seconds: number;
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Runs several cases at a time, each in an empty folder, and hands over their runs in the order of `cases`. */
export async function runCases(
  cases: readonly TestCase[],
  { jobs, measuresCoverage }: PoolOptions,
  take: (testCase: TestCase, run: TimedRun) => void,
): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'weir-cases-'));
  const processes: (CaseProcess | undefined)[] = [];
  const waiting = cases.entries();
  const finished = new Map<number, TimedRun>();
  let takenCount = 0;

  function runInSlot(slot: number, testCase: TestCase): Run | Promise<Run> {
    const errors = testCase.problems.filter(({ severity }) => severity === 'error');
    if (errors.length > 0) return { ...NO_RUN, stopped: errors.map(shownProblem).join('\n') };
    if (!processes[slot]?.isReusable) {
      processes[slot]?.end();
      processes[slot] = new CaseProcess();
    }
    return processes[slot].run({ testCase, workingFolder: mkdtempSync(join(scratch, 'case-')), measuresCoverage });
  }

  async function work(slot: number): Promise<void> {
    for (const [index, testCase] of waiting) {
      const startMs = performance.now();
      const run = await runInSlot(slot, testCase);
      finished.set(index, { ...run, seconds: (performance.now() - startMs) / 1000 });
      for (; finished.has(takenCount); finished.delete(takenCount++))
        take(cases[takenCount]!, finished.get(takenCount)!);
    }
  }

  function cleanUp(): void {
    process.off('exit', cleanUp);
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    for (const running of processes) running?.end();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  function stop(signal: NodeJS.Signals): void {
    cleanUp();
    process.kill(process.pid, signal);
  }

  process.on('exit', cleanUp);
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    await Promise.all(Array.from({ length: jobs }, (_, slot) => work(slot)));
  } finally {
    cleanUp();
  }
}
