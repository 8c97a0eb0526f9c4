import type { Broker } from './broker.js';
import { Header, type Log } from './names.js';

/**
 * Appends what a node's clients send to one partition's log. Only one record is under way at a time, so none overtakes
 * one that failed, and the partition can tell a repeated attempt by its serial, however late that comes.
 */
export class InputWriter {
  #serial = 0;
  #tail: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly broker: Broker,
    private readonly log: Log,
    private readonly sender: string,
    private readonly signal: AbortSignal,
  ) {}

  /** Resolves once JetStream has them. It waits while the log is full or out of reach. */
  append(records: readonly Uint8Array[]): Promise<unknown> {
    const { broker, log, signal } = this;
    return (this.#tail = this.#tail.then(async () => {
      for (const record of records) {
        const fields = { [Header.Sender]: this.sender, [Header.Serial]: ++this.#serial };
        await broker.insist(`append to ${log.stream}`, () => broker.append(log, record, fields), signal);
      }
    }));
  }
}
