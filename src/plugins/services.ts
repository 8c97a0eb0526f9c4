import { InputError } from '../engine/errors.js';
import { passesLevel, type LogLevel } from '../language/log-levels.js';
import { EplError } from '../runtime/errors.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { EventValue } from '../runtime/values/struct.js';
import { readEventString } from '../engine/event-strings.js';
import type { PluginOwner } from './plugin.js';

export type Destination = string | ContextHandle;

/** Events that calls may send before their caller waits for the contexts that are full. */
const SENDS_BETWEEN_WAITS = 1000;

/** What the correlator does for one plug-in: its log, and the delivery of its events. */
export class PluginServices {
  readonly category: string;
  readonly runtime: Runtime;
  #sendCount = 0;

  constructor(
    readonly name: string,
    readonly owner: PluginOwner,
  ) {
    this.category = `plugins.${name}`;
    this.runtime = owner.dock.runtime;
  }

  get level(): LogLevel {
    return this.owner.levelOf(this.category);
  }

  log(level: LogLevel, message: string): void {
    if (passesLevel(level, this.level)) this.owner.writeLog(level, `<${this.category}> ${message}`);
  }

  /** Throws an `InputError`. */
  parseEvent(text: string): EventValue {
    return readEventString(text, this.runtime.types, '').event;
  }

  /** To contexts, receivers and chains. During a call it only queues the event. Throws an `InputError`. */
  send(event: EventValue, destination: Destination, isInCall: boolean): void {
    const { dock } = this.owner;
    if (typeof destination !== 'string' && destination.id === 0) throw new InputError('the context is not set');
    if (!isInCall)
      return typeof destination === 'string' ? dock.publish(event, destination) : dock.deliver(event, destination);
    this.#sendCount++;
    try {
      dock.plugins.sendInCall(event, destination);
    } catch (error) {
      throw error instanceof EplError ? new InputError(error.message) : error;
    }
  }

  /** Does the waiting that the call's events could not. */
  afterCall(depth: number): void {
    if (this.#sendCount < SENDS_BETWEEN_WAITS) return;
    this.#sendCount = 0;
    this.owner.dock.plugins.waitForRoom(depth);
  }
}
