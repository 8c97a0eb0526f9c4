import type { BuiltinAggregate } from '../builtins/aggregates.js';
import { fieldsOf } from '../builtins/events.js';
import { builtinMember, builtinMemberNames, type BuiltinMember } from '../builtins/members.js';
import type { Definition } from '../catalog.js';
import { nearestName } from '../diagnostics/spelling.js';
import type { Span } from '../source.js';
import type { AggregateSymbol, MemberSymbol, PluginSignature, PluginSymbol } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { Callable, Expression } from '../tree.js';
import { parseTypeName, TypeNameError } from '../type-names.js';
import { actionOf, ANY, isInvalid, MONITOR, type ActionType, type EplType } from '../types.js';
import { invalid, type Body } from './body.js';
import { checkValue, groupKeyFor } from './expressions.js';
import { describeDefinition, typeDefinedBy } from './type-scope.js';

/** What a name or a dotted path stands for; only some of these are values. */
export type Meaning =
  | Expression
  | { readonly kind: 'typeName'; readonly named: EplType; readonly span: Span }
  | { readonly kind: 'aggregateName'; readonly aggregate: BuiltinAggregate | AggregateSymbol; readonly span: Span }
  | { readonly kind: 'pluginName'; readonly plugin: PluginSymbol; readonly span: Span }
  /** The start of a qualified name, or a mistake. */
  | { readonly kind: 'path'; readonly segments: ast.Name[]; readonly span: Span };

const pathText = (segments: ast.Name[]): string => segments.map((segment) => segment.text).join('.');

export function resolve(body: Body, node: ast.Expression): Meaning {
  switch (node.kind) {
    case 'name':
      return groupKeyFor(body, node) ?? resolveValueName(body, node.name) ?? resolvePath(body, [node.name], node);
    case 'member':
      return groupKeyFor(body, node) ?? resolveMember(body, resolve(body, node.target), node);
    case 'type':
      return { kind: 'typeName', named: body.resolveType(node.type), span: node };
    default:
      return checkValue(body, node);
  }
}

export function asValue(body: Body, meaning: Meaning): Expression {
  const { span } = meaning;
  switch (meaning.kind) {
    case 'typeName':
      if (!isInvalid(meaning.named)) body.report(span, 'wrongKindOfName', meaning.named.name, 'a type', 'a value');
      return invalid(span);
    case 'aggregateName':
      body.report(span, 'wrongKindOfName', meaning.aggregate.name, 'an aggregate', 'a value');
      return invalid(span);
    case 'pluginName':
      body.report(span, 'wrongKindOfName', meaning.plugin.name, 'a plug-in', 'a value');
      return invalid(span);
    case 'path':
      reportPath(body, meaning.segments);
      return invalid(span);
    default:
      return meaning;
  }
}

/** Blames the shortest start of the path that leads to nothing. */
function reportPath(body: Body, segments: ast.Name[]): void {
  if (!body.reporter.listening) return;
  const definition = body.types.lookup(pathText(segments.slice(0, 1)), body.monitor);
  if (definition) {
    body.report(segments[0]!, 'wrongKindOfName', definition.name, describeDefinition(definition), 'a value');
    return;
  }
  let length = 1;
  while (length < segments.length && body.types.isPackage(pathText(segments.slice(0, length)))) length++;
  // A package that is missing altogether is named in full, which says which bundle or file is absent.
  if (length > 1) length = Math.max(length, segments.findIndex(({ text }) => /^[A-Z]/.test(text)) + 1);
  const text = pathText(segments.slice(0, length));
  const advice = body.report({ start: segments[0]!.start, end: segments[length - 1]!.end }, 'unknownName', text);
  if (text === 'null') advice.help("EPL has no null; use an optional or 'new'");
  else body.types.advise(advice, text, body.monitor, body.visibleNames());
}

