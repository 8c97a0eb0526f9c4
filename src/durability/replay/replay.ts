import { FileError, type ReportProblem } from '../../component/problem.js';
import { WEIR_VERSION } from '../../component/version.js';
import { Engine } from '../../engine/engine.js';
import { CompileError, InputError } from '../../engine/errors.js';
import type { EngineOptions } from '../../engine/options.js';
import type { Receiver } from '../../engine/outputs.js';
import { parseSignature } from '../../engine/plugin-methods.js';
import { EplError } from '../../runtime/errors.js';
import { DEFAULT_CHANNEL } from '../../runtime/execution/channels.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import { ContextHandle } from '../../runtime/values/handles.js';
import type { EventValue } from '../../runtime/values/struct.js';
import { recover } from '../persistence/recovery.js';
import { INPUT_LOG_VERSION, type LogRecord, type RecordedDestination, type RunStart } from './format.js';
import { Player, Tape, type Stop } from './player.js';
import { GAP, readInputLog } from './reader.js';
import { valueOf, type RecordedValue } from './values.js';

/** How long the last step of a run may keep contexts busy, if the log does not say when it ended. */
const LAST_STEP_MS = 5000;

export interface ReplayOutput extends Required<Pick<EngineOptions, 'onPrint' | 'onLog' | 'shouldInterrupt'>> {
  readonly receiver: Receiver;
  readonly channels: readonly string[] | undefined;
  readonly report: ReportProblem;
}

/** Plays each run in an input log on a new engine. Throws a `FileError` if it cannot be read at all. */
export function replay(path: string, output: ReplayOutput): void {
  const { report } = output;
  const tape = new Tape(readInputLog(path, report));
  const at = (line: number): { file: string; line: number; column: number } => ({ file: path, line, column: 1 });
  if (tape.next?.record[0] !== 'START')
    throw new FileError(path, 'is not an input log of Weir: it does not begin with &START');
  while (tape.next) {
    const start = tape.next.record[1] as RunStart | undefined;
    tape.advance();
    if (start?.format !== INPUT_LOG_VERSION) {
      const message = `has format version ${String(start?.format)}; this Weir reads version ${INPUT_LOG_VERSION}`;
      throw new FileError(path, message, at(tape.line));
    }
    if (!isRunnable(start))
      throw new FileError(path, 'this &START lacks a valid time, seed or time zone', at(tape.line));
    if (start.weir !== WEIR_VERSION)
      report({ ...at(tape.line), severity: 'warning', message: `Weir ${start.weir} recorded this run` });
    const stop = new Run(start, tape, output).play();
    if (!stop) continue;
    // A full disk cuts a line short.
    const cause = tape.isAtGap ? GAP : stop.cause;
    // A crash can cut the last line short.
    if (tape.isAtEndOfRun) report({ ...at(stop.line), severity: 'warning', message: `the run ends here: ${cause}` });
    else report({ ...at(stop.line), severity: 'error', message: `${cause}; the rest of this run is left out` });
    while (!tape.isAtEndOfRun) tape.advance();
  }
}

function isRunnable({ time, seed, timeZone }: RunStart): boolean {
  try {
    new Engine({ startTime: time, timeZone }).close();
    return typeof time === 'number' && Number.isSafeInteger(seed);
  } catch {
    return false;
  }
}

/** One correlator's life. */
class Run {
  readonly #player: Player;
  readonly #engine: Engine;
  #channel = DEFAULT_CHANNEL;

