import { isLogLevel, LOG_LEVELS, passesLevel, type LogLevel } from '../language/log-levels.js';
import type { Host, InstanceName, UncaughtException } from '../runtime/execution/host.js';
import type { EventValue } from '../runtime/values/struct.js';
import type { ChannelTap } from './dock.js';
import { formatLogRecord } from './log.js';
import type { EngineOptions } from './options.js';
import { Outputs } from './outputs.js';
import { utcOffsetIn } from './time-zone.js';
import { YIELD } from './witness.js';

/** Connects the runtime to the embedder's callbacks, and keeps their failures from unwinding EPL half way. */
export class EngineHost implements Host {
  readonly outputs = new Outputs((error) => this.noteFailure(error));
  readonly utcOffset: (time: number) => number;
  /** Events that were sent to a channel by its name. */
  outputCount = 0;
  tap: ChannelTap | undefined;
  mayReadAhead = false;
  private readonly loggedLevels: ReadonlySet<LogLevel>;
  private yieldTimeMs = 0;
  private failure: { error: unknown } | null = null;

  constructor(
    private readonly options: EngineOptions,
    readonly monitorRemoved: (name: string) => void,
  ) {
    const level: string = options.logLevel ?? (options.onLog ? 'INFO' : 'WARN');
    if (!isLogLevel(level)) throw new TypeError(`logLevel must be one of ${LOG_LEVELS.join(', ')}, not ${level}`);
    this.loggedLevels = new Set(LOG_LEVELS.filter((other) => passesLevel(other, level)));
    this.utcOffset = utcOffsetIn(options.timeZone);
  }

  print(text: string): void {
    this.call(() => (this.options.onPrint ? this.options.onPrint(text) : process.stdout.write(`${text}\n`)));
    this.options.witness?.hostReturned();
  }

  isLogged(level: LogLevel, node?: string): boolean {
    const { witness } = this.options;
    return witness
      ? witness.observe(`log ${level} ${node ?? ''}`, () => this.passes(level, node))
      : this.passes(level, node);
  }

  private passes(level: LogLevel, node: string | undefined): boolean {
    if (!this.options.isLogged) return this.loggedLevels.has(level);
    return this.call(() => this.options.isLogged!(level, node)) ?? true;
  }

  log(level: LogLevel, message: string, source?: InstanceName, node?: string): void {
    if (!this.isLogged(level, node)) return;
    const record = { level, message, ...(source && { source }), ...(node !== undefined && { node }) };
    this.call(() =>
      this.options.onLog ? this.options.onLog(record) : process.stderr.write(`${formatLogRecord(record)}\n`),
    );
    this.options.witness?.hostReturned();
  }

  output(channel: string, event: EventValue | string): boolean {
    this.outputCount++;
    this.tap?.sent(channel, event);
    const isKept = this.outputs.deliver(channel, event);
    this.options.witness?.hostReturned();
    return isKept;
  }

  subscriptionChanged(channel: string, isSubscribed: boolean): void {
    this.tap?.subscriptionChanged(channel, isSubscribed);
    this.options.witness?.hostReturned();
  }

  uncaught(exception: UncaughtException): void {
    this.call(() => this.options.onUncaught?.(exception));
  }

  shouldInterrupt(running: InstanceName): boolean {
    const answer = this.call(() => this.options.shouldInterrupt?.(running)) ?? false;
    this.options.witness?.hostReturned();
    return answer;
  }

  /** See `onWorkers`. */
  waiting(): void {
    this.call(() => this.options.onWorkers?.(true));
  }

  readAhead(mayNameChannel: boolean): boolean {
    return (this.mayReadAhead && this.call(() => this.options.readAhead?.(mayNameChannel))) ?? false;
  }

  shouldYield(turns: number): boolean {
    const { witness } = this.options;
    if (!witness) return this.isTimeUp(turns);
    const isTimeUp = this.isTimeUp(turns);
    return witness.observe(YIELD, () => isTimeUp);
  }

  private isTimeUp(turns: number): boolean {
    const { yieldAfterMs } = this.options;
    if (yieldAfterMs === undefined) return false;
    if (turns === 1) this.yieldTimeMs = performance.now() + yieldAfterMs;
    return performance.now() > this.yieldTimeMs;
  }

  /** Throws the first error that a callback has thrown since the last time. */
  rethrowFailure(): void {
    const { failure } = this;
    if (failure === null) return;
    this.failure = null;
    throw failure.error;
  }

  private call<Result>(callback: () => Result): Result | undefined {
    try {
      return callback();
    } catch (error) {
      this.noteFailure(error);
      return undefined;
    }
  }

  private noteFailure(error: unknown): void {
    this.failure ??= { error };
  }
}
