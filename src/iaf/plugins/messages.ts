import type { IafMessage, NormalisedEvent } from '../plugin.js';

/** Where a normalised event holds a whole line. */
export const DATA_FIELD = 'data';

export function asEvent(message: IafMessage): NormalisedEvent {
  return typeof message === 'string' ? new Map([[DATA_FIELD, message]]) : message;
}

/** For a transport or codec that works on text: the field `data`, or else the only field. Throws. */
export function asText(message: IafMessage): string {
  if (typeof message === 'string') return message;
  const text = message.size === 1 ? [...message.values()][0] : message.get(DATA_FIELD);
  if (text === undefined) throw new Error(`text is needed, but the message has no field ${DATA_FIELD}`);
  return text ?? '';
}

/** For what a user's module gives, which no compiler may have checked. A plain object is taken too. Throws. */
export function checkedEvent(given: unknown): NormalisedEvent {
  const isPlain =
    typeof given === 'object' &&
    given !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(given) as object);
  const event: unknown = isPlain ? new Map(Object.entries(given)) : given;
  if (!(event instanceof Map))
    throw new Error(`expected a Map of fields, found ${Object.prototype.toString.call(given)}`);
  for (const [name, value] of event as Map<unknown, unknown>) {
    if (typeof name !== 'string' || (typeof value !== 'string' && value !== null))
      throw new Error(`the field ${String(name)} is of the type ${typeof value}, but fields are strings`);
  }
  return event as NormalisedEvent;
}

export function checkedMessage(given: unknown): IafMessage {
  return typeof given === 'string' ? given : checkedEvent(given);
}

/** For the result of a user's method that nothing waits for. Throws. */
export function immediate<Result>(method: string, result: Result): Result {
  if (!(result instanceof Promise)) return result;
  result.catch(() => undefined);
  throw new Error(`its method ${method} gave a promise, but cannot be async`);
}
