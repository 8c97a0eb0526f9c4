import { actionNamed, type ActionSymbol } from '../language/symbols.js';
import { statementsOf } from '../language/tree-walk.js';
import type { ActionDefinition, Statement, StructureDefinition, Unit } from '../language/tree.js';
import { actionOf, VOID } from '../language/types.js';
import { STARTUP_ACTION } from '../runtime/execution/monitors.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import { ActionInfo, type ActionCode } from '../runtime/values/action.js';
import { ownInfoName } from './calls.js';
import type { Counters } from './counters.js';
import { ActionScope, Routine } from './routine.js';
import { Script } from './script.js';
import { emitStatement } from './statements.js';
import { codeOf, emitClass, startupOf } from './structures.js';

/** Some of a monitor's initialisers, or some of the top-level statements of one action, to be run without the rest. */
export type Excerpt = readonly Statement[];

export interface CompiledUnit {
  readonly unit: Unit;
  /** The name under which the runtime keeps the code map. */
  readonly script: string;
  readonly sites: Script['sites'];
  readonly escaping: Script['escaping'];
  /** The code of each excerpt that was asked for. It starts the same plans as the whole does. */
  readonly excerpts: ReadonlyMap<Excerpt, ActionCode>;
}

/** Compiles a checked file to JavaScript and loads its types and code into `runtime`; no monitor is started. */
export function loadUnit(
  unit: Unit,
  runtime: Runtime,
  wanted: readonly Excerpt[] = [],
  counters?: Counters,
): CompiledUnit {
  const { file, definitions } = unit;
  const symbols = definitions.map(({ symbol }) => symbol);
  const script = new Script(runtime, file, new Set(symbols), counters);
  const excerpts = new Map<Excerpt, ActionCode>();
  const emitSequence: EmitSequence = (routine, statements) => {
    const code = new Map(statements.map((statement) => [statement, emitStatement(routine, statement)]));
    for (const excerpt of wanted.filter(([first]) => code.has(first!))) {
      const name = script.fresh('excerpt');
      routine.finishAction(name, [], excerpt.map((statement) => code.get(statement)).join(''), excerpt[0]!.span);
      script.addSetup(() => `${script.link((run: ActionCode) => excerpts.set(excerpt, run))}(${name});`);
    }
    return [...code.values()].join('');
  };
  for (const symbol of symbols) runtime.types.define(symbol);
  for (const definition of definitions) {
    emitClass(script, definition.symbol);
    for (const action of definition.actions) emitAction(script, action, emitSequence);
    if (definition.symbol.kind !== 'event') emitStartup(script, definition, emitSequence);
  }
  return { unit, script: script.load(), sites: script.sites, escaping: script.escaping, excerpts };
}

type EmitSequence = (routine: Routine, statements: readonly Statement[]) => string;

function emitAction(script: Script, { symbol, parameters, body }: ActionDefinition, emitSequence: EmitSequence): void {
  const routine = new Routine(new ActionScope(script, symbol.owner, symbol.name), symbol.name);
  const names = parameters.map((parameter) => routine.declare(parameter));
  const count = script.count(symbol.origin!.span, `${symbol.owner.name}.${symbol.name}`);
  const code = `${routine.at(body.span)}{${count}${emitSequence(routine, statementsOf(body))}}`;
  routine.finishAction(codeOf(script, symbol), names, code, symbol.origin!.span);
  publish(script, symbol, ownInfoName(script, symbol), codeOf(script, symbol));
}

function emitStartup(script: Script, definition: StructureDefinition, emitSequence: EmitSequence): void {
  const { symbol: owner, initializers } = definition;
  const routine = new Routine(new ActionScope(script, owner, STARTUP_ACTION), STARTUP_ACTION);
  const { span } = owner.origin!;
  const entry = actionNamed(owner, owner.kind === 'monitor' ? 'onload' : 'init');
  const assignments = emitSequence(routine, initializers);
  const call = entry ? `${routine.at(span)}${codeOf(script, entry)}(self, ${routine.depth()});` : '';
  const name = startupOf(script, owner);
  routine.finishAction(name, [], assignments + call, span);
  const signature = { owner, name: STARTUP_ACTION, type: actionOf([], VOID), parameters: [], isStatic: false };
  publish(script, signature, script.fresh('startup'), name);
}

type Signature = Pick<ActionSymbol, 'owner' | 'name' | 'type' | 'parameters' | 'isStatic'>;

/** Makes an action known to later files, to reflection and to snapshots. */
function publish(
  script: Script,
  { owner, name, type, parameters, isStatic }: Signature,
  constant: string,
  code: string,
): void {
  const layout = script.layoutOf(owner);
  const names = parameters.map((parameter) => parameter.name);
  const receiverType = owner.kind === 'event' && !isStatic ? owner : undefined;
  const register = (run: ActionCode): ActionInfo => {
    const info = new ActionInfo(layout.idFor(name), `${owner.name}.${name}`, type, names, run, receiverType);
    layout.actions.set(name, layout.register(info));
    return info;
  };
  script.addSetup(() => `const ${constant} = ${script.link(register)}(${code});`);
}
