import type { ContextHandle } from '../runtime/values/handles.js';
import type { EventValue } from '../runtime/values/struct.js';
import type { MethodBinding } from './plugin-methods.js';

/** The question whether a call has run long enough. */
export const YIELD = 'yield';

/**
 * Stands between an engine on one thread and all that a second run could not get again, other than the engine's calls.
 * One kind records it, and another plays it back without asking.
 */
export interface Witness {
  /** For a question that is asked often, and whose answer seldom changes. */
  observe(question: string, ask: () => boolean): boolean;
  /** For any value of the runtime, or an exception that EPL can catch. */
  consult<Value>(question: string, ask: () => Value): Value;
  /** The host has had the thread, and may have killed a monitor. */
  hostReturned(): void;
  /** What a user's plug-in does. */
  pluginInstalled(library: string, methods: readonly MethodBinding[]): void;
  pluginSends(event: EventValue, destination: string | ContextHandle): void;
  pluginWaits(depth: number): void;
}
