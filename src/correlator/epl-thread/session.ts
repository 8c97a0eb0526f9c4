import { LogFile } from '../../component/logging/log-file.js';
import { inherited } from '../../component/logging/name-tree.js';
import { Ports } from '../../connectivity/host/ports.js';
import { Persister } from '../../durability/persistence/persister.js';
import { RecordedEngine } from '../../durability/replay/recorded-engine.js';
import { Recorder } from '../../durability/replay/recorder.js';
import { Engine } from '../../engine/engine.js';
import { formatLogRecord, type LogRecord } from '../../engine/log.js';
import type { ManagementHost } from '../../engine/management-host.js';
import type { EngineOptions } from '../../engine/options.js';
import { passesLevel, type LogLevel } from '../../language/log-levels.js';
import type { LoadFailure, PluginSet } from '../../plugins/plugin-set.js';
import type { CorrelatorSettings } from '../settings.js';
import { Input } from './input.js';
import type { LogLevels, Outcome, Question, Start } from './messages.js';
import type { Outbox } from './outbox.js';

/** How long a program may keep its contexts busy before new input and requests get their turn. */
const SLICE_MS = 50;

/** The engine of a correlator, with its clock, its log and its way back to the server. */
export class Session {
  readonly engine: Engine;
  readonly input: Input;
  readonly ports: Ports;
  readonly persister: Persister | undefined;
  readonly recorder: Recorder | undefined;
  /** To the question that is being asked. */
  answer: Outcome | undefined;
  plugins: PluginSet | undefined;
  #levels: LogLevels;
  readonly #tickSeconds: number;
  readonly #ticker: NodeJS.Timeout | undefined;
  #isResuming = false;
  #isStopped = false;

  constructor(
    private readonly settings: CorrelatorSettings,
    { identity, levels, hasChains, inputLog }: Start,
    readonly outbox: Outbox,
  ) {
    const management: ManagementHost = {
      identity,
      configProperties: settings.properties,
      status: () => this.#ask({ about: 'status' }) as Record<string, number | string>,
      request: (type, args) => this.#ask({ about: 'request', type, args }) as string,
      userStatusChanged: (key, value) => outbox.setUserStatus(key, value),
    };
    this.ports = new Ports({
      outbound: (key, event, size) => outbox.outbound(key, event, size),
      tell: (notice) => outbox.tell(notice),
      ask: (call) => this.#ask({ about: 'chains', call }),
      waitAt: (gate) => this.waitAt(gate),
    });
    this.#levels = levels;
    this.#tickSeconds = 1 / settings.ticksPerSecond;
    this.persister =
      settings.persistence && new Persister(settings.externalClock, () => outbox.add({ kind: 'snapshotWanted' }));
    const recorder = (this.recorder = inputLog === undefined ? undefined : new Recorder(new LogFile(inputLog)));
    const options: EngineOptions = {
      persistence: this.persister,
      startTime: settings.externalClock ? 0 : Date.now() / 1000,
      seed: settings.randomSeed,
      yieldAfterMs: SLICE_MS,
      ...settings.threading,
      onWorkers: (isInCall) => (isInCall ? outbox.send() : this.settle()),
      readAhead: () => this.input.takeNextEvent(),
      management,
      chains: hasChains ? this.ports : undefined,
      isLogged: (level, node) => this.#isLogged(level, node),
      onLog: (record) => this.#write(record),
      onPrint: (text) => outbox.print(text),
      shouldInterrupt: () => {
        outbox.send();
        return false;
      },
    };
    this.engine = recorder ? new RecordedEngine(options, recorder) : new Engine(options);
    outbox.beforeFlush = recorder && ((hasNotices): void => recorder.flush(hasNotices));
    this.persister?.dockAt(this.engine.dock);
    if (hasChains) this.ports.dockAt(this.engine.dock);
    this.input = new Input(this.engine, settings.externalClock, (message) => this.log('WARN', message));
    if (!settings.externalClock) this.#ticker = setInterval(() => this.#tick(), 1000 * this.#tickSeconds);
  }

  log(level: LogLevel, message: string): void {
    if (this.#isLogged(level, undefined)) this.#write({ level, message });
  }

  async loadPlugins(): Promise<LoadFailure[]> {
    const { PluginSet } = await import('../../plugins/plugin-set.js');
    this.plugins = new PluginSet({
      dock: this.engine.dock,
      levelOf: (category) => this.settings.categoryLevels.get(category) ?? this.#levels.main,
      writeLog: (level, message) => this.#write({ level, message }),
      settle: () => this.settle(),
    });
    return this.plugins.load(this.settings.eplPlugins);
  }

  setLevels(levels: LogLevels): void {
    this.#levels = levels;
    this.engine.probe.logLevelsChanged();
  }

  /** Waits while the server's thread keeps `gate` from being 0, unless the action that waits is killed. */
  waitAt(gate: Int32Array): void {
    if (Atomics.load(gate, 0) === 0) return;
    this.outbox.waitUntil(() => Atomics.load(gate, 0) === 0 || this.engine.isInterrupting);
  }

  /** After each piece of work: passes on what it caused, and sees to what is left. */
  settle(): void {
    // A stream of messages can keep timers from running.
    if (this.#ticker && Date.now() / 1000 >= this.engine.currentTime + 2 * this.#tickSeconds) this.#advanceClock();
    this.outbox.send();
    if (!this.engine.isBehind || this.#isResuming) return;
    this.#isResuming = true;
    setImmediate(() => {
      this.#isResuming = false;
      if (this.#isStopped) return;
      this.engine.resume();
      this.settle();
    });
  }

  /** From now on the engine works only when it is called. */
  stop(): void {
    this.#isStopped = true;
    clearInterval(this.#ticker);
  }

  #tick(): void {
    this.#advanceClock();
    this.settle();
  }

  #advanceClock(): void {
    const now = Date.now() / 1000;
    if (now > this.engine.currentTime && !this.#isStopped) this.engine.advanceTime(now);
  }

  #isLogged(level: LogLevel, node: string | undefined): boolean {
    const { main, byNode } = this.#levels;
    return passesLevel(level, (node === undefined || byNode.size === 0 ? undefined : inherited(byNode, node)) ?? main);
  }

  #write(record: LogRecord): void {
    this.outbox.log(record.node, formatLogRecord(record));
  }

  #ask(question: Question): unknown {
    this.outbox.add({ kind: 'question', question });
    this.outbox.waitUntil(() => this.answer !== undefined);
    const outcome = this.answer!;
    this.answer = undefined;
    if ('refusal' in outcome) throw new Error(outcome.refusal);
    return outcome.value;
  }
}
