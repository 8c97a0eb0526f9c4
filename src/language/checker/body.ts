import type { Advice, Reporter } from '../diagnostics/diagnostic.js';
import type { MessageArguments, MessageName } from '../diagnostics/messages.js';
import type { Span } from '../source.js';
import type { ActionSymbol, MemberSymbol, MonitorSymbol, Structure } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { AggregateCall, Expression, Variable } from '../tree.js';
import { INVALID, MONITOR, VOID, type EplType } from '../types.js';
import { monitorAround } from './declarations.js';
import { Flow } from './flow.js';
import type { Observer } from './observer.js';
import type { TypeScope } from './type-scope.js';

/** The `select` and `having` clauses being checked, where aggregates may appear. */
export interface Projection {
  readonly items: Variable[];
  readonly groupKeys: { readonly text: string; readonly type: EplType; readonly span: Span }[];
  readonly aggregates: AggregateCall[];
  /** Uses of an item outside any aggregate or group key. */
  readonly looseItems: ast.Name[];
}

/** What changes on entering the body of a listener. */
export interface Setting {
  readonly listenerDepth: number;
  readonly result: EplType;
  /** The flow at the `break` statements of the innermost loop. */
  readonly loop: { exits: Flow } | undefined;
  /** The flow where the innermost listener captured its locals. */
  readonly captured: Flow;
  /** An enclosing listener that fires repeatedly. */
  readonly repeatedBy: Span | undefined;
}

/** The checker's state inside one action or initialiser. */
export class Body {
  readonly reporter: Reporter;
  readonly observer: Observer | undefined;
  readonly monitor: MonitorSymbol | undefined;
  flow = Flow.START;
  setting: Setting;
  projection: Projection | undefined;
  /** The projections in which a use of an item here would be a loose one: also those around a nested query. */
  watching: readonly Projection[] = [];
  /** Counts calls that may have side effects. */
  effects = 0;
  #scopes = [new Map<string, Variable>()];

  constructor(
    readonly types: TypeScope,
    readonly owner: Structure,
    readonly action: ActionSymbol | undefined,
  ) {
    this.reporter = types.reporter;
    this.observer = types.observer;
    this.monitor = monitorAround(owner);
    this.setting = {
      listenerDepth: 0,
      result: action?.type.result ?? VOID,
      loop: undefined,
      captured: Flow.START,
      repeatedBy: undefined,
    };
  }

  report<Name extends MessageName>(span: Span, name: Name, ...args: MessageArguments<Name>): Advice {
    return this.reporter.report(span, name, ...args);
  }

  resolveType(node: ast.TypeNode): EplType {
    return this.types.resolve(node, this.monitor);
  }

  self(span: Span): Expression {
    return { kind: 'self', type: this.owner.kind === 'event' ? this.owner : MONITOR, span };
  }

  /** Runs `check` in a new block scope. */
  scoped<Result>(check: () => Result): Result {
    this.#scopes.push(new Map());
    const result = check();
    this.#scopes.pop();
    return result;
  }

  within<Result>(setting: Partial<Setting>, check: () => Result): Result {
    const outer = this.setting;
    this.setting = { ...outer, ...setting };
    const result = check();
    this.setting = outer;
    return result;
  }

  projecting<Result>(projection: Projection | undefined, watching: readonly Projection[], check: () => Result): Result {
    const outer = { projection: this.projection, watching: this.watching };
    Object.assign(this, { projection, watching });
    const result = check();
    Object.assign(this, outer);
    return result;
  }

  /** A variable that is in no scope yet. */
  variable(name: ast.Name, type: EplType): Variable {
    const origin = { file: this.reporter.file, span: name };
    const variable = { name: name.text, type, origin, listenerDepth: this.setting.listenerDepth };
    this.observer?.declares?.(name, variable);
    return variable;
  }

  declare(name: ast.Name, type: EplType): Variable {
    const earlier = this.#scopes.at(-1)!.get(name.text);
    if (earlier && earlier.type !== INVALID)
      this.report(name, 'duplicateName', name.text).note(earlier.origin, 'the first declaration');
    return this.show(this.variable(name, type));
  }

  show(variable: Variable): Variable {
    this.#scopes.at(-1)!.set(variable.name, variable);
    return variable;
  }

  innermostVariables(): Variable[] {
    return [...this.#scopes.at(-1)!.values()];
  }

  findVariable(name: string): Variable | undefined {
    return this.#scopes.findLast((scope) => scope.has(name))?.get(name);
  }

  /** What a bare name finds if no local hides it. A declaration within a monitor sees its constants and plug-ins. */
  findMember(name: string): MemberSymbol | undefined {
    const outer = this.owner.monitor?.members.get(name);
    return this.owner.members.get(name) ?? (outer?.kind === 'constant' || outer?.kind === 'plugin' ? outer : undefined);
  }

  visibleNames(): string[] {
    return [...this.#scopes.flatMap((scope) => [...scope.keys()]), ...this.owner.members.keys()];
  }
}

export function invalid(span: Span): Expression {
  return { kind: 'invalid', type: INVALID, span };
}
