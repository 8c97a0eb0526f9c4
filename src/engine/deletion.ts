import { nearestName } from '../language/diagnostics/spelling.js';
import { InputError } from './errors.js';
import type { Loaded } from './programs.js';

export interface DeleteOptions {
  /** Also deletes whatever uses a type or aggregate. */
  readonly force?: boolean;
  /** Ends monitors without `ondie` and `onunload`, even in the middle of an action. */
  readonly kill?: boolean;
}

/** Full names of monitors, event types and aggregates, or everything. */
export type DeletionTargets = readonly string[] | 'all';

const MAX_NAMED_USERS = 5;

/** What to delete: as named, and then what forcing adds. Throws an `InputError` if any of it cannot be. */
export function planDeletion(
  definitions: ReadonlyMap<string, Loaded>,
  targets: DeletionTargets,
  force: boolean,
): Loaded[] {
  // The newest first, since a monitor may still need an older service as it ends.
  if (targets === 'all') return [...definitions.values()].reverse();
  const doomed = new Set(targets.map((name) => definitions.get(name) ?? refuseUnknown(name, definitions)));
  for (const { symbol, users } of doomed) {
    const survivors = [...users].filter((user) => !doomed.has(user));
    if (survivors.length > 0 && !force) refuseUsed(symbol.name, survivors);
    for (const user of survivors) doomed.add(user);
  }
  return [...doomed];
}

function refuseUnknown(name: string, definitions: ReadonlyMap<string, Loaded>): never {
  const holder = [...definitions.values()].find(({ parts }) => parts.some((part) => part.name === name));
  if (holder) throw new InputError(`cannot delete ${name}: it is a part of monitor ${holder.symbol.name}`);
  const known = [...definitions.keys()];
  const meant = known.find((candidate) => candidate.endsWith(`.${name}`)) ?? nearestName(name, known);
  const hint = meant === undefined ? '' : `; did you mean '${meant}'?`;
  throw new InputError(`cannot delete ${name}: no monitor, event type or aggregate has that name${hint}`);
}

function refuseUsed(name: string, users: readonly Loaded[]): never {
  throw new InputError(`cannot delete ${name}: it is used by ${listUsers(users)}; forcing deletes those too`);
}

export function listUsers(users: readonly Loaded[]): string {
  const named = users.slice(0, MAX_NAMED_USERS).map(({ symbol }) => symbol.name);
  return named.join(', ') + (users.length > named.length ? ` and ${users.length - named.length} more` : '');
}
