import { List } from '../collections/list.js';
import { raise } from '../errors.js';
import { Activity } from '../execution/activity.js';
import type { Place } from '../execution/exceptions.js';
import type { Instance } from '../execution/instance.js';
import { ActorRoute, type Route } from '../execution/routes.js';
import type { Actor, Runtime } from '../execution/runtime.js';
import type { Shortcut } from '../execution/shortcut.js';
import type { Survey } from '../execution/survey.js';
import { Filter, FilterOwner } from '../matching/filter.js';
import { eventFor, type Matches } from '../matching/matches.js';
import type { Frame, TemplatePlan } from '../matching/template.js';
import { AnyValue } from '../values/any.js';
import type { EventValue } from '../values/struct.js';
import type { StreamNetwork } from './network.js';
import type { StreamListenerPlan } from './plan.js';
import type { Query } from './query.js';

/** The two ends of a stream's connections, apart from how it produces items. */
export class Outlet {
  /** What it yields in the current activation. */
  readonly lot = new List<unknown>();
  /** Fewer than half of these have ended, so a sole one is live. */
  queries: Query[] = [];
  listeners: StreamListener[] = [];
  endedCount = 0;
  /** Its only consumer, by kind. */
  soleQuery: Query | null = null;
  soleListener: StreamListener | null = null;
  /** One that leads through it. */
  shortcut: Shortcut | null = null;

  /** After a change to its consumers. */
  recount(): void {
    const { queries, listeners } = this;
    this.shortcut?.cut();
    const isSole = queries.length + listeners.length === 1;
    this.soleQuery = (isSole && queries[0]) || null;
    this.soleListener = (isSole && listeners[0]) || null;
  }
}

/** A value of a `stream` type. Its inputs are older than it is, so ascending ids are an order of evaluation. */
export interface Stream extends Activity {
  readonly outlet: Outlet;
}

export function requireStream(stream: Stream | null): Stream {
  return stream ?? raise('NullPointerException', 'This stream is not set');
}

/** Notes that a consumer has ended. A stream ends when it loses its last one. */
export function disconnect(stream: Stream): void {
  const { outlet } = stream;
  if (!stream.live || 2 * ++outlet.endedCount < outlet.queries.length + outlet.listeners.length) return;
  outlet.queries = outlet.queries.filter(({ live }) => live);
  outlet.listeners = outlet.listeners.filter(({ live }) => live);
  outlet.endedCount = 0;
  outlet.recount();
  if (outlet.queries.length + outlet.listeners.length === 0) stream.instance.context.network.end(stream);
}

/** Tells the consumers of a stream that has ended. */
export function close({ outlet, instance }: Stream): void {
  const { network } = instance.context;
  for (const listener of outlet.listeners.splice(0)) listener.quit();
  for (const query of outlet.queries.splice(0)) {
    query.hasLostInput = true;
    if (query.isExhausted) network.end(query);
  }
  outlet.recount();
}

function itemFor({ plan: { shape } }: Filter, event: EventValue): unknown {
  return shape === null || shape.type === null ? new AnyValue(event.type, event) : event;
}

/** `all T(...)` */
export class Source extends FilterOwner implements Stream {
  readonly outlet = new Outlet();
  filter: Filter | null = null;

  /** The oldest source that an event matches brings all the others into the same activation. */
  matched(runtime: Runtime, filter: Filter, event: EventValue, others: Matches | null): void {
    const { network } = this.instance.context;
    if (others === null) {
      network.flow(runtime, this, itemFor(filter, event), runtime.counters.sequence);
    } else if (!others.hasActivatedStreams) {
      others.hasActivatedStreams = true;
      Source.activateAll(runtime, network, filter, event, others);
    }
  }

  override route({ plan }: Filter, shortcut: Shortcut): Route | null {
    // The items of an `any` template are boxed.
    if (plan.shape === null) return null;
    const { soleQuery, soleListener } = this.outlet;
    this.outlet.shortcut = shortcut;
    return (soleQuery ?? soleListener)?.route(plan.onlyBorrows, shortcut) ?? null;
  }

  private static activateAll(
    runtime: Runtime,
    network: StreamNetwork,
    first: Filter,
    event: EventValue,
    others: Matches,
  ): void {
    const publish = (filter: Filter): void => {
      if (!filter.isArmed || !(filter.owner instanceof Source)) return;
      filter.owner.outlet.lot.push(itemFor(filter, eventFor(filter, event, others)));
      network.publish(filter.owner, others.horizon);
    };
    publish(first);
    others.forEachRemaining(publish);
    network.activate(runtime, others.horizon);
  }

  get place(): Place {
    return this.filter!.plan.place;
  }

  survey(survey: Survey): void {
    this.filter!.survey(survey);
  }

  protected stop(): void {
    this.filter?.disarm();
    close(this);
  }
}

export function openSource(runtime: Runtime, depth: number, plan: TemplatePlan, self: unknown, frame: Frame): Source {
  const source = new Source(runtime.nextSequence(), runtime.instance);
  const filter = (source.filter = new Filter(source, plan, null));
  runtime.atDepth(depth, () => filter.arm(runtime, self, frame));
  return runtime.instance.adopt(source);
}

/** `from stream as item { ... }` */
export class StreamListener extends Activity implements Actor<unknown> {
  constructor(
    id: number,
    instance: Instance,
    readonly plan: StreamListenerPlan,
    readonly self: unknown,
    public frame: Frame,
    private stream: Stream | null,
  ) {
    super(id, instance);
  }

  /** Takes the stream's lot, or else just `item`. */
  react(_: Runtime, item: unknown): void {
    const { plan } = this;
    if (item === undefined) this.takeLot();
    else plan.body(this.self, this.frame, plan.perLot ? [item] : item);
  }

  route(onlyBorrows: boolean): Route | null {
    const { instance, plan, self, frame } = this;
    return plan.perLot ? null : new ActorRoute(onlyBorrows, instance, plan.place, plan.body, self, frame);
  }

  private takeLot(): void {
    const { plan, self, frame } = this;
    const { lot } = this.stream!.outlet;
    if (plan.changes !== null && this.sharesEvent)
      plan.body(self, frame, plan.changes.clone(plan.perLot ? lot.toArray() : lot.at(0)));
    else if (plan.perLot) plan.body(self, frame, lot.toArray());
    else for (let index = 0; index < lot.size && this.live; index++) plan.body(self, frame, lot.at(index));
  }

  /** Like any listener, it gets an event of its own. What a query selects is passed on as it is. */
  private get sharesEvent(): boolean {
    const { stream } = this;
    return stream instanceof Source && stream.outlet.queries.length + stream.outlet.listeners.length > 1;
  }

  get place(): Place {
    return this.plan.place;
  }

  survey(): void {
    // Its stream holds the templates and windows.
  }

  protected stop(): void {
    const stream = this.stream!;
    // A program may keep the handle for long after.
    this.stream = null;
    this.frame = [];
    disconnect(stream);
  }
}

export function listenToStream(
  runtime: Runtime,
  input: Stream | null,
  plan: StreamListenerPlan,
  self: unknown,
  frame: unknown[],
): StreamListener {
  const { instance } = runtime;
  const stream = requireStream(input);
  const listener = instance.adopt(new StreamListener(runtime.nextSequence(), instance, plan, self, frame, stream));
  if (plan.handleSlot >= 0) frame[plan.handleSlot] = listener;
  if (stream.live) stream.outlet.listeners.push(listener);
  else listener.quit();
  stream.outlet.recount();
  return listener;
}
