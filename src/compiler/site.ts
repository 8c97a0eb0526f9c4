import type { Span } from '../language/source.js';
import type { Expression, Variable } from '../language/tree.js';
import type { Place } from '../runtime/execution/exceptions.js';
import type { FieldKey } from '../runtime/values/struct.js';
import { emit } from './expressions.js';
import { Routine } from './routine.js';

/** Writes the statement that gives a function one of the variables that it captured. */
type Load = (routine: Routine, variable: Variable) => string;

/** A variable that a flat listener keeps, or else only one field of it. */
export interface Kept {
  readonly variable: Variable;
  readonly field: FieldKey | null;
}

/** How the state of a site is laid out, which another version of the program must know in order to take it over. */
export interface SiteLayout {
  /** In the order of their declaration. */
  readonly planIds: string[];
  readonly slots: Map<Variable, number>;
  /** What a flat listener has in place of its frame: one value, or an array if there are more. */
  kept: readonly Kept[] | null;
  /** Whether it is a listener whose handle is dropped. */
  readonly isAnonymous: boolean;
}

/**
 * A listener, stream source or query in the source. Its code runs later, in functions of its own, so the locals that it
 * uses are copied into a frame: a plain array, never a closure.
 */
export class Site {
  private readonly slots = new Map<Variable, number>();
  private readonly layout: SiteLayout;

  constructor(
    readonly outer: Routine,
    private readonly span: Span,
    isAnonymous = false,
  ) {
    this.layout = { planIds: [], slots: this.slots, kept: null, isAnonymous };
    outer.script.sites.set(span, this.layout);
    outer.scope.openSites.push(this.layout);
  }

  slotOf(variable: Variable): number {
    const slot = this.slots.get(variable) ?? this.slots.size;
    this.slots.set(variable, slot);
    return slot;
  }

  /** Adds a function and returns its name. `parameters` follow `self` and the frame. */
  define(
    parameters: readonly (Variable | string)[],
    write: (routine: Routine) => string,
    traceName = this.outer.traceName,
    load?: Load,
  ): string {
    const routine = new Routine(this.outer.scope, traceName, false);
    const names = parameters.map((parameter) =>
      typeof parameter === 'string' ? parameter : routine.declare(parameter),
    );
    return this.finish(routine, names, write(routine), load);
  }

  /** As `define`, for code that is written already. Several functions can be made from the code of one routine. */
  finish(
    routine: Routine,
    names: string[],
    body: string,
    load: Load = (_, variable) => `let ${routine.use(variable)} = f[${this.slotOf(variable)}];`,
  ): string {
    const loads = [...routine.captured].map((variable) => load(routine, variable));
    const name = routine.script.fresh(`${routine.scope.name}_line${routine.script.file.lineAt(this.span.start)}`);
    routine.finishCaptured(name, names, loads.join('') + body);
    return name;
  }

  /** A function that gives one value, or `null` if there is no such expression. */
  defineValue(value: Expression | undefined, parameters: readonly Variable[] = []): string {
    return value ? this.define(parameters, (routine) => `return (${emit(routine, value)});`) : 'null';
  }

  defineBody(parameters: readonly (Variable | string)[], write: (routine: Routine) => string): string {
    return this.define(parameters, write, this.bodyName);
  }

  /**
   * A body that gets, in place of the frame, what `keep` has picked from it: the variables that it uses, and if that is
   * just one, no array. Of an event that cannot change, it may need only one field.
   */
  defineFrugalBody(
    parameters: readonly string[],
    write: (routine: Routine) => string,
  ): { body: string; writeKeep: () => string } {
    const { script } = this.outer;
    const picks: (() => Kept)[] = [];
    const body = this.define(parameters, write, this.bodyName, (routine, variable) => {
      this.slotOf(variable);
      const soleField = routine.soleFields.get(variable);
      const field = (): FieldKey | null => (soleField && this.isConstantEvent(variable) ? soleField : null);
      const kept = routine.captured.size === 1 ? 'f' : `f[${picks.length}]`;
      picks.push(() => ({ variable, field: field() }));
      // V8 does not allocate an object that is only read.
      return `let ${routine.use(variable)} = ${script.later(() => (field() ? `{ ${field()}: ${kept} }` : kept))};`;
    });
    const writeKeep = (): string => {
      const kept = (this.layout.kept = picks.map((pick) => pick()));
      const list = kept
        .map(({ variable, field }) => `f[${this.slotOf(variable)}]${field ? `.${field}` : ''}`)
        .join(', ');
      return `(f) => ${kept.length > 1 ? `[${list}]` : list || 'null'}`;
    };
    return { body, writeKeep };
  }

  /** Only once the whole file has been written. */
  private isConstantEvent(variable: Variable): boolean {
    const { received, script } = this.outer;
    return variable === received && !script.escaping.has(variable) && !script.reassigned.has(variable);
  }

  private get bodyName(): string {
    return `::listenerAction::${this.outer.script.file.lineAt(this.span.start)}`;
  }

  get place(): string {
    const { script, scope, traceName } = this.outer;
    const line = script.file.lineAt(this.span.start);
    return script.link({
      typeName: scope.owner.name,
      actionName: traceName,
      file: script.file.name,
      line,
    } satisfies Place);
  }

  /** The runtime fills this slot, since the handle does not exist when the frame is made. */
  handleSlot(handle: Variable | undefined): number {
    return (handle && this.slots.get(handle)) ?? -1;
  }

  /** The expression that makes the frame. It ends the site, so all its functions and plans come first. */
  frame(handle?: Variable): string {
    this.outer.scope.openSites.pop();
    const isOutside = (variable: Variable): boolean =>
      variable !== handle && variable.origin.span.start < this.span.start;
    return `[${[...this.slots.keys()].map((variable) => (isOutside(variable) ? this.outer.use(variable) : 'null')).join(', ')}]`;
  }
}