/** A local, or a member of the enclosing declaration. A local that is only assigned need not be set yet. */
export function resolveValueName(body: Body, name: ast.Name, use: 'read' | 'write' = 'read'): Meaning | undefined {
  body.observer?.seeks?.(name, { kind: 'value', body });
  const variable = body.findVariable(name.text);
  if (variable) {
    body.observer?.uses?.(name, variable);
    if (use === 'read' && !body.flow.isSet(variable)) {
      body.report(name, 'uninitialized', name.text).note(variable.origin, 'it is declared without a value');
      body.flow = body.flow.withSet(variable);
    }
    body.watching.find(({ items }) => items.includes(variable))?.looseItems.push(name);
    return { kind: 'local', variable, type: variable.type, span: name };
  }
  const { owner } = body;
  const member = body.findMember(name.text);
  if (member) body.observer?.uses?.(name, member);
  const isSelf = !member && name.text === 'self' && owner.kind === 'event';
  if (!member && !isSelf) return undefined;
  const needsSelf = isSelf || member?.kind === 'field' || (member?.kind === 'action' && !member.isStatic);
  if (needsSelf && body.action?.isStatic) {
    body.report(name, 'needsInstance', name.text, owner.name).help('a static action has no fields and no self');
    return invalid(name);
  }
  return member ? memberValue(body, member, needsSelf ? body.self(name) : undefined, name) : body.self(name);
}

export function resolvePath(body: Body, segments: ast.Name[], span: Span): Meaning {
  const text = pathText(segments);
  if (text === 'monitor' || text === 'any') return { kind: 'typeName', named: text === 'any' ? ANY : MONITOR, span };
  const definition = body.types.lookup(text, body.monitor);
  const meaning = definition && meaningOf(definition, span);
  body.observer?.seeks?.(segments.at(-1)!, { kind: 'path', path: text, types: body.types, monitor: body.monitor });
  if (meaning) body.observer?.uses?.(segments.at(-1)!, definition);
  return meaning ?? { kind: 'path', segments, span };
}

function meaningOf(definition: Definition, span: Span): Meaning | undefined {
  if (definition.kind === 'aggregate' || definition.kind === 'builtinAggregate') {
    return { kind: 'aggregateName', aggregate: definition, span };
  }
  const named = typeDefinedBy(definition);
  return named && { kind: 'typeName', named, span };
}

function resolveMember(body: Body, target: Meaning, node: ast.ExpressionOf<'member'>): Meaning {
  const { name } = node;
  if (target.kind === 'path') {
    const owner = body.types.lookup(pathText(target.segments), body.monitor);
    const member = owner?.kind === 'monitor' ? owner.members.get(name.text) : undefined;
    if (member?.kind !== 'constant') return resolvePath(body, [...target.segments, name], node);
    body.observer?.uses?.(target.segments.at(-1)!, owner!);
    body.observer?.uses?.(name, member);
    return memberValue(body, member, undefined, node);
  }
  if (target.kind === 'pluginName') return pluginMethod(body, target.plugin, name, node);
  const receiver = target.kind === 'typeName' ? undefined : asValue(body, target);
  const type = target.kind === 'typeName' ? target.named : receiver!.type;
  if (isInvalid(type)) return invalid(node);
  body.observer?.seeks?.(name, { kind: 'member', type, hasInstance: receiver !== undefined });
  if (type.kind === 'event') body.observer?.readsMember?.(type, name.text);
  const member = findMember(type, name.text);
  if (member) body.observer?.uses?.(name, member);
  if (!member) {
    reportMissingMember(body, type, name);
  } else if (member.kind === 'field' && !receiver) {
    body.report(node, 'needsInstance', name.text, type.name);
  } else {
    return memberValue(body, member, receiver, node);
  }
  return invalid(node);
}

export function findMember(type: EplType, name: string): MemberSymbol | BuiltinMember | undefined {
  const own = type.kind === 'event' ? type.members.get(name) : fieldsOf(type).find((field) => field.name === name);
  return own ?? builtinMember(type, name);
}

