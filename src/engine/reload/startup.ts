// `onload` does not run again. This picks what a new version adds to a monitor's start that can be made up for.
import type { Excerpt } from '../../compiler/compile-unit.js';
import type { FieldSymbol } from '../../language/symbols.js';
import type { TreeNode } from '../../language/tree-walk.js';
import type { Expression, Statement, StatementOf, StructureDefinition, Variable } from '../../language/tree.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { formatWarning, type SourceLine } from './report.js';
import { placeOf, sameField, type Version } from './revision.js';
import {
  callsOut,
  isPlain,
  isSelfContained,
  isSoleSite,
  isSubscription,
  localsIn,
  mentions,
  onloadOf,
  partsOf,
  sitesIn,
  textOf,
} from './statements.js';
import { assignedField, isSite, type SiteNode } from './watches.js';

/** Statements to be run in some instances. */
export interface Errand {
  readonly excerpt: Excerpt;
  readonly instances: readonly Instance[];
  /** A global that is set just once, from the main context, and copied to all the instances as `spawn` would have. */
  readonly inherited?: FieldSymbol;
}

/** A monitor as it runs now. */
export interface RunningMonitor {
  readonly version: Version;
  readonly instances: readonly Instance[];
  /** The instance that ran `onload`, unless it has ended. */
  readonly first: Instance | undefined;
  /** As in `Loaded`. */
  readonly unstarted: readonly number[];
}

const FIRST_HAS_ENDED = 'the instance that ran onload has ended';

export class Startup {
  readonly errands: Errand[] = [];
  readonly warnings: string[] = [];
  readonly #started = new Set<Statement>();
  /** The listeners, streams and subscriptions that a full start would have made, and that this one leaves out. */
  readonly #unstarted = new Set<Statement | Expression>();

  constructor(
    private readonly old: RunningMonitor,
    readonly next: Version,
    /** The listeners and streams of the new version that are new, never started, or lost by the first instance. */
    private readonly missing: ReadonlySet<SiteNode>,
  ) {
    this.#planInitializers();
    this.#planOnload();
    this.#warnOfCalledActions();
  }

  /** The statements of `onload` that are run. */
  get started(): SourceLine[] {
    return [...this.#started].map((statement) => this.#placeOf(statement));
  }

  /** As in `Loaded`. */
  get unstarted(): number[] {
    return [...this.#unstarted].map(({ span }) => span.start);
  }

  /** Whether it gives an instance a listener or stream. */
  revives(instance: Instance): boolean {
    const starts = (statement: Statement): boolean => sitesIn(statement).length > 0;
    return instance === this.old.first && this.errands.some(({ excerpt }) => excerpt.some(starts));
  }

  /** Takes back what an errand has not done, since it threw at a line. */
  noteFailure({ excerpt }: Errand, line: number): void {
    for (const statement of excerpt.filter(({ span }) => this.next.unit.file.lineAt(span.end - 1) >= line)) {
      this.#started.delete(statement);
      this.#leaveOut(statement);
    }
  }

  #planInitializers(): void {
    const { version, first } = this.old;
    const known = new Set(version.initializers.map(textOf));
    for (const initializer of this.next.initializers as StatementOf<'assign'>[]) {
      const field = assignedField(initializer)!;
      const isKept = sameField(version.symbol, field) !== undefined;
      const skip = (cause: string): void =>
        this.#skip(initializer, `the initialiser of '${field.name}' is not run: ${cause}`);
      if (sitesIn(initializer).length === 0) {
        if (!isKept) this.#initialize(initializer, field);
        else if (!known.has(textOf(initializer)))
          this.#warn(initializer, `the global '${field.name}' keeps its value, though its initialiser has changed`);
      } else if (this.#startsMissing(initializer)) {
        // `spawn` leaves listeners and streams behind, so only the first instance has these.
        if (first) this.#addErrand([initializer], [first]);
        else skip(FIRST_HAS_ENDED);
      } else if (!isKept && !isSoleSite(initializer)) {
        skip('its listeners and streams have been started already');
      }
    }
  }

  #initialize(assignment: StatementOf<'assign'>, field: FieldSymbol): void {
    this.#addErrand([assignment], this.old.instances, isSelfContained(assignment.value) ? field : undefined);
  }

