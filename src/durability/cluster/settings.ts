import type { NatsSettings } from '../../connectivity/nats/settings.js';

/** A name from the configuration that can be checked only against the compiled application. */
export interface Placed {
  readonly name: string;
  /** File and line. */
  readonly place: string;
}

/** What decides the partition of an event. */
export interface KeySettings {
  /** For the types that are not named below. */
  readonly field: Placed | undefined;
  readonly fieldsByType: ReadonlyMap<string, Placed>;
  /** Types that go to every partition. */
  readonly broadcast: readonly Placed[];
}

/** The settings that the streams keep for the whole cluster. */
export interface StorageSettings {
  readonly replicas: number;
  /** Both are for each partition. */
  readonly maxInputBytes: number;
  readonly maxOutputBytes: number;
}

export const DEFAULT_STORAGE: StorageSettings = { replicas: 1, maxInputBytes: 2 ** 27, maxOutputBytes: 2 ** 27 };

export interface ClusterSettings extends StorageSettings {
  readonly name: string;
  readonly nats: NatsSettings;
  readonly partitions: number;
  readonly keys: KeySettings;
  /** The default channel, `''`, stands for all. */
  readonly outputChannels: readonly string[];
  readonly checkpointIntervalMs: number;
  readonly leaseMs: number;
  /** What the configuration itself gives. A default never changes a stream that exists. */
  readonly stated: Partial<StorageSettings>;
}
