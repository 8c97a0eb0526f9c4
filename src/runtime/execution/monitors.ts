import { DIE, INTERRUPT, raise } from '../errors.js';
import type { monitorConstants } from '../library/handle-methods.js';
import { ActionValue, NO_ACTION } from '../values/action.js';
import type { ExceptionValue } from '../values/exception.js';
import { copyGraph } from '../values/graph-copy.js';
import { MAIN_CONTEXT, type ContextHandle } from '../values/handles.js';
import type { Layout, Struct } from '../values/struct.js';
import type { Context } from './context.js';
import type { Place } from './exceptions.js';
import { Instance } from './instance.js';
import { requireSet } from './messaging.js';
import type { Actor, Runtime } from './runtime.js';
import { Task } from './task.js';

/** Initialises a monitor's globals or an aggregate's fields, then calls `onload` or `init`. */
export const STARTUP_ACTION = '::startupAction::';

/** A killed instance runs neither `ondie` nor `onunload`. */
type Ending = keyof typeof monitorConstants | 'killed' | ExceptionValue;

/** What `spawn` hands to a new instance: copies that nothing else refers to. */
export type Spawned = readonly [globals: Struct, entry: ActionValue, args: unknown[]];

export class Start extends Task implements Actor<null> {
  constructor(
    readonly instance: Instance,
    readonly entry: ActionValue,
    readonly args: unknown[],
  ) {
    super();
  }

  perform(runtime: Runtime): void {
    if (this.instance.status === 'running') runtime.act(this, null);
    runtime.monitors.startingCount--;
  }

  react(runtime: Runtime): void {
    this.entry.action.run(this.entry.receiver, runtime.depth, ...this.args);
  }
}

class Deletion extends Task {
  constructor(private readonly instance: Instance) {
    super();
  }

  perform({ monitors }: Runtime): void {
    monitors.end(this.instance, monitors.isKilled(this.instance.monitorName) ? 'killed' : 'EPL_DELETED');
  }
}

/** The life of monitors and their instances. A monitor is loaded for as long as it has any. */
export class Monitors {
  /** By monitor name, oldest first. */
  readonly instances = new Map<string, Set<Instance>>();

  /** Instances whose first action has not ended. */
  startingCount = 0;
  /** The monitors whose deletion is under way, and those of them that are being killed. */
  private readonly deleted = new Set<string>();
  private readonly killed = new Set<string>();

  constructor(private readonly runtime: Runtime) {}

  allInstances(): Instance[] {
    return [...this.instances.values()].flatMap((siblings) => [...siblings]);
  }

  /** Queues the first instance of a monitor. */
  load(layout: Layout): void {
    const globals = layout.create();
    const entry = new ActionValue(layout.actions.get(STARTUP_ACTION)!, globals);
    this.startIn(this.runtime.scheduler.open(MAIN_CONTEXT), [globals, entry, []]);
  }

  spawn(depth: number, action: ActionValue, args: unknown[], target: ContextHandle | null): void {
    const { instance: parent, scheduler, peers } = this.runtime;
    if (parent.status !== 'running') raise('IllegalStateException', 'Cannot spawn in ondie or onunload');
    if (action.action === NO_ACTION) raise('NullPointerException', 'Cannot spawn an action value that is not set');
    // An instance made now would outlive the deletion.
    if (this.isDeleted(parent.monitorName)) return;
    const spawned = copyGraph([parent.globals, action, args] as const, 'spawn');
    const context = target === null ? parent.context : scheduler.open(requireSet(target));
    scheduler.checkRoom(context);
    if (context.remote === null) peers?.instanceSpawned?.(parent.monitorName);
    if (target === null) {
      context.routed.push(this.create(context, spawned));
    } else {
      this.startIn(context, spawned);
      scheduler.waitIfFull(context, depth);
    }
  }

  /** Queues a new instance. */
  startIn(context: Context, spawned: Spawned): void {
    if (context.remote === null) this.runtime.scheduler.post(context, this.create(context, spawned));
    else context.remote.spawn(context, spawned);
  }

