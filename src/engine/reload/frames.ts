// Where listeners and queries keep their captured locals. All of this is part of the snapshot format.
import type { KeyedRing } from '../../runtime/collections/keyed-ring.js';
import type { Activity } from '../../runtime/execution/activity.js';
import type { Frame } from '../../runtime/matching/template.js';
import { FlatListener } from '../../runtime/patterns/flat-listener.js';
import type { Roster } from '../../runtime/patterns/roster.js';
import { PatternState } from '../../runtime/patterns/state.js';
import { Query } from '../../runtime/streams/query.js';
import { Source, StreamListener } from '../../runtime/streams/stream.js';
import type { Static } from '../../runtime/values/struct.js';
import type { Fit } from './fits.js';

export const ROSTER_SELF = 2;
export const ROSTER_KEPT = 3;

export function planOf(activity: Activity): Static {
  return activity instanceof Source ? activity.filter!.plan : (activity as Activity & { plan: Static }).plan;
}

/** The listener or query whose captured locals a field holds, if it holds any. */
export function captorOf(object: object, field: string | undefined): Activity | undefined {
  if (object instanceof PatternState) return field === 'frame' || field === 'current' ? object.listener : undefined;
  if (object instanceof FlatListener) return field === 'kept' ? object : undefined;
  return field === 'frame' && (object instanceof Query || object instanceof StreamListener) ? object : undefined;
}

export function ringOf(roster: Roster): KeyedRing {
  return (roster as unknown as { rows: KeyedRing }).rows;
}

export function rowsOf(ring: KeyedRing): number[] {
  const rows: number[] = [];
  for (let row = ring.oldest; rows.length < ring.size; row++) if (ring.get(row, 0) !== undefined) rows.push(row);
  return rows;
}

/** A frame for the new code, of the values that the old frame holds, or that were kept of it. */
export function refit({ supplies, frameLength, keptCount }: Fit, old: unknown, captor: Activity): unknown[] {
  const values = keptCount === 1 ? [old] : (old as Frame);
  const frame = new Array<unknown>(frameLength).fill(null);
  for (const { slot, from, field } of supplies) {
    const value = from === 'handle' ? captor : values[from];
    frame[slot] = field === null ? value : { [field]: value };
  }
  return frame;
}
