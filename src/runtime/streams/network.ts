import { Heap } from '../collections/heap.js';
import { List } from '../collections/list.js';
import type { Runtime } from '../execution/runtime.js';
import type { Query } from './query.js';
import type { Stream, StreamListener } from './stream.js';

const compareAge = (a: StreamListener, b: StreamListener): number => a.id - b.id;

/** Runs the activations of one context's streams: every affected query once, inputs first, and then the listeners. */
export class StreamNetwork {
  private readonly pending = new Heap<Query>();
  private readonly published = new List<Stream>();
  private readonly listeners = new List<StreamListener>();
  /** Queries that will give nothing after this activation. */
  private readonly exhausted = new List<Query>();
  private readonly ending = new List<Stream>();
  private isEnding = false;
  private horizon = 0;

  schedule(query: Query): void {
    if (query.isScheduled) return;
    query.isScheduled = true;
    this.pending.push(query);
  }

  /** Passes a stream's lot to those of its consumers whose id is at most `horizon`. */
  publish(stream: Stream, horizon: number): void {
    const { queries, listeners } = stream.outlet;
    this.published.push(stream);
    for (let index = 0; index < queries.length; index++) {
      if (queries[index]!.id <= horizon) this.schedule(queries[index]!);
    }
    for (let index = 0; index < listeners.length; index++) {
      if (listeners[index]!.id <= horizon) this.listeners.push(listeners[index]!);
    }
  }

  /**
   * Activates the network for one item of one stream. While there is one item and one path for it to follow, it needs no
   * lot, and nothing needs ordering.
   */
  flow(runtime: Runtime, source: Stream, first: unknown, horizon: number): void {
    for (let stream = source, item = first; item !== undefined;) {
      const { soleQuery: query, soleListener, lot } = stream.outlet;
      if (soleListener !== null) {
        if (soleListener.id <= horizon) runtime.act(soleListener, item);
        break;
      }
      // Whatever has been created on the way must not see the item.
      if (query === null || query.plan.accept === null || runtime.counters.sequence > horizon) {
        lot.push(item);
        return this.flowLot(runtime, stream, horizon);
      }
      stream = query;
      item = this.takeOutput(runtime, query, runtime.act(query, item), horizon);
    }
    if (this.exhausted.size > 0) this.endExhausted(runtime);
  }

  /** The rest of `flow`, after a query has had the item and returned `sole`. */
  flowOn(runtime: Runtime, query: Query, sole: unknown, horizon: number): void {
    this.flow(runtime, query, this.takeOutput(runtime, query, sole, horizon), horizon);
  }

  /** Gives the one item that a query has put out. If there are more, it completes the activation instead. */
  private takeOutput(runtime: Runtime, query: Query, sole: unknown, horizon: number): unknown {
    if (query.isExhausted) this.exhausted.push(query);
    const { lot } = query.outlet;
    if (lot.size <= 1) return lot.size === 1 ? lot.pop() : sole;
    this.flowLot(runtime, query, horizon);
    return undefined;
  }

  private flowLot(runtime: Runtime, stream: Stream, horizon: number): void {
    this.publish(stream, horizon);
    this.activate(runtime, horizon);
  }

  activate(runtime: Runtime, horizon: number): void {
    const { pending, listeners, published, exhausted } = this;
    this.horizon = horizon;
    for (let query = pending.pop(); query !== undefined; query = pending.pop()) {
      const sole = query.live ? runtime.act(query, undefined) : undefined;
      if (sole !== undefined) query.outlet.lot.push(sole);
      query.isScheduled = false;
      if (query.outlet.lot.size > 0) this.publish(query, horizon);
      if (query.isExhausted) exhausted.push(query);
    }
    if (listeners.size > 1) listeners.sort(compareAge);
    for (let index = 0; index < listeners.size; index++) {
      const listener = listeners.at(index);
      if (listener.live) runtime.act(listener, undefined);
    }
    listeners.clear();
    while (published.size > 0) published.pop().outlet.lot.clear();
    this.endExhausted(runtime);
  }

  /** For the query that `activate` is running: whether nothing else is due before this listener of its own. */
  isNext(listener: StreamListener): boolean {
    return this.pending.size === 0 && this.listeners.size === 0 && listener.id <= this.horizon;
  }

  private endExhausted(runtime: Runtime): void {
    while (this.exhausted.size > 0) {
      const query = this.exhausted.pop();
      query.quit();
      if (query.instance.activities === null) runtime.monitors.end(query.instance, 'NO_LISTENERS');
    }
  }

  /** Quits a stream. What that ends in turn is worked off here, since a chain of streams may be very long. */
  end(stream: Stream): void {
    this.ending.push(stream);
    if (this.isEnding) return;
    this.isEnding = true;
    while (this.ending.size > 0) this.ending.pop().quit();
    this.isEnding = false;
  }
}
