import { nearestName } from '../diagnostics/spelling.js';
import type { EventSymbol, FieldSymbol } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { Bound, Expression, FieldTest, Template } from '../tree.js';
import { ANY, dictionaryOf, INVALID, isInvalid, isPrimitive, STRING, type EplType } from '../types.js';
import type { Body } from './body.js';
import { checkAs } from './expressions.js';

const ANY_PARAMETERS = new Map<string, EplType>([
  ['typeName', STRING],
  ['values', dictionaryOf(STRING, ANY)],
]);

export interface CheckedTemplate {
  readonly template: Template;
  /** The type of the events it matches. */
  readonly itemType: EplType;
}

/** Checks a template apart from its coassignment. */
export function checkTemplate(body: Body, node: ast.Template): CheckedTemplate {
  const type = body.resolveType(node.type);
  if (node.type.kind === 'named') {
    const { name } = node.type;
    body.observer?.seeks?.(name, { kind: 'template', path: name.text, types: body.types, monitor: body.monitor });
  }
  const template: Template = {
    kind: 'template',
    span: node,
    phase: node.phase,
    event: undefined,
    tests: [],
    typeName: undefined,
    values: undefined,
    binding: undefined,
  };
  if (type === ANY) return { template: { ...template, ...checkAnyParameters(body, node) }, itemType: ANY };
  if (type.kind !== 'event') {
    if (!isInvalid(type)) body.report(node.type, 'typeMismatch', 'an event type', type.name);
    return { template, itemType: INVALID };
  }
  body.types.requireMessage(type, node.type);
  const tests = node.qualifiers.flatMap((qualifier, position) => {
    const field = qualifiedField(body, type, node.qualifiers, position);
    return (field && checkTest(body, field, qualifier)) ?? [];
  });
  return { template: { ...template, event: type, tests }, itemType: type };
}

function qualifiedField(
  body: Body,
  event: EventSymbol,
  all: ast.Qualifier[],
  position: number,
): FieldSymbol | undefined {
  const qualifier = all[position]!;
  const { fields } = event;
  body.observer?.readsFields?.(event);
  body.observer?.seeks?.(qualifier.field ?? qualifier, { kind: 'qualifier', event });
  if (qualifier.field) {
    const { text } = qualifier.field;
    const member = event.members.get(text);
    if (member?.kind === 'field') {
      body.observer?.uses?.(qualifier.field, member);
      return member;
    }
    body
      .report(qualifier.field, 'unknownMember', event.name, 'field', text)
      .suggest(nearestName(text, event.members.keys()))
      .note(event.origin, `${event.name} is defined`);
  } else if (all[position - 1]?.field) {
    body.report(qualifier, 'misplaced', 'a positional qualifier', 'after a named one');
  } else if (position === fields.length) {
    body
      .report(qualifier, 'tooManyQualifiers', event.name, fields.length)
      .note(event.origin, `${event.name} is defined`);
  } else {
    return fields[position];
  }
  return undefined;
}

function checkTest(body: Body, field: FieldSymbol, qualifier: ast.Qualifier): FieldTest | undefined {
  const { test } = qualifier;
  const { type } = field;
  if (test.kind === 'anything' || isInvalid(type)) return undefined;
  const obstacle = whyUnqualifiable(field, test.kind);
  if (obstacle !== undefined) {
    body.report(qualifier, 'badQualifier', field.name, obstacle).help("test it with 'if' in the listener's body");
    return undefined;
  }
  if (test.kind === 'equal') return { kind: 'equal', field, value: checkAs(body, test.value, type), span: qualifier };
  const bound = (node: ast.Bound | undefined): Bound | undefined =>
    node && { value: checkAs(body, node.value, type), inclusive: node.inclusive };
  return { kind: 'range', field, low: bound(test.low), high: bound(test.high), span: qualifier };
}

export function whyUnqualifiable({ type, wildcard }: FieldSymbol, test: FieldTest['kind']): string | undefined {
  if (wildcard) return "it is declared 'wildcard'";
  if (!isPrimitive(type) && type.kind !== 'location') return `fields of type ${type.name} are not indexed`;
  const isOrdered = type.kind !== 'boolean' && type.kind !== 'location';
  return test === 'range' && !isOrdered ? `a ${type.name} can only be tested with '='` : undefined;
}

function checkAnyParameters(body: Body, node: ast.Template): Pick<Template, 'typeName' | 'values'> {
  const given = new Map<string, Expression>();
  node.qualifiers.forEach((qualifier, position) => {
    const name = qualifier.field?.text ?? [...ANY_PARAMETERS.keys()][position] ?? 'a third parameter';
    const type = ANY_PARAMETERS.get(name);
    if (!type || qualifier.test.kind === 'range') {
      body.report(qualifier, 'badQualifier', name, "any() takes only 'typeName =' and 'values ='");
    } else if (qualifier.test.kind === 'equal') {
      given.set(name, checkAs(body, qualifier.test.value, type));
    }
  });
  if (given.has('values') && !given.has('typeName'))
    body.report(node, 'badQualifier', 'values', "it needs a 'typeName'");
  return { typeName: given.get('typeName'), values: given.get('values') };
}
