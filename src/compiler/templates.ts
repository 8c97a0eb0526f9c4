import type { Binding, Bound, Expression, FieldTest, Template, Variable } from '../language/tree.js';
import type { Relation, TestSpec } from '../runtime/matching/shape.js';
import { AnyValue } from '../runtime/values/any.js';
import { emit, privateCopy } from './expressions.js';
import { Retention } from './retention.js';
import type { Routine } from './routine.js';
import { stringLiteral, type Script } from './script.js';
import type { Site } from './site.js';

export interface TemplateUse {
  readonly repeats: boolean;
  /** The name of the function that coassigns, or `null`. */
  readonly bind: string;
  /** Who gets the event: nobody, a variable whose uses are known, or someone who may do anything with it. */
  readonly receiver: 'none' | Variable | 'unknown';
}

export function receiverOf(binding: Binding | undefined): TemplateUse['receiver'] {
  if (!binding) return 'none';
  return binding.target.kind === 'local' ? binding.target.variable : 'unknown';
}

/** Only once the whole file has been written. */
export function onlyReads(script: Script, receiver: TemplateUse['receiver']): boolean {
  return typeof receiver === 'string' ? receiver === 'none' : !script.escaping.has(receiver);
}

function onlyBorrows(script: Script, receiver: TemplateUse['receiver']): boolean {
  return typeof receiver === 'string' ? receiver === 'none' : !Retention.of(script).mayRetain(receiver);
}

/** The matched event `e` as an item of the template's type. */
export function matchedItem(routine: Routine, { event }: Template): string {
  return event ? 'e' : `new ${routine.script.link(AnyValue)}(e.type, e)`;
}

/** Declares the plan of a template and returns its name. */
export function declareTemplate(site: Site, template: Template, { repeats, bind, receiver }: TemplateUse): string {
  const { script, scope } = site.outer;
  const { runtime } = script;
  const { event, phase, typeName } = template;
  const type = event ? runtime.types.event(event.name)! : null;
  if (phase === 'completed' && type) type.isAwaitedComplete = true;
  else if (phase === 'completed') runtime.types.isAnyAwaitedComplete = true;

  // The first range is the one indexed, and one with fixed ends would not tell this template's listeners apart.
  const tests = template.tests.toSorted((a, b) => Number(isFixed(a)) - Number(isFixed(b))).flatMap(splitTest);
  const operands = typeName
    ? [typeName, ...(template.values ? [template.values] : [])]
    : tests.map(({ value }) => value);
  const shape = typeName ? 'null' : script.link(runtime.shapes.get(type, phase, tests));
  const writeOperand = (routine: Routine, operand: Expression): string =>
    typeName ? emit(routine, operand) : privateCopy(script, operand.type, emit(routine, operand));
  const write = (routine: Routine): string => {
    const list = operands.map((operand) => writeOperand(routine, operand)).join(', ');
    return tests.length === 1 ? `return (${list});` : `return [${list}];`;
  };
  const evaluate = operands.length === 0 ? 'null' : site.define([], write);
  return scope.declarePlan('template', () => {
    const matching = `phase: ${stringLiteral(phase)}, shape: ${shape}, operands: ${evaluate}`;
    const use = `onlyReads: ${onlyReads(script, receiver)}, onlyBorrows: ${onlyBorrows(script, receiver)}`;
    return `kind: "template", place: ${site.place}, ${matching}, repeats: ${repeats}, bind: ${bind}, ${use}`;
  });
}

function isFixed(test: FieldTest): boolean {
  return splitTest(test).every(({ value }) => value.kind === 'literal');
}

/** A range becomes one test for each end. */
function splitTest(test: FieldTest): (TestSpec & { value: Expression })[] {
  const field = test.field.index;
  if (test.kind === 'equal') return [{ field, relation: '=', opensRange: false, value: test.value }];
  const end = (bound: Bound | undefined, strict: '<' | '>', opensRange: boolean): ReturnType<typeof splitTest> => {
    const relation: Relation = bound?.inclusive ? `${strict}=` : strict;
    return bound ? [{ field, relation, opensRange, value: bound.value }] : [];
  };
  return [...end(test.low, '>', test.high !== undefined), ...end(test.high, '<', false)];
}
