// `onload` does not run again. This picks what a new version adds to a monitor's start that can be made up for.
import type { Excerpt } from '../../compiler/compile-unit.js';
import { isDeclaredIn, statementsOf, walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { Expression, ExpressionOf, Statement, StatementOf, Variable } from '../../language/tree.js';
import type { Instance } from '../../runtime/execution/instance.js';
import { formatWarning, type SourceLine } from './report.js';
import { placeOf, sameField, type Version } from './revision.js';
import { byName, spell } from './spelling.js';
import { bodyOf, isSite, type SiteNode } from './watches.js';

/** Statements to be run in some instances. */
export interface Errand {
  readonly monitor: string;
  readonly excerpt: Excerpt;
  readonly instances: readonly Instance[];
}

const FIRST_HAS_ENDED = 'the instance that ran onload has ended';
/** That these do not run is not worth a warning. */
const UNMISSED_KINDS: readonly Statement['kind'][] = ['declare', 'log', 'print'];

export class Startup {
  readonly errands: Errand[] = [];
  readonly started: SourceLine[] = [];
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
    this.#planInitializers();
    this.#planOnload();
    this.#warnOfCalledActions();
  }

  /** Whether it gives an instance a listener or stream. */
  revives(instance: Instance): boolean {
    const starts = (statement: Statement): boolean => sitesIn(statement).length > 0;
    return instance === this.first && this.errands.some(({ excerpt }) => excerpt.some(starts));
  }

  #planInitializers(): void {
    const known = new Set(this.old.initializers.map(outlineOf));
    for (const initializer of this.next.initializers as StatementOf<'assign'>[]) {
      const { field } = initializer.target as ExpressionOf<'field'>;
      const hasSites = sitesIn(initializer).length > 0;
      if (!sameField(this.old.symbol, field) || this.#startsMissing(initializer)) {
        // `spawn` leaves listeners and streams behind, so only the first instance has these.
        if (!hasSites || this.first) this.#addErrand([initializer], hasSites ? [this.first!] : this.instances);
        else this.#warn(initializer, `the initialiser of '${field.name}' is not run: ${FIRST_HAS_ENDED}`);
      } else if (!hasSites && !known.has(outlineOf(initializer))) {
        this.#warn(initializer, `the global '${field.name}' keeps its value, though its initialiser has changed`);
      }
    }
  }

  #planOnload(): void {
    const known = new Set(onloadOf(this.old).map(outlineOf));
    const statements = onloadOf(this.next);
    const chosen = new Set<Statement>();
    /** The locals that have the value which they would have in a full run, each with its declaration. */
    const available = new Map<Variable, Statement>();
    for (const statement of statements) {
      const isNew =
        sitesIn(statement).length > 0
          ? this.#startsMissing(statement)
          : !known.has(outlineOf(statement)) && !UNMISSED_KINDS.includes(statement.kind);
      const obstacle = isNew ? this.#whyNotRun(statement, available) : undefined;
      if (obstacle !== undefined) this.#warn(statement, `this new statement of onload is not run: ${obstacle}`);
      if (isNew && obstacle === undefined) {
        for (const variable of localsIn(statement, true)) chosen.add(available.get(variable)!);
        chosen.add(statement);
        this.started.push(this.#placeOf(statement));
      } else {
        for (const variable of localsIn(statement, false)) available.delete(variable);
      }
      if (statement.kind === 'declare' && (chosen.has(statement) || isPlain(statement)))
        for (const { variable } of statement.variables) available.set(variable, statement);
    }
    const excerpt = statements.filter((statement) => chosen.has(statement));
    if (excerpt.length > 0) this.#addErrand(excerpt, [this.first!]);
  }

  #whyNotRun(statement: Statement, available: ReadonlyMap<Variable, Statement>): string | undefined {
    if (!isSite(soleValueOf(statement)) && !isSubscription(statement))
      return 'only on, from and monitor.subscribe statements at its top level are';
    const lacking = localsIn(statement, true).find((variable) => !available.has(variable));
    if (lacking) return `it needs the local '${lacking.name}'`;
    return this.first ? undefined : FIRST_HAS_ENDED;
  }

  #addErrand(excerpt: Excerpt, instances: readonly Instance[]): void {
    this.errands.push({ monitor: this.next.symbol.name, excerpt, instances });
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
        this.#warn(
          node,
          `this new statement starts only when '${symbol.name}' is next called, since onload does not run again`,
        );
      });
    }
  }

  #startsMissing(statement: Statement): boolean {
    return sitesIn(statement).some((site) => this.missing.has(site));
  }

  #warn(node: Statement | Expression, message: string): void {
    this.warnings.push(formatWarning(this.#placeOf(node), message));
  }

  #placeOf({ span }: Statement | Expression): SourceLine {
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
function isPlain({ variables }: StatementOf<'declare'>): boolean {
  return variables.every(({ value }) => value === undefined || value.kind === 'literal');
}
