import type { Activity } from '../../runtime/execution/activity.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { Roster } from '../../runtime/patterns/roster.js';
import { fieldKey, type FieldKey } from '../../runtime/values/struct.js';
import { sameField } from './revision.js';
import type { Survey } from './survey.js';

/** A listener or stream that is kept, and a global in which only its new statement stores it. */
export type Handover = readonly [instance: Instance, global: FieldKey, handle: Activity];

/** Without these, `l := on ...` would leave `l` empty, and `l.quit()` do nothing. Only before the programs are swapped. */
export function findHandovers(survey: Survey, instance: Instance): Handover[] {
  const newest = new Map<FieldKey, Activity>();
  for (const activity of instance.liveActivities()) {
    const fate = survey.lost.has(activity) ? undefined : survey.fateOf(activity);
    if (!fate?.fit || fate.isInput) continue;
    const [was, { store, owner }] = [fate.outline.watch, fate.successor.watch];
    if (!store || !('kind' in store) || owner.symbol.kind !== 'monitor') continue;
    const old = sameField(was.owner.symbol, store);
    const key = fieldKey(store.name);
    const isTaken = old && (old === was.store || (instance.globals[key] as Activity | null)?.live);
    if (!isTaken && !newest.has(key)) newest.set(key, activity);
  }
  // The rows of a roster have no handles.
  return [...newest].flatMap(([key, handle]) => (handle instanceof Roster ? [] : [[instance, key, handle] as const]));
}
