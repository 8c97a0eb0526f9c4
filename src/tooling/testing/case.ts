import { realNumber } from '../../component/config/value-types.js';
import type { Problem } from '../../component/problem.js';

/** The keys of a case's YAML file. Paths are absolute. */
export interface Settings {
  /** In place of the application that would be found. */
  readonly sources?: readonly string[];
  /** In place of the input that would be found. */
  readonly events?: readonly string[];
  /** Copied into the working folder. */
  readonly files: readonly string[];
  /** Default: every channel. */
  readonly channels?: readonly string[];
  /** In simulated seconds. */
  readonly linger: number;
  /** In real seconds. */
  readonly timeout: number;
  /** A piece of each error that the run must give. */
  readonly fails: readonly string[];
  readonly seed: number;
  readonly timeZone: string;
  readonly encoding?: string;
}

export const DEFAULT_SETTINGS: Settings = { files: [], linger: 0, timeout: 10, fails: [], seed: 0, timeZone: 'UTC' };

export const TIME_LIMIT = realNumber(0.001, 86_400);

/** All that it takes to run one case, as plain data. Paths are absolute. */
export interface TestCase extends Settings {
  readonly name: string;
  readonly folder: string;
  /** Files, folders and projects: the application, and then the case's own EPL. */
  readonly sources: readonly string[];
  /** Those of them that drive or mock the application, and are not measured. */
  readonly testSources: readonly string[];
  /** Configuration of its own for plug-ins, which beats that of the application. */
  readonly configFiles: readonly string[];
  readonly events: readonly string[];
  /** It need not exist. */
  readonly expectedFile: string;
  readonly settingsFiles: readonly string[];
  /** The settings of cases that lie among the application's configuration. */
  readonly notConfigFiles: readonly string[];
  /** What keeps it from running. */
  readonly problems: readonly Problem[];
}