  #planOnload(): void {
    const { version, first, unstarted } = this.old;
    const known = new Set(onloadOf(version).flatMap((old) => (unstarted.includes(old.span.start) ? [] : textOf(old))));
    const statements = onloadOf(this.next);
    /** Statements that share no local are run apart, so that one which throws does not stop the others. */
    const runs: Statement[][] = [];
    /** The locals that have the value which they would have in a full run, each with its declaration. */
    const available = new Map<Variable, Statement>();
    for (const statement of statements) {
      const isEdited = !known.has(textOf(statement));
      if (isEdited && this.#initializeInOnload(statement, statements)) continue;
      const isNew = this.#startsMissing(statement) || (isEdited && isMissed(statement));
      const obstacle = isNew ? this.#whyNotRun(statement, available) : undefined;
      if (obstacle !== undefined) this.#skip(statement, `this new statement of onload is not run: ${obstacle}`);
      else if (isEdited && statement.kind === 'declare' && !isNew) this.#warnOfStaleLocals(statement, statements);
      if (isNew && obstacle === undefined) {
        const needed = localsIn(statement, true).map((variable) => available.get(variable)!);
        const earliest = runs.findIndex((run) => needed.some((declaration) => run.includes(declaration)));
        runs.push([...(earliest < 0 ? [] : runs.splice(earliest).flat()), ...needed, statement]);
        this.#started.add(statement);
      } else {
        for (const variable of localsIn(statement, false)) available.delete(variable);
      }
      if (statement.kind === 'declare' && (this.#started.has(statement) || isPlain(statement)))
        for (const { variable } of statement.variables) available.set(variable, statement);
    }
    const inOrder = (run: Statement[]): Excerpt => statements.filter((statement) => run.includes(statement));
    for (const run of runs) this.#addErrand(inOrder(run), [first!]);
  }

  /** Returns whether it is as good as the initialiser of a new global, and so is run as one. */
  #initializeInOnload(statement: Statement, statements: readonly Statement[]): boolean {
    const field = assignedField(statement);
    if (statement.kind !== 'assign' || !field || sameField(this.old.version.symbol, field)) return false;
    if (!isSelfContained(statement.value) || statements.find((other) => mentions(other, field)) !== statement)
      return false;
    this.#initialize(statement, field);
    this.#started.add(statement);
    return true;
  }

  #whyNotRun(statement: Statement, available: ReadonlyMap<Variable, Statement>): string | undefined {
    if (!isSoleSite(statement) && !isSubscription(statement))
      return 'only on, from and monitor.subscribe statements at its top level are, and plain values for new globals';
    const lacking = localsIn(statement, true).find((variable) => !available.has(variable));
    if (lacking) return `it needs the local '${lacking.name}'`;
    return this.old.first ? undefined : FIRST_HAS_ENDED;
  }

  #addErrand(excerpt: Excerpt, instances: readonly Instance[], inherited?: FieldSymbol): void {
    this.errands.push({ excerpt, instances, inherited });
  }

  #warnOfStaleLocals(declaration: StatementOf<'declare'>, statements: readonly Statement[]): void {
    const namesIn = (statement: Statement): string[] =>
      statement.kind === 'declare' ? statement.variables.map(({ variable }) => variable.name) : [];
    const oldNames = onloadOf(this.old.version).flatMap(namesIn);
    const used = statements.flatMap((statement) => (this.#startsMissing(statement) ? [] : localsIn(statement, true)));
    for (const { variable, value } of declaration.variables)
      if (!isSite(value) && oldNames.includes(variable.name) && used.includes(variable))
        this.#warn(declaration, `what onload has started keeps the old value of the local '${variable.name}'`);
  }

  #warnOfCalledActions(): void {
    const known = new Set(subscriptionsIn(this.old.version).map(textOf));
    const actions = new Map(this.next.actions.map((action) => [action.symbol, action]));
    const reached = new Set(this.next.actions.filter(({ symbol }) => symbol.name === 'onload'));
    const isNew = (node: TreeNode): node is SiteNode | StatementOf<'evaluate'> =>
      isSite(node) ? this.missing.has(node) : isSubscription(node) && !known.has(textOf(node));
    for (const { symbol, body } of reached) {
      for (const node of partsOf(body)) {
        const callee =
          (node.kind === 'call' || node.kind === 'actionValue') && node.callable.kind === 'action' && node.callable;
        if (callee && actions.has(callee)) reached.add(actions.get(callee)!);
        if (symbol.name === 'onload' || !isNew(node)) continue;
        this.#skip(
          node,
          `this new statement starts only when '${symbol.name}' is next called, since onload does not run again`,
        );
      }
    }
  }

  #startsMissing(statement: Statement): boolean {
    return sitesIn(statement).some((site) => this.missing.has(site));
  }

  #skip(node: Statement | Expression, message: string): void {
    this.#warn(node, message);
    this.#leaveOut(node);
  }

  #leaveOut(node: Statement | Expression): void {
    if (isSubscription(node)) this.#unstarted.add(node);
    for (const part of partsOf(node)) if (isSite(part) && this.missing.has(part)) this.#unstarted.add(part);
  }

  #warn(node: Statement | Expression, message: string): void {
    this.warnings.push(formatWarning(this.#placeOf(node), message));
  }

  #placeOf({ span }: Statement | Expression): SourceLine {
    return placeOf({ file: this.next.unit.file, span });
  }
}

/** Whether it matters that an edited statement, all of whose listeners and streams are there, does not run. */
function isMissed(statement: Statement): boolean {
  if (isSoleSite(statement) || statement.kind === 'log' || statement.kind === 'print') return false;
  return statement.kind !== 'declare' || callsOut(statement);
}

function subscriptionsIn({ actions }: StructureDefinition): Statement[] {
  return actions.flatMap(({ body }) => partsOf(body).filter(isSubscription));
}
