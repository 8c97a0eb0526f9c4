// Replacing running monitors: bring the state to rest, find out what fits, and only then change anything.
import type { Diagnostic } from '../../language/diagnostics/diagnostic.js';
import type { Source } from '../../language/source.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import type { Dock } from '../dock.js';
import { InputError, LossError, WorkerError } from '../errors.js';
import type { Threads } from '../threads/main/threads.js';
import { Replacement } from './replacement.js';
import type { ReplaceOptions, ReplaceReport } from './report.js';
import { revise } from './revision.js';

export interface ReplaceHooks {
  onWarning(warning: Diagnostic): void;
  onTypesRemoved(): void;
}

/** How long workers are given to run out of work. */
const QUIET_PATIENCE_MS = 3000;

export function replace(
  dock: Dock,
  sources: readonly Source[],
  options: ReplaceOptions,
  hooks: ReplaceHooks,
): ReplaceReport {
  const { runtime, programs, threads, runner } = dock;
  let outcome: { report: ReplaceReport } | { refusal: unknown } | undefined;
  // It is all one call, since the end of a call may move contexts to workers.
  runner.run(({ scheduler }) => {
    const isQuiet = !threads || awaitQuiet(threads);
    const startedMs = performance.now();
    let replacement: Replacement;
    try {
      const revision = revise(sources, programs);
      if (threads && revision.retired.length > 0) recall(threads, isQuiet);
      replacement = new Replacement(runtime, programs, revision);
      const { losses } = replacement.report;
      if (losses.length > 0 && !options.force) throw new LossError(losses);
      for (const warning of revision.diagnostics) hooks.onWarning(warning);
    } catch (error) {
      if (error instanceof WorkerError) throw error;
      // Nothing has changed yet, so the engine is fit to go on. A `RangeError` is one of V8's limits on size.
      const refusal =
        error instanceof RangeError ? new InputError('cannot replace anything: the state is too large') : error;
      return void (outcome = { refusal });
    }
    outcome = { report: replacement.report };
    if (options.dryRun) return;
    for (const monitor of replacement.apply(startedMs, () => hooks.onTypesRemoved())) {
      programs.start(monitor);
      scheduler.drain();
      threads?.settle();
    }
  });
  if ('refusal' in outcome!) throw outcome.refusal;
  return outcome!.report;
}

function awaitQuiet(threads: Threads): boolean {
  const deadlineMs = performance.now() + QUIET_PATIENCE_MS;
  while (!threads.isQuiet && performance.now() < deadlineMs) {
    threads.catchUp();
    threads.settle();
  }
  return threads.isQuiet;
}

function recall(threads: Threads, isQuiet: boolean): void {
  if (!isQuiet)
    throw new InputError(
      `cannot replace anything now: contexts on other threads have kept each other busy for ${QUIET_PATIENCE_MS / 1000} seconds without input`,
    );
  try {
    threads.recallAll();
  } catch (error) {
    if (!(error instanceof SnapshotError)) throw error;
    throw new InputError(
      'cannot replace anything now: a context on another thread holds a value whose type has been deleted',
    );
  }
}
