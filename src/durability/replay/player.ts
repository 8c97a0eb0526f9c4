import { YIELD, type Witness } from '../../engine/witness.js';
import { INTERRUPT, raise } from '../../runtime/errors.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { INTERVENTIONS, type LogRecord } from './format.js';
import { HOST_RETURNED, Observations } from './observations.js';
import { GAP, type Entry } from './reader.js';
import { valueOf } from './values.js';

/** Why a run cannot be played on from a line. */
export interface Stop {
  readonly line: number;
  readonly cause: string;
}

/** The records of a log, with one of look-ahead. */
export class Tape {
  next: Entry | undefined;
  /** Of the last record that was taken. */
  line = 0;

  constructor(private readonly entries: Iterator<Entry, void>) {
    this.advance();
  }

  get isAtEndOfRun(): boolean {
    return this.next === undefined || this.next.record[0] === 'START';
  }

  get isAtGap(): boolean {
    return this.next?.record === GAP;
  }

  advance(): void {
    this.line = this.next?.line ?? this.line;
    this.next = this.entries.next().value ?? undefined;
  }
}

/** Gives an engine the answers that the recorded one got, and has `perform` do the steps. */
export class Player implements Witness {
  runtime!: Runtime;
  stop: Stop | undefined;
  readonly #observations = new Observations();

  constructor(
    private readonly tape: Tape,
    private readonly perform: (record: LogRecord) => void,
  ) {}

  /** Undefined at the end of the run. */
  take(): LogRecord | undefined {
    const { tape } = this;
    if (this.stop || tape.isAtEndOfRun) return undefined;
    const { record } = tape.next!;
    tape.advance();
    this.#observations.recordPassed();
    if (typeof record === 'string') return void this.stopHere(record);
    if (record[0] !== 'OBSERVED') return record;
    this.#observations.of(record[1]).answer = record[3];
    return record;
  }

  stopHere(cause: string): void {
    this.stop ??= { line: this.tape.line, cause };
  }

  observe(question: string, ask: () => boolean): boolean {
    const observation = this.#observations.of(question);
    const next = this.tape.next?.record;
    observation.count++;
    if (next?.[0] === 'OBSERVED' && next[1] === question && next[2] === observation.count) this.take();
    // A crash may have kept the answer that ended a step out of the log.
    const isOpen = this.tape.isAtEndOfRun || this.stop !== undefined;
    return (isOpen && question === YIELD && ask()) || (observation.answer ?? ask());
  }

  consult<Value>(question: string): Value {
    for (let record = this.take(); record; record = this.take()) {
      if (record[0] !== 'RETURNED' && record[0] !== 'THREW' && record[0] !== 'INTERRUPTED') this.perform(record);
      else if (record[1] !== question) this.stopHere(`the replay calls ${question}, where the run called ${record[1]}`);
      else if (record[0] === 'RETURNED') return valueOf(record[2], this.runtime) as Value;
      else if (record[0] === 'THREW') raise(record[2], record[3]);
      else throw INTERRUPT;
    }
    this.stopHere(`the log has no result for ${question}`);
    throw INTERRUPT;
  }

  hostReturned(): void {
    const count = ++this.#observations.of(HOST_RETURNED).count;
    const isDue = (record: Entry['record'] | undefined, wanted: number): boolean =>
      INTERVENTIONS.includes(record?.[0]) && record![1] === wanted;
    for (let wanted = count; !this.stop && isDue(this.tape.next?.record, wanted); wanted = 1) {
      this.perform(this.take()!);
      this.#observations.of(HOST_RETURNED).count = 1;
    }
  }

  // The log has these already.
  pluginInstalled(): void {}
  pluginSends(): void {}
  pluginWaits(): void {}
}
