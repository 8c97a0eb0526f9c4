import type { Crew } from '../matching/crew.js';
import type { Layout, Struct } from '../values/struct.js';
import type { Activity } from './activity.js';
import type { Context } from './context.js';
import type { InstanceName } from './host.js';

export function isPersistent({ symbol }: Layout): boolean {
  return symbol.kind === 'monitor' && symbol.persistent;
}

/** One instance of a monitor. */
export class Instance {
  status: 'running' | 'ending' | 'ended' = 'running';
  /** The newest of its live listeners and streams, which are linked through `next`. */
  activities: Activity | null = null;
  /** How often it has subscribed to each channel. */
  subscriptions: Map<string, number> | null = null;
  /** Kept so that leaves share one, which then stays in the cache. */
  recentCrew: Crew | null = null;

  constructor(
    readonly id: number,
    readonly context: Context,
    readonly globals: Struct,
  ) {}

  get monitorName(): string {
    return this.globals.layout.symbol.name;
  }

  get name(): InstanceName {
    return { monitor: this.monitorName, instanceId: this.id };
  }

  adopt<Child extends Activity>(activity: Child): Child {
    const { activities } = this;
    this.context.activityCount += activity.count;
    activity.next = activities;
    if (activities !== null) activities.previous = activity;
    return (this.activities = activity);
  }

  release(activity: Activity): void {
    const { previous, next } = activity;
    this.context.activityCount -= activity.count;
    if (previous === null) this.activities = next;
    else previous.next = next;
    if (next !== null) next.previous = previous;
    activity.previous = activity.next = null;
  }

  get activityCount(): number {
    let sum = 0;
    for (let activity = this.activities; activity !== null; activity = activity.next) sum += activity.count;
    return sum;
  }

  *liveActivities(): Generator<Activity> {
    for (let activity = this.activities; activity !== null; activity = activity.next) yield activity;
  }

  quitAll(): void {
    while (this.activities !== null) this.activities.quit();
  }
}
