import { within } from '../component/waiting.js';

/** For what is on its way to arrive. Whatever has not by then stays queued. */
export const SETTLE_PATIENCE_MS = 5000;

/** After which a correlator or peer that takes nothing is named in the log. */
export const STALL_WARNING_MS = 10_000;

/** Waits for as long as `progress` keeps changing. Tells whether the work was done. */
export async function patiently(work: Promise<unknown>, progress: () => number | Promise<number>): Promise<boolean> {
  for (let before = await progress(); !(await within(SETTLE_PATIENCE_MS, work));) {
    if (before === (before = await progress())) return false;
  }
  return true;
}