  /** Queues the end of every instance of a monitor. One that is killed runs no further, even if it is running now. */
  delete(name: string, kill: boolean): void {
    const instances = this.instances.get(name);
    if (!instances) return;
    if (kill) this.kill(name);
    if (kill || !this.deleted.has(name)) this.runtime.peers?.monitorDeleted?.(name, kill);
    if (this.deleted.has(name)) return;
    this.deleted.add(name);
    for (const instance of instances) this.runtime.scheduler.post(instance.context, new Deletion(instance));
  }

  /** From now on, each of its instances ends as soon as it runs. */
  kill(name: string): void {
    this.killed.add(name);
    this.runtime.fuel = 0;
  }

  get isDeleting(): boolean {
    return this.deleted.size > 0;
  }

  isDeleted(name: string): boolean {
    return this.isDeleting && this.deleted.has(name);
  }

  get isKilling(): boolean {
    return this.killed.size > 0;
  }

  isKilled(name: string): boolean {
    return this.killed.has(name);
  }

  private create(context: Context, [globals, entry, args]: Spawned): Start {
    const { runtime } = this;
    const instance = this.add(new Instance(runtime.counters.nextInstance(), context, globals));
    context.instanceCount++;
    this.startingCount++;
    if (runtime.isTracing && entry.action !== globals.layout.actions.get(STARTUP_ACTION))
      runtime.trace(`Spawned instance ${instance.id} in context "${context.handle.name}"`, instance);
    return new Start(instance, entry, args);
  }

  add(instance: Instance): Instance {
    const siblings = this.instances.get(instance.monitorName) ?? new Set();
    this.instances.set(instance.monitorName, siblings.add(instance));
    return instance;
  }

  /** Ends an instance whose code threw `error`. */
  abort(instance: Instance, error: unknown, place: Place | undefined): void {
    this.end(instance, this.account(instance, error, place));
  }

  end(instance: Instance, ending: Ending): void {
    if (instance.status !== 'running') return;
    const { monitorName } = instance;
    instance.status = 'ending';
    instance.quitAll();
    const cause = typeof ending === 'string' ? [null, ending] : [ending, null];
    if (ending !== 'killed') this.runFinalAction(instance, 'ondie', cause);
    const siblings = this.instances.get(monitorName)!;
    siblings.delete(instance);
    const isLast = this.runtime.peers?.instanceEnded(instance, siblings.size === 0) ?? siblings.size === 0;
    if (isLast && ending !== 'killed') this.runFinalAction(instance, 'onunload', []);
    instance.status = 'ended';
    instance.context.instanceCount--;
    this.runtime.channels.unsubscribeAll(instance);
    if (this.runtime.isTracing) this.runtime.trace('Instance ended', instance);
    if (isLast) this.unload(monitorName);
  }

  /** For a monitor that has no instance left anywhere. */
  unload(name: string): void {
    this.forget(name);
    this.runtime.host.monitorRemoved(name);
  }

  forget(name: string): void {
    for (const byName of [this.instances, this.deleted, this.killed]) byName.delete(name);
  }

  private runFinalAction(instance: Instance, name: string, args: unknown[]): void {
    const { runtime } = this;
    runtime.instance = instance;
    try {
      instance.globals.layout.actions.get(name)?.run(instance.globals, runtime.depth, ...args);
    } catch (error) {
      this.account(instance, error);
    }
    instance.quitAll();
  }

  /** Logs what ended an action early, unless the program meant it. */
  private account(instance: Instance, error: unknown, place?: Place): Ending {
    if (error === DIE) return 'DIE_CALLED';
    if (error !== INTERRUPT) return this.runtime.exceptions.reportUncaught(instance, error, place);
    this.runtime.host.log(
      this.isKilled(instance.monitorName) ? 'WARN' : 'ERROR',
      `Killed instance ${instance.id} of monitor ${instance.monitorName}: it was interrupted`,
    );
    return 'killed';
  }
}
