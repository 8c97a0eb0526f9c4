import type { BuiltinAggregate } from '../builtins/aggregates.js';
import { fieldsOf } from '../builtins/events.js';
import type { Origin } from '../diagnostics/diagnostic.js';
import type { AggregateSymbol } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { AggregateCall, Callable, Expression } from '../tree.js';
import { ANY, BOOLEAN, CONTEXT, INVALID, isInvalid, sameType, STRING, type EplType } from '../types.js';
import { invalid, type Body } from './body.js';
import { convert } from './conversions.js';
import { checkAs, checkValue } from './expressions.js';
import { asValue, resolve, resolvePath, type Meaning } from './names.js';

type Call = ast.ExpressionOf<'call'>;
type CallParts = Pick<AggregateCall, 'args' | 'overload'>;

export function checkCall(body: Body, node: Call): Expression {
  const meaning = resolveCallee(body, node.callee);
  if (meaning.kind === 'typeName') return checkConstruction(body, meaning.named, node);
  if (meaning.kind === 'aggregateName') return checkAggregateCall(body, meaning.aggregate, node);
  return callValue(body, asValue(body, meaning), node);
}

/** A variable hides a type or aggregate of its name only if it can be called: `float mean` beside `mean(x)`. */
function resolveCallee(body: Body, callee: ast.Expression): Meaning {
  if (callee.kind === 'name') {
    const hider = body.findVariable(callee.name.text) ?? body.owner.members.get(callee.name.text);
    if (!hider || !('type' in hider) || hider.type.kind !== 'action') {
      const hidden = resolvePath(body, [callee.name], callee);
      if (hidden.kind !== 'path') return hidden;
    }
  }
  return resolve(body, callee);
}

export function callValue(body: Body, callee: Expression, node: Pick<Call, 'args' | 'start' | 'end'>): Expression {
  const args = checkCallArguments(body, callee, node);
  if (!args || callee.type.kind !== 'action') return invalid(node);
  const typed = { type: callee.type.result, span: node };
  if (callee.kind !== 'actionValue' || hasEffects(callee.callable)) body.effects++;
  if (callee.kind !== 'actionValue') return { kind: 'invoke', callee, args, ...typed };
  const { callable, receiver } = callee;
  if (receiver || callable.isStatic) return { kind: 'call', callable, receiver, args, ...typed };
  return { kind: 'call', callable, receiver: args[0], args: args.slice(1), ...typed };
}

function hasEffects(callable: Callable): boolean {
  if (callable.kind !== 'action') return callable.kind === 'pluginMethod';
  return !callable.annotations.some(({ name }) => name === 'com.apama.epl.SideEffectFree');
}

export function checkCallArguments(
  body: Body,
  callee: Expression,
  node: Pick<Call, 'args' | 'start' | 'end'>,
): Expression[] | undefined {
  if (callee.type.kind !== 'action') {
    if (!isInvalid(callee.type)) {
      body
        .report(callee.span, 'notCallable', callee.type.name)
        .help(callee.kind === 'default' ? "'new' takes no brackets" : undefined);
    }
    return checkLoosely(body, node.args);
  }
  const callable = callee.kind === 'actionValue' ? callee.callable : undefined;
  const origin = callable?.kind === 'action' ? callable.origin : undefined;
  return checkArguments(body, node, callee.type.parameters, callable ? `'${callable.name}'` : callee.type.name, origin);
}

function checkArguments(
  body: Body,
  node: Pick<Call, 'args' | 'start' | 'end'>,
  parameters: readonly EplType[],
  callee: string,
  origin?: Origin,
): Expression[] | undefined {
  if (node.args.length === parameters.length) {
    return node.args.map((arg, index) => checkAs(body, arg, parameters[index]!));
  }
  body
    .report(node, 'argumentCount', callee, parameters.length, node.args.length)
    .help(parameters.length > 0 ? `it takes (${parameters.map((type) => type.name).join(', ')})` : undefined)
    .note(origin, `${callee} is defined`);
  return checkLoosely(body, node.args);
}

/** Finds the mistakes inside the arguments of a call that is itself wrong. */
function checkLoosely(body: Body, args: ast.Expression[]): undefined {
  for (const arg of args) checkValue(body, arg, INVALID);
  return undefined;
}

