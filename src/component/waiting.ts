/** The longest delay that Node's timers can hold; they take a longer one as 1 ms. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** How long a connection is quiet before TCP checks for a peer that has gone without a word. */
export const KEEP_ALIVE_DELAY_MS = 10_000;

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

/** Between attempts to reach a peer. `lastMs` is 0 after the first failure. */
export function nextRetryPauseMs(lastMs: number): number {
  return Math.min(LONGEST_RETRY_MS, 2 * lastMs || FIRST_RETRY_MS);
}

/** Whether `work` is done within the time. It is not stopped otherwise. */
export async function within(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER_MS), false);
  });
  try {
    return await Promise.race([work.then(() => true), timeUp]);
  } finally {
    clearTimeout(timer);
  }
}
