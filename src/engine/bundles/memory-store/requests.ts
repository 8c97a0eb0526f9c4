import { raise } from '../../../runtime/errors.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import { DEFAULT_CHANNEL } from '../../../runtime/execution/channels.js';
import type { AnyValue } from '../../../runtime/values/any.js';
import type { EventValue } from '../../../runtime/values/struct.js';
import { InputError } from '../../errors.js';
import { readEventString } from '../../event-strings.js';
import type { FileAccess } from '../../sqlite/sqlite-file.js';
import { bundleEvent } from '../bundle-events.js';
import type { NativeMethod } from '../native-plugin.js';
import { StoreFailure } from '../../sqlite/failure.js';
import type { SchemaDefinition } from './schema.js';
import type { Backing } from './store.js';
import type { Stores } from './stores.js';
import type { Table } from './table.js';

/** The asynchronous methods. Each does its work at once, returns an id, and queues `Finished` for the caller's context. */
export function requestMethods(runtime: Runtime, stores: Stores): Record<string, NativeMethod> {
  function post(event: EventValue): void {
    runtime.scheduler.post(runtime.instance.context, event);
  }

  function request(what: string, work: () => void): number {
    runtime.scheduler.checkRoom(runtime.instance.context);
    let status = '';
    try {
      work();
    } catch (error) {
      if (!(error instanceof StoreFailure)) throw error;
      status = `Cannot ${what}: ${error.message}`;
    }
    const id = ++stores.lastRequestId;
    const finished = bundleEvent(runtime, 'com.apama.memorystore.Finished', [id, status === '', status]);
    post(finished ?? raise('PluginException', 'MemoryStore.mon is not loaded'));
    return id;
  }

  const prepare = (name: string, backing: Backing): number =>
    request(`prepare the store '${name}'`, () => stores.prepareStore(name, backing));

  return {
    prepareInMemory: {
      signature: 'action<string, boolean> returns integer',
      call: (name: string, isPersistent: boolean) =>
        prepare(name, { kind: isPersistent ? 'correlator-persistent' : 'in-memory' }),
    },
    prepareOnDisk: {
      signature: 'action<string, string, string> returns integer',
      call: (name: string, path: string, access: FileAccess) => prepare(name, { kind: 'on-disk', path, access }),
    },
    prepareDistributed: {
      signature: 'action<string> returns integer',
      call: (name: string) =>
        request(`prepare the store '${name}'`, () => {
          stores.requireUsable(name, 'distributed');
          throw new StoreFailure('Weir has no distributed stores');
        }),
    },
    prepareTable: {
      signature: 'action<string, string, any> returns integer',
      call: (store: string, name: string, schema: AnyValue) =>
        request(`prepare the table '${name}'`, () =>
          stores.prepareTable(stores.store(store), name, schema.value as SchemaDefinition),
        ),
    },
    persistStore: {
      signature: 'action<string> returns integer',
      call: (name: string): number => {
        const store = stores.store(name);
        return request(`persist the store '${name}'`, () => store.persist([...store.tables.values()]));
      },
    },
    persistTable: {
      signature: 'action<integer> returns integer',
      call: (number: number): number => {
        const table = stores.table(number);
        return request(`persist the table '${table.name}'`, () => stores.store(table.store.name).persist([table]));
      },
    },
    backup: {
      signature: 'action<string, string> returns integer',
      call: (name: string, path: string) =>
        request(`back up the store '${name}'`, () => stores.store(name).backup(path)),
    },
    enqueueColumn: {
      signature: 'action<integer, string> returns integer',
      call: (number: number, field: string) =>
        request(`enqueue the column '${field}'`, () => eventsIn(runtime, stores.table(number), field).forEach(post)),
    },
  };
}

function eventsIn(runtime: Runtime, table: Table, field: string): EventValue[] {
  const index = table.schema.indexOf(field);
  if (table.schema.types[index]!.name !== 'string') throw new StoreFailure('it is not of type string');
  return table.entries().map(([key, values]) => {
    try {
      return readEventString(values[index] as string, runtime.types, DEFAULT_CHANNEL).event;
    } catch (error) {
      throw error instanceof InputError ? new StoreFailure(`in the row '${key}': ${error.message}`) : error;
    }
  });
}
