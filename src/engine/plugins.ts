import type { PluginDirectory, PluginSignature, PluginSignatures } from '../language/symbols.js';
import { TypeNameError } from '../language/type-names.js';
import { VOID } from '../language/types.js';
import { raise } from '../runtime/errors.js';
import { send } from '../runtime/execution/messaging.js';
import type { Runtime } from '../runtime/execution/runtime.js';
import type { PluginStates } from '../runtime/snapshot/runtime-state.js';
import { pluginMethodId, type ActionCode } from '../runtime/values/action.js';
import type { ContextHandle } from '../runtime/values/handles.js';
import type { EventValue } from '../runtime/values/struct.js';
import type { NativeMethod, NativePlugin, SaveScope } from './bundles/native-plugin.js';
import { NATIVE_PLUGINS, STATELESS_PLUGINS } from './bundles/native-plugins.js';
import type { EngineOptions } from './options.js';
import { fromPlain, toPlain } from './plain-values.js';
import { parseSignature, pluginAction, type MethodBinding, type MethodTypes } from './plugin-methods.js';

export interface PluginMethod {
  /** As EPL writes it, over built-in types: `action<string, integer> returns sequence<string>`. */
  readonly signature: string;
  /** Takes and returns plain values. A `chunk` is any JavaScript value. */
  call(...args: never[]): unknown;
}

/** What `import "Name" as p;` binds: methods by name. */
export type Plugin = Readonly<Record<string, PluginMethod>>;

/** The plug-ins of one engine: the embedder's, and the standard ones, which are made when first imported. */
export class Plugins implements PluginDirectory {
  readonly #installed = new Map<string, PluginSignatures>();
  readonly #natives = new Map<string, NativePlugin>();
  readonly #stateless = new Set<string>();
  /** By `pluginMethodId`. */
  readonly #fills = new Map<string, readonly number[]>();

