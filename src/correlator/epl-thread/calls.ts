import { PerformanceObserver } from 'node:perf_hooks';
import type { PortSettings } from '../../connectivity/host/crossing.js';
import type { Capture } from '../../durability/persistence/persister.js';
import { recover, type Recovered } from '../../durability/persistence/recovery.js';
import { transferablesOf, type Snapshot } from '../../durability/persistence/snapshot.js';
import type { DeleteOptions, DeletionTargets } from '../../engine/deletion.js';
import type { Engine } from '../../engine/engine.js';
import type { EngineFigures } from '../../engine/figures.js';
import type { EngineReport } from '../../engine/inspection.js';
import type { OutputEvent } from '../../engine/outputs.js';
import type { MemoryReport, VariablesReport } from '../../engine/probe.js';
import type { DefinitionReport } from '../../engine/programs.js';
import type { ReplaceOptions, ReplaceReport } from '../../engine/reload/report.js';
import { formatDiagnostic } from '../../language/diagnostics/format.js';
import type { Source } from '../../language/source.js';
import type { LoadFailure } from '../../plugins/plugin-set.js';
import { quote } from '../../runtime/values/text.js';
import { MAX_MESSAGE_BYTES, onOneLine } from '../protocol.js';
import type { LogLevels, Outcome } from './messages.js';
import { Profiler, type ProfileRow } from './profiler.js';
import type { Session } from './session.js';

export interface ThreadFigures extends EngineFigures {
  readonly received: number;
  readonly bad: number;
}

/** Leaves room for the events that share its message. */
const MAX_EVENT_BYTES = MAX_MESSAGE_BYTES - 1024 * 1024;
const MAX_BYTES_PER_CHARACTER = 3;

let lastPrefix = { channel: '', text: '"",' };

function prefixOf(channel: string): string {
  if (channel !== lastPrefix.channel) lastPrefix = { channel, text: `${quote(channel)},` };
  return lastPrefix.text;
}

