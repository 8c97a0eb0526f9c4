// Finds the fields in which two event strings differ. It goes by their text, since the engine is gone by then.
import { abbreviated } from '../../language/phrases.js';
import type { Structure } from '../../language/symbols.js';
import type { EplType } from '../../language/types.js';
import type { FieldNames } from './protocol.js';

const MAX_DEPTH = 16;
const MAX_VALUE_LENGTH = 60;
const COMPOUND = /^(?:([\p{L}_][\p{L}\p{N}_.$#]*)\((.*)\)|\[(.*)\])$/su;

/** Those of an event type and of the types within it. */
export function fieldNamesOf(symbol: Structure | EplType, found = new Map<string, string[]>()): Map<string, string[]> {
  if (symbol.kind === 'sequence' || symbol.kind === 'optional') fieldNamesOf(symbol.item, found);
  if (symbol.kind !== 'event' || found.has(symbol.name)) return found;
  found.set(
    symbol.name,
    symbol.fields.map(({ name }) => name),
  );
  for (const { type } of symbol.fields) fieldNamesOf(type, found);
  return found;
}

/** Such as `position.x: expected 1, got 2`. Undefined unless both lines are events of one type that was sent. */
export function fieldDifferences(expected: string, actual: string, names: FieldNames): string[] | undefined {
  return expected.startsWith('[') ? undefined : differencesWithin('', expected, actual, names, 0);
}

function differencesWithin(path: string, a: string, b: string, names: FieldNames, depth: number): string[] | undefined {
  const [expected, actual] = [split(a), split(b)];
  if (!expected || !actual || expected.type !== actual.type || depth > MAX_DEPTH) return undefined;
  const { type, parts } = actual;
  if (expected.parts.length !== parts.length || (type !== undefined && !Object.hasOwn(names, type))) return undefined;
  return parts.flatMap((part, index) => {
    const wanted = expected.parts[index]!;
    if (part === wanted) return [];
    const field = type === undefined ? `${path}[${index}]` : `${path && `${path}.`}${names[type]![index]}`;
    const values = `expected ${abbreviated(wanted, MAX_VALUE_LENGTH)}, got ${abbreviated(part, MAX_VALUE_LENGTH)}`;
    return differencesWithin(field, wanted, part, names, depth + 1) ?? `${field}: ${values}`;
  });
}

/** An event into its fields, or a sequence into its items. */
function split(text: string): { type: string | undefined; parts: string[] } | undefined {
  const [, type, fields, items] = COMPOUND.exec(text.trim()) ?? [];
  const list = fields ?? items;
  if (list === undefined) return undefined;
  const parts: string[] = [];
  let [start, depth, isInString] = [0, 0, false];
  for (let offset = 0; offset < list.length; offset++) {
    const character = list[offset]!;
    if (character === '"') isInString = !isInString;
    else if (isInString) offset += character === '\\' ? 1 : 0;
    else if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character)) depth--;
    else if (character === ',' && depth === 0) {
      parts.push(list.slice(start, offset).trim());
      start = offset + 1;
    }
  }
  return { type, parts: list.trim() === '' ? [] : [...parts, list.slice(start).trim()] };
}
