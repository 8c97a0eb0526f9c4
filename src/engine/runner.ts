import type { Runtime } from '../runtime/execution/runtime.js';
import type { EngineHost } from './host.js';
import type { Threads } from './threads/main/threads.js';

/** Lets one call at a time run EPL, and stops the engine for good if one fails half way. */
export class Runner {
  /** `failed` follows an internal error, which may have left work half done. */
  status: 'idle' | 'running' | 'closed' | 'failed' = 'idle';

  constructor(
    private readonly runtime: Runtime,
    private readonly host: EngineHost,
    private readonly threads: Threads | undefined,
  ) {}

  /** Does `work` and all that follows from it. */
  run<Args extends unknown[]>(work: (runtime: Runtime, ...args: Args) => void, ...args: Args): void {
    this.requireIdle();
    this.status = 'running';
    try {
      const { scheduler } = this.runtime;
      work(this.runtime, ...args);
      if (!scheduler.isBehind) scheduler.drain();
      this.threads?.afterCall(false);
    } catch (error) {
      this.status = 'failed';
      throw error;
    }
    this.finish();
  }

  finish(): void {
    // A callback may have closed the engine meanwhile.
    if (this.status === 'running') this.status = 'idle';
    this.host.rethrowFailure();
  }

  requireIdle(): void {
    if (this.status === 'idle') return;
    if (this.status === 'running') throw new Error('From a callback of the engine, only events can be sent to it');
    throw new Error(this.status === 'closed' ? 'The engine is closed' : 'The engine stopped after an internal error');
  }
}
