import { loadUnit, type CompiledUnit, type Excerpt } from '../compiler/compile-unit.js';
import { Counters } from '../compiler/counters.js';
import { analyze, type Analysis } from '../language/analyze.js';
import { rearrange, type Arrangement } from '../language/arrangement.js';
import type { Catalog } from '../language/catalog.js';
import { monitorAround } from '../language/checker/declarations.js';
import { hasErrors } from '../language/diagnostics/diagnostic.js';
import type { Source } from '../language/source.js';
import type { MonitorSymbol, Structure } from '../language/symbols.js';
import type { Unit } from '../language/tree.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import { CompileError } from './errors.js';
import { md5Of } from './md5.js';

/** A loaded monitor, event type or aggregate that is not declared inside another. */
export interface DefinitionReport {
  readonly kind: Structure['kind'];
  readonly name: string;
  readonly file: string;
  /** Of the file. */
  readonly md5: string;
}

/** All that it takes to compile a file again as it was. */
export interface ProgramSource extends Source {
  readonly arrangements?: readonly Arrangement[];
}

/** An injected file that is still needed, with those of its monitors that are still running. */
export interface StoredProgram extends ProgramSource {
  readonly monitors: string[];
  /** Its event types and aggregates that were deleted, each with the index of the first program loaded after that. */
  readonly deleted?: [name: string, before: number][];
  /** The id of the instance that ran `onload`. */
  readonly firstInstances?: [monitor: string, id: number][];
  /** As in `Loaded`. */
  readonly unstarted?: [monitor: string, offsets: readonly number[]][];
}

interface Program {
  readonly source: ProgramSource;
  readonly md5: string;
  readonly compiled: CompiledUnit;
  readonly ordinal: number;
  readonly definitions: Set<Loaded>;
  /** With the ordinal of the next program. */
  readonly deleted: [name: string, before: number][];
  /** The files that it was compiled against, which a snapshot needs in order to compile it again. */
  readonly needs: ReadonlySet<Program>;
  neededBy: number;
}

export interface Loaded {
  readonly symbol: Structure;
  readonly program: Program;
  /** Itself, and what is declared inside it. */
  readonly parts: Structure[];
  readonly uses: Set<Loaded>;
  readonly users: Set<Loaded>;
  /** The id of the instance of a monitor that ran `onload`. Older snapshots do not have it. */
  firstInstance?: number;
  /** Where its file has listeners, streams and subscriptions that a replacement brought in, and could not start. */
  unstarted: readonly number[];
}

const describeKind = ({ kind }: Structure): string => (kind === 'event' ? 'type' : kind);
const outermost = (symbol: Structure): Structure => monitorAround(symbol) ?? symbol;

