import { EventEmitter, once } from 'node:events';
import { within } from '../../component/waiting.js';
import type { Message } from '../message.js';
import type { PluginContext } from '../plugin.js';
import { kindOf } from '../value-text.js';
import { SizedQueue } from './sized-queue.js';

/** From here on, senders wait. */
const MAX_WAITING_BYTES = 16 * 1024 * 1024;
/** During a stop, for the broker's next acknowledgement. */
const STOP_PATIENCE_MS = 3000;
/** For all acknowledgements, once EPL has finished. */
export const STOP_LIMIT_MS = 7000;

export interface Departure {
  /** A topic or a subject. */
  readonly address: string;
  readonly payload: Buffer;
  readonly message: Message;
  readonly chain: PluginContext;
  /** Acknowledged, or dropped. */
  isSettled: boolean;
}

/** Keeps what EPL has sent, in order, until a broker has acknowledged it. A subclass does the publishing. */
export abstract class BrokerOutbox<Item extends Departure> {
  published = 0;
  dropped = 0;
  protected readonly queue = new SizedQueue<Item>(({ payload }) => payload.length);
  /** So many from the front are on their way, or settled. */
  protected written = 0;
  readonly #progress = new EventEmitter().setMaxListeners(0);
  /** How many have left the front, settled. */
  #finished = 0;
  #abandoned = 0;
  #isAbandoned = false;

  get waiting(): number {
    return this.queue.length;
  }

  /** Takes the whole batch, and resolves once there is room for more. */
  async send(address: string, messages: Message[], chain: PluginContext): Promise<void> {
    const fault = this.addressFault(address);
    for (const message of messages) {
      try {
        if (fault !== undefined) throw new Error(fault);
        const item = this.prepare({ address, payload: bytesOf(message), message, chain, isSettled: false });
        if (this.#isAbandoned) this.#abandoned++;
        else this.queue.push(item);
      } catch (error) {
        this.dropped++;
        chain.drop(message, error, 'towardsTransport');
      }
    }
    this.advance();
    while (this.queue.bytes >= MAX_WAITING_BYTES) await once(this.#progress, 'change');
  }

  /** Resolves once all that it has been given so far is settled. False if a stop gave up on any. */
  async whenSent(): Promise<boolean> {
    const goal = this.#finished + this.queue.length;
    if (this.#abandoned > 0) return false;
    while (this.#finished < goal && !this.#isAbandoned) await once(this.#progress, 'change');
    return this.#finished >= goal;
  }

  /** From now on, it gives up once the broker has taken nothing for a while. */
  limitPatience(): void {
    let last: Item | undefined;
    let since = 0;
    setInterval(() => {
      const first = this.queue.at(0);
      if (first !== last) [last, since] = [first, performance.now()];
      else if (first && performance.now() - since >= STOP_PATIENCE_MS) this.#abandon();
    }, STOP_PATIENCE_MS / 10).unref();
  }

  /** Gives the broker its last chance, and tells how many messages it has not acknowledged. */
  async close(): Promise<number> {
    await within(STOP_LIMIT_MS, this.whenSent());
    this.#abandon();
    return this.#abandoned;
  }

  /** Why nothing can be published to it, if that is so. */
  protected abstract addressFault(address: string): string | undefined;

  /** To throw drops the message. */
  protected abstract prepare(departure: Departure): Item;

  /** Publishes from `written` on, as far as it may. */
  protected abstract write(): void;

  protected accept(item: Item): void {
    item.isSettled = true;
    this.published++;
  }

  protected drop(item: Item, cause: string): void {
    item.isSettled = true;
    this.dropped++;
    item.chain.drop(item.message, cause, 'towardsTransport');
  }

  protected advance(): void {
    while (this.queue.at(0)?.isSettled) {
      this.queue.take(1);
      this.#finished++;
      this.written = Math.max(this.written - 1, 0);
    }
    this.#progress.emit('change');
    this.write();
  }

  /** Drops what is waiting and whatever follows, so that no sender waits any longer. */
  #abandon(): void {
    this.#isAbandoned = true;
    this.#abandoned += this.queue.take(Infinity).filter(({ isSettled }) => !isSettled).length;
    this.#progress.emit('change');
  }
}

function bytesOf({ payload }: Message): Buffer {
  if (payload instanceof Uint8Array) return Buffer.from(payload.buffer, payload.byteOffset, payload.length);
  throw new Error(`the payload must be bytes, as the String codec makes, not ${kindOf(payload)}`);
}
