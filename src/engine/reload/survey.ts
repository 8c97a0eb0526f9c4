// Goes through the running state without changing it, and finds all that the new version must take over or drop.
import type { Structure } from '../../language/symbols.js';
import { Activity } from '../../runtime/execution/activity.js';
import { Context } from '../../runtime/execution/context.js';
import { Instance } from '../../runtime/execution/instance.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { Timer } from '../../runtime/execution/timers.js';
import { Filter } from '../../runtime/matching/filter.js';
import { FlatListener } from '../../runtime/patterns/flat-listener.js';
import { Roster } from '../../runtime/patterns/roster.js';
import { Outlet, type Stream } from '../../runtime/streams/stream.js';
import { ActionValue } from '../../runtime/values/action.js';
import { AnyValue } from '../../runtime/values/any.js';
import { isDecimal } from '../../runtime/values/decimal.js';
import { Chunk } from '../../runtime/values/handles.js';
import { Stamp, Struct, type Static } from '../../runtime/values/struct.js';
import type { Fate, Fit, Fits } from './fits.js';
import { captorOf, planOf, refit, ringOf, ROSTER_KEPT, ROSTER_SELF, rowsOf } from './frames.js';
import { Losses } from './losses.js';
import { forEachReference, isObject } from './references.js';
import type { Loss } from './report.js';
import { placeOf, sameField, type Revision } from './revision.js';
import { Retirement } from './retirement.js';

/** A frame for the new code, and where it goes: in a field, or in a row of a roster. */
export interface Refitting {
  readonly captor: Activity;
  readonly fit: Fit;
  readonly frame: unknown[];
  readonly holder: object;
  readonly place: string | number;
}

/** The state that can be reached once the lost listeners, globals and locals are left out. */
export class Survey {
  readonly losses = new Losses();
  /** Every object of it that may refer to others. */
  readonly objects = new Set<object>();
  /** The parts of the old program that it refers to. */
  readonly statics = new Set<Static>();
  /** The listeners and streams that have ended or are lost, and of which it has handles. */
  readonly ended = new Set<Activity>();
  /** What holds an action or a type that is gone. */
  readonly emptied = new Set<ActionValue | AnyValue>();
  readonly refittings: Refitting[] = [];
  /** The two sides of an `and` tell what they have coassigned by the identity of frames. */
  readonly #frames = new Map<unknown, unknown[]>();
  readonly #handles = new Set<Activity>();
  readonly #checked = new Set<Static>();
  readonly #structCounts = new Map<Structure, number>();

  private constructor(
    private readonly retirement: Retirement,
    private readonly fits: Fits,
    readonly instances: readonly Instance[],
    /** With the cause for each. */
    readonly lost: Map<Activity, string>,
  ) {}

  static take(runtime: Runtime, revision: Revision, fits: Fits): Survey {
    const retirement = new Retirement(runtime, revision);
    const instances = [...runtime.monitors.instances].flatMap(([name, siblings]) =>
      revision.retiresEvents || revision.before.has(name) ? [...siblings] : [],
    );
    const queues = [...runtime.scheduler.contexts.values()].map(({ input }) => input);
    // Some losses show only on the way, and what those alone refer to must then be left out.
    for (const lost = new Map<Activity, string>(); ;) {
      const survey = new Survey(retirement, fits, instances, lost);
      if (survey.#explore(queues)) return survey;
    }
  }

  /** Undefined for one whose code stays. */
  fateOf(activity: Activity): Fate | undefined {
    const plan = planOf(activity);
    return this.#isRetired(plan) ? this.fits.fates.get(plan.staticId) : undefined;
  }

  /** Whether an instance is left with nothing to wait for. A stream ends with its last consumer, which is younger. */
  isBereft(instance: Instance): boolean {
    const ending = new Set<Activity>();
    for (const activity of instance.liveActivities()) {
      const consumers = consumersOf(activity);
      const ends = this.lost.has(activity) || (consumers.length > 0 && consumers.every((other) => ending.has(other)));
      if (!ends) return false;
      ending.add(activity);
    }
    return ending.size > 0;
  }

  /** Returns whether the losses that it began with were all. */
  #explore(queues: readonly object[]): boolean {
    const { objects, lost } = this;
    const activities = this.instances.flatMap((instance) => [...instance.liveActivities()]);
    for (const activity of activities) this.#judge(activity);
    const known = lost.size;
    for (const activity of activities) if (!lost.has(activity)) objects.add(activity);
    for (const root of [...this.instances.map(({ globals }) => globals), ...queues]) objects.add(root);
    // A Set's iterator also reaches the objects added while it runs.
    for (const object of objects) this.#examine(object);
    for (const listener of this.#handles) this.#judgeHandle(listener);
    if (lost.size > known) return false;
    for (const [activity, cause] of lost)
      if (!this.fateOf(activity)?.isInput) this.losses.add(activity.place, kindOf(activity), cause, activity.count);
    for (const [symbol, count] of this.#structCounts) this.#countFields(symbol, count);
    return true;
  }

  #judge(activity: Activity): void {
    const fate = this.fateOf(activity);
    if (!fate) return;
    if (!fate.fit) return this.#lose(activity, fate.cause);
    if (!(activity instanceof Roster)) return;
    // Its rows are found by their one key, and have no handles.
    if (fate.fit.operands) this.#lose(activity, 'a constant in its event expression has changed');
    else if (fate.fit.supplies.some(({ from }) => from === 'handle'))
      this.#lose(activity, 'the new code needs the handle of the listener, which was not kept');
  }

  /** The new statement uses its listeners again when they end, so an old handle would come to quit another. */
  #judgeHandle(listener: Activity): void {
    const fate = this.fateOf(listener);
    if (fate?.fit?.dropsHandle)
      this.#lose(listener, 'its handle is still held in a variable, but the new statement does not store it');
  }

