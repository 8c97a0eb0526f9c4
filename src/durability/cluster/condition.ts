import { LONGEST_TIMER_MS } from '../../component/waiting.js';

/** Lets tasks wait for a change of state. Unlike a race with a long-lived promise, a wait leaves nothing behind. */
export class Condition {
  readonly #waiters = new Set<() => void>();

  changed(): void {
    for (const look of [...this.#waiters]) look();
  }

  /** False if the time ran out first. Throws the reason of `signal`. */
  until(holds: () => boolean, signal: AbortSignal, timeoutMs = Infinity): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const end = (held: boolean): void => {
        this.#waiters.delete(look);
        signal.removeEventListener('abort', look);
        clearTimeout(timer);
        if (signal.aborted) reject(signal.reason as Error);
        else resolve(held);
      };
      const look = (): void => {
        if (signal.aborted || holds()) end(true);
      };
      const delayMs = Math.max(0, Math.min(timeoutMs, LONGEST_TIMER_MS));
      const timer = timeoutMs === Infinity ? undefined : setTimeout(end, delayMs, false);
      this.#waiters.add(look);
      signal.addEventListener('abort', look);
      look();
    });
  }
}
