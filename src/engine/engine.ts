import { Catalog } from '../language/catalog.js';
import { hasErrors, type Diagnostic } from '../language/diagnostics/diagnostic.js';
import type { Source } from '../language/source.js';
import { DEFAULT_CHANNEL } from '../runtime/execution/channels.js';
import { TICKS_PER_SECOND } from '../runtime/execution/clock.js';
import { Runtime } from '../runtime/execution/runtime.js';
import { SnapshotError } from '../runtime/snapshot/format.js';
import { planDeletion, type DeleteOptions, type DeletionTargets } from './deletion.js';
import type { Dock } from './dock.js';
import { CompileError, InputError } from './errors.js';
import { readEventString } from './event-strings.js';
import { figuresOf, type EngineFigures } from './figures.js';
import { EngineHost } from './host.js';
import { inspectRuntime, type EngineReport } from './inspection.js';
import { Intake } from './intake.js';
import type { EngineOptions } from './options.js';
import type { Receiver } from './outputs.js';
import { Plugins } from './plugins.js';
import { Probe } from './probe.js';
import { Programs, type DefinitionReport } from './programs.js';
import { replace } from './reload/replace.js';
import type { ReplaceOptions, ReplaceReport } from './reload/report.js';
import { Runner } from './runner.js';
import { readSnapshot, writeSnapshot } from './snapshots.js';
import { mergeFigures, mergeReports } from './threads/main/merged-reports.js';
import { Threads } from './threads/main/threads.js';

/** In seconds; past it, tenths of a second are no longer distinct enough to tick. */
const MAX_TIME = 1e12;

/** EPL text, a named file, or several files in any order. */
export type Sources = string | Source | readonly Source[];

/**
 * An embedded correlator. Every call runs until all that it caused has been processed, so output has been delivered by
 * the time it returns.
 *
 * ```ts
 * const engine = new Engine();
 * engine.subscribe((alert) => console.log(alert.fields), ['alerts']);
 * engine.inject('event Tick { float price; } monitor M { action onload() { on all Tick(>10.0) as t { send t to "alerts"; } } }');
 * engine.send('Tick', { price: 12.5 });
 * ```
 */
export class Engine {
  readonly probe: Probe;
  readonly #options: EngineOptions;
  readonly #host: EngineHost;
  readonly #runtime: Runtime;
  readonly #plugins: Plugins;
  readonly #programs: Programs;
  readonly #runner: Runner;
  readonly #intake: Intake;
  readonly #threads: Threads | undefined;
  readonly #ticker: NodeJS.Timeout | undefined;

  constructor(options: EngineOptions = {}) {
    const isReal = options.clock === 'real';
    const startTime = isReal ? Date.now() / 1000 : checkedTime(options.startTime ?? 0);
    this.#options = options;
    this.#host = new EngineHost(options, (name) => this.#programs.removeAndLog(name));
    this.#runtime = new Runtime(this.#host, startTime, options.seed ?? Math.random() * 2 ** 53);
    this.#plugins = new Plugins(this.#runtime, options);
    this.#programs = new Programs(this.#runtime, Catalog.create(this.#plugins));
    const parts = {
      runtime: this.#runtime,
      host: this.#host,
      plugins: this.#plugins,
      programs: this.#programs,
      options,
    };
    this.#threads = threadCount(options) > 1 ? new Threads(parts, () => this.#takeFromWorkers()) : undefined;
    this.#runner = new Runner(this.#runtime, this.#host, this.#threads);
    this.#intake = new Intake(this.#runtime, this.#host, this.#threads, this.#runner);
    this.probe = new Probe(this.#runtime, this.#threads);
    this.#ticker = isReal ? setInterval(() => this.#tick(), 1000 / TICKS_PER_SECOND) : undefined;
  }

  /** A new engine that carries on from a `snapshot()`. No `onload` runs. Throws a `SnapshotError`. */
  static restore(snapshot: string, options: EngineOptions = {}): Engine {
    const engine = new Engine(options);
    try {
      readSnapshot(snapshot, engine.dock);
    } catch (error) {
      engine.close();
      throw error;
    }
    return engine;
  }

  /** @internal */
  get dock(): Dock {
    const intake = this.#intake;
    return {
      runtime: this.#runtime,
      plugins: this.#plugins,
      programs: this.#programs,
      threads: this.#threads,
      runner: this.#runner,
      witness: this.#options.witness,
      setTap: (tap) => (this.#host.tap = tap),
      deliver: (event, to) => (typeof to === 'string' ? intake.receive(event, to) : intake.receiveIn(event, to)),
      publish: (event, channel) => intake.publish(event, channel),
    };
  }

  /** In seconds since 1970. */
  get currentTime(): number {
    return this.#runtime.time;
  }

  /** The errors and warnings that `inject` would find. Changes nothing. */
  check(sources: Sources): Diagnostic[] {
    return this.#programs.analyze(listOf(sources)).diagnostics;
  }

  /**
   * Compiles files, loads them in dependency order and runs their monitors' `onload`. If any has an error, it throws a
   * `CompileError` and loads none. Returns the warnings.
   */
  inject(sources: Sources): Diagnostic[] {
    this.#runner.requireIdle();
    const started = performance.now();
    const { units, diagnostics } = this.#programs.analyze(listOf(sources));
    if (hasErrors(diagnostics)) throw new CompileError(diagnostics);
    const secondsEach = (performance.now() - started) / 1000 / units.length;
    for (const warning of diagnostics) this.#options.onWarning?.(warning);
    this.#runner.run(({ scheduler }) => {
      const settle = (): void => {
        scheduler.drain();
        this.#threads?.settle();
      };
      for (const unit of units) this.#programs.inject(unit, secondsEach, settle);
    });
    return diagnostics;
  }

