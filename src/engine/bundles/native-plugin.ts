import { raise } from '../../runtime/errors.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import type { EngineOptions } from '../options.js';

export interface NativeMethod {
  /** As EPL writes it, over built-in types: `action<string, any> returns sequence<string>`. */
  readonly signature: string;
  /** The positions of the arguments that it changes. A caller on another thread needs those back. */
  readonly fills?: readonly number[];
  /** Its result depends on the world outside the engine, and it changes nothing inside. A replay does not call it. */
  readonly isExternal?: boolean;
  /** Takes and returns the runtime's own values, and fails by `raise`. It must copy a container that it keeps. */
  call(...args: never[]): unknown;
}

/** A persistent correlator saves only what persistent monitors can use. */
export type SaveScope = 'all' | 'persistent';

/** The native half of a standard bundle. An engine makes one when a program first imports it. */
export interface NativePlugin {
  readonly methods: Readonly<Record<string, NativeMethod>>;
  /** Names the state that it holds now and that a snapshot of everything would lose, if any. */
  unsavedState?(): string | undefined;
  /** Its state as plain data, which a snapshot keeps for `restore` on a new one. */
  save?(scope: SaveScope): unknown;
  restore?(state: never): void;
  /** The last step of a persistent correlator's recovery. */
  concludeRecovery?(): void;
  close?(): void;
}

export type NativePluginFactory = (runtime: Runtime, options: EngineOptions) => NativePlugin;

export function allExternal(methods: Record<string, NativeMethod>): NativePlugin['methods'] {
  return Object.fromEntries(Object.entries(methods).map(([name, method]) => [name, { ...method, isExternal: true }]));
}

/** Turns the server's refusal into an exception that EPL can catch. */
export function fromServer<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    return raise('PluginException', error instanceof Error ? error.message : String(error));
  }
}
