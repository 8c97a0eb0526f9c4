import type { Broker } from './broker.js';
import { Header, type Log } from './names.js';
import { DEFAULT_STORAGE } from './settings.js';
import { inputLimitOf } from './streams.js';
import { RECORD_OVERHEAD_BYTES } from './trim-marks.js';

/** Others write too, so a writer looks at the size of the log again after this much. */
const BYTES_PER_LOOK = 1024 * 1024;
/** About what the subject and the headers take. */
const ENVELOPE_BYTES = RECORD_OVERHEAD_BYTES + 128;

/**
 * Appends what a node's clients send to one partition's log. Only one record is under way at a time, so none overtakes
 * one that failed, and the partition can tell a repeated attempt by its serial, however late that comes.
 */
export class InputWriter {
  #serial = 0;
  #allowedBytes = 0;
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
    const purpose = `append to ${log.stream}`;
    return (this.#tail = this.#tail.then(async () => {
      for (const record of records) {
        const fields = { [Header.Sender]: this.sender, [Header.Serial]: ++this.#serial };
        if (this.#allowedBytes <= 0) this.#allowedBytes = await broker.insist(purpose, () => this.#room(), signal);
        await broker.insist(purpose, () => broker.append(log, record, fields), signal);
        this.#allowedBytes -= record.length + ENVELOPE_BYTES;
      }
    }));
  }

  async #room(): Promise<number> {
    const { config, state } = await this.broker.manager.streams.info(this.log.stream);
    const room = (inputLimitOf(config) ?? DEFAULT_STORAGE.maxInputBytes) - state.bytes;
    if (room <= 0) throw new Error('maximum bytes exceeded (cluster.maxInputMB)');
    return Math.min(room, BYTES_PER_LOOK);
  }
}
