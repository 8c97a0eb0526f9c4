import type { MethodBinding } from '../../engine/plugin-methods.js';
import type { Witness } from '../../engine/witness.js';
import { EplError, INTERRUPT } from '../../runtime/errors.js';
import { DEFAULT_CHANNEL } from '../../runtime/execution/channels.js';
import type { ContextHandle } from '../../runtime/values/handles.js';
import type { EventValue } from '../../runtime/values/struct.js';
import type { Snapshot } from '../persistence/snapshot.js';
import {
  CONTINUATION,
  MAX_RECORD_LINE,
  type Interventions,
  type LogRecord,
  type RecordedDestination,
} from './format.js';
import { HOST_RETURNED, Observations } from './observations.js';
import { recordEvent, recordValue } from './values.js';

const FLUSH_CHARACTERS = 64 * 1024;
/** An event that has none of this can be a line as it is. */
const NOT_A_LINE = /^[&+#(]|\p{Cc}/u;

type WithoutFirst<List> = List extends [unknown, ...infer Rest] ? Rest : never;

export function destinationOf(target: string | ContextHandle): RecordedDestination {
  return typeof target === 'string' ? target : [target.id, target.name, target.isPublic];
}

/** Writes an input log. Its owner calls `flush` before any output leaves, so the log explains all that anyone saw. */
export class Recorder implements Witness {
  readonly #observations = new Observations();
  #text = '';
  #channel = DEFAULT_CHANNEL;

  constructor(private readonly file: { write(lines: string): void }) {}

  record(...[name, ...args]: LogRecord): void {
    // An earlier run may have ended in the middle of a line.
    if (name === 'START') this.#text += '\n';
    let line = `&${name} ${JSON.stringify(args)}`;
    while (line.length > MAX_RECORD_LINE) {
      const end = MAX_RECORD_LINE - (line.codePointAt(MAX_RECORD_LINE - 1)! > 0xffff ? 1 : 0);
      this.#add(line.slice(0, end));
      line = CONTINUATION + line.slice(end);
    }
    this.#add(line);
  }

  event(text: string, channel: string): void {
    if (channel !== this.#channel) this.record('CHANNEL', (this.#channel = channel));
    if (text.length > MAX_RECORD_LINE || NOT_A_LINE.test(text)) this.record('EVENT', text);
    else this.#add(text);
  }

  recovery({ version, parts }: Snapshot, now: number | null): void {
    this.record(
      'RECOVER',
      version,
      Array.from(parts, ([name, bytes]): [string, string] => [name, Buffer.from(bytes).toString('base64')]),
      now,
    );
  }

  intervene<Name extends keyof Interventions>(name: Name, ...args: WithoutFirst<Interventions[Name]>): void {
    this.record(...([name, this.#observations.of(HOST_RETURNED).count + 1, ...args] as unknown as LogRecord));
  }

  /** `hasOutput` says that some is about to leave. A replay then knows how far to follow a step that never ends. */
  flush(hasOutput = false): void {
    if (hasOutput && this.#observations.of(HOST_RETURNED).count > 0) this.intervene('SEEN');
    if (this.#text !== '') this.file.write(this.#text);
    this.#text = '';
  }

  observe(question: string, ask: () => boolean): boolean {
    const answer = ask();
    const observation = this.#observations.of(question);
    observation.count++;
    if (answer !== observation.answer) this.record('OBSERVED', question, observation.count, answer);
    return (observation.answer = answer);
  }

  consult<Value>(question: string, ask: () => Value): Value {
    let value: Value;
    try {
      value = ask();
    } catch (error) {
      if (error instanceof EplError) this.record('THREW', question, error.type, error.message);
      if (error === INTERRUPT) this.record('INTERRUPTED', question);
      throw error;
    }
    this.record('RETURNED', question, recordValue(value));
    return value;
  }

  hostReturned(): void {
    this.#observations.of(HOST_RETURNED).count++;
  }

  pluginInstalled(library: string, methods: readonly MethodBinding[]): void {
    this.record(
      'PLUGIN',
      library,
      methods.map(({ name, signature }): [string, string] => [name, signature.outline.name]),
    );
  }

  pluginSends(event: EventValue, destination: string | ContextHandle): void {
    this.record('SEND', recordEvent(event), destinationOf(destination));
  }

  pluginWaits(depth: number): void {
    this.record('WAIT', depth);
  }

  #add(line: string): void {
    this.#observations.recordPassed();
    this.#text += `${line}\n`;
    if (this.#text.length >= FLUSH_CHARACTERS) this.flush();
  }
}
