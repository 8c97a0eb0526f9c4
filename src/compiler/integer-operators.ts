import type { BinaryOperator } from '../language/syntax/ast.js';
import type { Expression, ExpressionOf } from '../language/tree.js';
import { callLinked, inspect } from './expressions.js';
import type { Routine } from './routine.js';

// The usual case of integer arithmetic is written out where it is used. In a shared function V8 would treat every sum
// as a float, or worse, as soon as one anywhere had been large.

/** Gives, for operands that are numbers, the condition on which it applies and the result. `t` is a temporary. */
type UsualCase = (a: string, b: string, t: string) => [condition: string, result: string];

// A result within the safe range is exact, since rounding cannot bring a larger one back. Adding 0 turns -0 into 0.
// V8 drops this test, unlike a comparison, where it has seen only small integers.
const inRange = (code: string, t: string): string => `Number.isSafeInteger(${t} = ${code})`;

export const USUAL_CASES: Partial<Record<BinaryOperator, UsualCase>> = {
  '+': (a, b, t) => [inRange(`${a} + ${b}`, t), t],
  '-': (a, b, t) => [inRange(`${a} - ${b}`, t), t],
  '*': (a, b, t) => [inRange(`${a} * ${b} + 0`, t), t],
  '/': (a, b) => [`${b} !== 0`, `Math.trunc(${a} / ${b}) + 0`],
  // A result that V8 does not see to be a small integer would make it box every field that it is stored in.
  '%': (a, b) => [`${b} > 0 && ${b} < ${2 ** 31}`, `(${a} - Math.trunc(${a} / ${b}) * ${b}) | 0`],
};

/** `helper` is the whole operator. */
export function emitIntegerOperator(
  routine: Routine,
  { left, right }: ExpressionOf<'binary'>,
  usualCase: UsualCase,
  helper: unknown,
): string {
  const steps: string[] = [];
  const tests: string[] = [];
  const operand = (node: Expression, name: string, code: string): string => {
    if (node.kind === 'literal' && Number.isSafeInteger(Number(node.value))) return code;
    steps.push(`${name} = ${code}`);
    tests.push(`typeof ${name} === "number"`);
    return name;
  };
  const first = inspect(routine, left);
  const [a, b] = routine.withRegister((kept) => {
    const second = inspect(routine, right);
    return [operand(left, kept, first), routine.withRegister((last) => operand(right, last, second))] as const;
  });
  const [condition, result] = usualCase(a, b, routine.temporary());
  steps.push(`${[...tests, condition].join(' && ')} ? ${result} : ${callLinked(routine, right.span, helper, [a, b])}`);
  return `(${steps.join(', ')})`;
}
