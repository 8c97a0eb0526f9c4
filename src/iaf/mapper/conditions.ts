import { didYouMean } from '../../component/config/findings.js';
import { TEXT } from '../../component/config/value-types.js';
import { parseFloatText } from '../../runtime/values/float.js';
import { parseInteger } from '../../runtime/values/integer.js';
import { compareStrings } from '../../runtime/values/text.js';
import type { ConfigElement } from '../config/element.js';
import { fieldNamesIn } from '../config/field-list.js';
import type { Condition } from '../config/settings.js';

type Test = (actual: string | null | undefined) => boolean;
type Comparison = (actual: string, wanted: string) => boolean;

const PRESENCE_TESTS: Readonly<Record<string, Test>> = {
  exists: (actual) => actual !== undefined,
  anyExists: (actual) => actual !== undefined,
  notExists: (actual) => actual === undefined,
  hasValue: (actual) => Boolean(actual),
};

const equal: Comparison = (actual, wanted) => actual === wanted;
const unequal: Comparison = (actual, wanted) => actual !== wanted;
const ignoringCase =
  (compare: Comparison): Comparison =>
  (actual, wanted) =>
    compare(actual.toLowerCase(), wanted.toLowerCase());

const numberIn = (text: string): number | bigint | undefined =>
  parseInteger(text.trim()) ?? parseFloatText(text.trim());

/** Against a number it compares numbers, and other text is neither less nor greater. */
function ordering(holds: (actual: number | bigint, wanted: number | bigint) => boolean): Comparison {
  return (actual, wanted) => {
    const bound = numberIn(wanted);
    return bound === undefined ? holds(compareStrings(actual, wanted), 0) : holds(numberIn(actual) ?? NaN, bound);
  };
}

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  '==': equal,
  equals: equal,
  '!=': unequal,
  notEqual: unequal,
  '~==': ignoringCase(equal),
  equalsIgnoreCase: ignoringCase(equal),
  '~!=': ignoringCase(unequal),
  notEqualIgnoreCase: ignoringCase(unequal),
  '<': ordering((actual, wanted) => actual < wanted),
  '<=': ordering((actual, wanted) => actual <= wanted),
  '>': ordering((actual, wanted) => actual > wanted),
  '>=': ordering((actual, wanted) => actual >= wanted),
};

const TEST_NAMES = [...Object.keys(PRESENCE_TESTS), ...Object.keys(COMPARISONS)];

/** An `<id>`. Throws a `FileError`. */
export function readCondition(element: ConfigElement): Condition {
  const list = element.required('fields', TEXT);
  const given = element.required('test', TEXT);
  const name =
    TEST_NAMES.find((known) => known.toLowerCase() === given.toLowerCase()) ??
    element.fail(
      `has the unknown test ${given}; ${didYouMean(given, TEST_NAMES) ?? `the tests are ${TEST_NAMES.join(' ')}`}`,
    );
  const test = PRESENCE_TESTS[name] ?? comparing(element, name);
  const names = fieldNamesIn(list);
  if (names.length === 1) return (fields) => test(fields.get(names[0]!));
  if (name === 'anyExists' || name in COMPARISONS) return (fields) => names.some((field) => test(fields.get(field)));
  return (fields) => names.every((field) => test(fields.get(field)));
}

function comparing(element: ConfigElement, name: string): Test {
  const wanted =
    element.attributes.get('value') ?? element.fail(`has the test ${name}, so it needs the attribute value`);
  const compare = COMPARISONS[name]!;
  return (actual) => actual !== undefined && compare(actual ?? '', wanted);
}

export function allHold(conditions: readonly Condition[], fields: Parameters<Condition>[0]): boolean {
  for (const holds of conditions) if (!holds(fields)) return false;
  return true;
}
