import { traitsOf } from '../language/traits.js';
import type { Binding, Expression, Statement, StatementOf } from '../language/tree.js';
import { isImmutable } from '../language/types.js';
import { DIE } from '../runtime/errors.js';
import { throwException } from '../runtime/execution/exceptions.js';
import * as messaging from '../runtime/execution/messaging.js';
import { isUnset } from '../runtime/library/common-methods.js';
import { unmatchedType } from '../runtime/values/any.js';
import { setItem } from '../runtime/values/sequence.js';
import { fieldKey } from '../runtime/values/struct.js';
import { boxed, callLinked, emit, emitAll, emitCounted, inspect } from './expressions.js';
import { emitListen } from './listeners.js';
import type { Routine } from './routine.js';
import { stringLiteral } from './script.js';

export function emitStatement(routine: Routine, node: Statement): string {
  const count = node.kind === 'block' ? '' : routine.script.count(node.span);
  return routine.at(node.span) + count + emitBare(routine, node);
}

function emitBare(routine: Routine, node: Statement): string {
  switch (node.kind) {
    case 'block':
      return `{${node.statements.map((statement) => emitStatement(routine, statement)).join('')}}`;
    case 'declare':
      return node.variables
        .map(({ variable, value }) => `let ${routine.declare(variable)} = ${value ? emit(routine, value) : 'null'};`)
        .join('');
    case 'assign':
      return emitAssignment(routine, node.target, () => emit(routine, node.value));
    case 'evaluate':
      return `${node.value.kind === 'listen' ? emitListen(routine, node.value, true) : emit(routine, node.value)};`;
    case 'if':
      return firstOf(
        routine,
        node.branches.map(({ condition, body }) => [emitCounted(routine, condition), emitStatement(routine, body)]),
        node.otherwise && emitStatement(routine, node.otherwise),
      );
    case 'ifpresent':
      return emitIfPresent(routine, node);
    case 'while':
      return `while (${emit(routine, node.condition)}) {${routine.loopPoll()}${emitStatement(routine, node.body)}}`;
    case 'for':
      return emitFor(routine, node);
    case 'switch':
      return emitSwitch(routine, node);
    case 'try':
      return routine.holding(3, () => {
        const attempt = emitStatement(routine, node.body);
        const caught = `let ${routine.declare(node.variable)} = rt.exceptions.caught(error);`;
        return `try {${attempt}} catch (error) {${caught}${emitStatement(routine, node.handler)}}`;
      });
    case 'return':
      return node.value ? `return (${emit(routine, node.value)});` : 'return;';
    case 'break':
    case 'continue':
      return `${node.kind};`;
    case 'die':
      return `throw ${routine.script.link(DIE)};`;
    case 'throw':
      return `${callLinked(routine, node.span, throwException, [emit(routine, node.value)])};`;
    case 'print':
      return `rt.host.print(${emit(routine, node.value)});`;
    case 'log': {
      const scope = `${stringLiteral(node.level)}, ${stringLiteral(routine.scope.owner.name)}`;
      return `${node.hasEffects ? '' : `if (rt.host.isLogged(${scope})) `}rt.log(${scope}, ${emit(routine, node.value)});`;
    }
    case 'route':
      return `${callLinked(routine, node.span, messaging.route, ['rt', detached(routine, node.value)])};`;
    case 'spawn': {
      const parts = [routine.depth(), emit(routine, node.action), `[${emitAll(routine, node.args).join(', ')}]`];
      return `rt.monitors.spawn(${parts.join(', ')}, ${node.context ? emit(routine, node.context) : 'null'});`;
    }
    default:
      return emitSend(routine, node);
  }
}

function emitAssignment(routine: Routine, target: Expression, writeValue: () => string): string {
  if (target.kind === 'field')
    return `${emit(routine, target.target)}.${fieldKey(target.field.name)} = ${writeValue()};`;
  if (target.kind === 'local') routine.script.reassigned.add(target.variable);
  if (target.kind !== 'index') return `${inspect(routine, target)} = ${writeValue()};`;
  const [container, index, value] = routine.holding(
    4,
    () => [emit(routine, target.target), emit(routine, target.index), writeValue()] as const,
  );
  if (target.target.type.kind === 'sequence')
    return `${callLinked(routine, target.span, setItem, [container, index, value])};`;
  return `${container}${routine.at(target.span)}.set(${index}, ${value});`;
}

