// `onload` does not run again. This picks what a new version adds to a monitor's start that can be made up for.
import type { Excerpt } from '../../compiler/compile-unit.js';
import { isDeclaredIn, statementsOf, walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { Expression, Statement, StatementOf, Variable } from '../../language/tree.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { formatWarning, type Remark } from './report.js';
import { placeOf, sameField, type Version } from './revision.js';
import { byName, spell } from './spelling.js';
import { bodyOf, isSite, type SiteNode } from './watches.js';

/** Statements to be run in some instances. */
export interface Errand {
  readonly monitor: string;
  readonly excerpt: Excerpt;
  readonly instances: readonly Instance[];
}

export class Startup {
  readonly errands: Errand[] = [];
  readonly started: Remark[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly old: Version,
    private readonly next: Version,
    private readonly instances: readonly Instance[],
    /** The instance that ran `onload`, unless it has ended. */
    private readonly first: Instance | undefined,
    /** The listeners and streams of the new version that are new, or that this instance loses. */
    private readonly missing: ReadonlySet<SiteNode>,
  ) {
    for (const initializer of next.initializers) this.#planInitializer(initializer as StatementOf<'assign'>);
    this.#planOnload();
    this.#warnOfCalledActions();
  }

  #planInitializer(initializer: StatementOf<'assign'>): void {
    const { target } = initializer;
    const isNew = target.kind === 'field' && !sameField(this.old.symbol, target.field);
    if (!isNew && !this.#startsMissing(initializer)) return;
    // `spawn` leaves listeners and streams behind.
    const instances = sitesIn(initializer).length === 0 ? this.instances : this.first ? [this.first] : [];
    this.errands.push({ monitor: this.next.symbol.name, excerpt: [initializer], instances });
  }

  #planOnload(): void {
    const known = new Set(onloadOf(this.old).map(outlineOf));
    const statements = onloadOf(this.next);
    const chosen = new Set<Statement>();
    /** The locals that have the value which they would have in a full run, each with its declaration. */
    const available = new Map<Variable, Statement>();
    for (const statement of statements) {
      const hasSites = sitesIn(statement).length > 0;
      const isNew = hasSites ? this.#startsMissing(statement) : !known.has(outlineOf(statement));
      const needed = localsIn(statement, true);
      const lacking = needed.find((variable) => !available.has(variable));
      const canRun = isSite(soleValueOf(statement)) || isSubscription(statement);
      if (isNew && canRun && !lacking && this.first) {
        for (const variable of needed) chosen.add(available.get(variable)!);
        chosen.add(statement);
        this.started.push(this.#placeOf(statement));
      } else {
        for (const variable of localsIn(statement, false)) available.delete(variable);
        if (isNew && canRun)
          this.#warn(
            statement,
            lacking ? `it needs the local '${lacking.name}'` : 'the instance that ran onload has ended',
          );
        else if (isNew && hasSites)
          this.#warn(statement, 'its listener or query is not a statement of its own at the top level');
        else if (isNew && !['declare', 'log', 'print'].includes(statement.kind))
          this.#warn(statement, 'only on, from and monitor.subscribe statements are made up for');
      }
      if (
        statement.kind === 'declare' &&
        (chosen.has(statement) || statement.variables.every(({ value }) => isPlain(value)))
      )
        for (const { variable } of statement.variables) available.set(variable, statement);
    }
    const excerpt = statements.filter((statement) => chosen.has(statement));
    if (excerpt.length > 0) this.errands.push({ monitor: this.next.symbol.name, excerpt, instances: [this.first!] });
  }

  #warnOfCalledActions(): void {
    const actions = new Map(this.next.actions.map((action) => [action.symbol, action]));
    const reached = new Set(this.next.actions.filter(({ symbol }) => symbol.name === 'onload'));
    for (const { symbol, body } of reached) {
      walkOutsideBodies(body, (node) => {
        const callee =
          (node.kind === 'call' || node.kind === 'actionValue') && node.callable.kind === 'action' && node.callable;
        if (callee && actions.has(callee)) reached.add(actions.get(callee)!);
        if (symbol.name === 'onload' || !isSite(node) || !this.missing.has(node)) return;
        const message = `this new statement starts only when '${symbol.name}' is next called, since onload does not run again`;
        this.warnings.push(formatWarning(this.#placeOf(node), message));
      });
    }
  }

  #startsMissing(statement: Statement): boolean {
    return sitesIn(statement).some((site) => this.missing.has(site));
  }

  #warn(statement: Statement, reason: string): void {
    this.warnings.push(formatWarning(this.#placeOf(statement), `this new statement of onload is not run: ${reason}`));
  }

  #placeOf({ span }: Statement | Expression): Remark {
    return placeOf({ file: this.next.unit.file, span });
  }
}

function onloadOf({ actions }: Version): readonly Statement[] {
  return statementsOf(actions.find(({ symbol }) => symbol.name === 'onload')!.body);
}

function outlineOf(statement: Statement): string {
  return spell(statement, { label: byName });
}

function walkOutsideBodies(root: Statement, visit: (node: TreeNode) => void): void {
  const bodies = new Set<unknown>();
  walkTree(root, (node) => {
    if (bodies.has(node)) return false;
    if (isSite(node)) bodies.add(bodyOf(node));
    visit(node);
    return true;
  });
}

/** Those that it starts when it runs. */
function sitesIn(statement: Statement): SiteNode[] {
  const sites: SiteNode[] = [];
  walkOutsideBodies(statement, (node) => void (isSite(node) && sites.push(node)));
  return sites;
}

/** The locals from outside a statement that it names. Listeners and queries only take copies. */
function localsIn(statement: Statement, withCaptured: boolean): Variable[] {
  const locals: Variable[] = [];
  walkTree(statement, (node) => {
    if (node.kind === 'local' && !isDeclaredIn(node.variable, statement)) locals.push(node.variable);
    return withCaptured || !isSite(node);
  });
  return locals;
}

function soleValueOf(statement: Statement): Expression | undefined {
  if (statement.kind === 'declare') return statement.variables.length === 1 ? statement.variables[0]!.value : undefined;
  return statement.kind === 'evaluate' || statement.kind === 'assign' ? statement.value : undefined;
}

function isSubscription(statement: Statement): boolean {
  const call = statement.kind === 'evaluate' ? statement.value : undefined;
  return call?.kind === 'call' && call.callable.kind === 'method' && call.callable.name === 'subscribe';
}

/** It can be evaluated again, and nothing can tell. */
function isPlain(value: Expression | undefined): boolean {
  return value === undefined || value.kind === 'literal';
}
