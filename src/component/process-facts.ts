import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';

/** A 63-bit integer in decimal, as components and connections are known by. */
export function newComponentId(): string {
  return String(randomBytes(8).readBigUInt64BE() >> 1n);
}

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return String(process.getuid?.() ?? 'unknown');
  }
}

export function uptimeMs(): number {
  return Math.round(performance.now());
}

/** Where the system does not tell the virtual size, it is given as the resident one. */
export function memoryKilobytes(): { virtual: number; physical: number } {
  const physical = Math.round(process.memoryUsage.rss() / 1024);
  return { virtual: linuxFigure('/proc/self/status', 'VmSize:') ?? physical, physical };
}

/** Its result gives the pages a second that the whole machine has swapped since the last call. */
export function swapMeter(): () => { si: string; so: string } {
  let last = { pages: swappedPages(), atMs: performance.now() };
  return () => {
    const { pages, atMs } = last;
    last = { pages: swappedPages(), atMs: performance.now() };
    const rate = (index: 0 | 1): string =>
      (((last.pages[index] - pages[index]) * 1000) / (last.atMs - atMs)).toFixed(1);
    return { si: rate(0), so: rate(1) };
  };
}

/** 0 where the system does not tell. */
function swappedPages(): [swappedIn: number, swappedOut: number] {
  return [linuxFigure('/proc/vmstat', 'pswpin') ?? 0, linuxFigure('/proc/vmstat', 'pswpout') ?? 0];
}

function linuxFigure(file: string, label: string): number | undefined {
  try {
    const digits = new RegExp(`^${label}\\s+(\\d+)`, 'm').exec(readFileSync(file, 'latin1'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}
