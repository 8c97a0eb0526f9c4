import { hostname } from 'node:os';
import { raise } from '../../runtime/errors.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { Dictionary } from '../../runtime/values/dictionary.js';
import { add, parseInteger, type Integer } from '../../runtime/values/integer.js';
import type { ComponentIdentity, ManagementHost } from '../management-host.js';
import type { EngineOptions } from '../options.js';
import { allExternal, fromServer, type NativePlugin } from './native-plugin.js';

/** The values that applications report with the correlator's status. */
class UserStatus {
  readonly values = new Map<string, string>();

  constructor(private readonly server: ManagementHost | undefined) {}

  /** Without a value it deletes the key. Returns the previous value, or "". */
  change(key: string, value: string | undefined): string {
    const previous = this.values.get(key);
    if (value !== previous) {
      fromServer(() => this.server?.userStatusChanged(key, value));
      if (value === undefined) this.values.delete(key);
      else this.values.set(key, value);
    }
    return previous ?? '';
  }

  /** Returns the previous value and the new one. */
  increment(key: string, amount: Integer): [string, string] {
    const text = this.values.get(key) ?? '0';
    const count = parseInteger(text) ?? raise('PluginException', `The user status '${key}' is not an integer: ${text}`);
    const value = String(add(count, amount));
    return [this.change(key, value), value];
  }
}

interface SavedManagement {
  readonly lastRequestId: number;
  readonly userStatus: Map<string, string> | null;
}

function identityWithoutServer(): ComponentIdentity {
  return { name: 'correlator', hostname: hostname(), port: 0, physicalId: '0', logicalId: '0' };
}

/** The native half of Management.mon. */
export function createManagementPlugin(runtime: Runtime, { management, persistence }: EngineOptions): NativePlugin {
  const userStatus = new UserStatus(management);
  let lastRequestId = 0;

  function ask<Result>(what: string, call: (server: ManagementHost) => Result): Result {
    if (!management) raise('PluginException', `${what} needs a correlator server, and this engine runs without one`);
    return fromServer(() => call(management));
  }

  function status(key: string): number | string {
    const value = ask(`The status ${key}`, (server) => server.status()[key]);
    return value ?? raise('PluginException', `The correlator has no status ${key}`);
  }

  function dictionaryOf(entries: Iterable<readonly [string, string | undefined]>): Dictionary {
    const dictionary = new Dictionary(runtime.types.named('string'));
    for (const [key, value] of entries) if (value !== undefined) dictionary.set(key, value);
    return dictionary;
  }

  return {
    methods: allExternal({
      identity: {
        signature: 'action<string> returns string',
        call: (key: keyof ComponentIdentity) => String((management?.identity ?? identityWithoutServer())[key]),
      },
      configProperties: {
        signature: 'action<> returns dictionary<string, string>',
        call: () => dictionaryOf(management?.configProperties ?? []),
      },
      info: {
        signature: 'action<string> returns dictionary<string, string>',
        call: (category: string) =>
          category === 'envp'
            ? dictionaryOf(Object.entries(process.env))
            : raise('PluginException', `There is no information category '${category}'; Weir has only envp`),
      },
      request: {
        signature: 'action<string, sequence<string> > returns string',
        call: (type: string, args: string[]) => ask(type, (server) => server.request(type, [...args])),
      },
      figure: { signature: 'action<string> returns float', call: (key: string) => Number(status(key)) },
      statusText: { signature: 'action<string> returns string', call: (key: string) => String(status(key)) },
      nextRequestId: { signature: 'action<> returns integer', call: () => ++lastRequestId },
      isPersistent: { signature: 'action<> returns boolean', call: () => persistence !== undefined },
      requestSnapshot: {
        signature: 'action<> returns integer',
        call: () => persistence?.requestSnapshot(runtime.instance.context.handle) ?? 0,
      },
      userStatus: {
        signature: 'action<string> returns string',
        call: (key: string) => userStatus.values.get(key) ?? '',
      },
      allUserStatus: {
        signature: 'action<> returns dictionary<string, string>',
        call: () => dictionaryOf(userStatus.values),
      },
      setUserStatus: {
        signature: 'action<string, string> returns string',
        call: (key: string, value: string) => userStatus.change(key, value),
      },
      deleteUserStatus: {
        signature: 'action<string> returns string',
        call: (key: string) => userStatus.change(key, undefined),
      },
      incrementUserStatus: {
        signature: 'action<string, integer> returns sequence<string>',
        call: (key: string, amount: Integer) => userStatus.increment(key, amount),
      },
    }),
    save: (scope): SavedManagement => ({ lastRequestId, userStatus: scope === 'all' ? userStatus.values : null }),
    restore(saved: SavedManagement): void {
      lastRequestId = saved.lastRequestId;
      saved.userStatus?.forEach((value, key) => userStatus.change(key, value));
    },
  };
}
