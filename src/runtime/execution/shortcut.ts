import type { EventType } from '../types/event-type.js';
import type { Context } from './context.js';
import type { Route } from './routes.js';
import type { Runtime } from './runtime.js';

/**
 * Events that go the long way before each search, so that a program that keeps changing pays little for them. By then V8
 * has also seen that way, and need not compile the caller again when an event next takes it.
 */
export const PATIENCE = 128;

/** Remembers the route of one type. The parts that the route leads past point back here, and cut it when they change. */
export class Shortcut {
  private route: Route | null = null;
  private patience = PATIENCE;

  constructor(
    private readonly runtime: Runtime,
    private readonly type: EventType,
  ) {}

  cut(): void {
    this.route = null;
  }

  /** Null if there is none, or none has been found yet. */
  routeIn(context: Context): Route | null {
    const { route } = this;
    if (route !== null && route.context === context) return route;
    if (--this.patience === 0) this.search(context);
    return null;
  }

  /** The start of `Scheduler.runEvent`. If it returns true, the caller must take the route, and `settle` the context. */
  begin(route: Route): boolean {
    const { runtime } = this;
    if (this.type.isAwaitedComplete || runtime.types.isAnyAwaitedComplete || !route.begin(runtime)) return false;
    runtime.processedCount++;
    route.context.isRunning = true;
    return true;
  }

  private search(context: Context): void {
    this.patience = PATIENCE;
    this.route = context.filters.normal.soleIndex(this.type)?.route(context, this) ?? null;
  }
}
