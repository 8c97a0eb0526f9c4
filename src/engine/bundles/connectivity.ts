import { raise } from '../../runtime/errors.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import type { Dictionary } from '../../runtime/values/dictionary.js';
import type { ContextHandle } from '../../runtime/values/handles.js';
import type { EngineOptions } from '../options.js';
import { allExternal, fromServer, type NativePlugin } from './native-plugin.js';

export interface DynamicChainRequest {
  readonly id: string;
  readonly channels: readonly string[];
  readonly template: string;
  readonly substitutions: Readonly<Record<string, string>>;
  /** Empty for the template's. */
  readonly defaultChannel: string;
}

/** What ConnectivityPlugins.mon needs of the server that runs the chains. A call throws an `Error` with the cause. */
export interface ChainHost {
  applicationInitialized(): void;
  createChain(request: DynamicChainRequest): void;
  destroyChain(id: string): void;
  hasChain(id: string): boolean;
  /** The id of the one chain that delivers to this channel by default, or that is subscribed to it. */
  chainOn(channel: string, isTowardsHost: boolean): string;
  ackUpTo(id: string, messageId: string): void;
  /** Gives the id of the request, which a `FlushAck` to `context` will answer. */
  flush(id: string, context: ContextHandle): number;
}

/** The native half of ConnectivityPlugins.mon. */
export function createConnectivityPlugin(runtime: Runtime, { chains }: EngineOptions): NativePlugin {
  let isInitialized = false;

  function initialize(): void {
    isInitialized = true;
    chains?.applicationInitialized();
  }

  function ask<Result>(call: (host: ChainHost) => Result): Result {
    if (!chains)
      raise(
        'PluginException',
        'There are no connectivity chains here: they need a correlator that is configured with some',
      );
    return fromServer(() => call(chains));
  }

  return {
    methods: allExternal({
      onApplicationInitialized: { signature: 'action<>', call: initialize },
      createChain: {
        signature: 'action<string, sequence<string>, string, dictionary<string, string>, string>',
        call(id: string, channels: string[], template: string, given: Dictionary, defaultChannel: string) {
          const substitutions = Object.fromEntries(
            given.keys().map((key) => [key as string, given.get(key) as string]),
          );
          ask((host) => host.createChain({ id, channels, template, substitutions, defaultChannel }));
        },
      },
      destroyChain: { signature: 'action<string>', call: (id: string) => ask((host) => host.destroyChain(id)) },
      hasChain: { signature: 'action<string> returns boolean', call: (id: string) => ask((host) => host.hasChain(id)) },
      chainOn: {
        signature: 'action<string, boolean> returns string',
        call: (channel: string, isTowardsHost: boolean) => ask((host) => host.chainOn(channel, isTowardsHost)),
      },
      ackUpTo: {
        signature: 'action<string, string>',
        call: (id: string, messageId: string) => ask((host) => host.ackUpTo(id, messageId)),
      },
      flush: {
        signature: 'action<string> returns integer',
        call: (id: string) => ask((host) => host.flush(id, runtime.instance.context.handle)),
      },
    }),
    save: () => isInitialized,
    restore: (saved: boolean) => void (isInitialized = saved),
    // Whatever said so the first time, such as the initialization list, does not run again.
    concludeRecovery: () => void (isInitialized && initialize()),
  };
}
