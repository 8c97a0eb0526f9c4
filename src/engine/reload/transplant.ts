// Points the running state at the new version, in place. Ids, timers and subscriptions are not touched, and so stay.
import type { Activity } from '../../runtime/execution/activity.js';
import type { Instance } from '../../runtime/execution/instance.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { Filter } from '../../runtime/matching/filter.js';
import type { FlatListener } from '../../runtime/patterns/flat-listener.js';
import { Roster } from '../../runtime/patterns/roster.js';
import { resolveStatic } from '../../runtime/snapshot/statics.js';
import { Outlet, Source } from '../../runtime/streams/stream.js';
import { ActionValue, NO_ACTION, UNSET_ACTION } from '../../runtime/values/action.js';
import { EMPTY_ANY } from '../../runtime/values/any.js';
import { StructuralDictionary } from '../../runtime/values/dictionary.js';
import { literalValue } from '../../runtime/values/literal.js';
import { fieldKey, Struct, type Layout } from '../../runtime/values/struct.js';
import type { Fit, Fits } from './fits.js';
import { ringOf, ROSTER_KEPT, ROSTER_SELF } from './frames.js';
import { findHandovers } from './handles.js';
import { operandId } from './outline.js';
import { redirectReferences } from './references.js';
import { isRetired, sameField, type Revision } from './revision.js';
import type { Refitting, Survey } from './survey.js';

