import type { Diagnostic } from '../language/diagnostics/diagnostic.js';
import type { LogLevel } from '../language/log-levels.js';
import type { InstanceName, UncaughtException } from '../runtime/execution/host.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { ChainHost } from './bundles/connectivity.js';
import type { LogRecord } from './log.js';
import type { ManagementHost } from './management-host.js';
import type { Plugin } from './plugins.js';
import type { Witness } from './witness.js';

export interface PersistenceHost {
  /** Gives an id, which a `ManagementAck` to `context` bears once a snapshot has been committed. */
  requestSnapshot(context: ContextHandle): number;
}

/** If a callback throws, the engine finishes its work, and the call that started it then throws that error. */
export interface EngineOptions {
  /**
   * `external` (the default) moves only through `advanceTime`, `setTime` and `runUntil`. `real` follows the system
   * clock in ticks of 0.1 s, and keeps the process alive until `close()`.
   */
  readonly clock?: 'external' | 'real';
  /** Where an external clock starts, in seconds since 1970. Default 0. */
  readonly startTime?: number;
  /** The IANA zone in which `at` reads times. Default: the process's own. */
  readonly timeZone?: string;
  /** Makes `rand()` repeatable. Default: a random one. */
  readonly seed?: number;
  /** Default `INFO` with `onLog`, and `WARN` without. */
  readonly logLevel?: LogLevel;
  /** Decides in place of `logLevel`. `node` is as in a `LogRecord`. */
  isLogged?(level: LogLevel, node: string | undefined): boolean;
  /**
   * A call that has run this long returns though contexts still have work, so that a program which keeps itself busy
   * cannot starve its input. See `Engine.isBehind`. Default: no limit.
   */
  readonly yieldAfterMs?: number;
  /**
   * How many threads may run contexts, this one included. Default 1. With more, busy contexts move to workers, and a
   * call can return while those still work: see `Engine.settle`.
   */
  readonly threads?: number;
  /** `eager` moves every context but the main one, busy or not, to test that a program bears that. */
  readonly placement?: 'adaptive' | 'eager';
  /** By the name that `import` gives. */
  readonly plugins?: Readonly<Record<string, Plugin>>;
  /** What the Management bundle reports and controls. A correlator gives it. */
  readonly management?: ManagementHost;
  /** @internal */
  readonly chains?: ChainHost;
  /** @internal */
  readonly persistence?: PersistenceHost;
  /** @internal */
  readonly witness?: Witness;
  /** Default: standard output. */
  onPrint?(text: string): void;
  /** Default: standard error. */
  onLog?(record: LogRecord): void;
  /** Called for each warning about injected source, before any of it runs. */
  onWarning?(warning: Diagnostic): void;
  /** Called after the exception is logged and before its instance ends. */
  onUncaught?(exception: UncaughtException): void;
  /** Asked every 100,000 loop passes and calls on this thread. True kills the running instance, without `ondie`. */
  shouldInterrupt?(running: InstanceName): boolean;
  /** Called every 20 ms while a call waits for workers, and after taking their output between calls. */
  onWorkers?(isInCall: boolean): void;
  /**
   * Called while one context has long kept this thread and a worker is idle. It may send the next input event, one for
   * a named channel only if `mayNameChannel`, and returns whether it did.
   */
  readAhead?(mayNameChannel: boolean): boolean;
}