  /**
   * As `inject`, but monitors that are running carry on with their new code and their old state. If some of that does
   * not fit, it throws a `LossError` unless forced. After that, a `CompileError` or an `InputError`, nothing has changed.
   */
  replace(sources: Sources, options: ReplaceOptions = {}): ReplaceReport {
    return replace(this.dock, listOf(sources), options, {
      onWarning: (warning) => this.#options.onWarning?.(warning),
      onTypesRemoved: () => this.#intake.forgetTypes(),
    });
  }

  /** Ends every instance of a monitor, with `ondie` and `onunload` unless `kill` is set. False if none is running. */
  delete(monitor: string, { kill = false } = {}): boolean {
    const { monitors } = this.#runtime;
    const exists = monitors.instances.has(monitor);
    this.#runner.run(() => this.#endMonitor(monitor, kill));
    return exists;
  }

  /** Deletes monitors, event types and aggregates. If any cannot be, it throws an `InputError` and deletes none. */
  remove(targets: DeletionTargets, { force = false, kill = false }: DeleteOptions = {}): void {
    const { definitions } = this.#programs;
    const symbols = planDeletion(definitions, targets, force).map(({ symbol }) => symbol);
    this.#runner.run(() => {
      if (kill) this.interrupt(targets, { force });
      for (const { kind, name } of symbols) if (kind === 'monitor') this.#endMonitor(name, kill);
      for (const { kind, name } of symbols) if (kind !== 'monitor') this.#programs.removeAndLog(name);
      this.#intake.forgetTypes();
    });
  }

  /**
   * For a callback, where `remove` cannot be called: kills the monitors that it would, even one that is running now.
   * Returns their names.
   */
  interrupt(targets: DeletionTargets, { force = false } = {}): string[] {
    const planned = planDeletion(this.#programs.definitions, targets, force);
    const names = planned.flatMap(({ symbol }) => (symbol.kind === 'monitor' ? symbol.name : []));
    for (const name of names) this.#runtime.monitors.delete(name, true);
    return names;
  }

  /** For a callback: whether the action that is running has been killed, and is about to end. */
  get isInterrupting(): boolean {
    return this.#runner.status === 'running' && this.#runtime.isInterrupting;
  }

  /** Whether an internal error has stopped it for good. */
  get hasFailed(): boolean {
    return this.#runner.status === 'failed';
  }

  /** Sends an event given as plain values; properties that are not fields are ignored. Throws an `InputError`. */
  send(type: string, fields: object = {}, channel: string = DEFAULT_CHANNEL): void {
    this.#intake.receivePlain(type, fields, channel);
  }

  /** Sends an event string, such as `demo.Tick("ACME",1.5)`. A `"channel",` before it wins. Throws an `InputError`. */
  sendString(text: string, channel: string = DEFAULT_CHANNEL): void {
    const addressed = readEventString(text, this.#runtime.types, channel);
    this.#intake.receive(addressed.event, addressed.channel);
  }

  /**
   * Calls `receiver` with each event sent to one of `channels`, or to any. It may send events, which are processed
   * after the current one. Returns the function that ends the subscription.
   */
  subscribe(receiver: Receiver, channels: string | readonly string[] = DEFAULT_CHANNEL): () => void {
    return this.#host.outputs.subscribe(receiver, [channels].flat());
  }

  /** `&TIME`: one tick, which fires every timer up to `time` in order. A time in the past is ignored with a warning. */
  advanceTime(time: number): void {
    if (this.#movesForward(time)) this.#runner.run(() => this.#runtime.clock.tick(time));
  }

  /** Lets the clock run to `time` in ticks of 0.1 s, as a real one would, but without sleeping. */
  runUntil(time: number): void {
    if (this.#movesForward(time)) this.#runner.run(() => this.#runtime.clock.runUntil(time));
  }

  /** `&SETTIME`: jumps to `time`, backwards too. Each overdue timer fires once. */
  setTime(time: number): void {
    this.#requireExternalClock(time);
    this.#runner.run(() => {
      if (time < this.currentTime)
        this.#host.log('WARN', `Time is going backwards, from ${this.currentTime} to ${time}`);
      this.#host.log('INFO', `Set time to ${time.toFixed(2)}`);
      this.#runtime.clock.jump(time);
    });
  }

  /** Whether a call returned after `yieldAfterMs` with work left. Until `resume` has done it, sent events only queue. */
  get isBehind(): boolean {
    return this.#runtime.scheduler.isBehind;
  }

  /** Does all that is queued now, and then goes on as any call would. */
  resume(): void {
    this.#runner.run(({ scheduler }) => scheduler.catchUp());
  }

  /** Whether workers have work that `settle` would wait for. */
  get hasBusyWorkers(): boolean {
    return this.#threads?.isQuiet === false;
  }

  /** Waits until workers have done what is queued for them, and then, up to `yieldAfterMs`, all that follows from it. */
  settle(): void {
    // The end of a call may move a context, which its worker must then take in.
    while (this.hasBusyWorkers) {
      this.#runner.run(() => {
        this.#threads!.catchUp();
        this.#threads!.settle();
      });
      if (this.#options.yieldAfterMs !== undefined) return;
    }
  }

  /** What is loaded, oldest first. */
  definitions(): DefinitionReport[] {
    return this.#programs.report();
  }

  figures(): EngineFigures {
    const own = figuresOf(this.#runtime, this.#host.outputCount);
    return this.#threads?.gather('figures').reduce(mergeFigures, own) ?? own;
  }

  inspect(): EngineReport {
    const own = inspectRuntime(this.#runtime);
    return this.#threads?.gather('inspect').reduce(mergeReports, own) ?? own;
  }

  /** The programs and their whole state as text, for `Engine.restore`. Receivers and options are not part of it. */
  snapshot(): string {
    this.#runner.requireIdle();
    this.settle();
    if (this.isBehind || this.hasBusyWorkers)
      throw new SnapshotError('Cannot save a snapshot while work is left: call resume() first');
    return writeSnapshot(this.dock);
  }

  /** Stops the clock and refuses further work. As when a correlator shuts down, no `ondie` runs. */
  close(): void {
    clearInterval(this.#ticker);
    this.#threads?.close();
    this.#plugins.close();
    this.#runner.status = 'closed';
  }

  #endMonitor(name: string, kill: boolean): void {
    const { monitors, scheduler } = this.#runtime;
    monitors.delete(name, kill);
    scheduler.runQueued();
    scheduler.drain();
    this.#threads?.awaitRemoval(name);
  }

  #tick(): void {
    const now = Date.now() / 1000;
    if (now >= this.currentTime && this.#runner.status === 'idle')
      this.#runner.run(() => this.#runtime.clock.tick(now));
  }

  #takeFromWorkers(): void {
    if (this.#runner.status !== 'idle') return;
    this.#runner.run(() => undefined);
    this.#options.onWorkers?.(false);
  }

  #requireExternalClock(time: number): void {
    if (this.#ticker) throw new InputError('the time cannot be set on a real clock');
    checkedTime(time);
  }

  #movesForward(time: number): boolean {
    this.#requireExternalClock(time);
    if (time >= this.currentTime) return true;
    this.#runner.run(() => this.#host.log('WARN', `Ignored a time in the past: ${time} is before ${this.currentTime}`));
    return false;
  }
}

function threadCount({ threads = 1 }: EngineOptions): number {
  if (Number.isInteger(threads) && threads >= 1) return threads;
  throw new TypeError(`threads must be a whole number from 1, not ${String(threads)}`);
}

function listOf(sources: Sources): readonly Source[] {
  return typeof sources === 'string' ? [{ name: '<input>', text: sources }] : [sources].flat();
}

function checkedTime(time: number): number {
  if (typeof time === 'number' && time >= 0 && time <= MAX_TIME) return time;
  throw new InputError(`a time must be from 0 to ${MAX_TIME.toExponential()} seconds, not ${String(time)}`);
}
