import { Queue } from '../../runtime/collections/queue.js';
import { headersOf, isConflict, type Broker, type HeaderFields } from './broker.js';
import { Condition } from './condition.js';
import { ClusterError } from './errors.js';
import { Header, type Log } from './names.js';

const WINDOW_EVENTS = 2048;
const WINDOW_CHARACTERS = 256 * 1024;
const MAX_QUEUED_CHARACTERS = 2 * 1024 * 1024;

export interface OutputOwner {
  readonly partition: number;
  leaseHeld(): Promise<void>;
  /** The engine must wait while it is. */
  setFull(isFull: boolean): void;
}

/**
 * Stores a partition's outputs, of which the nth is always number n of its stream. Each is published on the condition
 * that the stream ends at the one before. So none is stored twice or out of turn, whoever tries and however late, and
 * the acknowledgement of one stands for all before it.
 */
export class OutputWriter {
  /** How many of those that the engine has made are known to be stored. */
  stored = 0;
  readonly #queue = new Queue<string>();
  #queuedCharacters = 0;
  /** Taken from the queue; its first is number `stored + 1`. */
  #window: string[] = [];
  /** The end of the stream, while that is ahead of `stored`. */
  #ahead: { readonly sequence: number; readonly text: string | undefined } | undefined;
  #isSure = false;
  readonly #condition = new Condition();

  constructor(
    private readonly broker: Broker,
    private readonly log: Log,
    private readonly owner: OutputOwner,
    private readonly signal: AbortSignal,
  ) {}

  get unstored(): number {
    return this.#queue.size + this.#window.length;
  }

  /** Each has a line end after it. */
  add(lines: string): void {
    for (const line of lines.slice(0, -1).split('\n')) this.#queue.push(line);
    this.#resize(lines.length);
    this.#condition.changed();
  }

  reached(count: number, timeoutMs?: number): Promise<boolean> {
    return this.#condition.until(() => this.stored >= count, this.signal, timeoutMs);
  }

  /** `checkpointed` outputs were made before the first that is added. */
  async run(checkpointed: number): Promise<never> {
    const { broker, log, signal } = this;
    this.stored = checkpointed;
    this.#condition.changed();
    for (;;) {
      await this.#condition.until(() => this.unstored > 0, signal);
      await broker.insist(`append to ${log.stream}`, (attempt) => this.#advance(attempt), signal);
    }
  }

  async #advance(signal: AbortSignal): Promise<void> {
    const isRetry = !this.#isSure;
    if (isRetry) await this.#findEnd(signal);
    this.#fillWindow();
    if (this.#ahead) return this.#passStored(this.#ahead);
    await this.owner.leaseHeld();
    signal.throwIfAborted();
    this.#isSure = false;
    // A lone output is refused with the true cause, where those behind it would only be out of turn.
    const count = isRetry ? 1 : this.#window.length;
    const fieldsOf = (number: number): HeaderFields => ({
      [Header.MessageId]: `${this.owner.partition}-${number}`,
      [Header.ExpectedLastSequence]: number - 1,
    });
    const { broker, log, stored } = this;
    for (let index = 0; index < count - 1; index++)
      broker.connection.publish(log.subject, this.#window[index], { headers: headersOf(fieldsOf(stored + index + 1)) });
    try {
      await broker.append(log, this.#window[count - 1]!, fieldsOf(stored + count));
    } catch (error) {
      if (isConflict(error) && !isRetry) return;
      throw error;
    }
    signal.throwIfAborted();
    this.#isSure = true;
    this.#settle(count);
  }

  async #findEnd(signal: AbortSignal): Promise<void> {
    const { broker, log, stored } = this;
    const { last_seq: sequence } = await broker.stateOf(log);
    if (sequence < stored)
      throw new ClusterError(`${log.stream} has lost outputs: it ends at ${sequence}, and ${stored} were stored`);
    const ahead = sequence > stored ? { sequence, text: (await broker.read(log, sequence))?.string() } : undefined;
    signal.throwIfAborted();
    this.#ahead = ahead;
    this.#isSure = true;
  }

  #passStored({ sequence, text }: { sequence: number; text: string | undefined }): void {
    const count = Math.min(sequence - this.stored, this.#window.length);
    if (this.stored + count === sequence) {
      this.#ahead = undefined;
      // As it would have been stored: a lone surrogate does not survive UTF-8.
      if (text !== undefined && text !== Buffer.from(this.#window[count - 1]!).toString())
        this.broker.log(
          'ERROR',
          `Output ${sequence} of partition ${this.owner.partition} differs from the one that ${this.log.stream} has: ` +
            'the application is not deterministic, or another program publishes there',
        );
    }
    this.#settle(count);
  }

  #fillWindow(): void {
    if (this.#window.length > 0) return;
    const [queue, window] = [this.#queue, this.#window];
    for (let characters = 0; queue.size > 0 && window.length < WINDOW_EVENTS && characters < WINDOW_CHARACTERS;) {
      characters += queue.peek().length;
      window.push(queue.shift());
    }
  }

  #settle(count: number): void {
    this.#resize(-this.#window.splice(0, count).reduce((sum, line) => sum + line.length + 1, 0));
    this.stored += count;
    this.#condition.changed();
  }

  #resize(characters: number): void {
    const wasFull = this.#queuedCharacters > MAX_QUEUED_CHARACTERS;
    this.#queuedCharacters += characters;
    if (wasFull !== this.#queuedCharacters > MAX_QUEUED_CHARACTERS) this.owner.setFull(!wasFull);
  }
}
