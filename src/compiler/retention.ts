import type { ActionSymbol } from '../language/symbols.js';
import type { Expression, ExpressionOf, Variable } from '../language/tree.js';
import type { Routine } from './routine.js';
import type { Script } from './script.js';

/** A variable, or the parameter of an action by its full name. */
type Holder = Variable | string;

const byScript = new WeakMap<Script, Retention>();

/**
 * Finds the variables whose value may be referred to after their code has returned. That is all but those which are only
 * used for their fields, or passed to actions of the same file that do no more than that.
 */
export class Retention {
  private readonly retained = new Set<Holder>();
  private readonly handedTo = new Map<Holder, Set<Holder>>();
  private readonly harmless = new Set<Expression>();

  static of(script: Script): Retention {
    if (!byScript.has(script)) byScript.set(script, new Retention());
    return byScript.get(script)!;
  }

  /** Before the code of `target` is written. */
  noteFieldOf(target: Expression): void {
    this.harmless.add(target);
  }

  /** Before the code of `args` is written. */
  noteCall({ owner, name, parameters }: ActionSymbol, args: readonly Expression[]): void {
    args.forEach((arg, index) => {
      if (arg.kind !== 'local') return;
      this.harmless.add(arg);
      this.link(arg.variable, `${owner.name} ${name} ${parameters[index]!.name}`);
    });
  }

  /** After `routine.use`. */
  noteUse({ scope, captured }: Routine, node: ExpressionOf<'local'>): void {
    const { variable } = node;
    this.link(`${scope.owner.name} ${scope.name} ${variable.name}`, variable);
    if (captured.has(variable) || !this.harmless.has(node)) this.retained.add(variable);
  }

  /** Only once the whole file has been written. */
  mayRetain(variable: Variable): boolean {
    const reached = new Set<Holder>([variable]);
    // The loop also reaches what it adds.
    for (const holder of reached) {
      if (this.retained.has(holder)) return true;
      for (const next of this.handedTo.get(holder) ?? []) reached.add(next);
    }
    return false;
  }

  private link(from: Holder, to: Holder): void {
    this.handedTo.set(from, (this.handedTo.get(from) ?? new Set()).add(to));
  }
}
