import type { Outbound } from '../../connectivity/host/crossing.js';
import { Cell, type Notice } from './messages.js';

type TextNotice = Extract<Notice, { text: string }>;

const FLUSH_CHARACTERS = 64 * 1024;
const NOTICE_CHARACTERS = 100;
const MAX_UNREAD = 32;

/** Gathers what the EPL thread has to tell, in order, and holds it back when the server's thread cannot keep up. */
export class Outbox {
  /** Runs before anything leaves, and before the thread waits. */
  beforeFlush: ((hasNotices: boolean) => void) | undefined;
  #notices: Notice[] = [];
  #characters = 0;
  readonly #transferred: ArrayBuffer[] = [];
  /** Events need an order only for each receiver, so each has one notice in a message. */
  readonly #events = new Map<number, Extract<Notice, { kind: 'events' }>>();
  #userStatus: Map<string, string | undefined> | undefined;

  constructor(
    private readonly post: (notices: Notice[], transferred: ArrayBuffer[]) => void,
    private readonly cells: Int32Array,
    /** Called while waiting. */
    private readonly serveUrgentCalls: () => void,
  ) {}

  add(notice: Notice): void {
    this.#notices.push(notice);
  }

  /** For memory in the next message that this thread needs no more. */
  handOver(buffers: ArrayBuffer[]): void {
    this.#transferred.push(...buffers);
  }

  log(node: string | undefined, line: string): void {
    const last = this.#notices.at(-1);
    this.#append(last?.kind === 'log' && last.node === node ? last : this.#open({ kind: 'log', node, text: '' }), line);
  }

  print(line: string): void {
    const last = this.#notices.at(-1);
    this.#append(last?.kind === 'print' ? last : this.#open({ kind: 'print', text: '' }), line);
  }

  event(receiver: number, line: string): void {
    let notice = this.#events.get(receiver);
    if (!notice) this.#events.set(receiver, (notice = this.#open({ kind: 'events', receiver, text: '', count: 0 })));
    notice.count++;
    this.#append(notice, line);
  }

  outbound(key: number, event: Outbound, size: number): void {
    const last = this.#notices.at(-1);
    if (last?.kind === 'outbound' && last.key === key) {
      last.events.push(event);
      last.size += size;
    } else {
      this.add({ kind: 'outbound', key, events: [event], size });
    }
    this.#grow(size);
  }

  /** For a notice of which there may be any number. */
  tell(notice: Notice): void {
    this.add(notice);
    this.#grow(NOTICE_CHARACTERS);
  }

  /** Only the last value of a key in each message is passed on. */
  setUserStatus(key: string, value: string | undefined): void {
    if (!this.#userStatus)
      this.add({ kind: 'userStatus', changes: (this.#userStatus = new Map<string, string | undefined>()) });
    this.#userStatus.set(key, value);
  }

  flush(): void {
    this.beforeFlush?.(this.#notices.length > 0);
    if (this.#notices.length === 0) return;
    Atomics.add(this.cells, Cell.Unread, 1);
    this.post(this.#notices, this.#transferred.splice(0));
    this.#notices = [];
    this.#characters = 0;
    this.#events.clear();
    this.#userStatus = undefined;
  }

  /** Flushes, and waits while the server's thread has much to read. */
  send(): void {
    this.waitUntil(() => Atomics.load(this.cells, Cell.Unread) < MAX_UNREAD);
  }

  /** Blocks the thread, which goes on answering urgent calls. */
  waitUntil(isOver: () => boolean): void {
    this.flush();
    for (;;) {
      const wakes = Atomics.load(this.cells, Cell.Wake);
      this.serveUrgentCalls();
      if (isOver()) return;
      Atomics.wait(this.cells, Cell.Wake, wakes);
    }
  }

  #open<Opened extends TextNotice>(notice: Opened): Opened {
    this.add(notice);
    return notice;
  }

  #append(notice: TextNotice, line: string): void {
    notice.text += `${line}\n`;
    this.#grow(line.length + 1);
  }

  #grow(characters: number): void {
    if ((this.#characters += characters) >= FLUSH_CHARACTERS) this.send();
  }
}
