import type { ValueType } from '../../component/config/value-types.js';
import { onOneLine } from '../../correlator/protocol.js';
import { parseInteger } from '../../runtime/values/integer.js';
import { numberToken } from '../../runtime/values/number-text.js';
import { quote } from '../../runtime/values/text.js';
import type { FieldType } from '../config/settings.js';
import { FLAG } from '../plugins/properties.js';
import { isValue } from './event-text.js';

export const PAYLOAD_FIELD = '__payload';

const NUMBER: ValueType<string> = {
  expected: 'a number with a point and no separators, such as 1234.5',
  parse: (text) => numberToken(text.trim()),
};

/** From the text of a message's field to the form that it has in an event string. No text can add a field or event. */
export const FIELD_FORMS: Readonly<Record<FieldType, ValueType<string>>> = {
  string: { expected: 'text', parse: quote },
  integer: {
    expected: 'a 64-bit integer',
    parse: (text) => (parseInteger(text.trim()) === undefined ? undefined : text.trim()),
  },
  float: NUMBER,
  decimal: NUMBER,
  boolean: { expected: FLAG.expected, parse: (text) => FLAG.parse(text)?.toString() },
  reference: {
    expected: 'a value as EPL writes it, such as ["a","b"]',
    parse: (text) => (isValue(text) ? onOneLine(text.trim()) : undefined),
  },
};
