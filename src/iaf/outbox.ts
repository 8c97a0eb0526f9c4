import { setImmediate as nextTurn } from 'node:timers/promises';
import { Changes } from './changes.js';

/** A sink, or the receivers on the adapter's port. Call the outbox's `update` after a change. */
export interface OutboxReader {
  /** The number of the first event that it has not got for certain. */
  position: number;
  /** Whether it can take events now. */
  isOpen: boolean;
  /** Whether events are on their way to it. */
  isBusy: boolean;
}

/** While `draining`, transports wait and the events go on; while `halted`, both wait. */
export type Phase = 'running' | 'draining' | 'halted';

const CAPACITY_EVENTS = 10_000;
const CAPACITY_CHARACTERS = 4_000_000;
const OVERFULL_FACTOR = 4;
/** A transport that never has to wait must still let the port be served. */
const CALLS_PER_TURN = 1024;
const READY = Promise.resolve();

/**
 * The events on their way to correlators: one log, in which each reader has a position. An event stays until all have
 * it, so a reader that takes another's place starts with what that one missed.
 */
export class Outbox {
  readonly changes = new Changes();
  /** Those that every reader has got, and so the number of the first that is kept. */
  sentCount = 0;
  isSuspended = false;
  phase: Phase = 'halted';
  #lines: string[] = [];
  #characters = 0;
  #areAllOpen = false;
  #calls = 0;
  #room: Promise<void> | undefined;
  readonly #readers = new Set<OutboxReader>();

  get size(): number {
    return this.#lines.length;
  }

  /** Each is an event string, perhaps after a channel. */
  get lines(): readonly string[] {
    return this.#lines;
  }

  /** Whether events can leave. */
  get isFlowing(): boolean {
    return this.#areAllOpen && !this.isSuspended && this.phase !== 'halted';
  }

  /** Transports that answer upstream events fill it without asking. */
  get isOverfull(): boolean {
    return this.#holds(OVERFULL_FACTOR);
  }

  push(line: string): void {
    this.#lines.push(line);
    this.#characters += line.length;
    this.changes.notify();
  }

  /** Resolves when transports may read more. */
  ready(): Promise<void> {
    if (++this.#calls % CALLS_PER_TURN !== 0 && this.#hasRoom()) return READY;
    // One for all, since a transport that answers upstream events asks without waiting.
    return (this.#room ??= this.#waitForRoom());
  }

  setPhase(phase: Phase): void {
    this.phase = phase;
    this.update();
  }

  attach(reader: OutboxReader): void {
    if (!this.#readers.has(reader)) reader.position = this.sentCount;
    this.#readers.add(reader);
    this.update();
  }

  detach(reader: OutboxReader): void {
    this.#readers.delete(reader);
    this.update();
  }

  hasEventsFor(reader: OutboxReader): boolean {
    const isBehind = this.#readers.has(reader) && reader.position < this.sentCount + this.size;
    return isBehind && reader.isOpen && !this.isSuspended && this.phase !== 'halted';
  }

  /** The next of them, up to its capacity. */
  eventsFor({ position }: OutboxReader): string[] {
    const lines = this.#lines.slice(position - this.sentCount, position - this.sentCount + CAPACITY_EVENTS);
    if (this.#characters <= CAPACITY_CHARACTERS) return lines;
    let characters = 0;
    return lines.filter((line) => (characters += line.length) - line.length < CAPACITY_CHARACTERS);
  }

  update(): void {
    const readers = [...this.#readers];
    this.#areAllOpen = readers.length > 0 && readers.every(({ isOpen }) => isOpen);
    if (readers.length > 0) {
      const passed = Math.min(...readers.map(({ position }) => position)) - this.sentCount;
      for (const line of this.#lines.splice(0, passed)) this.#characters -= line.length;
      this.sentCount += passed;
    }
    this.changes.notify();
  }

  /** Resolves once no event is on its way, and none can follow. */
  atRest(): Promise<void> {
    return this.changes.until(() => ![...this.#readers].some((reader) => reader.isBusy || this.hasEventsFor(reader)));
  }

  readonly #hasRoom = (): boolean => this.phase === 'running' && this.isFlowing && !this.#holds(1);

  async #waitForRoom(): Promise<void> {
    await nextTurn();
    while (!this.#hasRoom()) await this.changes.until(this.#hasRoom);
    this.#room = undefined;
  }

  #holds(capacities: number): boolean {
    return this.size >= capacities * CAPACITY_EVENTS || this.#characters >= capacities * CAPACITY_CHARACTERS;
  }
}
