import type { ConfigValue } from '../component/config/config-value.js';
import type { ValueType } from '../component/config/value-types.js';
import type { Value } from './message.js';

const INTEGER = /^[+-]?(0|[1-9]\d{0,18})$/;
const FLOAT = /^[+-]?(\d+\.\d*|\.\d+|\d+(?=e))(e[+-]?\d+)?$/i;

/** A part of the configuration as a message value, typed as YAML types what is not quoted. Each call gives a new one. */
export function toValue({ content }: ConfigValue): Value {
  if (content.kind === 'list') return content.items.map(toValue);
  if (content.kind === 'map')
    return Object.fromEntries([...content.entries].map(([key, part]) => [key, toValue(part)]));
  if (content.kind !== 'scalar') return null;
  const { text, isQuoted } = content;
  if (isQuoted) return text;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  if (INTEGER.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text)) return BigInt(text);
  return FLOAT.test(text) ? Number(text) : text;
}

/** A bundle's properties are blank where they are not used. */
export function given<Type>(value: ConfigValue, type: ValueType<Type>): Type | undefined {
  return value.isEmpty ? undefined : value.as(type);
}
