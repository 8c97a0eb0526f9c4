import { isUtf8 } from 'node:buffer';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { parseDirective } from '../../component/event-files/directives.js';
import type { Dock } from '../../engine/dock.js';
import { Engine } from '../../engine/engine.js';
import { InputError } from '../../engine/errors.js';
import { readEventString } from '../../engine/event-strings.js';
import type { EngineFigures } from '../../engine/figures.js';
import type { EngineOptions } from '../../engine/options.js';
import type { OutputEvent } from '../../engine/outputs.js';
import type { LogLevel } from '../../language/log-levels.js';
import { DEFAULT_CHANNEL } from '../../runtime/execution/channels.js';
import type { Application } from './application.js';
import type { Checkpoint } from './checkpoint-log.js';
import { ClusterError } from './errors.js';
import { EVERY_PARTITION, Partitioner } from './keys.js';
import type { LogRecord } from './log-reader.js';
import { digest, fingerprintOf, type Manifest } from './manifest.js';
import { describeBadLine, exceeds, NO_EXTERNAL_CLOCK } from './router.js';
import { NO_MARKS, passing, type TrimMarks } from './trim-marks.js';

/** What a checkpoint holds besides the engine. */
interface Ledger {
  /** The sequence of the last record of input. */
  position: number;
  /** When the broker stored that record. */
  positionTimeMs?: number;
  outputs: number;
  /** Lines of input: those that reached the engine, and those that could not. */
  received: number;
  bad: number;
  droppedOutputs: number;
  marks: TrimMarks;
}

interface Head extends Ledger {
  readonly serials: [string, number][];
  readonly manifest: string;
}

export interface Progress extends Readonly<Ledger> {
  /** The earliest time of a record that would fire a timer. */
  readonly wakeAtMs: number;
}

export interface Surroundings {
  /** Nothing in them may change what the engine does. */
  readonly options: EngineOptions;
  log(level: LogLevel, message: string): void;
  /** As `"channel",Type(...)`. Undefined if it cannot be written. */
  lineOf(event: OutputEvent): string | undefined;
  output(line: string): void;
}

/** The least recent is forgotten. */
const MAX_SENDERS = 1000;
const MAX_SENDER_LENGTH = 200;

/** A partition's engine, whose state and output are a function of the manifest and the records that it is given. */
export class StateMachine {
  /** Made at the first record, whose time it starts at. */
  #engine: Engine | undefined;
  #dock!: Dock;
  #ledger: Ledger = { position: 0, outputs: 0, received: 0, bad: 0, droppedOutputs: 0, marks: NO_MARKS };
  /** The last serial of each sender. */
  #serials = new Map<string, number>();
  readonly #partitioner: Partitioner;

  constructor(
    private readonly partition: number,
    private readonly manifest: Manifest,
    private readonly application: Application,
    private readonly surroundings: Surroundings,
  ) {
    this.#partitioner = new Partitioner(manifest);
  }

