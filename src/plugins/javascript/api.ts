// What a JavaScript plug-in is written against.
import type { PluginLogger } from '../../component/logging/plugin-logger.js';
import type { PlainContext } from '../../engine/plain-values.js';

export type EplContext = PlainContext;

/** Writes to the correlator's log, in the category `plugins.<name>`. */
export type EplPluginLogger = PluginLogger;

/** What a plug-in's constructor is given. Its functions need no `this`. */
export interface EplPluginHost<Config = Record<string, unknown>> {
  /** That of its entry in `eplPlugins`. */
  readonly name: string;
  readonly config: Config;
  readonly logger: EplPluginLogger;
  /**
   * Sends an event string, or an event of a `type` with plain `fields`, to a channel or context. During a call from EPL
   * the event is queued; at other times the contexts of this thread process it at once. Throws an `InputError`.
   */
  readonly sendTo: {
    (destination: string | EplContext, eventString: string): void;
    (destination: string | EplContext, type: string, fields: object): void;
  };
  /** The context that made the running call; null in a timer, or after an `await`. */
  readonly getCurrentContext: () => EplContext | null;
}

export interface EplPlugin {
  /** Called at shutdown. */
  close?(): void;
}

/**
 * The class that `eplPlugins` names. Its methods take and return plain values.
 *
 * ```js
 * export default class Geo {
 *   static actions = { distance: 'action<float, float> returns float' };
 *   distance(x, y) { return Math.hypot(x, y); }
 * }
 * ```
 */
export interface EplPluginClass<Config = Record<string, unknown>> {
  new (host: EplPluginHost<Config>): EplPlugin & object;
  /** The EPL signature of each method, static or not, that EPL may call. */
  readonly actions: Readonly<Record<string, string>>;
}
