import { Activity } from '../execution/activity.js';
import type { Place } from '../execution/exceptions.js';
import type { Instance } from '../execution/instance.js';
import { ActorRoute, type Route } from '../execution/routes.js';
import type { Actor, Runtime } from '../execution/runtime.js';
import type { Shortcut } from '../execution/shortcut.js';
import type { Survey } from '../execution/survey.js';
import type { Frame } from '../matching/template.js';
import { Aggregation } from './aggregation.js';
import { CountWindow } from './count-window.js';
import { JoinSide } from './join.js';
import type { QueryPlan } from './plan.js';
import { Projection } from './projection.js';
import { RESULT_ONLY } from './rows.js';
import { close, disconnect, Outlet, requireStream, type Stream, type StreamListener } from './stream.js';
import { TimeWindow } from './time-window.js';
import { OpenWindow, type Window } from './window.js';

/** `from ... select`: windows, then a join, then `where`, then a projection. Each passes on only what changed. */
export class Query extends Activity implements Stream, Actor<unknown, unknown> {
  readonly outlet = new Outlet();
  isScheduled = false;
  hasLostInput = false;
  projection!: Projection;
  /** None unless it is a join. */
  sides!: JoinSide[];
  windows!: Window[];

  constructor(
    id: number,
    instance: Instance,
    readonly plan: QueryPlan,
    readonly self: unknown,
    readonly frame: Frame,
    private inputs: Stream[],
  ) {
    super(id, instance);
  }

  get rank(): number {
    return this.id;
  }

  start(runtime: Runtime): void {
    const { inputs, aggregation, columns } = this.plan;
    this.projection = aggregation === null ? new Projection(this) : new Aggregation(this);
    this.sides = inputs.length > 1 ? inputs.map((_, side) => new JoinSide(this, side)) : [];
    this.windows = inputs.map(({ window: plan }, side) => {
      const sink = this.sides[side] ?? this.projection;
      if (typeof plan === 'string')
        return new OpenWindow(sink, sink instanceof JoinSide ? RESULT_ONLY : columns, plan === 'all');
      return plan.within === null ? new CountWindow(sink, plan, this) : new TimeWindow(sink, plan, this).start(runtime);
    });
  }

  /**
   * Takes the lots of its inputs, or else just `item` if that is all that flows and the plan allows it. The output goes
   * to its own lot, except that a sole item may be returned instead, and a sole listener may be run directly.
   */
  react(runtime: Runtime, item: unknown): unknown {
    const listener = runtime.isTracing ? null : this.ownListener;
    if (item !== undefined) return this.plan.accept!(this.self, this.frame, item, this, listener);
    return this.takeLots(
      runtime,
      listener !== null && this.instance.context.network.isNext(listener) ? listener : null,
    );
  }

  route(onlyBorrows: boolean, shortcut: Shortcut): Route | null {
    const { instance, plan, self, frame } = this;
    if (plan.accept === null) return null;
    this.outlet.shortcut = shortcut;
    return new ActorRoute(onlyBorrows, instance, plan.place, plan.accept, self, frame, this, this.ownListener);
  }

  /** After its turn: whether it has filled its lot, or may have come to its end. */
  get hasMoreToPass(): boolean {
    return this.outlet.lot.size > 0 || this.hasLostInput;
  }

  /** Its only consumer, if that is a listener whose body can run as part of the query's own turn. */
  private get ownListener(): StreamListener | null {
    const listener = this.outlet.soleListener;
    return listener !== null && listener.instance === this.instance && !listener.plan.perLot ? listener : null;
  }

  private takeLots(runtime: Runtime, listener: StreamListener | null): unknown {
    const { plan, self, frame, windows, inputs, projection } = this;
    const { lot } = inputs[0]!.outlet;
    if (plan.accept !== null && lot.size === 1) return plan.accept(self, frame, lot.at(0), this, listener);
    for (let side = 0; side < windows.length; side++) windows[side]!.update(runtime, inputs[side]!.outlet.lot);
    for (let side = 0; side < windows.length; side++) windows[side]!.reveal(inputs[side]!.outlet.lot);
    return plan.finish(self, frame, projection, windows, listener);
  }

  /** Whether it can give no more output. */
  get isExhausted(): boolean {
    return this.hasLostInput && this.hasDrained();
  }

  private hasDrained(): boolean {
    const { inputs, windows, sides, plan } = this;
    const reportsRemovals = plan.rstream || plan.aggregation !== null;
    const isFinished = (window: Window, side: number): boolean => !inputs[side]!.live && !window.isHolding;
    if (windows.some((window, side) => isFinished(window, side) && sides[side]?.isEmpty)) return true;
    return windows.every((window, side) => isFinished(window, side) && !(window.isWaiting && reportsRemovals));
  }

  get place(): Place {
    return this.plan.place;
  }

  survey(survey: Survey): void {
    for (const window of this.windows) window.survey(survey);
  }

  protected stop(): void {
    const { windows, inputs } = this;
    // A program may keep the handle for long after.
    this.windows = [];
    this.inputs = [];
    for (const window of windows) window.stop();
    for (const input of new Set(inputs)) disconnect(input);
    close(this);
  }
}

export function openQuery(
  runtime: Runtime,
  depth: number,
  plan: QueryPlan,
  self: unknown,
  frame: Frame,
  streams: (Stream | null)[],
): Query {
  const inputs = streams.map(requireStream);
  const query = new Query(runtime.nextSequence(), runtime.instance, plan, self, frame, inputs);
  runtime.atDepth(depth, () => query.start(runtime));
  runtime.instance.adopt(query);
  for (const input of new Set(inputs)) {
    if (input.live) input.outlet.queries.push(query);
    else query.hasLostInput = true;
    input.outlet.recount();
  }
  if (query.isExhausted) query.quit();
  return query;
}
