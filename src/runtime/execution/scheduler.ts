import { Queue } from '../collections/queue.js';
import { raise } from '../errors.js';
import type { EventType } from '../types/event-type.js';
import { MAIN_CONTEXT, type ContextHandle } from '../values/handles.js';
import type { EventValue } from '../values/struct.js';
import { DEFAULT_CHANNEL } from './channels.js';
import { Context, type Work } from './context.js';
import { Task } from './task.js';
import { dispatch } from './dispatch.js';
import type { Runtime } from './runtime.js';

/** A sender that fills another context's queue to this size waits while that context catches up. */
export const INPUT_CAPACITY = 20_000;
/** Where the sender cannot wait, because the receiver is its own context or is waiting too, it fails at this size. */
export const MAX_QUEUED = 5_000_000;
/** Inputs that a context may take before the next one gets its turn. */
const TURN_LENGTH = 256;
/** The stack that a waiting sender adds, in slots, and the depth past which it cannot afford to. */
const WAIT_SLOTS = 1000;
const MAX_WAIT_DEPTH = 20_000;

/** Takes the contexts in turn on one thread. Routed work comes before input, depth first. */
export class Scheduler {
  /** Only those that have instances or input; the main context always. */
  readonly contexts = new Map<number, Context>();
  /** The main context, while there is no other. */
  soleContext: Context | null = null;
  /** The host cut a `drain` short, and work is left. */
  isBehind = false;
  /** Queued inputs and timers that have been run. */
  workCount = 0;
  /** A worker gives up a context only when it is told to, and gathers here those that have had no instance left. */
  emptied: Set<Context> | null = null;
  private readonly ready = new Queue<Context>();

  constructor(private readonly runtime: Runtime) {
    this.open(MAIN_CONTEXT);
  }

  open(handle: ContextHandle): Context {
    return this.find(handle) ?? this.add(new Context(handle));
  }

  find(handle: ContextHandle): Context | undefined {
    return this.contexts.get(handle.id) ?? this.runtime.peers?.standInFor?.(handle);
  }

  queueSize(handle: ContextHandle): number {
    const context = this.find(handle);
    return context?.remote?.queueSize(context) ?? context?.input.size ?? 0;
  }

  add(context: Context): Context {
    this.contexts.set(context.handle.id, context);
    this.recount();
    if (context.handle.isPublic) this.runtime.channels.join(context, DEFAULT_CHANNEL);
    return context;
  }

  remove(context: Context): void {
    this.contexts.delete(context.handle.id);
    this.recount();
    this.emptied?.delete(context);
    if (context.handle.isPublic) this.runtime.channels.leave(context, DEFAULT_CHANNEL);
  }

  private recount(): void {
    this.soleContext = this.contexts.size === 1 ? (this.contexts.get(MAIN_CONTEXT.id) ?? null) : null;
  }

  /** Adds to the back of a context's queue. Only an event can go to another thread. */
  post(context: Context, work: Work): void {
    if (!context.isRunning) context.load.inputs++;
    if (context.remote !== null) return context.remote.post([context], work as EventValue);
    context.input.push(work);
    if (context.isScheduled) return;
    context.isScheduled = true;
    this.ready.push(context);
  }

  /** Fails the running action before it can add to a queue that has reached its limit. */
  checkRoom(context: Context): void {
    const { remote, input, routed, backlog } = context;
    if ((remote === null ? input.size + routed.size + backlog.size : remote.backlog) < MAX_QUEUED) return;
    raise('IllegalStateException', `The queue of context "${context.handle.name}" is full: ${MAX_QUEUED} events wait`);
  }

  /** Makes the running action wait while a full context catches up. */
  waitIfFull(context: Context, depth: number): void {
    if (context.remote !== null) context.remote.waitForRoom(depth);
    else if (context.input.size >= INPUT_CAPACITY) this.runWithinAction(context, depth);
  }

