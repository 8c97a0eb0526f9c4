import type { Span } from '../language/source.js';
import type { Structure } from '../language/symbols.js';
import type { Variable } from '../language/tree.js';
import { MAX_STACK_SLOTS } from '../runtime/execution/runtime.js';
import type { FieldKey } from '../runtime/values/struct.js';
import { stringLiteral, type Script } from './script.js';
import type { SiteLayout } from './site.js';

/** What V8's interpreter keeps in every frame, plus the receiver and a few working registers. */
const FRAME_SLOTS = 12;

/** The action that code belongs to. */
export class ActionScope {
  private planCount = 0;
  /** Those that are being written, the innermost last. */
  readonly openSites: SiteLayout[] = [];

  constructor(
    readonly script: Script,
    readonly owner: Structure,
    readonly name: string,
  ) {}

  /** Declares the plan of a listener, pattern or query, with an id under which a snapshot can find it again. */
  declarePlan(kind: string, writeFields: () => string): string {
    const { script } = this;
    const layout = script.layoutOf(this.owner);
    const name = script.fresh(kind);
    const staticId = layout.idFor(`${this.name}/${kind}${this.planCount++}`);
    const id = stringLiteral(staticId);
    this.openSites.at(-1)?.planIds.push(staticId);
    script.addSetup(() => `const ${name} = ${script.link(layout)}.register({ staticId: ${id}, ${writeFields()} });`);
    return name;
  }
}

/**
 * One JavaScript function. Actions are `(self, d, ...parameters)`, where `d` is the stack in use; the code of listeners
 * and queries is `(self, f, ...)`, where `f` is the frame of captured locals.
 */
export class Routine {
  readonly script: Script;
  private readonly declared = new Set<Variable>();
  /** Used here but declared outside. */
  readonly captured = new Set<Variable>();
  /** For each of those, the one field of it that is read, or null if there is any other use. */
  readonly soleFields = new Map<Variable, FieldKey | null>();
  /** In the body of a flat listener, the variable that holds its event. */
  received: Variable | undefined;
  private callsOut = false;
  private usesTemporary = false;
  private busyRegisters = 0;
  private registerCount = 0;
  private heldSlots = 0;
  private mostHeldSlots = 0;

  constructor(
    readonly scope: ActionScope,
    /** What stack traces call it. */
    readonly traceName: string,
    private readonly isAction = true,
  ) {
    this.script = scope.script;
  }

  declare(variable: Variable): string {
    this.declared.add(variable);
    return this.use(variable);
  }

  /** With `field` if only that is read. */
  use(variable: Variable, field: FieldKey | null = null): string {
    if (!this.declared.has(variable)) {
      const isSole = !this.captured.has(variable) || this.soleFields.get(variable) === field;
      this.soleFields.set(variable, isSole ? field : null);
      this.captured.add(variable);
    }
    return this.script.nameFor(variable, variable.name);
  }

  /** The stack depth, to pass to something that may run more EPL. */
  depth(): string {
    this.callsOut = true;
    return 'd';
  }

  /** One is enough, because its value is always read before anything else is evaluated. */
  temporary(): string {
    this.usesTemporary = true;
    return 't';
  }

  /** Gives a variable that keeps its value while the code that `write` writes runs. */
  withRegister<Result>(write: (register: string) => Result): Result {
    this.registerCount = Math.max(this.registerCount, ++this.busyRegisters);
    const result = write(`r${this.busyRegisters - 1}`);
    this.busyRegisters--;
    return result;
  }

  /** Writes code that runs while `slots` values wait in registers. */
  holding<Result>(slots: number, write: () => Result): Result {
    this.heldSlots += slots;
    this.mostHeldSlots = Math.max(this.mostHeldSlots, this.heldSlots);
    const result = write();
    this.heldSlots -= slots;
    return result;
  }

  at({ start }: Pick<Span, 'start'>): string {
    const { script, scope } = this;
    return script.marker({ typeName: scope.owner.name, actionName: this.traceName, line: script.file.lineAt(start) });
  }

  /** The check that lets the host interrupt a loop. */
  loopPoll(): string {
    return `if (--rt.fuel < 0) rt.poll(${this.isAction ? 'd' : 'rt.depth'});`;
  }

  /** An action that calls nothing cannot recurse, and needs no check. */
  finishAction(name: string, parameters: string[], body: string, span: Span): void {
    const guard = `if ((d += ${this.frameSlots()}) > ${MAX_STACK_SLOTS} || --rt.fuel < 0) ${this.at(span)}rt.poll(d);`;
    this.finish(name, ['self', 'd', ...parameters], (this.callsOut ? guard : '') + body);
  }

  finishCaptured(name: string, parameters: string[], body: string): void {
    const depth = this.callsOut ? `const d = rt.depth + ${this.frameSlots()};` : '';
    this.finish(name, ['self', 'f', ...parameters], depth + body);
  }

  private frameSlots(): number {
    return FRAME_SLOTS + this.declared.size + this.captured.size + this.registerCount + this.mostHeldSlots;
  }

  private finish(name: string, parameters: string[], body: string): void {
    const locals = Array.from({ length: this.registerCount }, (_, index) => `r${index}`);
    if (this.usesTemporary) locals.push('t');
    const declaration = locals.length > 0 ? `let ${locals.join(', ')};` : '';
    this.script.addFunction(`function ${name}(${parameters.join(', ')}) {${declaration}${body}}`);
  }
}
