import type { Span } from '../source.js';
import { actionNamed } from '../symbols.js';
import type * as ast from '../syntax/ast.js';
import type { AggregateCall, Expression, Query, QueryInput, Variable, Window } from '../tree.js';
import { BOOLEAN, containerOf, FLOAT, INTEGER, INVALID, isInvalid, type EplType } from '../types.js';
import type { Body, Projection } from './body.js';
import { convert } from './conversions.js';
import { checkAs, checkValue, wording } from './expressions.js';
import { checkTemplate } from './templates.js';
import { warnOfPatternTraps } from './traps.js';

export function checkSource(body: Body, node: ast.ExpressionOf<'source'>): Expression {
  const { template, itemType } = body.projecting(undefined, body.watching, () => checkTemplate(body, node.template));
  warnOfPatternTraps(body, template, false);
  body.effects++;
  return { kind: 'source', template, type: containerOf('stream', itemType), span: node };
}

export function checkStream(body: Body, node: ast.Expression): { stream: Expression; itemType: EplType } {
  const stream = checkValue(body, node);
  if (stream.type.kind === 'stream') return { stream, itemType: stream.type.item };
  if (!isInvalid(stream.type)) {
    body
      .report(node, 'typeMismatch', 'a stream', stream.type.name)
      .help(stream.type.kind === 'event' ? `a stream of events is written 'all ${stream.type.name}()'` : undefined);
  }
  return { stream, itemType: INVALID };
}

export function checkQuery(body: Body, node: ast.Query): Expression {
  const query = body.projecting(undefined, body.watching, () => {
    const inputs = checkInputs(body, node);
    return body.scoped(() => checkClauses(body, node, inputs));
  });
  checkCombination(body, node, query);
  body.effects++;
  return { kind: 'query', query, type: containerOf('stream', query.select.type), span: node };
}

function checkInputs(body: Body, node: ast.Query): QueryInput[] {
  const [first, second] = node.inputs.map((input, side): QueryInput => {
    const { stream, itemType } = checkStream(body, input.stream);
    const item = body.variable(input.item, itemType);
    const key = node.joinKeys?.[side];
    const window = input.window && checkWindow(body, input.window, item);
    return { item, stream, window, joinKey: key && checkKey(body, key, item) };
  }) as [QueryInput, QueryInput?];
  if (!second) return [first];
  if (first.item.name === second.item.name) {
    body
      .report(second.item.origin.span, 'duplicateName', second.item.name)
      .note(first.item.origin, 'the first declaration');
  }
  const joinKey = first.joinKey && second.joinKey && convert(body, second.joinKey, first.joinKey.type);
  return [first, { ...second, joinKey }];
}

function checkKey(body: Body, node: ast.Expression, item?: Variable): Expression {
  const key = body.scoped(() => {
    if (item) body.show(item);
    return checkValue(body, node);
  });
  body.types.require(key.type, 'comparable', node);
  return key;
}

function checkWindow(body: Body, node: ast.Window, item: Variable): Window | 'all' {
  if (node.retain === 'all') {
    if (node.partitionBy.length > 0 || node.within || node.every) {
      body.report(node, 'badQuery', "'retain all' cannot be combined with 'partition by', 'within' or 'every'");
    }
    if (!node.unique) return 'all';
  }
  return {
    partitionBy: node.partitionBy.map((key) => checkKey(body, key, item)),
    within: node.within && checkAs(body, node.within, FLOAT),
    retain: node.retain && node.retain !== 'all' ? checkAs(body, node.retain, INTEGER) : undefined,
    every: node.every && checkAs(body, node.every, node.within ? FLOAT : INTEGER),
    unique: node.unique && checkKey(body, node.unique, item),
  };
}

function checkClauses(body: Body, node: ast.Query, inputs: QueryInput[]): Query {
  const items = inputs.map(({ item }) => body.show(item));
  const where = node.where && checkAs(body, node.where, BOOLEAN);
  const groupBy = node.groupBy.map((key) => checkKey(body, key));
  const groupKeys = groupBy.map(({ type }, index) => {
    const span = node.groupBy[index]!;
    return { type, text: wording(body, span), span };
  });
  const projection: Projection = { items, groupKeys, aggregates: [], looseItems: [] };
  const [having, select] = body.projecting(
    projection,
    [...body.watching, projection],
    () => [node.having && checkAs(body, node.having, BOOLEAN), checkValue(body, node.select)] as const,
  );
  const { aggregates, looseItems } = projection;
  // A misspelt aggregate is already reported; what follows from its absence is no news.
  const isSound = !isInvalid(select.type) && having?.kind !== 'invalid';
  const needsAggregate = node.groupBy[0] ?? node.having;
  if (aggregates.length > 0 && isSound) {
    for (const name of looseItems) body.report(name, 'ungroupedItem', name.text).help('last() gives the newest value');
  } else if (needsAggregate && isSound) {
    body.report(needsAggregate, 'badQuery', "'group by' and 'having' need an aggregate in 'select' or 'having'");
  }
  return { inputs, where, groupBy, aggregates, having, rstream: node.rstream, select };
}

function checkCombination(body: Body, node: ast.Query, { inputs, aggregates, rstream }: Query): void {
  const refuse = (span: Span, problem: string): void => void body.report(span, 'badQuery', problem);
  const unbounded = node.inputs[inputs.findIndex(({ window }) => window === 'all')]?.window;
  if (rstream && aggregates.length > 0) refuse(node.select, "'rstream' cannot be combined with aggregates");
  if (unbounded && rstream) refuse(unbounded, "nothing ever leaves 'retain all', so 'rstream' cannot be used with it");
  if (unbounded && inputs.length > 1) refuse(unbounded, "a join needs bounded windows, not 'retain all'");
  for (const call of aggregates) {
    const problem = windowProblem(call, unbounded !== undefined);
    if (problem !== undefined) refuse(call.span, `aggregate ${call.aggregate.name} ${problem}`);
  }
}

function windowProblem({ aggregate }: AggregateCall, retainsAll: boolean): string | undefined {
  if (aggregate.kind === 'builtinAggregate') return undefined;
  if (retainsAll)
    return aggregate.boundedness === 'bounded' ? "is bounded and cannot be used on 'retain all'" : undefined;
  return actionNamed(aggregate, 'remove') ? undefined : "has no 'remove', so it can only be used on 'retain all'";
}
