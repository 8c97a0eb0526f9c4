import type { Span } from '../language/source.js';
import type { Expression, ExpressionOf } from '../language/tree.js';
import { isImmutable, type EplType } from '../language/types.js';
import { implementationOf } from '../runtime/library/library.js';
import { AnyValue, tryUnbox, unbox } from '../runtime/values/any.js';
import { dictionaryLiteral } from '../runtime/values/dictionary.js';
import { ChannelValue } from '../runtime/values/handles.js';
import { literalValue } from '../runtime/values/literal.js';
import { Location } from '../runtime/values/location.js';
import { itemAt } from '../runtime/values/sequence.js';
import { fieldKey, type FieldKey } from '../runtime/values/struct.js';
import { groupKeyPlace } from './aggregates/formula.js';
import { emitActionValue, emitCall, emitInvoke } from './calls.js';
import { emitListen, emitStreamListen } from './listeners.js';
import { floatLiteral } from './literals.js';
import { emitBinary, emitUnary } from './operators.js';
import { emitQuery, emitSource } from './queries.js';
import { Retention } from './retention.js';
import type { Routine } from './routine.js';
import { stringLiteral, type Script } from './script.js';
import { constructorOf, defaultValue } from './structures.js';

/** The JavaScript for an expression. It can stand as any operand, or before a dot, without further brackets. */
export function emit(routine: Routine, node: Expression): string {
  const { script } = routine;
  switch (node.kind) {
    case 'invalid':
      throw new Error('A tree with errors cannot be compiled');
    case 'self':
      return 'self';
    case 'currentTime':
      return 'rt.time';
    case 'default':
      return defaultValue(script, node.type);
    case 'literal':
      return constant(script, literalValue(node.type, node.value));
    case 'builtinConstant':
      return constant(script, implementationOf(node.constant));
    case 'local':
    case 'field':
    case 'index':
      return emitPath(routine, node, isImmutable(node.type) ? inspect : emit);
    case 'sequence':
      return `[${routine.holding(2, () => node.items.map((item) => emit(routine, item))).join(', ')}]`;
    case 'dictionary':
      return emitDictionary(routine, node);
    case 'construct':
      return emitConstruction(routine, node);
    case 'toAny':
    case 'toOptional':
    case 'fromAny':
    case 'tryFromAny':
      return emitConversion(routine, node);
    case 'negate':
    case 'not':
      return emitUnary(routine, node);
    case 'binary':
      return emitBinary(routine, node);
    case 'actionValue':
      return emitActionValue(routine, node.callable, node.receiver);
    case 'call':
      return emitCall(routine, node);
    case 'invoke':
      return emitInvoke(routine, node);
    case 'source':
      return emitSource(routine, node, 'unknown');
    case 'query':
      return emitQuery(routine, node);
    case 'aggregate':
      return `g${node.position}`;
    case 'groupKey':
      return privateCopy(script, node.type, groupKeyPlace(node.position));
    case 'listen':
      return emitListen(routine, node);
    case 'streamListen':
      return emitStreamListen(routine, node);
  }
}

/**
 * For a value that is looked at and then dropped. This is the escape analysis: a coassigned event that is reached only
 * through here need not be copied for its listener.
 */
export function inspect(routine: Routine, node: Expression): string {
  const isPath = node.kind === 'local' || node.kind === 'field' || node.kind === 'index';
  return isPath ? emitPath(routine, node, inspect) : emit(routine, node);
}

function emitPath(routine: Routine, node: ExpressionOf<'local' | 'field' | 'index'>, emitTarget: typeof emit): string {
  if (node.kind === 'local') {
    if (emitTarget !== inspect) routine.script.escaping.add(node.variable);
    return emitLocal(routine, node);
  }
  if (node.kind === 'field') {
    const { target } = node;
    const key = fieldKey(node.field.name);
    Retention.of(routine.script).noteFieldOf(target);
    const isOnlyRead = target.kind === 'local' && emitTarget === inspect;
    return `${isOnlyRead ? emitLocal(routine, target, key) : emitTarget(routine, target)}.${key}`;
  }
  const [target, index] = routine.holding(
    3,
    () => [emitTarget(routine, node.target), inspect(routine, node.index)] as const,
  );
  if (node.target.type.kind === 'sequence') return callLinked(routine, node.span, itemAt, [target, index]);
  return `${target}${routine.at(node.span)}.get(${index})`;
}

function emitLocal(routine: Routine, node: ExpressionOf<'local'>, field: FieldKey | null = null): string {
  const name = routine.use(node.variable, field);
  Retention.of(routine.script).noteUse(routine, node);
  return name;
}

export function emitAll(routine: Routine, nodes: readonly Expression[]): string[] {
  return routine.holding(nodes.length + 1, () => nodes.map((node) => emit(routine, node)));
}

/** Calls a function of the runtime; an exception from it is blamed on the line of `position`. */
export function callLinked(
  routine: Routine,
  position: Pick<Span, 'start'>,
  helper: unknown,
  args: readonly string[],
): string {
  return `${routine.at(position)}${routine.script.link(helper)}(${args.join(', ')})`;
}

/** For a value that the runtime keeps and that the program must not change afterwards. */
export function privateCopy(script: Script, type: EplType, code: string): string {
  return isImmutable(type) ? code : `${script.type(type)}.clone(${code})`;
}

export function boxed(script: Script, type: EplType, code: string): string {
  return `new ${script.link(AnyValue)}(${script.type(type)}, ${code})`;
}

function constant(script: Script, value: unknown): string {
  switch (typeof value) {
    case 'string':
      return stringLiteral(value);
    case 'boolean':
      return String(value);
    case 'bigint':
      return `(${value}n)`;
    case 'number':
      return floatLiteral(value);
    default:
      return script.link(value);
  }
}

function emitDictionary(routine: Routine, { type, entries, span }: ExpressionOf<'dictionary'>): string {
  const items = routine.holding(5, () => entries.flat().map((item) => emit(routine, item)));
  const keyType = routine.script.type(type.kind === 'dictionary' ? type.key : type);
  return callLinked(routine, span, dictionaryLiteral, [keyType, `[${items.join(', ')}]`]);
}

function emitConstruction(routine: Routine, { type, args }: ExpressionOf<'construct'>): string {
  const { script } = routine;
  const values = emitAll(routine, args);
  if (type.kind === 'event') return `new ${constructorOf(script, type)}(${[...values, 'rt.stamp'].join(', ')})`;
  if (type.kind === 'context') return `rt.createContext(${values[0]!}, ${values[1] ?? 'false'})`;
  return `new ${script.link(type.kind === 'location' ? Location : ChannelValue)}(${values.join(', ')})`;
}

function emitConversion(routine: Routine, { kind, type, operand, span }: ExpressionOf<'toAny'>): string {
  const { script } = routine;
  const code = routine.holding(3, () => emit(routine, operand));
  if (kind === 'toAny') return boxed(script, operand.type, code);
  if (kind === 'fromAny') return callLinked(routine, span, unbox, [code, script.type(type)]);
  if (kind === 'toOptional' || type.kind !== 'optional') return code;
  return callLinked(routine, span, tryUnbox, [code, script.type(type.item), script.type(type)]);
}

/** For a clause that may run less often than its statement, and so has a count of its own in line coverage. */
export function emitCounted(routine: Routine, node: Expression): string {
  return routine.script.counted(node.span, emit(routine, node));
}