/** The item of a loop or listener as its variable holds it. */
export function boundValue(routine: Routine, { target, itemType }: Binding, item: string): string {
  return target.type.kind === 'any' && itemType.kind !== 'any' ? boxed(routine.script, itemType, item) : item;
}

export function emitBinding(routine: Routine, binding: Binding, item: string): string {
  return emitAssignment(routine, binding.target, () => boundValue(routine, binding, item));
}

/** Runs the first branch whose condition holds. It is flat, since V8 parses a chain of `else if` by recursion. */
function firstOf(
  routine: Routine,
  branches: [condition: string, body: string][],
  otherwise: string | undefined,
): string {
  const label = routine.script.fresh('choice');
  const tests = branches.map(([condition, body]) => `if (${condition}) {${body} break ${label};}`);
  return `${label}: {${tests.join('')}${otherwise ?? ''}}`;
}

function emitIfPresent(routine: Routine, node: StatementOf<'ifpresent'>): string {
  const { script } = routine;
  const names: string[] = [];
  const tests = node.unwrappings.map(({ value, variable }) => {
    const code = emit(routine, value);
    const name = variable ? routine.declare(variable) : script.fresh('present');
    names.push(name);
    return value.type.kind === 'optional'
      ? `(${name} = ${code}) !== null`
      : `!${script.link(isUnset)}(${name} = ${code})`;
  });
  const branch: [string, string] = [tests.join(' && '), emitStatement(routine, node.body)];
  return `{let ${names.join(', ')};${firstOf(routine, [branch], node.otherwise && emitStatement(routine, node.otherwise))}}`;
}

function emitFor(routine: Routine, { binding, items, body }: StatementOf<'for'>): string {
  const [list, index] = [routine.script.fresh('items'), routine.script.fresh('index')];
  const code = (isImmutable(binding.itemType) ? inspect : emit)(routine, items);
  const head = `for (let ${list} = ${code}, ${index} = 0; ${index} < ${list}.length; ${index}++)`;
  const step = routine.loopPoll() + emitBinding(routine, binding, `${list}[${index}]`);
  return `${head} {${step}${routine.holding(2, () => emitStatement(routine, body))}}`;
}

function emitSwitch(routine: Routine, { subject, cases, span }: StatementOf<'switch'>): string {
  const { script } = routine;
  const name = script.fresh('subject');
  const code = emit(routine, subject);
  const branches: [string, string][] = [];
  let otherwise = `${callLinked(routine, span, unmatchedType, [name])};`;
  for (const { type, variable, body } of cases) {
    const binding = variable ? `let ${routine.declare(variable)} = ${type ? `${name}.value` : name};` : '';
    const block = `{${binding}${routine.holding(1, () => emitStatement(routine, body))}}`;
    if (type) branches.push([`${name}.type === ${script.type(type)}`, block]);
    else otherwise = block;
  }
  return `{const ${name} = ${code};${firstOf(routine, branches, otherwise)}}`;
}

/** An event that nothing else refers to. One that is built on the spot from immutable parts already is. */
function detached(routine: Routine, value: Expression): string {
  const code = routine.holding(5, () => inspect(routine, value));
  if (value.type.kind === 'any') return callLinked(routine, value.span, messaging.detachBoxed, [code]);
  if (isUnshared(value)) return code;
  const method = traitsOf(value.type).cyclic ? 'detach' : 'copy';
  return `${routine.script.type(value.type)}${routine.at(value.span)}.${method}(${code})`;
}

function isUnshared(value: Expression): boolean {
  if (value.kind === 'construct') return value.args.every(isUnshared);
  return value.kind === 'sequence'
    ? value.items.every(isUnshared)
    : value.kind === 'default' || isImmutable(value.type);
}

function emitSend(routine: Routine, { kind, value, target, span }: StatementOf<'send'>): string {
  const message = detached(routine, value);
  const destination = target && routine.holding(5, () => inspect(routine, target));
  if (kind === 'emit') return `${callLinked(routine, span, messaging.emit, ['rt', message, destination ?? '""'])};`;
  const args = ['rt', routine.depth(), message];
  if (destination === undefined) return `${callLinked(routine, span, messaging.enqueue, args)};`;
  return `${callLinked(routine, span, messaging.send, [...args, destination])};`;
}