/** The files that an engine has loaded. A file is forgotten once nothing that it defined is left or needed. */
export class Programs {
  /** By name, oldest first. */
  readonly definitions = new Map<string, Loaded>();
  private readonly loaded = new Set<Program>();
  private loadCount = 0;
  /** Whether the state of persistent monitors is saved. */
  isPersistent = false;
  /** Keeps the programs of other threads the same. */
  mirror: { loaded(source: ProgramSource): void; removed(name: string): void } | undefined;
  /** While this is set, files are compiled to count what runs on this thread, and are entered here by name. */
  coverage: Map<string, Counters> | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly catalog: Catalog,
  ) {}

  /** As if the `hidden` names were not defined. */
  analyze(sources: readonly Source[], hidden?: ReadonlySet<string>): Analysis {
    return analyze(sources, this.catalog.child(hidden));
  }

  /** Loads a checked file and starts its monitors one after the other, with `settle` after each. */
  inject(unit: Unit, checkSeconds: number, settle: () => void): void {
    const started = performance.now();
    const own = this.load(unit);
    this.announce(unit, checkSeconds + (performance.now() - started) / 1000);
    for (const monitor of own) {
      this.start(monitor);
      settle();
    }
  }

  /** Logs a file that has been loaded. */
  announce({ definitions, file }: Unit, seconds: number, replaced?: ReadonlySet<string>): void {
    const { host } = this.runtime;
    for (const { symbol } of definitions)
      host.log('INFO', `${replaced?.has(symbol.name) ? 'Replaced' : 'Added'} ${describeKind(symbol)} ${symbol.name}`);
    const { name, text, md5 } = file;
    host.log(
      'INFO',
      `Injected MonitorScript from file ${name} (${md5 ?? md5Of(text)}), size ${Buffer.byteLength(text)} bytes, compile time ${seconds.toFixed(2)} seconds`,
    );
  }

  /** Queues the first instance of a loaded monitor. */
  start({ name, persistent }: MonitorSymbol): void {
    const { host, monitors, types } = this.runtime;
    if (persistent && !this.isPersistent)
      host.log('WARN', `A persistent monitor ${name} injected into a non-persistent correlator`);
    monitors.load(types.layout(name)!);
    const [first] = monitors.instances.get(name)!;
    this.definitions.get(name)!.firstInstance = first!.id;
  }

  /** Loads checked files in place of `retired`, which nothing else uses. It neither ends nor starts an instance. */
  swap(retired: readonly Loaded[], units: readonly Unit[], excerpts: readonly Excerpt[]): void {
    for (const { symbol } of retired) this.remove(symbol.name);
    for (const unit of units) this.load(unit, excerpts);
    for (const { symbol, firstInstance } of retired) this.definitions.get(symbol.name)!.firstInstance = firstInstance;
  }

  /** Loads a checked file without starting anything, and returns its monitors. */
  private load(unit: Unit, excerpts?: readonly Excerpt[]): MonitorSymbol[] {
    const symbols = unit.definitions.map(({ symbol }) => symbol);
    if (symbols.length === 0) return [];
    const program = this.addProgram(unit, excerpts);
    this.mirror?.loaded(program.source);
    for (const symbol of symbols) {
      this.catalog.add(symbol);
      if (outermost(symbol) === symbol) {
        const loaded: Loaded = { symbol, program, parts: [], uses: new Set(), users: new Set(), unstarted: [] };
        this.definitions.set(symbol.name, loaded);
        program.definitions.add(loaded);
      }
      this.holderOf(symbol)!.parts.push(symbol);
    }
    for (const { symbol, uses } of unit.definitions) {
      const user = this.holderOf(symbol)!;
      for (const used of [...uses].map((other) => this.holderOf(other)!)) {
        if (used === user) continue;
        user.uses.add(used);
        used.users.add(user);
      }
    }
    return symbols.filter((symbol) => symbol.kind === 'monitor');
  }

  /** Forgets a definition and what was declared inside it, so that its name can be used again. */
  remove(name: string): void {
    const loaded = this.definitions.get(name)!;
    const { symbol, program, parts, uses } = loaded;
    for (const part of parts) {
      this.catalog.remove(part.name);
      this.runtime.types.remove(part.name);
    }
    for (const used of uses) used.users.delete(loaded);
    this.definitions.delete(name);
    program.definitions.delete(loaded);
    if (symbol.kind !== 'monitor') program.deleted.push([name, this.loadCount]);
    this.forgetIfUnused(program);
    this.mirror?.removed(name);
  }

  /** The same, with a line in the log. */
  removeAndLog(name: string): void {
    const { symbol } = this.definitions.get(name)!;
    this.remove(name);
    this.runtime.host.log('INFO', `Removed ${describeKind(symbol)} ${name}`);
  }

  report(): DefinitionReport[] {
    return [...this.definitions.values()].map(({ symbol: { kind, name }, program: { source, md5 } }) => {
      return { kind, name, file: source.name, md5 };
    });
  }

  /** In the order of loading. */
  store(): StoredProgram[] {
    const programs = [...this.loaded];
    const indexFrom = (ordinal: number): number => programs.findLastIndex((other) => other.ordinal < ordinal) + 1;
    return programs.map(({ source, definitions, deleted }) => ({
      ...source,
      monitors: [...definitions].flatMap(({ symbol }) => (symbol.kind === 'monitor' ? symbol.name : [])),
      deleted: deleted.map(([name, before]) => [name, indexFrom(before)]),
      firstInstances: [...definitions].flatMap(({ symbol, firstInstance }): [string, number][] =>
        firstInstance === undefined ? [] : [[symbol.name, firstInstance]],
      ),
      unstarted: [...definitions].flatMap(({ symbol, unstarted }): [string, readonly number[]][] =>
        unstarted.length === 0 ? [] : [[symbol.name, unstarted]],
      ),
    }));
  }

  /** Loads what `store` gave, and starts nothing. Throws a `CompileError`. */
  restore(programs: readonly StoredProgram[]): void {
    const deleted = programs.flatMap((program) => program.deleted ?? []);
    const deleteBefore = (index: number): void => {
      for (const [name, before] of deleted) if (before === index) this.remove(name);
    };
    for (const [index, program] of programs.entries()) {
      deleteBefore(index);
      for (const { name } of this.reload(program)) if (!program.monitors.includes(name)) this.remove(name);
      for (const [name, id] of program.firstInstances ?? [])
        if (program.monitors.includes(name)) this.definitions.get(name)!.firstInstance = id;
      for (const [name, offsets] of program.unstarted ?? [])
        if (program.monitors.includes(name)) this.definitions.get(name)!.unstarted = offsets;
    }
    deleteBefore(programs.length);
  }

  /** Loads a file that has been loaded elsewhere, and returns its monitors. Throws a `CompileError`. */
  reload(source: ProgramSource): MonitorSymbol[] {
    const { units, diagnostics } = this.analyze([source]);
    if (hasErrors(diagnostics)) throw new CompileError(diagnostics);
    for (const arrangement of source.arrangements ?? []) rearrange(units[0]!, arrangement);
    return this.load(units[0]!);
  }

  private holderOf(symbol: Structure): Loaded | undefined {
    return this.definitions.get(outermost(symbol).name);
  }

  private addProgram(unit: Unit, excerpts: readonly Excerpt[] | undefined): Program {
    const { name, text, md5 } = unit.file;
    const { arrangements } = unit;
    const needs = new Set([...unit.needs].flatMap((symbol) => this.holderOf(symbol)?.program ?? []));
    const counters = this.coverage?.set(name, new Counters(unit.file)).get(name);
    const program: Program = {
      source: { name, text, md5, ...(arrangements.length > 0 && { arrangements }) },
      md5: md5 ?? md5Of(text),
      compiled: loadUnit(unit, this.runtime, excerpts, counters),
      ordinal: this.loadCount++,
      definitions: new Set(),
      deleted: [],
      needs,
      neededBy: 0,
    };
    for (const needed of needs) needed.neededBy++;
    this.loaded.add(program);
    return program;
  }

  private forgetIfUnused(first: Program): void {
    const candidates = [first];
    for (const program of candidates) {
      if (program.definitions.size + program.neededBy > 0 || !this.loaded.delete(program)) continue;
      this.runtime.exceptions.codeMaps.delete(program.compiled.script);
      for (const needed of program.needs) if (--needed.neededBy === 0) candidates.push(needed);
    }
  }
}
