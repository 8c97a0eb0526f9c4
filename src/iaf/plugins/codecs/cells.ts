// How the cells of a row become fields: all in `data`, as the vendor has it, or each under the name of its column.
import { counted } from '../../../language/phrases.js';
import { sequenceText, stringsIn } from '../../mapper/event-text.js';
import type { IafMessage, IafProperties, NormalisedEvent } from '../../plugin.js';
import { DATA_FIELD } from '../messages.js';

export function readColumns(properties: IafProperties): string[] | undefined {
  const names = properties
    .get('columns')
    ?.split(',')
    .map((name) => name.trim());
  const repeated = names && repeatedName(names);
  if (repeated !== undefined) properties.refuse('columns', `has ${repeated} twice`);
  return names?.some(Boolean) ? names : undefined;
}

export function repeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => name !== '' && seen.size === seen.add(name).size);
}

/** The other fields of `message` are kept. A column without a name is left out. Throws. */
export function eventOf(
  message: IafMessage,
  cells: readonly string[],
  columns: readonly string[] | undefined,
): NormalisedEvent {
  const event: NormalisedEvent = typeof message === 'string' ? new Map<string, string>() : new Map(message);
  if (!columns) return event.set(DATA_FIELD, sequenceText(cells));
  // Spreadsheets add empty columns, to the header too.
  if (cells.length !== columns.length && [...cells.slice(columns.length), ...columns.slice(cells.length)].some(Boolean))
    throw new Error(`expected ${counted(columns.length, 'cell')}, found ${cells.length}`);
  if (event.size > 0) event.delete(DATA_FIELD);
  for (let index = 0; index < columns.length; index++)
    if (columns[index] !== '') event.set(columns[index]!, cells[index]!);
  return event;
}

/** Without columns: the sequence in `data`, or else every field in its order. Throws. */
export function cellsOf(event: NormalisedEvent, columns: readonly string[] | undefined): string[] {
  if (!columns) return sequenceInData(event) ?? Array.from(event.values(), (value) => value ?? '');
  if (!columns.some((name) => event.has(name))) throw new Error(`it has none of the columns ${columns.join(', ')}`);
  return columns.map((name) => event.get(name) ?? '');
}

/** A row that came from `data` goes back there if the event has other fields, which its transport may need. */
export function messageOfRow(event: NormalisedEvent, row: string, columns: readonly string[] | undefined): IafMessage {
  return !columns && event.size > 1 && sequenceInData(event) ? event.set(DATA_FIELD, row) : row;
}

function sequenceInData(event: NormalisedEvent): string[] | undefined {
  const data = event.get(DATA_FIELD);
  try {
    return data?.startsWith('[') ? stringsIn(data) : undefined;
  } catch {
    // It is ordinary text, such as `[warn] disk`.
    return undefined;
  }
}
