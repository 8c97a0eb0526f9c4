import type { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Queue } from '../../../runtime/collections/queue.js';
import type { IafTransportHost } from '../../plugin.js';

/** Read ahead, for all streams together. */
const CAPACITY_BYTES = 4 * 1024 * 1024;
/** More than that and the system's buffers hold, so only a sender that never stops reaches it. */
const MAX_FINISH_BYTES = 24 * 1024 * 1024;
const FINISH_STEP_MS = 50;
/** After these, only a backlog keeps it reading, and a trickle does not. */
const PATIENT_STEPS = 10;
const BACKLOG_BYTES = 64 * 1024;

/**
 * Reads sockets and pipes, whose bytes cannot be had again. It reads ahead, so that a stream which breaks costs none
 * that had arrived, and passes one chunk on each time that the adapter is ready.
 */
export class Intake {
  readonly #steps = new Queue<() => void>();
  readonly #paused = new Set<Readable>();
  #waitingBytes = 0;
  #arrivedBytes = 0;
  #isPassing = false;

  constructor(private readonly host: Pick<IafTransportHost, 'ready'>) {}

  /** Settles after the last chunk has been taken: with the stream's error, or what `take` threw. */
  read(stream: Readable, take: (chunk: Buffer) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      let [streamError, refusal]: (Error | undefined)[] = [];
      stream.on('data', (chunk: Buffer) => {
        this.#arrivedBytes += chunk.length;
        if ((this.#waitingBytes += chunk.length) > CAPACITY_BYTES) this.#paused.add(stream.pause());
        this.#enqueue(() => {
          this.#waitingBytes -= chunk.length;
          try {
            if (!refusal) take(chunk);
          } catch (error) {
            refusal = error as Error;
            stream.destroy();
          }
        });
      });
      stream.on('error', (error) => (streamError = error));
      stream.on('close', () => {
        this.#paused.delete(stream);
        const failure = streamError ?? (stream.readableEnded ? undefined : new Error('it was closed here'));
        this.#enqueue(() => ((refusal ?? failure) ? reject(refusal ?? failure!) : resolve()));
      });
    });
  }

  /** Passes on all that has been sent so far, whether or not the adapter is ready. */
  async finish(): Promise<void> {
    const limit = this.#arrivedBytes + MAX_FINISH_BYTES;
    for (let step = 1, hasMore = true; hasMore; step++) {
      const before = this.#arrivedBytes;
      this.#stepThroughAll();
      await sleep(FINISH_STEP_MS);
      // On a busy machine the time may be up before the streams have had their turn.
      await nextTurn();
      hasMore = this.#arrivedBytes - before > (step < PATIENT_STEPS ? 0 : BACKLOG_BYTES) && this.#arrivedBytes < limit;
    }
    this.#stepThroughAll();
  }

  /** Throws if input is left. */
  close(): void {
    const unread = this.#waitingBytes;
    while (this.#steps.size > 0) this.#steps.shift();
    if (unread > 0) throw new Error(`at least ${unread} bytes of its input were not read`);
  }

  #enqueue(step: () => void): void {
    this.#steps.push(step);
    if (!this.#isPassing) void this.#pass();
  }

  async #pass(): Promise<void> {
    this.#isPassing = true;
    while (this.#steps.size > 0) {
      await this.host.ready();
      if (this.#steps.size > 0) this.#step();
    }
    this.#isPassing = false;
  }

  #stepThroughAll(): void {
    while (this.#steps.size > 0) this.#step();
  }

  #step(): void {
    this.#steps.shift()();
    if (this.#waitingBytes > CAPACITY_BYTES / 2) return;
    for (const stream of this.#paused) stream.resume();
    this.#paused.clear();
  }
}