/** As the protocol has it. Undefined if no message can hold it. */
function lineOf(event: OutputEvent): string | undefined {
  try {
    // Only the text of an `emit`, which has no type, can hold a line feed.
    const text = event.type === '' ? onOneLine(event.toString()) : event.toString();
    const line = prefixOf(event.channel) + text;
    const fits = line.length * MAX_BYTES_PER_CHARACTER <= MAX_EVENT_BYTES || Buffer.byteLength(line) <= MAX_EVENT_BYTES;
    return fits ? line : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** What the server's thread can call. Only those in the first group change the engine in ways that need it idle. */
export class EplCalls {
  readonly #engine: Engine;
  readonly #profiler: Profiler;
  readonly #subscriptions = new Map<number, () => void>();
  /** By the ticket of a deletion that still waits its turn: the monitors that were killed ahead of it. */
  readonly #killedEarly = new Map<number, Set<string>>();
  #lastTicket = 0;
  #leftAtClose: number | undefined;
  #collections: PerformanceObserver | undefined;

  constructor(private readonly session: Session) {
    this.#engine = session.engine;
    this.#profiler = new Profiler(session.engine.probe);
  }

  // In order with the input.

  loadPlugins(): Promise<LoadFailure[]> {
    return this.session.loadPlugins();
  }

  inject(source: Source): string[] {
    return this.#engine.inject(source).map(formatDiagnostic);
  }

  replace(sources: readonly Source[], options: ReplaceOptions): ReplaceReport {
    this.flush();
    return this.#engine.replace(sources, options);
  }

  remove(targets: DeletionTargets, options: DeleteOptions, ticket: number): void {
    const killed = this.#killedEarly.get(ticket);
    this.#killedEarly.delete(ticket);
    try {
      this.#engine.resume();
      this.#engine.remove(targets === 'all' ? targets : targets.filter((name) => !killed?.has(name)), options);
    } finally {
      this.#lastTicket = ticket;
    }
  }

  flush(): void {
    this.#engine.resume();
    this.#engine.settle();
  }

  /** `now` is the time to move on to, if any. */
  recover(snapshot: Snapshot, now: number | 'now' | null): Recovered & { definitions: DefinitionReport[] } {
    const { persister, recorder } = this.session;
    const time = now === 'now' ? Date.now() / 1000 : now;
    recorder?.recovery(snapshot, time);
    return { ...recover(this.#engine.dock, snapshot, time, persister), definitions: this.definitions() };
  }

  capture(isWhole: boolean, isLast: boolean): Capture {
    const capture = this.session.persister!.capture(isWhole, isLast);
    // Whatever ran after the last snapshot would run again after a recovery.
    if (isLast) this.close();
    if (capture.kind === 'taken') this.session.outbox.handOver(transferablesOf(capture.update));
    return capture;
  }

  acknowledge(lastRequestId: number): void {
    if (this.#leftAtClose === undefined) this.session.persister!.acknowledge(lastRequestId);
  }

  /** Stops the clock, and empties the queues unless programs keep refilling them. */
  finish(patienceMs: number): void {
    const deadline = performance.now() + patienceMs;
    this.session.stop();
    do this.flush();
    while ((this.#engine.isBehind || this.#engine.hasBusyWorkers) && performance.now() < deadline);
  }

  /** Returns how many events were still queued. */
  close(): number {
    if (this.#leftAtClose !== undefined) return this.#leftAtClose;
    this.session.plugins?.close();
    this.#leftAtClose = this.#engine.figures().queued;
    this.#engine.close();
    return this.#leftAtClose;
  }

  // At any time.

  ping(): void {
    // That it is called is the answer.
  }

  interrupt(targets: DeletionTargets, options: DeleteOptions, ticket: number): void {
    if (ticket <= this.#lastTicket) return;
    const killed = this.#killedEarly.get(ticket) ?? new Set();
    const left = targets === 'all' ? targets : targets.filter((name) => !killed.has(name));
    for (const name of this.#engine.interrupt(left, options)) killed.add(name);
    this.#killedEarly.set(ticket, killed);
  }

  /** While `gate` is not 0, EPL that sends to this receiver waits. */
  subscribe(receiver: number, channels: readonly string[], gate: Int32Array): void {
    const { outbox } = this.session;
    const deliver = (event: OutputEvent): void => {
      this.session.waitAt(gate);
      const line = lineOf(event);
      if (line !== undefined) outbox.event(receiver, line);
      else
        this.session.log('ERROR', `Dropped a sent ${event.type}: it is too large or too deeply nested for a receiver`);
    };
    this.unsubscribe(receiver);
    this.#subscriptions.set(receiver, this.#engine.subscribe(deliver, channels));
  }

  unsubscribe(receiver: number): void {
    this.#subscriptions.get(receiver)?.();
    this.#subscriptions.delete(receiver);
  }

  watchChannels(prefixes: readonly string[]): void {
    this.session.ports.watch(prefixes);
  }

  attachChain(port: PortSettings): void {
    this.session.ports.attach(port);
    this.#recordReservedChannels();
  }

  detachChain(id: string): void {
    this.session.ports.detach(id);
    this.#recordReservedChannels();
  }

  #recordReservedChannels(): void {
    this.session.recorder?.intervene('RESERVE', [...this.#engine.dock.runtime.channels.reserved]);
  }

  setLevels(levels: LogLevels): void {
    this.session.setLevels(levels);
  }

  answer(outcome: Outcome): void {
    this.session.answer = outcome;
  }

  figures(): ThreadFigures {
    const { receivedCount, badCount } = this.session.input;
    return { ...this.#engine.figures(), received: receivedCount + this.session.ports.receivedCount, bad: badCount };
  }

  inspect(): EngineReport {
    return this.#engine.inspect();
  }

  definitions(): DefinitionReport[] {
    return this.#engine.definitions();
  }

  variables(): VariablesReport[] {
    return this.#engine.probe.variables();
  }

  memory(): MemoryReport[] {
    return this.#engine.probe.memory();
  }

  setEventLogging(isOn: boolean): void {
    this.#engine.probe.setEventLogging(isOn);
    this.session.recorder?.intervene('TRACE', isOn);
  }

  setCollectionLogging(isOn: boolean): void {
    this.#collections?.disconnect();
    if (!isOn) return;
    this.#collections = new PerformanceObserver((list) => {
      const heap = `${Math.round(process.memoryUsage().heapUsed / 1024)} kB of the heap are in use`;
      for (const { duration } of list.getEntries())
        this.session.log('INFO', `Garbage collection took ${duration.toFixed(1)} ms; ${heap}`);
      this.session.outbox.flush();
    });
    this.#collections.observe({ type: 'gc' });
  }

  controlProfiler(action: 'start' | 'stop' | 'reset'): void {
    this.#profiler[action]();
  }

  profile(): ProfileRow[] {
    return this.#profiler.rows();
  }
}