  constructor(
    { time, seed, timeZone, isPersistent }: RunStart,
    private readonly tape: Tape,
    output: ReplayOutput,
  ) {
    const player = (this.#player = new Player(tape, (record) => this.#attempt(record)));
    this.#engine = new Engine({
      ...{ startTime: time, seed, timeZone, witness: player, yieldAfterMs: LAST_STEP_MS },
      persistence: isPersistent ? { requestSnapshot: () => 0 } : undefined,
      onPrint: (text) => void (player.stop || output.onPrint(text)),
      onLog: (record) => void (player.stop || output.onLog(record)),
      shouldInterrupt: (running) => {
        if (tape.isAtEndOfRun) player.stopHere(`an action of ${running.monitor} was under way`);
        return output.shouldInterrupt(running) || player.stop !== undefined;
      },
    });
    this.#engine.subscribe((event) => void (player.stop || output.receiver(event)), output.channels);
    this.#engine.dock.programs.isPersistent = isPersistent;
    player.runtime = this.#engine.dock.runtime;
  }

  play(): Stop | undefined {
    const player = this.#player;
    for (let record = player.take(); record; record = player.take()) this.#attempt(record);
    this.#engine.close();
    return player.stop;
  }

  #attempt(record: LogRecord): void {
    try {
      this.#perform(record);
    } catch (error) {
      const isRefusal = [InputError, CompileError, SnapshotError].some((kind) => error instanceof kind);
      if (isRefusal && this.tape.next?.record[0] === 'REFUSED') this.#player.take();
      else this.#player.stopHere(isRefusal ? (error as Error).message : `cannot follow this record: ${String(error)}`);
    }
  }

  #perform(record: LogRecord): unknown {
    const engine = this.#engine;
    if (record[0] === 'EVENT') return engine.sendString(record[1], this.#channel);
    const { dock } = engine;
    const { runtime, plugins } = dock;
    const eventOf = (recorded: RecordedValue): EventValue => valueOf(recorded, runtime) as EventValue;
    switch (record[0]) {
      case 'CHANNEL':
        return (this.#channel = record[1]);
      case 'TIME':
        return engine.advanceTime(record[1]);
      case 'SETTIME':
        return engine.setTime(record[1]);
      case 'INJECT':
        return engine.inject(record[1]);
      case 'REPLACE':
        return engine.replace(record[1], record[2]);
      case 'DELETE':
        return engine.remove(record[1], record[2]);
      case 'RESUME':
        return engine.resume();
      case 'RECOVER': {
        const parts = new Map(record[2].map(([name, text]) => [name, Buffer.from(text, 'base64')]));
        return recover(dock, { version: record[1], parts }, record[3]);
      }
      case 'DELIVER':
        return dock.deliver(eventOf(record[1]), targetOf(record[2]));
      case 'PUBLISH':
        return dock.publish(eventOf(record[1]), record[2]);
      case 'PLUGIN': {
        // The player answers in their place.
        const bind = () => (): void => undefined;
        const methods = record[2].map(([name, signature]) => ({ name, signature: parseSignature(signature), bind }));
        return plugins.install(record[1], methods);
      }
      case 'SEND':
        return ignoringEplErrors(() => plugins.sendInCall(eventOf(record[1]), targetOf(record[2])));
      case 'WAIT':
        return plugins.waitForRoom(record[1]);
      case 'KILL':
        return record[2].forEach((name) => runtime.monitors.delete(name, true));
      case 'RESERVE':
        return runtime.channels.reserveOnly(record[2]);
      case 'TRACE':
        return engine.probe.setEventLogging(record[2]);
      case 'SEEN':
      case 'OBSERVED':
        return undefined;
      case 'REFUSED':
        return this.#player.stopHere('the replay has accepted what the run refused');
      case 'RETURNED':
      case 'THREW':
      case 'INTERRUPTED':
        return this.#player.stopHere(`the run called ${record[1]}, and the replay does not`);
      default:
        return this.#player.stopHere(`&${record[0]} is not a record of an input log`);
    }
  }
}

function targetOf(destination: RecordedDestination): string | ContextHandle {
  return typeof destination === 'string' ? destination : new ContextHandle(...destination);
}

/** The plug-in got such an error, and the log has what it made of it. */
function ignoringEplErrors(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof EplError)) throw error;
  }
}