  constructor(
    private readonly runtime: Runtime,
    private readonly options: EngineOptions,
  ) {
    for (const [library, methods] of Object.entries(options.plugins ?? {})) {
      this.#installBuiltin(library, methods, (method, name, types) =>
        plainCall(library, name, types, (args) => method.call(...(args as never[]))),
      );
    }
  }

  get(library: string): PluginSignatures | undefined {
    const create = this.#installed.has(library) ? undefined : NATIVE_PLUGINS.get(library);
    if (create) {
      const plugin = create(this.runtime, this.options);
      this.#natives.set(library, plugin);
      if (STATELESS_PLUGINS.has(library)) this.#stateless.add(library);
      this.#installBuiltin(library, plugin.methods, nativeCall);
    }
    return this.#installed.get(library);
  }

  keys(): string[] {
    return [...this.#installed.keys(), ...NATIVE_PLUGINS.keys()];
  }

  unsavedState(): string[] {
    return [...this.#natives.values()].flatMap((plugin) => plugin.unsavedState?.() ?? []);
  }

  save(scope: SaveScope): PluginStates {
    return new Map([...this.#natives].flatMap(([name, plugin]) => (plugin.save ? [[name, plugin.save(scope)]] : [])));
  }

  restore(states: PluginStates): void {
    for (const [library, state] of states) {
      this.get(library);
      this.#natives.get(library)?.restore?.(state as never);
    }
  }

  concludeRecovery(): void {
    for (const plugin of this.#natives.values()) plugin.concludeRecovery?.();
  }

  close(): void {
    for (const plugin of this.#natives.values()) plugin.close?.();
    this.#natives.clear();
  }

  /** For a plug-in of the user's. */
  install(library: string, methods: readonly MethodBinding[]): void {
    this.options.witness?.pluginInstalled(library, methods);
    this.#add(
      library,
      methods.map((method) => this.#witnessed(library, method)),
    );
  }

  /** It never waits, which would run another context, and so perhaps the same plug-in, within the call. */
  sendInCall(event: EventValue, destination: string | ContextHandle): void {
    this.options.witness?.pluginSends(event, destination);
    event.stamp = this.runtime.externalStamp;
    send(this.runtime, Infinity, event, destination);
  }

  /** At the end of a call: does the waiting that its events could not. */
  waitForRoom(depth: number): void {
    const { scheduler } = this.runtime;
    this.options.witness?.pluginWaits(depth);
    for (const context of [...scheduler.contexts.values()]) scheduler.waitIfFull(context, depth);
  }

  #witnessed(library: string, method: MethodBinding): MethodBinding {
    const { witness } = this.options;
    const question = `${library}.${method.name}`;
    return witness ? around(method, (run, args) => witness.consult(question, () => run(...args))) : method;
  }

  #add(library: string, methods: readonly MethodBinding[]): void {
    const { runtime } = this;
    const isCounted = (this.options.threads ?? 1) > 1 && !this.runsAnywhere(library);
    for (const method of methods) {
      const id = pluginMethodId(library, method.name);
      runtime.pluginMethods.set(id, pluginAction(runtime, library, isCounted ? counted(runtime, method) : method));
      if (method.fills) this.#fills.set(id, method.fills);
    }
    this.#installed.set(library, new Map(methods.map(({ name, signature }) => [name, signature])));
  }

  /** Otherwise every thread shares this one's, and its chunks stay here. */
  runsAnywhere(library: string): boolean {
    return this.#stateless.has(library);
  }

  filledArguments(methodId: string): readonly number[] {
    return this.#fills.get(methodId) ?? [];
  }

  /** For signatures over built-in types. */
  #installBuiltin(library: string, methods: NativePlugin['methods'], adapt: Adapter): void {
    const bindings = Object.entries(methods).map(([name, method]): MethodBinding => {
      const signature = builtinSignature(method.signature, `${library}.${name}`);
      const binding: MethodBinding = {
        name,
        signature,
        fills: method.fills,
        bind: (types) => adapt(method, name, types),
      };
      return method.isExternal ? this.#witnessed(library, binding) : binding;
    });
    this.#add(library, bindings);
  }
}

type Adapter = (method: PluginMethod, name: string, types: MethodTypes) => ActionCode;

/** A context that often calls such a method is best kept on its thread. */
function counted(runtime: Runtime, method: MethodBinding): MethodBinding {
  return around(method, (run, args) => {
    runtime.instance.context.load.calls++;
    return run(...args);
  });
}

function around(
  method: MethodBinding,
  call: (run: ActionCode, args: Parameters<ActionCode>) => unknown,
): MethodBinding {
  const bind = (types: MethodTypes): ActionCode => {
    const run = method.bind(types);
    return (...args) => call(run, args);
  };
  return { ...method, bind };
}

function nativeCall(method: NativeMethod): ActionCode {
  return (_: unknown, _depth: number, ...args: unknown[]): unknown => method.call(...(args as never[]));
}

/** Calls with plain values, and turns what is thrown into an EPL exception. */
export function plainCall(
  library: string,
  name: string,
  { parameters, result }: MethodTypes,
  call: (args: unknown[]) => unknown,
): ActionCode {
  return (_: unknown, _depth: number, ...args: unknown[]): unknown => {
    for (let index = 0; index < args.length; index++) args[index] = toPlain(parameters[index]!, args[index]);
    try {
      const value = call(args);
      return result.model === VOID ? undefined : fromPlain(result, value, 'its result', library);
    } catch (error) {
      return raisePluginFailure(name, error instanceof Error ? error.message : String(error));
    }
  };
}

/** `details` follow on further lines. */
export function raisePluginFailure(method: string, cause: string, details?: string): never {
  return raise('PluginException', `${cause} (in plugin method ${method})${details ? `\n${details}` : ''}`);
}

function builtinSignature(text: string, method: string): PluginSignature {
  try {
    const signature = parseSignature(text);
    if (signature.eventNames.length === 0) return signature;
    throw new TypeNameError(`unknown type '${signature.eventNames[0]}'`);
  } catch (error) {
    if (!(error instanceof TypeNameError)) throw error;
    throw new TypeError(`Bad signature for plug-in method ${method}: ${error.message}`);
  }
}
