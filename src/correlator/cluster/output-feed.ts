import type { Broker } from '../../durability/cluster/broker.js';
import { Condition } from '../../durability/cluster/condition.js';
import { lifetime } from '../../durability/cluster/lifetime.js';
import { LogReader } from '../../durability/cluster/log-reader.js';
import type { Log } from '../../durability/cluster/names.js';
import { counted } from '../../language/phrases.js';
import { quote } from '../../runtime/values/text.js';

export interface FeedTarget {
  /** Not 0 while the receiver is slow. */
  readonly gate: Int32Array;
  deliver(lines: string, count: number): void;
  abandon(reason: string): void;
}

const ADDRESSED = /^"(?:[^"\\\n]|\\.)*",[^\n]*$/;

/** Brings the outputs of all partitions to one receiver. If that is slow it falls behind, and no partition waits. */
export class OutputFeed {
  /** Undefined for all channels. */
  #prefixes: readonly string[] | undefined;
  /** For each partition, the last output that has been dealt with. */
  #positions: number[] = [];
  readonly #life: AbortController;
  readonly #condition = new Condition();

  constructor(
    private readonly target: FeedTarget,
    parent: AbortSignal,
  ) {
    this.#life = lifetime(parent);
  }

  listenTo(channels: readonly string[]): void {
    this.#prefixes = channels.includes('') ? undefined : channels.map((channel) => `${quote(channel)},`);
  }

  /** The receiver gets all that is stored after this has resolved. */
  async start(broker: Broker, logs: readonly Log[], maxRecordBytes: number): Promise<void> {
    const { signal } = this.#life;
    const ends = logs.map((log) => broker.insist(`read ${log.stream}`, () => broker.stateOf(log), signal));
    this.#positions = (await Promise.all(ends)).map((state) => state.last_seq);
    for (const [partition, log] of logs.entries()) {
      const missed = (first: number, last: number): void =>
        broker.log(
          'WARN',
          `A receiver has missed ${counted(last - first + 1, 'output')} that ${log.stream} no longer has`,
        );
      const reader = new LogReader(broker, log, this.#positions[partition]!, { maxRecordBytes, missed }, signal);
      this.#follow(reader, partition).catch((error: Error) => {
        if (!signal.aborted) this.target.abandon(error.message);
      });
    }
  }

  gateChanged(): void {
    this.#condition.changed();
  }

  /** Resolves once it has passed that many outputs of each partition on, or has been closed. */
  async reached(counts: readonly number[]): Promise<void> {
    const isThere = (): boolean => this.#positions.every((position, partition) => position >= counts[partition]!);
    await this.#condition.until(isThere, this.#life.signal).catch(() => undefined);
  }

  close(): void {
    this.#life.abort();
  }

  async #follow(reader: LogReader, partition: number): Promise<never> {
    const decoder = new TextDecoder();
    const isOpen = (): boolean => Atomics.load(this.target.gate, 0) === 0;
    for (;;) {
      const records = await reader.next();
      while (!isOpen()) await this.#condition.until(isOpen, this.#life.signal);
      const lines = records.map(({ data }) => decoder.decode(data)).filter((line) => this.#isWanted(line));
      if (lines.length > 0) this.target.deliver(`${lines.join('\n')}\n`, lines.length);
      this.#positions[partition] = records.at(-1)!.sequence;
      this.#condition.changed();
    }
  }

  #isWanted(line: string): boolean {
    return (this.#prefixes?.some((prefix) => line.startsWith(prefix)) ?? true) && ADDRESSED.test(line);
  }
}
