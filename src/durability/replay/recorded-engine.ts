import { WEIR_VERSION } from '../../component/version.js';
import type { DeleteOptions, DeletionTargets } from '../../engine/deletion.js';
import type { Dock } from '../../engine/dock.js';
import { Engine } from '../../engine/engine.js';
import { CompileError, InputError } from '../../engine/errors.js';
import type { EngineOptions } from '../../engine/options.js';
import type { ReplaceOptions, ReplaceReport } from '../../engine/reload/report.js';
import type { Diagnostic } from '../../language/diagnostics/diagnostic.js';
import type { Source } from '../../language/source.js';
import { DEFAULT_CHANNEL } from '../../runtime/execution/channels.js';
import { INPUT_LOG_VERSION } from './format.js';
import { destinationOf, type Recorder } from './recorder.js';
import { recordEvent } from './values.js';

/** An engine on one thread and an external clock that writes each call of a correlator down before it makes it. */
export class RecordedEngine extends Engine {
  readonly #recorder: Recorder;

  constructor(options: EngineOptions, recorder: Recorder) {
    const seed = options.seed ?? Math.floor(Math.random() * 2 ** 53);
    super({ ...options, seed, threads: 1, witness: recorder });
    this.#recorder = recorder;
    recorder.record('START', {
      format: INPUT_LOG_VERSION,
      weir: WEIR_VERSION,
      time: this.currentTime,
      seed,
      timeZone: options.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
      isPersistent: options.persistence !== undefined,
    });
  }

  override get dock(): Dock {
    const dock = super.dock;
    return {
      ...dock,
      deliver: (event, destination) => {
        this.#recorder.record('DELIVER', recordEvent(event), destinationOf(destination));
        dock.deliver(event, destination);
      },
      publish: (event, channel) => {
        this.#recorder.record('PUBLISH', recordEvent(event), channel);
        dock.publish(event, channel);
      },
    };
  }

  override sendString(text: string, channel: string = DEFAULT_CHANNEL): void {
    this.#recorder.event(text, channel);
    this.#refusable(() => super.sendString(text, channel));
  }

  override advanceTime(time: number): void {
    this.#recorder.record('TIME', time);
    this.#refusable(() => super.advanceTime(time));
  }

  override setTime(time: number): void {
    this.#recorder.record('SETTIME', time);
    this.#refusable(() => super.setTime(time));
  }

  override inject(sources: Source | readonly Source[]): Diagnostic[] {
    this.#recorder.record('INJECT', [sources].flat());
    return this.#refusable(() => super.inject(sources));
  }

  override replace(sources: readonly Source[], options: ReplaceOptions = {}): ReplaceReport {
    this.#recorder.record('REPLACE', sources, options);
    return this.#refusable(() => super.replace(sources, options));
  }

  override remove(targets: DeletionTargets, options: DeleteOptions = {}): void {
    this.#recorder.record('DELETE', targets, options);
    this.#refusable(() => super.remove(targets, options));
  }

  override interrupt(targets: DeletionTargets, options: { force?: boolean } = {}): string[] {
    const names = super.interrupt(targets, options);
    if (names.length > 0) this.#recorder.intervene('KILL', names);
    return names;
  }

  override resume(): void {
    this.#recorder.record('RESUME');
    super.resume();
  }

  #refusable<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (error instanceof InputError || error instanceof CompileError) this.#recorder.record('REFUSED');
      throw error;
    }
  }
}
