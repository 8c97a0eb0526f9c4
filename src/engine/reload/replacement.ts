import type { MonitorSymbol } from '../../language/symbols.js';
import { formatDiagnostic } from '../../language/diagnostics/format.js';
import type { Context } from '../../runtime/execution/context.js';
import type { Instance } from '../../runtime/execution/instance.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { MAIN_CONTEXT } from '../../runtime/values/handles.js';
import { InputError } from '../errors.js';
import type { Loaded, Programs } from '../programs.js';
import { alignAggregates } from './aggregates.js';
import { Fits } from './fits.js';
import type { Outline } from './outline.js';
import { pairWatches, type Pairing } from './pairing.js';
import { formatKept, formatLoss, formatWarning, type ReplacedMonitor, type ReplaceReport } from './report.js';
import { Chore, Resumption } from './resumption.js';
import { compileBoth, hasChanged, isFromFileOf, placeOf, sameField, type Revision } from './revision.js';
import { Startup, type RunningMonitor } from './startup.js';
import { kindOf, Survey } from './survey.js';
import { Transplant } from './transplant.js';
import type { SiteNode } from './watches.js';

/** All that replacing would do to the state as it is now. Nothing changes before `apply`. */
export class Replacement {
  readonly report: ReplaceReport;
  readonly #pairing: Pairing;
  readonly #fits: Fits;
  readonly #survey: Survey;
  readonly #startups: Startup[];

