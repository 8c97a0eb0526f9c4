import { DEFAULT_CHANNEL, INPUT_CHANNEL } from '../runtime/execution/channels.js';
import { receive, receiveBehind, receiveIn } from '../runtime/execution/messaging.js';
import type { Route } from '../runtime/execution/routes.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import type { Shortcut } from '../runtime/execution/shortcut.js';
import { REMOVED_TYPE_ID, type EventType } from '../runtime/types/event-type.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { EventValue } from '../runtime/values/struct.js';
import type { EngineHost } from './host.js';
import { Inlets } from './inlets.js';
import type { Runner } from './runner.js';
import type { Threads } from './threads/main/threads.js';

/** The way of an event from outside to the contexts that receive it. */
export class Intake {
  private readonly inlets: Inlets;

  constructor(
    private readonly runtime: Runtime,
    private readonly host: EngineHost,
    private readonly threads: Threads | undefined,
    private readonly runner: Runner,
  ) {
    this.inlets = new Inlets(this, runtime);
  }

  /** For when types have been removed. */
  forgetTypes(): void {
    this.inlets.clear();
  }

  receivePlain(type: string, fields: object, channel: string): void {
    this.inlets.named(type).receivePlain(fields, channel);
  }

  receive(event: EventValue, channel: string): void {
    const { type } = event;
    event.stamp = this.runtime.externalStamp;
    if (type.id === REMOVED_TYPE_ID) this.receiveStamped(event, type, channel);
    else this.inlets.of(type).receive(event, channel);
  }

  receiveIn(event: EventValue, context: ContextHandle): void {
    if (this.runner.status === 'running') receiveIn(this.runtime, event, context);
    else this.runner.run(receiveIn, event, context);
  }

  /** Receivers outside get it too. */
  publish(event: EventValue, channel: string): void {
    this.host.outputCount++;
    this.receive(this.host.outputs.deliver(channel, event) ? event.type.clone(event) : event, channel);
  }

  /** Begins to take a shortcut, unless the event has to be shown to someone, or to queue. */
  begin(shortcut: Shortcut, channel: string): Route | null {
    const { runner, host } = this;
    const { soleContext, isBehind } = this.runtime.scheduler;
    if (soleContext === null) return null;
    const route = shortcut.routeIn(soleContext);
    if (route === null || channel !== DEFAULT_CHANNEL || runner.status !== 'idle' || isBehind) return null;
    if (host.outputs.wantsInput || host.tap !== undefined || !shortcut.begin(route)) return null;
    runner.status = 'running';
    return route;
  }

  abort(route: Route, error: unknown): void {
    try {
      route.abort(this.runtime, error);
    } catch (internalError) {
      this.fail(internalError);
    }
  }

  end(route: Route, event: EventValue, output: unknown): void {
    const { runtime } = this;
    try {
      route.end(runtime, event, output);
      runtime.scheduler.settle(route.context);
      if (runtime.scheduler.readyCount > 0) this.drain();
    } catch (error) {
      this.fail(error);
    }
    this.runner.finish();
  }

  /** The usual event need not queue: nothing runs or waits, and one context receives it. */
  receiveStamped(event: EventValue, type: EventType, channel: string): void {
    const { runner } = this;
    const { scheduler, channels } = this.runtime;
    const { outputs, tap } = this.host;
    if (outputs.wantsInput || tap !== undefined) this.show(event, channel);
    if (runner.status !== 'idle' || scheduler.isBehind) return this.enqueue(event, channel);
    const contexts = channels.receivers(channel);
    runner.status = 'running';
    try {
      if (contexts.length === 1 && !this.threads?.isActive) {
        scheduler.runEvent(contexts[0]!, event, type);
        if (scheduler.readyCount > 0) this.drain();
      } else {
        this.post(event, channel);
      }
    } catch (error) {
      this.fail(error);
    }
    runner.finish();
  }

  private fail(error: unknown): never {
    this.runner.status = 'failed';
    throw error;
  }

  private post(event: EventValue, channel: string): void {
    this.threads?.beforeInput(channel);
    receive(this.runtime, event, channel);
    this.drain();
  }

  private enqueue(event: EventValue, channel: string): void {
    if (this.runner.status === 'running') receive(this.runtime, event, channel);
    else this.runner.run(receiveBehind, event, channel);
  }

  /** Further input may overtake what an event causes, but nothing else, such as a move of the clock. */
  private drain(): void {
    this.host.mayReadAhead = true;
    this.runtime.scheduler.drain();
    this.threads?.afterCall(true);
    this.host.mayReadAhead = false;
  }

  private show(event: EventValue, channel: string): void {
    if (this.runner.status !== 'running') this.runner.requireIdle();
    if (this.host.outputs.wantsInput) this.mirror(event, channel);
    this.host.tap?.received(channel, event);
    // A receiver of the mirrored event may have moved the clock.
    event.stamp = this.runtime.externalStamp;
  }

  private mirror(event: EventValue, channel: string): void {
    const mirror = channel === DEFAULT_CHANNEL ? INPUT_CHANNEL : `${INPUT_CHANNEL}.${channel}`;
    this.host.outputs.deliver(mirror, event.type.clone(event), INPUT_CHANNEL);
  }
}
