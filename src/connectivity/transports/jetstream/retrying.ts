import { setTimeout as sleep } from 'node:timers/promises';
import type { Logging } from '../../plugin.js';
import { messageOf } from '../../value-text.js';

const RETRY_MS = 1000;

/** Ends early, and quietly, on the signal. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => undefined);
}

/** A task that is tried until it works, with one warning for each cause. */
export class Retrying {
  /** Undefined while it works. */
  cause: string | undefined;

  /** `task` completes "Cannot …". */
  constructor(
    private readonly task: string,
    private readonly logging: Logging,
  ) {}

  /** Resolves once `work` has, or on the signal. */
  async run(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    while (!signal.aborted) {
      try {
        return await work();
      } catch (error) {
        this.failed(messageOf(error), signal);
      }
      await pause(RETRY_MS, signal);
    }
  }

  /** What fails after the signal fails because of it. */
  failed(cause: string, signal: AbortSignal): void {
    if (signal.aborted) return;
    this.logging.log(cause === this.cause ? 'DEBUG' : 'WARN', `Cannot ${this.task}, will keep trying: ${cause}`);
    this.cause = cause;
  }

  succeeded(): void {
    if (this.cause !== undefined) this.logging.log('INFO', `Can ${this.task} again`);
    this.cause = undefined;
  }
}
