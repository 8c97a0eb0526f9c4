import type { Route } from '../runtime/execution/routes.js';
import type { EventValue } from '../runtime/values/struct.js';

/** What an entry calls. */
export interface EntrySteps {
  read(fields: object): EventValue;
  /** Null if the event has to take the long way, which is `detour`. */
  begin(channel: string): Route | null;
  detour(event: EventValue, channel: string): void;
  abort(route: Route, error: unknown): void;
  end(route: Route, event: EventValue, output: unknown): void;
}

/** Takes events of one type in. */
export interface Entry {
  readonly receive: (event: EventValue, channel: string) => void;
  readonly receivePlain: (fields: object, channel: string) => void;
}

const RECEIVE = `const route = steps.begin(channel);
  if (route === null) return steps.detour(event, channel);
  let output;
  try {
    output = route.code(route.self, route.frame, event, route.query, route.listener);
  } catch (error) {
    steps.abort(route, error);
  }
  steps.end(route, event, output);`;

const SOURCE = `'use strict'; const steps = link; return {
  receive(event, channel) { ${RECEIVE} },
  receivePlain(fields, channel) { const event = steps.read(fields); ${RECEIVE} },
};`;

let entryCount = 0;

/**
 * Each type gets a copy of the same few lines. To V8, `steps` and all its fixed parts are then constants, and the call of
 * the program's code has one target.
 */
export function compileEntry(steps: EntrySteps): Entry {
  // V8 shares compiled code, and what it has learnt, between equal sources; the number keeps each type's apart.
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- running generated code is this function's job
  return (new Function('link', `${SOURCE} // ${++entryCount}`) as (link: EntrySteps) => Entry)(steps);
}