const SYNONYMS = new Map([
  ['length', 'size'],
  ['size', 'length'],
  ['push', 'append'],
  ['add', 'append'],
  ['put', 'add'],
  ['containsKey', 'hasKey'],
  ['contains', 'hasKey'],
  ['indexOf', 'find'],
  ['toInteger', 'floor'],
]);

/** Those that are not built-in methods. */
export function ownMemberNames(type: EplType): string[] {
  return type.kind === 'event' ? [...type.members.keys()] : fieldsOf(type).map((field) => field.name);
}

function reportMissingMember(body: Body, type: EplType, name: ast.Name): void {
  const own = ownMemberNames(type);
  const names = [...own, ...builtinMemberNames(type)];
  const synonym = names.find((candidate) => candidate === SYNONYMS.get(name.text));
  const advice = body
    .report(name, 'unknownMember', type.name, own.length > 0 ? 'field or action' : 'method', name.text)
    .suggest(synonym ?? nearestName(name.text, names));
  if (type.kind === 'event') advice.note(type.origin, `${type.name} is defined`);
  else if (type.kind === 'optional') advice.help("unwrap it with 'ifpresent' or getOrThrow()");
  else if (type === ANY) advice.help("cast it to its type first, or use 'switch'");
}

function memberValue(
  body: Body,
  member: MemberSymbol | BuiltinMember,
  receiver: Expression | undefined,
  span: Span,
): Meaning {
  switch (member.kind) {
    case 'field':
      return { kind: 'field', target: receiver!, field: member, type: member.type, span };
    case 'constant':
      return { kind: 'literal', value: member.value, constantName: member.name, type: member.type, span };
    case 'builtinConstant':
      return { kind: 'builtinConstant', constant: member, type: member.type, span };
    case 'plugin':
      return { kind: 'pluginName', plugin: member, span };
    case 'method':
      if (member.requires) body.types.require(member.requires.type, member.requires.trait, span);
      return actionValue(member, member.owner, receiver, span);
    case 'action':
      return actionValue(member, member.owner.kind === 'event' ? member.owner : MONITOR, receiver, span);
  }
}

function actionValue(callable: Callable, owner: EplType, receiver: Expression | undefined, span: Span): Expression {
  const { parameters, result } = callable.type;
  const type = receiver || callable.isStatic ? callable.type : actionOf([owner, ...parameters], result);
  return { kind: 'actionValue', callable, receiver, type, span };
}

function pluginMethod(body: Body, plugin: PluginSymbol, name: ast.Name, span: Span): Expression {
  body.observer?.seeks?.(name, { kind: 'pluginMethod', plugin });
  const signature = plugin.methods?.get(name.text);
  if (signature) {
    const type = resolveSignature(body, signature, name);
    if (!type) return invalid(span);
    const method = { kind: 'pluginMethod', name: name.text, plugin, isStatic: true, type } as const;
    body.observer?.uses?.(name, method);
    return actionValue(method, MONITOR, undefined, span);
  }
  if (plugin.methods) {
    body
      .report(name, 'unknownMember', `plug-in ${plugin.library}`, 'method', name.text)
      .suggest(nearestName(name.text, plugin.methods.keys()));
  }
  return invalid(span);
}

function resolveSignature(body: Body, { outline, eventNames }: PluginSignature, use: ast.Name): ActionType | undefined {
  if (eventNames.length === 0) return outline;
  try {
    return parseTypeName(outline.name, (name) => {
      const definition = body.types.lookup(`.${name}`, body.monitor);
      return definition && typeDefinedBy(definition);
    }) as ActionType;
  } catch (error) {
    if (!(error instanceof TypeNameError)) throw error;
    body
      .report(use, 'wrongSignature', use.text, `cannot be used as ${outline.name}: ${error.message}`)
      .help(
        'the signature of a plug-in method gives each event type its full name, and the type must be defined before the method is used',
      );
    return undefined;
  }
}