  get progress(): Progress {
    return { ...this.#ledger, wakeAtMs: this.#wakeAtMs() };
  }

  figures(): EngineFigures | undefined {
    return this.#engine?.figures();
  }

  /** A line of JSON and the engine's snapshot, compressed. Only after a record. Throws a `SnapshotError`. */
  save(): Checkpoint {
    const head = JSON.stringify({
      ...this.#ledger,
      serials: [...this.#serials],
      manifest: fingerprintOf(this.manifest),
    } satisfies Head);
    const bytes = gzipSync(`${head}\n${this.#engine!.snapshot()}`, { level: constants.Z_BEST_SPEED });
    return { bytes, sha256: digest(bytes) };
  }

  /** Throws a `SnapshotError` or a `ClusterError`. */
  restore(checkpoint: Uint8Array): void {
    const content = gunzipSync(checkpoint);
    const headEnd = content.indexOf('\n');
    const { serials, manifest, ...ledger } = JSON.parse(content.toString('utf8', 0, headEnd)) as Head;
    if (manifest !== fingerprintOf(this.manifest))
      throw new ClusterError('its checkpoint was made with another application or other settings');
    this.#ledger = ledger;
    this.#serials = new Map(serials);
    this.#adopt(Engine.restore(content.toString('utf8', headEnd + 1), this.#options()));
  }

  apply(record: LogRecord): void {
    const { externalClock, timerFrequency } = this.manifest;
    const { sequence, timeMs, data } = record;
    const time = externalClock ? 0 : Math.floor((timeMs * timerFrequency) / 1000) / timerFrequency;
    const engine = this.#engine ?? this.#start(time);
    if (time > engine.currentTime) engine.advanceTime(time);
    this.#ledger.position = sequence;
    this.#ledger.positionTimeMs = timeMs;
    this.#ledger.marks = passing(this.#ledger.marks, sequence, record.storedBytes);
    if (data.length === 0 || this.#isRepeated(record)) return;
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    const isText = isUtf8(bytes);
    for (const line of bytes.toString().split('\n')) {
      if (isText || !line.includes('\uFFFD')) this.#take(line.trim(), sequence);
      else this.#reject(line, sequence, 'it is not UTF-8');
    }
  }

  close(): void {
    this.#engine?.close();
  }

  #options(): EngineOptions {
    return { ...this.surroundings.options, seed: this.manifest.randomSeed + this.partition };
  }

  #start(startTime: number): Engine {
    const engine = this.#adopt(new Engine({ ...this.#options(), startTime }));
    for (const file of this.application) {
      if ('text' in file) engine.inject({ name: file.name, text: file.text });
      else for (const line of file.lines) this.#take(line, file.name);
    }
    return engine;
  }

  #adopt(engine: Engine): Engine {
    engine.subscribe((event) => this.#output(event), this.manifest.outputChannels);
    this.#dock = engine.dock;
    return (this.#engine = engine);
  }

  #isRepeated({ sender, serial }: LogRecord): boolean {
    if (sender === '' || sender.length > MAX_SENDER_LENGTH || !/^\d{1,15}$/.test(serial)) return false;
    const serials = this.#serials;
    if (Number(serial) <= (serials.get(sender) ?? -1)) return true;
    serials.delete(sender);
    serials.set(sender, Number(serial));
    if (serials.size > MAX_SENDERS) serials.delete(serials.keys().next().value!);
    return false;
  }

  /** `origin` is the sequence of a record, or the name of a file whose events are for every partition. */
  #take(line: string, origin: number | string): void {
    if (line === '') return;
    const engine = this.#engine!;
    try {
      const directive = parseDirective(line);
      if (directive?.kind === 'time' || directive?.kind === 'setTime') {
        if (!this.manifest.externalClock) throw new InputError(NO_EXTERNAL_CLOCK);
        if (directive.kind === 'time') engine.advanceTime(directive.seconds);
        else engine.setTime(directive.seconds);
      }
      if (directive) return;
      const dock = this.#dock;
      const { event, channel } = readEventString(line, dock.runtime.types, DEFAULT_CHANNEL);
      const home = typeof origin === 'string' ? EVERY_PARTITION : this.#partitioner.partitionOf(event);
      if (home !== EVERY_PARTITION && home !== this.partition)
        throw new InputError(`its key belongs to partition ${home}`);
      this.#ledger.received++;
      dock.deliver(event, channel);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.#reject(line, origin, error.message);
    }
  }

  #reject(line: string, origin: number | string, cause: string): void {
    this.#ledger.bad++;
    this.surroundings.log(
      'WARN',
      describeBadLine(line, typeof origin === 'string' ? origin : `record ${origin}`, cause),
    );
  }

  #output(event: OutputEvent): void {
    const { surroundings } = this;
    const { maxRecordBytes } = this.manifest;
    const line = surroundings.lineOf(event);
    if (line !== undefined && !exceeds(line, maxRecordBytes)) {
      this.#ledger.outputs++;
      return surroundings.output(line);
    }
    this.#ledger.droppedOutputs++;
    surroundings.log('ERROR', `Dropped a sent ${event.type}: a message can hold only ${maxRecordBytes} bytes`);
  }

  #wakeAtMs(): number {
    const engine = this.#engine;
    const { externalClock, timerFrequency } = this.manifest;
    if (!engine) return 0;
    if (externalClock) return Infinity;
    const { timers } = this.#dock.runtime.clock;
    const following = Math.round(engine.currentTime * timerFrequency) + 1;
    // Rounded so that it may be a tick early, which costs one more record, but never a tick late.
    const due = timers.hasParked ? following : Math.ceil(timers.nextDue() * timerFrequency - 1e-3);
    return Math.ceil((Math.max(following, due) * 1000) / timerFrequency);
  }
}