  /** Its own cause wins over one that it has from a stream that it reads. */
  #lose(first: Activity, firstCause: string): void {
    const pending: [Activity, string][] = [[first, firstCause]];
    for (const [activity, cause] of pending) {
      if (this.lost.has(activity) && (activity !== first || this.lost.get(first) === cause)) continue;
      this.lost.set(activity, cause);
      const onward = this.fateOf(activity)?.isInput ? cause : 'a stream that it reads is lost';
      for (const consumer of consumersOf(activity)) pending.push([consumer, onward]);
    }
  }

  #examine(object: object): void {
    if (object instanceof Struct) return this.#examineStruct(object);
    // Its consumers are reached through their instances.
    if (object instanceof Outlet) return;
    if (this.#isEmptied(object)) return;
    if (object instanceof Filter && object.isArmed) {
      const obstacle = this.retirement.whyUnmatchable(object.shape!);
      if (obstacle !== undefined) this.#lose(object.owner, obstacle);
    }
    const fit = object instanceof Activity ? this.fateOf(object)?.fit : undefined;
    if (fit && object instanceof Roster) return this.#examineRoster(object, fit);
    // What it has kept may be no object.
    if (fit && object instanceof FlatListener) this.#refit(object, fit, object.kept, object, 'kept');
    forEachReference(object, (value, field) => {
      const captor = captorOf(object, field);
      const captorFit = captor && this.fateOf(captor)?.fit;
      if (!captorFit) this.#reach(value, object);
      else if (captorFit.keptCount === null) this.#refit(captor, captorFit, value, object, field!);
    });
  }

  #examineStruct(struct: Struct): void {
    const { layout } = struct;
    if (!this.retirement.isRetiredLayout(layout))
      return forEachReference(struct, (value) => this.#reach(value, struct));
    this.#structCounts.set(layout.symbol, (this.#structCounts.get(layout.symbol) ?? 0) + 1);
    for (const key of this.retirement.carriedKeys(layout)) this.#reach(struct[key], struct);
  }

  #examineRoster(roster: Roster, fit: Fit): void {
    const ring = ringOf(roster);
    this.#reach(roster.plan, roster);
    for (const row of rowsOf(ring)) {
      this.#reach(ring.get(row, ROSTER_SELF), roster);
      this.#refit(roster, fit, ring.get(row, ROSTER_KEPT), ring, row);
    }
  }

  #refit(captor: Activity, fit: Fit, old: unknown, holder: object, place: string | number): void {
    let frame = fit.keptCount === null ? this.#frames.get(old) : undefined;
    if (!frame) frame = refit(fit, old, captor);
    if (fit.keptCount === null) this.#frames.set(old, frame);
    if (frame.some(isObject)) this.objects.add(frame);
    this.refittings.push({ captor, fit, frame, holder, place });
  }

  #isEmptied(object: object): boolean {
    const item = object instanceof ActionValue ? object.action : object instanceof AnyValue ? object.type : null;
    const absence = item && this.#isRetired(item) ? this.retirement.whyGone(item) : undefined;
    if (!absence) return false;
    this.losses.add(placeOf(absence.origin), 'value', absence.cause);
    this.emptied.add(object as ActionValue | AnyValue);
    return true;
  }

  #reach(value: unknown, holder: object): void {
    if (!isObject(value) || isOpaque(value)) return;
    if (value instanceof Activity) {
      if (!value.live || this.lost.has(value)) this.ended.add(value);
      else if (value instanceof FlatListener && !(holder instanceof Filter)) this.#handles.add(value);
    } else if ('staticId' in value) {
      this.#isRetired(value as Static);
    } else {
      this.objects.add(value);
    }
  }

  #isRetired(item: Static): boolean {
    if (!this.#checked.has(item) && this.retirement.includes(item)) this.statics.add(item);
    this.#checked.add(item);
    return this.statics.has(item);
  }

  #countFields(old: Structure, count: number): void {
    const next = this.retirement.successorOf(old);
    if (!next) return;
    for (const field of old.fields.filter((other) => !sameField(next, other))) {
      const member = next.members.get(field.name);
      const change =
        member?.kind === 'field' ? `has changed from ${field.type.name} to ${member.type.name}` : 'has been removed';
      const kind = old.kind === 'monitor' ? 'global' : 'field';
      this.losses.add(placeOf(field.origin!), kind, `the ${kind} '${field.name}' of ${old.name} ${change}`, count);
    }
  }
}

export function kindOf(activity: Activity): Extract<Loss['kind'], 'listener' | 'stream'> {
  return 'outlet' in activity ? 'stream' : 'listener';
}

function consumersOf(activity: Activity): Activity[] {
  const { outlet } = activity as Partial<Stream>;
  return outlet ? [...outlet.queries, ...outlet.listeners].filter(({ live }) => live) : [];
}

/** It holds no value of the program, or belongs to the engine. Timers can stay, since their owners do. */
function isOpaque(value: object): boolean {
  return (
    value instanceof Stamp ||
    value instanceof Instance ||
    value instanceof Timer ||
    value instanceof Context ||
    value instanceof Chunk ||
    isDecimal(value) ||
    ArrayBuffer.isView(value)
  );
}
