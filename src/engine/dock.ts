import type { Runtime } from '../runtime/execution/runtime.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { EventValue } from '../runtime/values/struct.js';
import type { Plugins } from './plugins.js';
import type { Programs } from './programs.js';
import type { Runner } from './runner.js';
import type { Threads } from './threads/main/threads.js';
import type { Witness } from './witness.js';

/** Sees the traffic on channels. It must neither throw nor keep an event. */
export interface ChannelTap {
  /** By a monitor; a string is the text of an `emit`. */
  sent(channel: string, event: EventValue | string): void;
  /** From outside. */
  received(channel: string, event: EventValue): void;
  /** The channel has got its first subscriber, or lost its last. */
  subscriptionChanged(channel: string, isSubscribed: boolean): void;
}

/** Where Weir's own transports, plug-ins and persistence, which work on the runtime's values, meet an engine. It is not public. */
export interface Dock {
  readonly runtime: Runtime;
  readonly plugins: Plugins;
  readonly programs: Programs;
  readonly threads: Threads | undefined;
  readonly runner: Runner;
  readonly witness: Witness | undefined;
  setTap(tap: ChannelTap): void;
  /** As `Engine.send`, for an event that nothing else refers to. */
  deliver(event: EventValue, destination: string | ContextHandle): void;
  /** The same, and receivers get it too. */
  publish(event: EventValue, channel: string): void;
}
