import { isTrueAtOnce, repeats } from '../pattern-facts.js';
import { outOfRange, SCHEDULE_FIELDS, stepLimits, type ScheduleField } from '../schedule-fields.js';
import type { Span } from '../source.js';
import type * as ast from '../syntax/ast.js';
import type { Binding, Expression, Pattern, ScheduleTerm, Variable } from '../tree.js';
import { containerOf, FLOAT, INTEGER, LISTENER, sameType, STRING, VOID, type EplType } from '../types.js';
import { bind, checkExistingVariable } from './assignments.js';
import type { Body } from './body.js';
import { convert } from './conversions.js';
import { checkAs, checkValue } from './expressions.js';
import { checkStream } from './queries.js';
import { checkStatement } from './statements.js';
import { checkTemplate } from './templates.js';
import { warnOfPatternTraps, warnOfRepeatedStream } from './traps.js';

/** What becomes of a listener's handle: nothing, something, or this local. */
export type HandleUse = 'discarded' | 'kept' | Variable;

const INTEGERS = containerOf('sequence', INTEGER);

export function checkListen(body: Body, node: ast.Listen, use: HandleUse): Expression {
  return insideListener(body, () => {
    const pattern = new PatternChecker(body).check(node.pattern);
    warnOfPatternTraps(body, pattern, use === 'discarded');
    const repeatedBy = repeats(pattern) ? node.pattern : body.setting.repeatedBy;
    const statement = body.within({ repeatedBy }, () => checkStatement(body, node.body));
    return { kind: 'listen', pattern, body: statement, handle: handleOf(use), type: LISTENER, span: node };
  });
}

export function checkStreamListen(body: Body, node: ast.StreamListen, use: HandleUse): Expression {
  const { stream, itemType } = checkStream(body, node.stream);
  if (use === 'discarded') warnOfRepeatedStream(body, stream);
  return insideListener(body, () => {
    const { name, declares } = node.coassignment;
    const target = declares ? local(body.declare(name, itemType), name) : checkExistingVariable(body, name);
    const perLot = target.type.name === containerOf('sequence', itemType).name;
    const binding = bind(body, target, perLot ? target.type : itemType);
    const statement = body.within({ repeatedBy: node.stream }, () => checkStatement(body, node.body));
    return {
      kind: 'streamListen',
      stream,
      binding,
      perLot,
      body: statement,
      handle: handleOf(use),
      type: LISTENER,
      span: node,
    };
  });
}

function handleOf(use: HandleUse): Variable | undefined {
  return typeof use === 'string' ? undefined : use;
}

function local(variable: Variable, span: Span): Expression {
  return { kind: 'local', variable, type: variable.type, span };
}

/** A listener works on copies of the locals, so nothing it does changes what is known after it. */
function insideListener(body: Body, check: () => Expression): Expression {
  const { flow, setting, effects } = body;
  const inner = { listenerDepth: setting.listenerDepth + 1, result: VOID, loop: undefined, captured: flow };
  const listener = body.within(inner, () => body.scoped(check));
  body.flow = flow;
  body.effects = effects + 1;
  return listener;
}

class PatternChecker {
  /** Alternatives may share a name. */
  readonly #declared = new Map<string, Variable>();

  constructor(private readonly body: Body) {}

