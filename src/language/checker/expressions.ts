import type { Span } from '../source.js';
import type * as ast from '../syntax/ast.js';
import type { Expression } from '../tree.js';
import {
  ANY,
  containerOf,
  dictionaryOf,
  FLOAT,
  INTEGER,
  INVALID,
  isInvalid,
  sameType,
  VOID,
  type EplType,
} from '../types.js';
import { invalid, type Body } from './body.js';
import { checkCall } from './calls.js';
import { cast, convert } from './conversions.js';
import { checkListen, checkStreamListen } from './listeners.js';
import { checkSignedLiteral } from './literals.js';
import { asValue, resolve } from './names.js';
import { checkBinary, checkUnary } from './operators.js';
import { checkQuery, checkSource } from './queries.js';

/** Checks an expression that must have `type`, converting it if the language does. */
export function checkAs(body: Body, node: ast.Expression, type: EplType): Expression {
  return convert(body, checkValue(body, node, type), type);
}

/** Checks an expression that must give a value. `expected` only types container literals. */
export function checkValue(body: Body, node: ast.Expression, expected?: EplType): Expression {
  const value = groupKeyFor(body, node) ?? checkExpression(body, node, expected);
  if (value.type !== VOID) return value;
  body.report(node, 'noResult');
  return invalid(node);
}

export function checkExpression(body: Body, node: ast.Expression, expected?: EplType): Expression {
  switch (node.kind) {
    case 'literal':
      return checkSignedLiteral(body.reporter, node)!;
    case 'name':
    case 'member':
    case 'type':
      return asValue(body, resolve(body, node));
    case 'currentTime':
      return { kind: 'currentTime', type: FLOAT, span: node };
    case 'sequence':
      return checkSequence(body, node, expected);
    case 'dictionary':
      return checkDictionary(body, node, expected);
    case 'new':
      return { kind: 'default', type: body.resolveType(node.type), span: node };
    case 'cast':
      return checkCast(body, node);
    case 'unary':
      return checkSignedLiteral(body.reporter, node) ?? checkUnary(body, node);
    case 'binary':
      return checkBinary(body, node);
    case 'index':
      return checkIndex(body, node);
    case 'call':
      return checkCall(body, node);
    case 'source':
      return checkSource(body, node);
    case 'query':
      return checkQuery(body, node);
    case 'listen':
      return checkListen(body, node, 'kept');
    case 'streamListen':
      return checkStreamListen(body, node, 'kept');
  }
}

/** Source text without its layout, to tell whether two expressions are written alike. */
export function wording(body: Body, span: Span): string {
  return body.reporter.file.textOf(span).replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
}

/** In a grouped query's projection, an expression that repeats a group key stands for that key. */
export function groupKeyFor(body: Body, node: ast.Expression): Expression | undefined {
  const keys = body.projection?.groupKeys;
  if (!keys?.length) return undefined;
  const text = wording(body, node);
  const position = keys.findIndex((key) => key.text === text);
  const key = keys[position];
  if (key) body.observer?.repeats?.(node, key.span);
  return key && { kind: 'groupKey', position, type: key.type, span: node };
}

function checkCast(body: Body, node: ast.ExpressionOf<'cast'>): Expression {
  const type = body.resolveType(node.type);
  return cast(body, checkValue(body, node.operand, type), type, node);
}

function checkIndex(body: Body, node: ast.ExpressionOf<'index'>): Expression {
  const target = checkValue(body, node.target);
  const { type } = target;
  if (type.kind === 'sequence') {
    return { kind: 'index', target, index: checkAs(body, node.index, INTEGER), type: type.item, span: node };
  }
  if (type.kind === 'dictionary') {
    return { kind: 'index', target, index: checkAs(body, node.index, type.key), type: type.value, span: node };
  }
  checkValue(body, node.index);
  if (!isInvalid(type)) {
    body
      .report(node.target, 'typeMismatch', 'a sequence or dictionary', type.name)
      .help(type.kind === 'string' ? 'use substring()' : undefined);
  }
  return invalid(node);
}

function checkSequence(body: Body, node: ast.ExpressionOf<'sequence'>, expected: EplType | undefined): Expression {
  const itemType = expected?.kind === 'sequence' ? expected.item : undefined;
  if (node.items.length === 0 && !itemType) return untyped(body, node, 'sequence', expected);
  const { items, type } = checkItems(body, node.items, itemType);
  return { kind: 'sequence', items, type: containerOf('sequence', type), span: node };
}

function checkDictionary(body: Body, node: ast.ExpressionOf<'dictionary'>, expected: EplType | undefined): Expression {
  const wanted = expected?.kind === 'dictionary' ? expected : undefined;
  if (node.entries.length === 0 && !wanted) return untyped(body, node, 'dictionary', expected);
  const column = (index: 0 | 1): ast.Expression[] => node.entries.map((entry) => entry[index]);
  const keys = checkItems(body, column(0), wanted?.key);
  const values = checkItems(body, column(1), wanted?.value);
  if (!wanted) body.types.require(keys.type, 'comparable', node);
  const seen = new Set<unknown>();
  for (const key of keys.items) {
    if (key.kind !== 'literal') continue;
    if (seen.has(key.value)) body.report(key.span, 'duplicateEntry', 'key in this dictionary');
    seen.add(key.value);
  }
  const entries = keys.items.map((key, index): [Expression, Expression] => [key, values.items[index]!]);
  return { kind: 'dictionary', entries, type: dictionaryOf(keys.type, values.type), span: node };
}

/** Without a wanted type, items of one type keep it and mixed ones become `any`. */
function checkItems(
  body: Body,
  nodes: ast.Expression[],
  wanted: EplType | undefined,
): { items: Expression[]; type: EplType } {
  if (wanted) return { items: nodes.map((node) => checkAs(body, node, wanted)), type: wanted };
  const items: Expression[] = [];
  for (const node of nodes) {
    const isEmpty = (node.kind === 'sequence' && !node.items[0]) || (node.kind === 'dictionary' && !node.entries[0]);
    items.push(checkValue(body, node, isEmpty ? items[0]?.type : undefined));
  }
  const first = items[0]!.type;
  const type = items.every((item) => sameType(item.type, first)) ? first : ANY;
  return { items: items.map((item) => convert(body, item, type)), type };
}

function untyped(body: Body, span: Span, kind: 'sequence' | 'dictionary', expected: EplType | undefined): Expression {
  const example = kind === 'sequence' ? 'sequence<string>' : 'dictionary<string,any>';
  if (expected !== INVALID) body.report(span, 'untypedLiteral', kind).help(`name its type, as in 'new ${example}'`);
  return invalid(span);
}