  /**
   * Does a context's queued work in the middle of another's action, if the stack has room for that, and returns whether
   * it did. Stack traces end at this method's name, so that the inner action's do not show the outer one's frames.
   */
  runWithinAction(context: Context, depth: number): boolean {
    if (context.isRunning || context.input.size === 0 || depth > MAX_WAIT_DEPTH) return false;
    const { runtime } = this;
    const { instance } = runtime;
    runtime.atDepth(depth + WAIT_SLOTS, () => this.takeTurn(context, context.input.size));
    runtime.instance = instance;
    return true;
  }

  /** Runs until no context has input, or the host wants the thread. While behind, it only does what waits now. */
  drain(): void {
    const { ready } = this;
    if (this.isBehind) return this.runQueued();
    for (let turns = 1; ready.size > 0 && !this.isBehind; turns++) {
      this.serve(ready.shift(), TURN_LENGTH);
      this.isBehind = ready.size > 0 && this.runtime.host.shouldYield(turns);
    }
  }

  /** Does all that waits now, and lets the next `drain` run for as long as the host allows. */
  catchUp(): void {
    this.runQueued();
    this.isBehind = false;
  }

  /** Does all that waits now, though that may add more. */
  runQueued(): void {
    const { ready } = this;
    for (let waiting = ready.size; waiting > 0; waiting--) {
      const context = ready.shift();
      this.serve(context, context.input.size);
    }
    this.isBehind &&= ready.size > 0;
  }

  get readyCount(): number {
    return this.ready.size;
  }

  /** In the order of their turns. */
  readyContexts(): Context[] {
    return this.ready.toArray();
  }

  private serve(context: Context, limit: number): void {
    this.takeTurn(context, limit);
    if (context.input.size > 0) this.ready.push(context);
    else context.isScheduled = false;
  }

  private takeTurn(context: Context, limit: number): void {
    const { peers } = this.runtime;
    if (peers === null || context.handle.id === MAIN_CONTEXT.id) this.runInputs(context, limit);
    else if (context.input.size > 0) peers.supervise(context, () => this.runInputs(context, limit));
  }

  private runInputs(context: Context, limit: number): void {
    const { input } = context;
    for (let taken = 0; taken < limit && input.size > 0; taken++) this.run(context, input.shift());
  }

  /** As `run`, for a timer. */
  fire(context: Context, timer: Task): void {
    const { peers } = this.runtime;
    if (peers === null || context.handle.id === MAIN_CONTEXT.id) return this.run(context, timer);
    // A context that is running stays where it is.
    context.isRunning = true;
    peers.supervise(context, () => this.run(context, timer));
  }

  /** Does one piece of work and all that it routes. */
  private run(context: Context, work: Work): void {
    context.isRunning = true;
    this.workCount++;
    this.perform(context, work);
    this.settle(context);
  }

  /** Does an event that bears the present time and need not queue, because nothing waits. */
  runEvent(context: Context, event: EventValue, type: EventType): void {
    context.isRunning = true;
    dispatch(this.runtime, context, event, type);
    this.settle(context);
  }

  private perform(context: Context, work: Work): void {
    const { runtime } = this;
    if (work instanceof Task) return work.perform(runtime, context);
    work.stamp = work.stamp.external ? runtime.externalStamp : runtime.stamp;
    dispatch(runtime, context, work, work.type);
  }

  /** Ends a piece of work. What is rare is in methods of its own, which leaves V8 room to inline the path of an event. */
  settle(context: Context): void {
    if (context.routed.size + context.backlog.size > 0) this.performRouted(context);
    context.isRunning = false;
    if (context.instanceCount === 0) this.removeIfIdle(context);
  }

  private performRouted(context: Context): void {
    const { routed, backlog } = context;
    while (routed.size + backlog.size > 0) {
      while (routed.size > 0) backlog.push(routed.pop());
      this.perform(context, backlog.pop());
    }
  }

  private removeIfIdle(context: Context): void {
    if (context.input.size > 0 || context.handle.id === MAIN_CONTEXT.id) return;
    if (this.emptied === null) this.remove(context);
    else this.emptied.add(context);
  }
}
