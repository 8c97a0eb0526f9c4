import { resolve } from 'node:path';
import type { ConfigValue } from '../../component/config/config-value.js';
import { BOOLEAN, FILE_NAME, wholeNumber } from '../../component/config/value-types.js';
import { LONGEST_TIMER_MS } from '../../component/waiting.js';
import type { PersistenceSettings } from '../settings.js';
import type { CorrelatorFlags } from './flags.js';

const MILLISECONDS = wholeNumber(1, LONGEST_TIMER_MS);

/** What follows `-P`, and the keys of `correlator.persistence`. */
export const PERSISTENCE_OPTIONS = {
  enabled: BOOLEAN,
  snapshotIntervalMillis: MILLISECONDS,
  snapshotInterval: MILLISECONDS,
  adjustSnapshot: BOOLEAN,
  storeLocation: FILE_NAME,
  storeName: FILE_NAME,
  clear: BOOLEAN,
};

export type PersistenceOption = keyof typeof PERSISTENCE_OPTIONS;
export type PersistenceFlags = {
  readonly [Name in PersistenceOption]?: NonNullable<ReturnType<(typeof PERSISTENCE_OPTIONS)[Name]['parse']>>;
};

/** Any `-P` option asks for persistence, unless `-Penabled=false` is among them. */
export function readPersistence(
  { persistence: flags, XrecoveryTime }: CorrelatorFlags,
  section: ConfigValue,
): PersistenceSettings | undefined {
  section.withKeys(Object.keys(PERSISTENCE_OPTIONS));
  const inFile = Object.entries(PERSISTENCE_OPTIONS).map(([name, type]) => [name, section.get(name).as<unknown>(type)]);
  const file = Object.fromEntries(inFile) as PersistenceFlags;
  const options = { ...file, ...(flags && { enabled: true, ...flags }) };
  const intervalOf = (given?: PersistenceFlags): number | undefined =>
    given?.snapshotIntervalMillis ?? given?.snapshotInterval;
  if (!options.enabled) return undefined;
  return {
    path: resolve(options.storeLocation || '.', options.storeName || 'persistence.db'),
    intervalMs: intervalOf(flags) ?? intervalOf(file) ?? 200,
    adjustsInterval: options.adjustSnapshot ?? true,
    clears: options.clear ?? false,
    recoveryTime: XrecoveryTime,
  };
}
