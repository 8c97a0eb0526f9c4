import type { BindAddress } from '../component/management/port.js';
import type { Threading } from '../component/threading.js';
import type { Definitions } from '../connectivity/definitions.js';
import type { ClusterSettings } from '../durability/cluster/settings.js';
import type { LogLevel } from '../language/log-levels.js';
import type { PluginSettings } from '../plugins/settings.js';

/** One entry of `eplLogging`. */
export interface EplLogSetting {
  /** A package, monitor or event; empty for `.root`. */
  readonly node: string;
  readonly level?: LogLevel;
  readonly file?: string;
}

/** One entry of `engineConnect`: this correlator receives what the source sends. */
export interface LinkSetting {
  readonly sourceHost: string;
  readonly sourcePort: number;
  /** The default channel, `''`, stands for all. */
  readonly channels: readonly string[];
  /** With `legacy` events arrive on the default channel; with `parallel` they keep theirs. */
  readonly mode: 'legacy' | 'parallel';
  readonly disconnectIfSlow: boolean;
}

export interface PersistenceSettings {
  /** Of the store. */
  readonly path: string;
  readonly intervalMs: number;
  readonly adjustsInterval: boolean;
  readonly clears: boolean;
  /** Stands for the present when it recovers, in seconds. */
  readonly recoveryTime: number | undefined;
}

export type { BindAddress };

/** All that the command line and the configuration files say, checked and with defaults filled in. */
export interface CorrelatorSettings {
  readonly name: string;
  /** 0 takes a free one. */
  readonly port: number;
  /** Empty for the default: loopback only. */
  readonly bindAddresses: readonly BindAddress[];
  /** Addresses and CIDR ranges. Empty allows every client that can reach the port. */
  readonly allowedClients: readonly string[];
  /** `permittedRootURIs`: further names under which it is reached, each as `host:port` or a URL. */
  readonly hostAliases: readonly string[];
  readonly pidFile: string | undefined;
  /** Undefined for standard output. `${START_TIME}`, `${ROTATION_TIME}`, `${ID}` and `${PID}` are still in log names. */
  readonly logFile: string | undefined;
  readonly truncateLogFile: boolean;
  readonly logLevel: LogLevel;
  readonly eplLogging: readonly EplLogSetting[];
  /** `correlatorLogging`: levels by category. */
  readonly categoryLevels: ReadonlyMap<string, LogLevel>;
  readonly statusIntervalSeconds: number;
  readonly externalClock: boolean;
  readonly ticksPerSecond: number;
  readonly randomSeed: number | undefined;
  readonly inputQueueSize: number;
  readonly threading: Threading;
  readonly maxOutstandingSeconds: number;
  readonly maxOutstandingKilobytes: number;
  readonly disconnectSlowConsumers: boolean;
  readonly shutdownTimeoutSeconds: number;
  /** Absolute paths of `.mon` and `.evt` files, in the order of loading. Each could be read when it was listed. */
  readonly initialization: readonly string[];
  /** Of those files, as `encodingNamed` gives it. */
  readonly initializationEncoding: string | undefined;
  readonly persistence: PersistenceSettings | undefined;
  /** With the placeholders of a log's name. */
  readonly inputLog: string | undefined;
  readonly cluster: ClusterSettings | undefined;
  readonly links: readonly LinkSetting[];
  /** Undefined without chains. The EPL thread does not get it. */
  readonly connectivity: Definitions | undefined;
  readonly eplPlugins: readonly PluginSettings[];
  readonly environment: ReadonlyMap<string, string>;
  readonly properties: ReadonlyMap<string, string>;
  /** The configuration files that were read, in order. */
  readonly configFiles: readonly string[];
  /** Settings that were accepted and have no effect, or that deserve a look: to be logged at start-up. */
  readonly notices: readonly { readonly level: 'INFO' | 'WARN'; readonly message: string }[];
}