  /** All contexts must be on this thread. */
  constructor(
    private readonly runtime: Runtime,
    private readonly programs: Programs,
    private readonly revision: Revision,
  ) {
    const { before, after, retired, diagnostics } = revision;
    const monitors = retired.filter(({ symbol }) => symbol.kind === 'monitor');
    for (const { symbol } of monitors)
      if (runtime.monitors.isDeleted(symbol.name))
        throw new InputError(`cannot replace ${symbol.name}: it is being deleted`);
    this.#pairing = pairWatches(revision);
    for (const [from, to] of this.#pairing.successors) alignAggregates(from, to);
    this.#fits = new Fits(revision, this.#pairing, compileBoth(revision, runtime));
    this.#survey = Survey.take(runtime, revision, this.#fits);
    this.#startups = monitors.map((monitor) => this.#planStartup(monitor));
    for (const { globals } of this.#survey.instances.filter((instance) => this.#ends(instance))) {
      const { name, origin } = globals.layout.symbol;
      this.#survey.losses.add(placeOf(origin!), 'instance', `an instance of ${name} ends when it has no listener left`);
    }
    this.report = {
      monitors: monitors.map((monitor) => this.#countKept(monitor)),
      changedTypes: [...after].flatMap(([name, next]) => {
        const old = before.get(name);
        return old && next.symbol.kind !== 'monitor' && hasChanged(old, next) ? name : [];
      }),
      added: [...after.keys()].filter((name) => !before.has(name)),
      started: this.#startups.flatMap(({ started }) => started),
      losses: this.#survey.losses.list(),
      warnings: [
        ...diagnostics.map(formatDiagnostic),
        ...this.#startups.flatMap(({ warnings }) => warnings),
        ...this.#warnOfLeftMonitors(),
      ],
    };
  }

  /** Returns the monitors that are new, and still to be started. */
  apply(startedMs: number, onTypesRemoved: () => void): MonitorSymbol[] {
    const { runtime, programs, revision, report } = this;
    const { before, after, retired, units } = revision;
    const transplant = new Transplant(runtime, revision, this.#fits, this.#survey);
    const excerpts = this.#startups.flatMap(({ errands }) => errands.map(({ excerpt }) => excerpt));
    const secondsEach = (performance.now() - startedMs) / 1000 / units.length;
    transplant.perform(() => programs.swap(retired, units, excerpts));
    onTypesRemoved();
    for (const unit of units) programs.announce(unit, secondsEach, new Set(before.keys()));
    for (const kept of report.monitors) runtime.host.log('INFO', `Monitor ${kept.name} keeps ${formatKept(kept)}`);
    for (const loss of report.losses) runtime.host.log('WARN', formatLoss(loss, 'lost'));
    this.#resume();
    transplant.forgetEndedConsumers();
    return [...after.values()].flatMap(({ symbol }) =>
      symbol.kind === 'monitor' && !before.has(symbol.name) ? symbol : [],
    );
  }

  #resume(): void {
    const { scheduler, host } = this.runtime;
    const failures = new Set<string>();
    const tasks = new Map<Context, Resumption>();
    const taskFor = ({ context }: Instance): Resumption => {
      if (!tasks.has(context)) tasks.set(context, new Resumption());
      return tasks.get(context)!;
    };
    for (const startup of this.#startups) {
      const loaded = this.programs.definitions.get(startup.next.symbol.name)!;
      loaded.unstarted = startup.unstarted;
      for (const errand of startup.errands) {
        const chore = new Chore(errand, loaded.program.compiled.excerpts.get(errand.excerpt)!, (place, cause) => {
          failures.add(formatWarning(place, `this failed, and the instance carries on without it: ${cause}`));
          startup.noteFailure(errand, place.line);
          loaded.unstarted = startup.unstarted;
        });
        for (const instance of errand.instances) taskFor(instance).chores.push([instance, chore]);
      }
    }
    for (const activity of this.#survey.lost.keys()) taskFor(activity.instance).lost.push(activity);
    // A context that is running neither moves to a worker nor takes input.
    for (const context of tasks.keys()) context.isRunning = true;
    for (const [context, task] of tasks) scheduler.fire(context, task);
    for (const failure of failures) host.log('ERROR', failure);
    this.report.warnings.push(...failures);
    this.report.started.splice(0, Infinity, ...this.#startups.flatMap(({ started }) => started));
  }

  #instancesOf({ symbol }: Loaded): Instance[] {
    return [...(this.runtime.monitors.instances.get(symbol.name) ?? [])];
  }

  #planStartup(monitor: Loaded): Startup {
    const { name } = monitor.symbol;
    const instances = this.#instancesOf(monitor);
    const first = instances.find(({ id, context }) => {
      return monitor.firstInstance === undefined ? context.handle.id === MAIN_CONTEXT.id : id === monitor.firstInstance;
    });
    const { before, after } = this.revision;
    const running = { version: before.get(name)!, instances, first, unstarted: monitor.unstarted };
    return new Startup(running, after.get(name)!, this.#findMissing(running));
  }

  /** The listeners and streams of the new version that are new, never started, or lost by the first instance. */
  #findMissing({ version, instances, first, unstarted }: RunningMonitor): Set<SiteNode> {
    const { after, successors } = this.#pairing;
    const { lost } = this.#survey;
    const outlinesIn = (instance: Instance, areLost: boolean): (Outline | undefined)[] =>
      [...instance.liveActivities()]
        .filter((activity) => lost.has(activity) === areLost)
        .map((activity) => this.#survey.fateOf(activity)?.outline);
    const live = new Set(unstarted.length > 0 ? instances.flatMap((instance) => outlinesIn(instance, false)) : []);
    const dropped = new Set(first ? outlinesIn(first, true) : []);
    const missing = new Set(after.map(({ watch }) => watch.node));
    for (const [from, to] of successors) {
      const { owner, node } = from.watch;
      const isUnstarted = owner === version && unstarted.includes(node.span.start) && !live.has(from);
      if (!isUnstarted && !dropped.has(from)) missing.delete(to.watch.node);
    }
    return missing;
  }

  #ends(instance: Instance): boolean {
    return this.#survey.isBereft(instance) && !this.#startups.some((startup) => startup.revives(instance));
  }

  #countKept(monitor: Loaded): ReplacedMonitor {
    const { name, fields } = monitor.symbol;
    const instances = this.#instancesOf(monitor);
    const counts = { listener: 0, stream: 0 };
    for (const instance of instances)
      for (const activity of instance.liveActivities())
        if (!this.#survey.lost.has(activity)) counts[kindOf(activity)] += activity.count;
    const globals = fields.filter((field) => sameField(this.revision.after.get(name)!.symbol, field)).length;
    const kept = instances.filter((instance) => !this.#ends(instance));
    return { name, instances: kept.length, globals, listeners: counts.listener, streams: counts.stream };
  }

  /** One that was renamed would otherwise run twice without a word. */
  #warnOfLeftMonitors(): string[] {
    const { units, before } = this.revision;
    return [...this.programs.definitions.values()]
      .filter(
        (loaded) => loaded.symbol.kind === 'monitor' && !before.has(loaded.symbol.name) && isFromFileOf(loaded, units),
      )
      .map(({ symbol }) =>
        formatWarning(
          placeOf(symbol.origin!),
          `monitor ${symbol.name} is no longer in this file, and runs on until it is deleted`,
        ),
      );
  }
}
