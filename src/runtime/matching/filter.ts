import { Activity } from '../execution/activity.js';
import type { Route } from '../execution/routes.js';
import type { Runtime } from '../execution/runtime.js';
import type { Shortcut } from '../execution/shortcut.js';
import type { Survey } from '../execution/survey.js';
import type { EventValue } from '../values/struct.js';
import type { Bucket } from './bucket.js';
import type { CrewMember } from './crew.js';
import type { IntervalNode } from './interval-tree.js';
import type { Matches } from './matches.js';
import type { HeldOperands, Shape } from './shape.js';
import type { Table } from './table.js';
import { resolveDynamicTemplate, type Frame, type TemplatePlan } from './template.js';

/** A listener or stream source. */
export abstract class FilterOwner extends Activity {
  /** `others` is null if nothing else will see the event. */
  abstract matched(runtime: Runtime, filter: Filter, event: EventValue, others: Matches | null): void;

  asCrewMember(): CrewMember | null {
    return null;
  }

  /** What `matched` comes to when nothing else sees the event, if that is one call. It cuts `shortcut` if that changes. */
  route(_filter: Filter, _shortcut: Shortcut): Route | null {
    return null;
  }
}

/** An active template. It is its own node in the index, so adding and removing one allocates little. */
export class Filter implements HeldOperands {
  /** Orders it by age while it is armed; otherwise 0. */
  sequence = 0;
  shape: Shape | null = null;
  operand: unknown = null;
  others: unknown = null;
  holder: Table | Bucket | IntervalNode | null = null;
  /** What its holder finds it by. */
  position = 0;

  constructor(
    readonly owner: FilterOwner,
    readonly plan: TemplatePlan,
    /** For its owner: the node of an event expression that it belongs to, or the next filter of a flat listener. */
    readonly link: object | null,
  ) {}

  get isArmed(): boolean {
    return this.sequence !== 0;
  }

  /** Evaluates the qualifiers and starts matching. */
  arm(runtime: Runtime, self: unknown, frame: Frame): void {
    const { plan } = this;
    let { shape } = plan;
    let operands = plan.operands === null ? null : plan.operands(self, frame);
    if (shape === null) ({ shape, operands } = resolveDynamicTemplate(runtime, plan.phase, operands));
    // A qualifier may call an action that quits the listener.
    if (!this.owner.live) return;
    (this.shape = shape).hold(this, operands);
    this.sequence = runtime.nextSequence();
    this.enterIndex();
  }

  /** For one that has been matched while it was kept outside the index. */
  armAsMatched(): void {
    this.shape = this.plan.shape;
    this.sequence = this.owner.id;
    this.owner.instance.context.templateCount++;
  }

  enterIndex(): void {
    const { context } = this.owner.instance;
    context.templateCount++;
    context.filters.add(this);
  }

  /** The tests that hashing has not settled. `isInside` says that the event lies strictly within its interval. */
  confirms(event: EventValue, isInside: boolean): boolean {
    const shape = this.shape!;
    return (isInside && shape.isSettledByInterval) || shape.confirms(event, this);
  }

  /** As a bucket of one. */
  collect(found: Matches): void {
    found.add(this);
  }

  survey(survey: Survey): void {
    if (this.isArmed) survey.template(this.shape!.type);
  }

  disarm(): void {
    if (this.isArmed) this.owner.instance.context.templateCount--;
    this.sequence = 0;
    this.holder?.remove(this);
    this.holder = this.operand = this.others = null;
  }
}
