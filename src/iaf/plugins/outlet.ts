import { Queue } from '../../runtime/collections/queue.js';
import { Changes } from '../changes.js';
import type { IafMessage, IafTransport } from '../plugin.js';
import type { Tally } from '../tally.js';

interface Parcel {
  readonly message: IafMessage;
  readonly heading: string | undefined;
}

/** Hands upstream messages to one transport, one at a time. One counts as sent when the transport has flushed it, if it flushes. */
export class Outlet {
  /** Those that it has been given, flushed or not. */
  handedCount = 0;
  readonly #changes = new Changes();
  readonly #waiting = new Queue<Parcel>();
  /** Handed over, and not yet flushed. */
  readonly #handed: Parcel[] = [];
  #isPaused = true;
  #isClosed = false;
  #hasLostMessages = false;

  constructor(
    private readonly name: string,
    private readonly transport: IafTransport<never>,
    private readonly tally: Tally,
  ) {
    void this.#feed();
  }

  get size(): number {
    return this.#waiting.size + this.#handed.length;
  }

  push(message: IafMessage, heading: string | undefined): void {
    this.#waiting.push({ message, heading });
    if (this.#isClosed) this.close();
    this.#changes.notify();
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#changes.notify();
  }

  emptied(): Promise<void> {
    return this.#changes.until(() => this.size === 0);
  }

  /** Logs what is left, and from now on what comes. Tells whether there has been nothing. */
  close(): boolean {
    this.#hasLostMessages ||= this.size > 0;
    this.#isClosed = true;
    while (this.#waiting.size > 0) this.#handed.push(this.#waiting.shift());
    this.#reject(this.#handed.splice(0), 'it was closed before it could send this');
    this.#changes.notify();
    return !this.#hasLostMessages;
  }

  async #feed(): Promise<void> {
    const hasWork = (): boolean => this.#waiting.size > 0 && !this.#isPaused;
    for (; !this.#isClosed; await this.#changes.until(() => hasWork() || this.#isClosed)) {
      while (hasWork()) {
        const parcel = this.#waiting.shift();
        this.#handed.push(parcel);
        this.handedCount++;
        try {
          if (!this.transport.send) throw new Error('it cannot send');
          const sending = this.transport.send(parcel.message, parcel.heading);
          if (sending) await sending;
          if (!this.transport.flush) this.#countSent();
        } catch (error) {
          this.#reject(this.#handed.splice(-1), error);
        }
      }
      try {
        if (this.#handed.length > 0) await this.transport.flush?.();
        this.#countSent();
      } catch (error) {
        this.#reject(this.#handed.splice(0), error);
      }
      this.#changes.notify();
    }
  }

  #countSent(): void {
    this.tally.transportSent += this.#handed.length;
    this.#handed.length = 0;
  }

  #reject(parcels: readonly Parcel[], cause: unknown): void {
    for (const { message } of parcels)
      this.tally.noteRejected('upstream', { name: `transport ${this.name}` }, cause, message, Infinity);
  }
}
