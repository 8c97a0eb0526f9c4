import { pluginLogger } from '../../component/logging/plugin-logger.js';
import { lineFinder } from '../../component/user-module.js';
import type { Value } from '../../connectivity/message.js';
import { InputError } from '../../engine/errors.js';
import { externalType } from '../../engine/event-strings.js';
import { contextOf, fromPlain, plainContext } from '../../engine/plain-values.js';
import type { MethodBinding } from '../../engine/plugin-methods.js';
import { plainCall } from '../../engine/plugins.js';
import type { LogLevel } from '../../language/log-levels.js';
import { CHUNK, VOID } from '../../language/types.js';
import { fromBigInt } from '../../runtime/values/integer.js';
import type { EventValue } from '../../runtime/values/struct.js';
import { LoadError, signatureOf, type LoadedPlugin } from '../plugin.js';
import type { PluginServices } from '../services.js';
import type { JavaScriptSettings } from '../settings.js';
import type { EplPlugin, EplPluginClass, EplPluginHost } from './api.js';
import { importClass } from './module.js';
import { catchStrayErrors } from './stray-errors.js';

/** A plug-in that runs on the engine's own thread. */
export class JavaScriptPlugin implements LoadedPlugin {
  readonly methods: MethodBinding[];
  readonly #instance: EplPlugin;
  #state: 'loading' | 'idle' | 'inCall' | 'closed' = 'loading';
  #isSettling = false;

  /** Throws a `LoadError`. */
  static async load(settings: JavaScriptSettings, services: PluginServices): Promise<JavaScriptPlugin> {
    const plugin = new JavaScriptPlugin(await importClass(settings.file, settings.className), settings, services);
    catchStrayErrors(settings.file, (what, error) => plugin.#report(what, error));
    return plugin;
  }

  private constructor(
    private readonly pluginClass: EplPluginClass,
    { name, file, config }: JavaScriptSettings,
    private readonly services: PluginServices,
  ) {
    const host: EplPluginHost = {
      name,
      config: plainConfig(config) as Record<string, unknown>,
      logger: pluginLogger((level, message) => this.#log(level, message)),
      sendTo: (destination: unknown, event: unknown, fields?: object) => this.#sendTo(destination, event, fields),
      getCurrentContext: () =>
        this.#state === 'inCall' ? plainContext(services.runtime.instance.context.handle) : null,
    };
    try {
      this.#instance = services.owner.needsOnlySignatures ? (pluginClass.prototype as object) : new pluginClass(host);
    } catch (error) {
      throw new LoadError(String(error), file, lineFinder(file)(error));
    }
    this.methods = Object.entries(pluginClass.actions).map(([method, text]) => this.#binding(method, String(text)));
    this.#state = 'idle';
  }

  close(): void {
    this.#state = 'closed';
    if (this.services.owner.needsOnlySignatures) return;
    try {
      this.#instance.close?.();
    } catch (error) {
      this.#report('close failed', error);
    }
  }

  #binding(name: string, text: string): MethodBinding {
    const signature = signatureOf(name, text);
    const receiver = (name in this.#instance ? this.#instance : this.pluginClass) as Record<string, unknown>;
    const method = receiver[name];
    // A method that is a field exists only in an instance.
    if (typeof method !== 'function' && !this.services.owner.needsOnlySignatures)
      throw new LoadError(`its actions list ${name}, but it has no such method`);
    const { result: resultType } = signature.outline;
    const call = (args: unknown[]): unknown => {
      this.#state = 'inCall';
      try {
        const result: unknown = Reflect.apply(method as () => unknown, receiver, args);
        if (!(result instanceof Promise)) return result;
        result.catch((error: unknown) => this.#report(`${name} failed after its call had returned`, error));
        if (resultType === VOID || resultType === CHUNK) return result;
        throw new Error('it returned a promise, which EPL cannot wait for; send the result with sendTo');
      } finally {
        this.#state = 'idle';
      }
    };
    return {
      name,
      signature,
      bind: (types) => {
        const run = plainCall(this.services.name, name, types, call);
        return (self, depth, ...args) => {
          const result = run(self, depth, ...args);
          this.services.afterCall(depth);
          return result;
        };
      },
    };
  }

  #sendTo(to: unknown, event: unknown, fields: object | undefined): void {
    const { services } = this;
    if (this.#state === 'closed') return;
    if (this.#state === 'loading') throw new InputError('sendTo cannot be called while the plug-in is being loaded');
    const destination = typeof to === 'string' ? to : contextOf(to);
    if (destination === undefined) throw new InputError("a destination is a channel's name, or a context from EPL");
    if (typeof event !== 'string') throw new InputError('sendTo takes an event string, or a type and its fields');
    const value =
      fields === undefined
        ? services.parseEvent(event)
        : (fromPlain(externalType(services.runtime.types, event), fields, event) as EventValue);
    services.send(value, destination, this.#state === 'inCall');
    this.#settleSoon();
  }

  #report(what: string, error: unknown): void {
    this.#log('ERROR', `${what}: ${(error instanceof Error && error.stack) || String(error)}`);
  }

  #log(level: LogLevel, message: string): void {
    this.services.log(level, message);
    this.#settleSoon();
  }

  #settleSoon(): void {
    if (this.#state !== 'idle' || this.#isSettling) return;
    this.#isSettling = true;
    queueMicrotask(() => {
      this.#isSettling = false;
      this.services.owner.settle();
    });
  }
}

/** As in plain values, an integer is a number while it is safe. */
function plainConfig(value: Value): unknown {
  if (typeof value === 'bigint') return fromBigInt(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(plainConfig);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plainConfig(item as Value)]));
}
