import type { JsMsg } from '@nats-io/jetstream';

/** Tells a repeat among the last `count` messages or more. A stream that is made anew uses its numbers again. */
export class RecentMessages {
  /** By sequence number, the time at which the stream stored it. */
  #newer = new Map<number, number>();
  #older = new Map<number, number>();

  constructor(private readonly count: number) {}

  has({ info: { streamSequence, timestampNanos } }: JsMsg): boolean {
    return (this.#newer.get(streamSequence) ?? this.#older.get(streamSequence)) === timestampNanos;
  }

  add({ info: { streamSequence, timestampNanos } }: JsMsg): void {
    if (this.#newer.size >= this.count) [this.#older, this.#newer] = [this.#newer, new Map<number, number>()];
    this.#newer.set(streamSequence, timestampNanos);
  }

  clear(): void {
    this.#newer.clear();
    this.#older.clear();
  }
}
