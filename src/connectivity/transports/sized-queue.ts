/** Roughly what the objects around a message take. */
const OVERHEAD_BYTES = 512;

/** A queue of messages that knows about how much memory they take. */
export class SizedQueue<Item> {
  bytes = 0;
  #items: Item[] = [];
  #start = 0;

  constructor(private readonly sizeOf: (item: Item) => number) {}

  get length(): number {
    return this.#items.length - this.#start;
  }

  at(index: number): Item | undefined {
    return this.#items[this.#start + index];
  }

  push(item: Item): void {
    this.#items.push(item);
    this.bytes += this.sizeOf(item) + OVERHEAD_BYTES;
  }

  /** Up to so many from the front. */
  peek(count: number): Item[] {
    return this.#items.slice(this.#start, this.#start + count);
  }

  take(count: number): Item[] {
    const taken = this.peek(count);
    for (const item of taken) this.bytes -= this.sizeOf(item) + OVERHEAD_BYTES;
    this.#start += taken.length;
    if (this.#start >= this.length) {
      this.#items = this.#items.slice(this.#start);
      this.#start = 0;
    }
    return taken;
  }
}
