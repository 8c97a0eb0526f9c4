import { realNumber, wholeNumber } from '../../component/config/value-types.js';
import type { Threading } from '../../component/threading.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { PersistenceFlags } from './persistence.js';

/** The command line of `weir correlator`, under the long names of its flags. */
export interface CorrelatorFlags extends Partial<Threading> {
  readonly config?: readonly string[];
  readonly D?: readonly (readonly [name: string, value: string])[];
  readonly port?: number;
  readonly name?: string;
  readonly pidfile?: string;
  readonly logfile?: string;
  /** The category is empty for the level of the whole log. */
  readonly loglevel?: readonly (readonly [category: string, level: LogLevel])[];
  readonly truncate?: boolean;
  readonly logQueueSizePeriod?: number;
  readonly configLog?: string;
  readonly Xconfig?: string;
  readonly Xclock?: boolean;
  readonly Xfrequency?: number;
  readonly XsetRandomSeed?: number;
  readonly inputQueueSize?: number;
  readonly maxoutstandingack?: number;
  readonly maxoutstandingkb?: number;
  readonly qdisconnect?: boolean;
  readonly persistence?: PersistenceFlags;
  readonly XrecoveryTime?: number;
  readonly inputLog?: string;
  /** The long names of those of `VENDOR_FLAGS` that were given. */
  readonly vendorFlags?: readonly string[];
}

/** A timer of Node cannot wait much longer. */
const MAX_SECONDS = 2_000_000;
const MAX_COUNT = 2 ** 31 - 1;

export const SECONDS = realNumber(0, MAX_SECONDS);
export const INTERVAL_SECONDS = realNumber(0.001, MAX_SECONDS);
export const TICKS_PER_SECOND = realNumber(0.001, 1000);
export const TIME = realNumber(0, 1e12);
export const SIZE = wholeNumber(1, MAX_COUNT);
export const SEED = wholeNumber(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
