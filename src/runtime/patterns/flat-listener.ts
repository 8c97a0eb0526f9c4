import type { Instance } from '../execution/instance.js';
import { ActorRoute, type Route } from '../execution/routes.js';
import type { Actor, Runtime } from '../execution/runtime.js';
import type { Survey } from '../execution/survey.js';
import type { SharedTimer, TimerOwner } from '../execution/timers.js';
import { Crew, type CrewMember } from '../matching/crew.js';
import { Filter } from '../matching/filter.js';
import { eventFor, type Matches } from '../matching/matches.js';
import type { Shape } from '../matching/shape.js';
import type { Frame } from '../matching/template.js';
import type { EventValue } from '../values/struct.js';
import { Listener } from './listener.js';
import type { FlatPlan } from './plan.js';

/**
 * One template that fires, perhaps under `all`, with any number of templates and time limits that end it. Most listeners
 * are of this form, as in `Reply(id = n) and not Cancel(id = n) within(5.0)`, and it needs no tree of states.
 */
export class FlatListener extends Listener<FlatPlan> implements Actor<EventValue | null>, TimerOwner {
  /** What its body reads of the frame. */
  kept: unknown = null;
  /** Linked in the order of their evaluation. */
  private filters: Filter | null = null;
  /** For the earliest of its time limits. */
  private timer: SharedTimer | null = null;
  private ticket = 0;

  static create(id: number, instance: Instance, plan: FlatPlan, self: unknown): FlatListener {
    const listener = plan.spare?.take() ?? null;
    if (listener === null) return new FlatListener(id, instance, plan, self).withFilters();
    listener.live = true;
    listener.id = id;
    listener.instance = instance;
    listener.self = self;
    return listener;
  }

  private withFilters(): this {
    const { parts } = this.plan;
    for (let index = parts.length - 1; index >= 0; index--) {
      const part = parts[index]!;
      if (part.kind === 'template') this.filters = new Filter(this, part, this.filters);
    }
    return this;
  }

  start(runtime: Runtime, frame: Frame): void {
    const { self, plan } = this;
    let filter = this.filters!;
    let hasLimit = false;
    let deadline = Infinity;
    this.kept = plan.keep(frame);
    for (let index = 0; index < plan.parts.length; index++) {
      const part = plan.parts[index]!;
      if (part.kind === 'template') {
        filter.arm(runtime, self, frame);
        filter = filter.link as Filter;
      } else {
        hasLimit = true;
        deadline = Math.min(deadline, runtime.time + part.seconds(self, frame));
      }
    }
    if (hasLimit && this.live) this.join(runtime.clock.share(deadline));
  }

  /** In place of `start`, for a row of a roster that an event has matched. Gives the filter that did. */
  resume(shape: Shape, kept: unknown): Filter {
    let filter = this.filters!;
    while (filter.plan.shape !== shape) filter = filter.link as Filter;
    filter.armAsMatched();
    this.kept = kept;
    return filter;
  }

  join(timer: SharedTimer): void {
    this.timer = timer;
    this.ticket = timer.join(this);
  }

  matched(runtime: Runtime, first: Filter, event: EventValue, others: Matches | null): void {
    let fires = first.plan === this.plan.trigger;
    while (others?.takeFor(this)) fires = false;
    runtime.act(this, fires ? eventFor(first, event, others) : null);
  }

  override asCrewMember(): CrewMember | null {
    const { instance, plan, self, kept } = this;
    if (!plan.trigger.repeats || !plan.trigger.onlyReads || this.filters!.link !== null) return null;
    if (!instance.recentCrew?.is(instance, plan, self)) instance.recentCrew = new Crew(instance, plan, self);
    return { crew: instance.recentCrew, kept };
  }

  override route(filter: Filter): Route | null {
    const { instance, plan, self, kept } = this;
    const goesOn = filter.plan === plan.trigger && plan.trigger.repeats;
    return goesOn ? new ActorRoute(plan.trigger.onlyBorrows, instance, plan.place, plan.body, self, kept) : null;
  }

  timeUp(runtime: Runtime): void {
    runtime.act(this, null);
  }

  /** Without an event, it is at its end. */
  react(_: Runtime, event: EventValue | null): void {
    const { self, kept, plan } = this;
    if (event === null || !plan.trigger.repeats) this.finish();
    if (event !== null) plan.body(self, kept, event);
  }

  /** No list of matches still holds its filters, since `matched` takes all of them at once. */
  private finish(): void {
    const { spare } = this.plan;
    this.quit();
    if (spare === null) return;
    // A spare one must not keep an instance from being collected.
    this.instance = this.self = null as never;
    spare.give(this);
  }

  survey(survey: Survey): void {
    for (let filter = this.filters; filter !== null; filter = filter.link as Filter | null) filter.survey(survey);
    if (this.timer !== null) survey.timer(this.plan.hasWithin ? 'within' : 'wait');
  }

  protected stop(): void {
    for (let filter = this.filters; filter !== null; filter = filter.link as Filter | null) filter.disarm();
    this.timer?.leave(this.ticket);
    this.timer = this.kept = null;
    // A program may keep the handle for long after.
    if (this.plan.spare === null) this.filters = null;
  }
}
