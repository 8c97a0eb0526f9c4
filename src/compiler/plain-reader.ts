import type { EplType } from '../language/types.js';
import { evaluate } from '../runtime/evaluate.js';
import type { EventType } from '../runtime/types/event-type.js';
import type { EventValue, Stamp } from '../runtime/values/struct.js';
import { stringLiteral } from './script.js';

/** When a JavaScript value is already the EPL one. */
const ACCEPTED: Partial<Record<EplType['kind'], (value: string) => string>> = {
  boolean: (value) => `typeof ${value} === "boolean"`,
  float: (value) => `typeof ${value} === "number"`,
  string: (value) => `typeof ${value} === "string"`,
  integer: (value) => `Number.isSafeInteger(${value}) && (${value} !== 0 || 1 / ${value} > 0)`,
};

export type PlainReader = (fields: object, stamp: Stamp) => EventValue;

/** Gives the EPL value of a field in all but the usual cases. */
export type FieldConverter = (fieldIndex: number, value: unknown) => unknown;

/** Statements that read `fields` with the help of `convert`, and the variables in which they leave the values. */
export function emitPlainFields({ model: { fields } }: EventType): [statements: string, values: string[]] {
  const steps = fields.map(({ name, type: { kind } }, index) => {
    const value = `v${index}`;
    const accepted = ACCEPTED[kind]?.(value) ?? 'false';
    return `var ${value} = fields[${stringLiteral(name)}]; if (!(${accepted})) ${value} = convert(${index}, ${value});`;
  });
  return [steps.join(''), fields.map((_, index) => `v${index}`)];
}

/** Generates the function that builds an event from an object's properties. */
export function compilePlainReader(type: EventType, convert: FieldConverter): PlainReader {
  const [statements, values] = emitPlainFields(type);
  const source = `(fields, stamp) => {${statements} return new Event(${[...values, 'stamp'].join(', ')});}`;
  return evaluate(source, { Event: type.layout.construct, convert }) as PlainReader;
}
