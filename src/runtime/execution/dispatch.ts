import type { Matches } from '../matching/matches.js';
import type { EventType } from '../types/event-type.js';
import type { EventValue } from '../values/struct.js';
import type { Context } from './context.js';
import { Task } from './task.js';
import type { Runtime } from './runtime.js';

/** Waits under the events that an event's listeners routed, for its `completed` templates. */
class Completion extends Task {
  constructor(private readonly event: EventValue) {
    super();
  }

  perform(runtime: Runtime, { filters, matches }: Context): void {
    filters.completed?.collect(this.event, this.event.type, matches);
    runAll(runtime, matches, this.event);
  }
}

/**
 * Runs the listeners of one context for one event, which nothing else refers to. All matches are found before any body
 * runs, so a new listener misses this event. The caller gives the type, since reading it off events of many classes is
 * slow.
 */
export function dispatch(runtime: Runtime, context: Context, event: EventValue, type: EventType): void {
  const { filters, matches } = context;
  runtime.processedCount++;
  if (type.isAwaitedComplete || runtime.types.isAnyAwaitedComplete)
    return dispatchAwaited(runtime, context, event, type);
  const filter = filters.normal.soleIndex(type)?.soleFilter;
  if (filter !== undefined) return filter.owner.matched(runtime, filter, event, null);
  filters.collect(event, type, matches);
  if (!matches.isEmpty) runMatches(runtime, matches, event);
}

/** Only if there are any. */
export function runMatches(runtime: Runtime, matches: Matches, event: EventValue): void {
  if (matches.size === 0) return matches.runCrew(runtime, event);
  if (matches.size > 1 || matches.leaf !== null) return runAll(runtime, matches, event);
  const filter = matches.takeSole();
  filter.owner.matched(runtime, filter, event, null);
}

/** The event is needed again, so not even a sole listener may change it. */
function dispatchAwaited(runtime: Runtime, context: Context, event: EventValue, type: EventType): void {
  context.backlog.push(new Completion(event));
  context.filters.collect(event, type, context.matches);
  runAll(runtime, context.matches, event);
}

function runAll(runtime: Runtime, matches: Matches, event: EventValue): void {
  matches.prepare(runtime.counters.sequence);
  for (let filter = matches.take(); filter !== null; filter = matches.take()) {
    filter.owner.matched(runtime, filter, event, matches);
  }
  matches.finish();
}
