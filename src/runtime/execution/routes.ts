import type { Matches } from '../matching/matches.js';
import type { Probe, Root } from '../matching/probe.js';
import type { Query } from '../streams/query.js';
import type { StreamListener } from '../streams/stream.js';
import type { EventValue } from '../values/struct.js';
import type { Context } from './context.js';
import { runMatches } from './dispatch.js';
import type { Place } from './exceptions.js';
import type { Instance } from './instance.js';
import type { Runtime } from './runtime.js';

/**
 * What `dispatch` comes to for the events of one type, if it begins with one call of generated code. Whoever takes a
 * route makes that call itself, between `begin` and `end`, so that V8 sees a single target there.
 */
export interface Route {
  readonly context: Context;
  readonly code: (
    self: never,
    frame: never,
    event: EventValue,
    query: Query,
    listener: StreamListener | null,
  ) => unknown;
  readonly self: unknown;
  readonly frame: unknown;
  readonly query: Query | null;
  readonly listener: StreamListener | null;
  /** Whether nothing refers to the event after `end`. Its object can then serve again, and waits in `spare`. */
  readonly onlyBorrows: boolean;
  spare: EventValue | null;
  /** Does nothing, and returns false, if this event has to go the long way. */
  begin(runtime: Runtime): boolean;
  /** Comes before `end` if the call has thrown. */
  abort(runtime: Runtime, error: unknown): void;
  end(runtime: Runtime, event: EventValue, output: unknown): void;
}

/** To the body of a listener that goes on listening, or to the `accept` of a query. It stands in for `Runtime.act`. */
export class ActorRoute implements Route {
  readonly context: Context;
  spare: EventValue | null = null;
  /** The newest id when the current event arrived. */
  private horizon = 0;

  constructor(
    readonly onlyBorrows: boolean,
    private readonly instance: Instance,
    private readonly place: Place,
    readonly code: Route['code'],
    readonly self: unknown,
    readonly frame: unknown,
    readonly query: Query | null = null,
    readonly listener: StreamListener | null = null,
  ) {
    this.context = instance.context;
  }

  begin(runtime: Runtime): boolean {
    if (runtime.fuel <= 0 || runtime.isTracing) return false;
    runtime.fuel--;
    // Storing a reference costs more than comparing it.
    if (runtime.instance !== this.instance) runtime.instance = this.instance;
    this.horizon = runtime.counters.sequence;
    return true;
  }

  abort(runtime: Runtime, error: unknown): void {
    runtime.monitors.abort(this.instance, error, this.place);
  }

  end(runtime: Runtime, _: EventValue, output: unknown): void {
    const { instance, query } = this;
    if (instance.activities === null) runtime.monitors.end(instance, 'NO_LISTENERS');
    if (query !== null && (output !== undefined || query.hasMoreToPass))
      this.context.network.flowOn(runtime, query, output, this.horizon);
  }
}

/** To the probe of a type's only shape. */
export class ProbeRoute implements Route {
  readonly query = null;
  readonly listener = null;
  readonly onlyBorrows = false;
  spare = null;

  constructor(
    readonly context: Context,
    readonly code: Probe,
    readonly self: Root,
    readonly frame: Matches,
  ) {}

  begin(): boolean {
    return this.context.filters.unmatched === null;
  }

  abort(_: Runtime, error: unknown): never {
    throw error;
  }

  end(runtime: Runtime, event: EventValue): void {
    if (!this.frame.isEmpty) runMatches(runtime, this.frame, event);
  }
}