  check(node: ast.Pattern): Pattern {
    const { body } = this;
    const span = node;
    switch (node.kind) {
      case 'template': {
        const { template, itemType } = checkTemplate(body, node);
        return { ...template, binding: node.coassignment && this.#coassign(node.coassignment, itemType) };
      }
      case '->':
        return { kind: '->', left: this.check(node.left), right: this.check(node.right), span };
      case 'all': {
        const operand = this.check(node.operand);
        if (isTrueAtOnce(operand)) body.report(node, 'endlessPattern');
        return { kind: 'all', operand, span };
      }
      case 'not':
        return { kind: 'not', operand: this.#parallel([node.operand], 'none')[0]!, span };
      case 'within': {
        // The limit is evaluated when the operand starts, before it coassigns anything.
        const seconds = checkAs(body, node.seconds, FLOAT);
        return { kind: 'within', operand: this.check(node.operand), seconds, span };
      }
      case 'wait':
        return { kind: 'wait', seconds: checkAs(body, node.seconds, FLOAT), span };
      case 'at':
        return { kind: 'at', fields: this.#schedule(node), span };
      default: {
        const [left, right] = this.#parallel([node.left, node.right], node.kind === 'and' ? 'all' : 'one');
        return { kind: node.kind, left: left!, right: right!, span };
      }
    }
  }

  /** Operands that start together see none of each other's names. Afterwards `matched` of them are known to be true. */
  #parallel(nodes: ast.Pattern[], matched: 'all' | 'one' | 'none'): Pattern[] {
    const { body } = this;
    const start = body.flow;
    const results = nodes.map((node) =>
      body.scoped(() => {
        body.flow = start;
        return { pattern: this.check(node), variables: body.innermostVariables(), flow: body.flow };
      }),
    );
    const shared = results[1]?.variables.find((variable) => results[0]!.variables.includes(variable));
    if (shared && matched === 'all') {
      body.report(nodes[1]!, 'duplicateName', shared.name).note(shared.origin, "the other side of 'and' sets it");
    }
    const alreadySet = body.innermostVariables().filter((variable) => start.isSet(variable));
    const fresh = results.flatMap(({ variables }) => variables).filter((variable) => !alreadySet.includes(variable));
    const flows = (matched === 'none' ? [{ variables: [] as Variable[], flow: start }] : results).map(
      ({ variables, flow }) =>
        fresh.reduce((known, variable) => (variables.includes(variable) ? known : known.withUnset(variable)), flow),
    );
    body.flow = flows.reduce((first, second) => (matched === 'all' ? first.and(second) : first.or(second)));
    for (const variable of fresh) body.show(variable);
    return results.map(({ pattern }) => pattern);
  }

  #coassign({ name, declares }: ast.Coassignment, itemType: EplType): Binding {
    const { body } = this;
    if (!declares) return bind(body, checkExistingVariable(body, name), itemType);
    let variable = this.#declared.get(name.text);
    if (variable && !sameType(variable.type, itemType)) {
      body.report(name, 'duplicateName', name.text).note(variable.origin, `it has type ${variable.type.name}`);
    }
    if (variable) body.observer?.uses?.(name, variable);
    variable ??= body.variable(name, itemType);
    this.#declared.set(name.text, body.show(variable));
    body.flow = body.flow.withSet(variable);
    return { target: local(variable, name), itemType };
  }

  #schedule(node: ast.OfKind<ast.Pattern, 'at'>): ScheduleTerm[][] {
    const { length } = node.fields;
    if (length === SCHEDULE_FIELDS.length || length === SCHEDULE_FIELDS.length - 1) {
      return node.fields.map((terms, index) => terms.map((term) => this.#term(term, SCHEDULE_FIELDS[index]!)));
    }
    this.body.report(
      node,
      'badSchedule',
      'it takes minute, hour, day of the month, month, day of the week and an optional second',
    );
    return [];
  }

  #term(node: ast.ScheduleTerm, field: ScheduleField): ScheduleTerm {
    const { body } = this;
    const check = (part: ast.Expression | undefined, limits: ScheduleField, alone: boolean): Expression | undefined => {
      const value = part && checkValue(body, part);
      if (!value || (alone && (value.type === STRING || sameType(value.type, INTEGERS)))) return value;
      const problem =
        value.kind === 'literal' && typeof value.value === 'bigint' ? outOfRange(limits, value.value) : undefined;
      if (problem !== undefined) body.report(value.span, 'badSchedule', problem);
      return convert(body, value, INTEGER);
    };
    return {
      from: check(node.from, field, !node.to),
      to: check(node.to, field, false),
      step: check(node.step, stepLimits(field), false),
    };
  }
}
