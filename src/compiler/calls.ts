import type { BuiltinMethod } from '../language/builtins/members.js';
import type { Span } from '../language/source.js';
import type { ActionSymbol } from '../language/symbols.js';
import type { Callable, Expression, ExpressionOf, PluginMethod } from '../language/tree.js';
import { implementationOf, methodAction } from '../runtime/library/library.js';
import { ActionValue, pluginMethodId, type ActionInfo } from '../runtime/values/action.js';
import { callLinked, emit, emitAll, inspect } from './expressions.js';
import { Retention } from './retention.js';
import type { Routine } from './routine.js';
import type { Script } from './script.js';
import { codeOf } from './structures.js';

/** Built-in methods that neither change their receiver nor give out a part of it. */
const OBSERVERS = new Set(
  'toString clone size isEmpty empty hasKey contains indexOf getTime isExternal getFieldValues getTypeName valueToString'.split(
    ' ',
  ),
);

/** Where the library's function would only add a call. */
const INTRINSICS = new Map<string, (receiver: string) => string>([
  ['sequence.size', (items): string => `${items}.length`],
  ['dictionary.size', (dictionary): string => `${dictionary}.size`],
]);

/** The end of a chain such as `a.b().c()` may lie lines below its start. */
function callPosition({ receiver, args, span }: ExpressionOf<'call'>): Pick<Span, 'start'> {
  return receiver?.kind === 'call' ? { start: args[0]?.span.start ?? span.end - 1 } : span;
}

export function emitCall(routine: Routine, node: ExpressionOf<'call'>): string {
  const { callable, receiver } = node;
  const { script } = routine;
  const onlyObserves = callable.isStatic || (callable.kind === 'method' && OBSERVERS.has(callable.name));
  const self = receiver && routine.holding(3, () => (onlyObserves ? inspect : emit)(routine, receiver));
  if (callable.kind === 'action' && script.defines(callable.owner)) Retention.of(script).noteCall(callable, node.args);
  const args = routine.holding(2, () => emitAll(routine, node.args));
  const own = callable.isStatic ? undefined : self;
  const position = callPosition(node);
  let call: string;
  if (callable.kind === 'method') {
    call = emitMethodCall(routine, position, callable, own, args);
  } else {
    const code = callable.kind === 'action' ? codeOf(script, callable) : script.link(pluginInfo(script, callable).run);
    call = `${routine.at(position)}${code}(${[own ?? 'null', routine.depth(), ...args].join(', ')})`;
  }
  return callable.isStatic ? afterEvaluating(self, call) : call;
}

/** A static action may be named through a value, which is evaluated and dropped. */
function afterEvaluating(first: string | undefined, code: string): string {
  return first === undefined ? code : `(${first}, ${code})`;
}

function emitMethodCall(
  routine: Routine,
  position: Pick<Span, 'start'>,
  method: BuiltinMethod,
  receiver: string | undefined,
  args: string[],
): string {
  const intrinsic = INTRINSICS.get(`${method.group}.${method.name}`);
  if (intrinsic) return intrinsic(receiver!);
  const owner = routine.script.type(method.owner);
  if (method.group === 'common' && method.name === 'toString')
    return `${owner}${routine.at(position)}.text(${receiver!})`;
  return callLinked(routine, position, implementationOf(method), [
    ...(receiver === undefined ? [] : [receiver]),
    ...args,
    owner,
  ]);
}

export function emitInvoke(routine: Routine, { callee, args, span }: ExpressionOf<'invoke'>): string {
  const value = routine.temporary();
  const target = routine.holding(2, () => inspect(routine, callee));
  const rest = [`${value}.receiver`, routine.depth(), ...routine.holding(3, () => emitAll(routine, args))];
  return `(${value} = ${target}).action${routine.at(span)}.run(${rest.join(', ')})`;
}

export function emitActionValue(routine: Routine, callable: Callable, receiver: Expression | undefined): string {
  const { script } = routine;
  const info = infoOf(script, callable);
  const construct = (action: string, self: string): string => `new ${script.link(ActionValue)}(${action}, ${self})`;
  if (callable.isStatic) return afterEvaluating(receiver && inspect(routine, receiver), construct(info, 'null'));
  return receiver ? construct(info, emit(routine, receiver)) : construct(`${info}.unbound`, 'null');
}

/** The constant that holds the `ActionInfo` of one of this script's own actions. */
export function ownInfoName(script: Script, action: ActionSymbol): string {
  return `${codeOf(script, action)}info`;
}

function infoOf(script: Script, callable: Callable): string {
  if (callable.kind === 'pluginMethod') return script.link(pluginInfo(script, callable));
  if (callable.kind === 'method') return script.link(methodAction(script.runtime.types.of(callable.owner), callable));
  if (script.defines(callable.owner)) return ownInfoName(script, callable);
  return script.link(script.layoutOf(callable.owner).actions.get(callable.name));
}

function pluginInfo(script: Script, { plugin, name }: PluginMethod): ActionInfo {
  return script.runtime.pluginMethods.get(pluginMethodId(plugin.library, name))!;
}