export class Transplant {
  /** For each object that another takes the place of. */
  readonly #successors = new Map<unknown, unknown>();
  readonly #converters = new Map<Layout, ((old: Struct) => Struct) | null>();
  /** The events that were copied for each instance. */
  readonly #copies = new Map<Instance, Map<unknown, unknown>>();
  readonly #filters: [Filter, Fit['operands'] | undefined][] = [];
  readonly #rosters: Roster[] = [];
  readonly #outlets: Outlet[] = [];
  readonly #dictionaries: StructuralDictionary[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly revision: Revision,
    private readonly fits: Fits,
    private readonly survey: Survey,
  ) {
    for (const object of survey.objects) {
      if (object instanceof Filter && object.isArmed)
        this.#filters.push([object, survey.fateOf(object.owner)?.fit?.operands]);
      else if (object instanceof Roster) this.#rosters.push(object);
      else if (object instanceof Outlet) this.#outlets.push(object);
      else if (object instanceof StructuralDictionary) this.#dictionaries.push(object);
    }
  }

  /** `load` swaps the programs. The lost listeners and streams are still there afterwards, for a `Resumption` to quit. */
  perform(load: () => void): void {
    const handovers = this.survey.instances.flatMap((instance) => findHandovers(this.survey, instance));
    this.#leaveIndex();
    load();
    this.#redirect();
    this.#rehash();
    for (const refitting of this.survey.refittings) this.#install(refitting);
    for (const [{ globals }, key, handle] of handovers) globals[key] = handle;
    this.#enterIndex();
  }

  /** Nothing may be left to refer to the old plans. */
  forgetEndedConsumers(): void {
    for (const outlet of this.#outlets) {
      outlet.queries = outlet.queries.filter(({ live }) => live);
      outlet.listeners = outlet.listeners.filter(({ live }) => live);
      outlet.endedCount = 0;
      outlet.recount();
    }
  }

  /** The index has its own copies of plans and of what listeners keep. */
  #leaveIndex(): void {
    for (const [filter] of this.#filters) {
      const armed = { ...filter, holder: null };
      filter.disarm();
      Object.assign(filter, armed);
    }
    for (const roster of this.#rosters) roster.instance.context.filters.removeKeyed(roster);
    for (const instance of this.survey.instances) instance.recentCrew = null;
  }

  #enterIndex(): void {
    for (const roster of this.#rosters) roster.instance.context.filters.addKeyed(roster);
    for (const [filter, operands] of this.#filters.sort(([a], [b]) => a.sequence - b.sequence)) {
      if (operands) retune(filter, operands);
      filter.enterIndex();
    }
  }

  #redirect(): void {
    const { survey } = this;
    const successors = this.#successors;
    for (const item of survey.statics) {
      const { staticId } = item;
      const newId = this.fits.fates.has(staticId) ? this.fits.newPlanIds.get(staticId) : staticId;
      if (newId !== undefined) successors.set(item, this.#resolve(item, newId));
    }
    for (const activity of survey.ended) successors.set(activity, endedStream(activity));
    for (const value of survey.emptied) successors.set(value, value instanceof ActionValue ? UNSET_ACTION : EMPTY_ANY);
    for (const object of survey.objects) {
      const successor = object instanceof Struct && this.#converterFor(object.layout)?.(object);
      if (successor) successors.set(object, successor);
    }
    for (const object of survey.objects) {
      if (!survey.emptied.has(object as ActionValue)) redirectReferences(successors.get(object) ?? object, successors);
    }
    for (const instance of survey.instances) Object.assign(instance, { globals: this.#successorOf(instance.globals) });
  }

  #resolve(item: object, id: string): object {
    return resolveStatic(id, this.runtime) ?? ('run' in item ? NO_ACTION : item);
  }

  #successorOf(value: unknown): unknown {
    return this.#successors.get(value) ?? value;
  }

  /** Fields are carried over by name and type, and the others get their defaults. */
  #converterFor(layout: Layout): ((old: Struct) => Struct) | null {
    let converter = this.#converters.get(layout);
    if (converter !== undefined) return converter;
    const { types } = this.runtime;
    const { symbol } = layout;
    const next = isRetired(this.revision, symbol) ? types.layout(symbol.name) : undefined;
    const readers = next?.symbol.fields.map((field): ((old: Struct) => unknown) => {
      const [key, type] = [fieldKey(field.name), types.of(field.type)];
      return sameField(symbol, field) ? (old) => old[key] : () => type.create();
    });
    converter =
      next && readers ? (old): Struct => new next.construct(...readers.map((read) => read(old)), old.stamp) : null;
    this.#converters.set(layout, converter);
    return converter;
  }

  /** The text by which a key is found changes with the fields of its type. One inside a key was reached after it. */
  #rehash(): void {
    if (!this.revision.retiresEvents) return;
    for (const dictionary of this.#dictionaries.reverse()) {
      const entries: [unknown, unknown][] = [];
      dictionary.forEach((value, key) => entries.push([key, value]));
      dictionary.clear();
      for (const [key, value] of entries) dictionary.set(key, value);
    }
  }

  #install({ captor, fit, frame, holder, place }: Refitting): void {
    for (const { slot, copyAs } of fit.supplies) {
      if (copyAs === null || frame[slot] === null) continue;
      const copies = this.#copies.get(captor.instance) ?? new Map<unknown, unknown>();
      const copy = copies.get(frame[slot]) ?? this.runtime.types.of(copyAs).clone(frame[slot]);
      this.#copies.set(captor.instance, copies.set(frame[slot], copy).set(copy, copy));
      frame[slot] = copy;
    }
    const value = fit.keptCount === null ? frame : (captor as FlatListener | Roster).plan.keep(frame);
    if (typeof place === 'string') return void Object.assign(holder, { [place]: value });
    const ring = ringOf(captor as Roster);
    ring.set(place, ROSTER_KEPT, value);
    ring.set(place, ROSTER_SELF, this.#successorOf(ring.get(place, ROSTER_SELF)));
  }
}

/** Stands in for any listener or stream that has ended. It needs no plan, which the new version may not have. */
function endedStream({ id, instance }: Activity): Activity {
  return Object.assign(new Source(id, instance), { live: false });
}

function retune(filter: Filter, operands: NonNullable<Fit['operands']>): void {
  const { type, tests } = filter.shape!;
  for (const test of filter.plan.shape === null ? [] : tests) {
    const { field, relation, opensRange } = test.spec;
    const literal = operands.get(operandId(type!.name, type!.model.fields[field]!.name, relation, opensRange));
    if (literal) test.setOperand(filter, literalValue(literal.type, literal.value));
  }
}