function checkConstruction(body: Body, type: EplType, node: Call): Expression {
  const failed: Expression = { kind: 'invalid', type, span: node };
  const construct = (parameters: readonly EplType[]): Expression => {
    const args = checkArguments(body, node, parameters, type.name, type.kind === 'event' ? type.origin : undefined);
    if (!args) return failed;
    if (type.kind === 'any') return { ...args[0]!, span: node };
    if (type.kind === 'optional') return { kind: 'toOptional', operand: args[0]!, type, span: node };
    return { kind: 'construct', args, type, span: node };
  };
  const [first, second] = node.args;
  switch (type.kind) {
    case 'event':
    case 'location':
      if (type.kind === 'event') body.observer?.readsFields?.(type);
      return construct(fieldsOf(type).map((field) => field.type));
    case 'context':
      return construct(node.args.length < 2 ? [STRING] : [STRING, BOOLEAN]);
    case 'any':
    case 'optional':
      if (type.kind === 'any' && first && second && node.args.length === 2) return checkTypedAny(body, first, second);
      return first ? construct([type.kind === 'optional' ? type.item : type]) : { kind: 'default', type, span: node };
    case 'channel': {
      if (!first || node.args.length > 1) return construct([STRING]);
      const target = checkValue(body, first);
      return {
        kind: 'construct',
        args: [target.type === CONTEXT ? target : convert(body, target, STRING)],
        type,
        span: node,
      };
    }
    default:
      if (!isInvalid(type)) {
        body.report(node.callee, 'wrongKindOfName', type.name, 'a type', 'an action').help(`write 'new ${type.name}'`);
      }
      checkLoosely(body, node.args);
      return invalid(node);
  }
}

/** `any(T, value)`, which mirrors the string form. */
function checkTypedAny(body: Body, typeNode: ast.Expression, value: ast.Expression): Expression {
  const meaning = resolve(body, typeNode);
  if (meaning.kind === 'typeName') return convert(body, checkAs(body, value, meaning.named), ANY);
  const found = asValue(body, meaning).type;
  if (!isInvalid(found)) body.report(typeNode, 'typeMismatch', 'the name of a type', `a value of type ${found.name}`);
  return invalid(typeNode);
}

function checkAggregateCall(body: Body, aggregate: BuiltinAggregate | AggregateSymbol, node: Call): Expression {
  const { projection } = body;
  if (!projection) {
    body
      .report(node.callee, 'misplaced', `aggregate ${aggregate.name}`, 'here')
      .help("aggregates belong in a query's 'select' or 'having', and do not nest");
    return invalid(node);
  }
  const outerProjections = body.watching.filter((other) => other !== projection);
  const call = body.projecting(undefined, outerProjections, () => {
    if (aggregate.kind === 'builtinAggregate') return chooseOverload(body, aggregate, node);
    const parameters = aggregate.parameters.map((parameter) => parameter.type);
    const args = checkArguments(body, node, parameters, aggregate.name, aggregate.origin);
    return args && { args, overload: { parameters, result: aggregate.result } };
  });
  const { args, overload } = call ?? { args: [], overload: { parameters: [], result: INVALID } };
  const position = projection.aggregates.push({ aggregate, overload, args, span: node }) - 1;
  return { kind: 'aggregate', position, type: overload.result, span: node };
}

function chooseOverload(body: Body, { overloads, shortName }: BuiltinAggregate, node: Call): CallParts | undefined {
  const args = node.args.map((arg) => checkValue(body, arg));
  if (args.some((arg) => isInvalid(arg.type))) return undefined;
  const overload = overloads.find(
    ({ parameters }) =>
      parameters.length === args.length && parameters.every((type, i) => sameType(type, args[i]!.type)),
  );
  if (overload) return { args, overload };
  const signature = (types: readonly EplType[]): string => `${shortName}(${types.map((type) => type.name).join(', ')})`;
  const wanted = overloads.map(({ parameters }) => signature(parameters)).join(' or ');
  body.report(node, 'typeMismatch', wanted, signature(args.map((arg) => arg.type)));
  return undefined;
}
