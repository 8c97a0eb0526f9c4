import { raise } from '../../../runtime/errors.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import type { EngineOptions } from '../../options.js';
import type { NativeMethod, NativePlugin } from '../native-plugin.js';
import { StoreFailure } from '../../sqlite/failure.js';
import { requestMethods } from './requests.js';
import { rowMethods } from './row-methods.js';
import type { SavedStores } from './saved-stores.js';
import { isStorable } from './schema.js';
import { Stores } from './stores.js';
import type { Table } from './table.js';

/** The native half of data_storage/MemoryStore.mon. */
export function createMemoryStorePlugin(runtime: Runtime, options: EngineOptions): NativePlugin {
  const stores = new Stores(runtime, options);

  const onTable = (signature: string, call: (table: Table, text: string) => unknown): NativeMethod => ({
    signature,
    call: (number: number, text: string) => call(stores.table(number), text),
  });

  function exposeAll(): void {
    try {
      stores.exposeAll();
    } catch (error) {
      if (error instanceof StoreFailure) raise('PluginException', error.message);
      throw error;
    }
  }

  return {
    methods: {
      ...requestMethods(runtime, stores),
      ...rowMethods(runtime, stores),
      isStorable: { signature: 'action<string> returns boolean', call: isStorable },
      hasStore: { signature: 'action<string> returns boolean', call: (name: string) => stores.byName.has(name) },
      openStore: {
        signature: 'action<string> returns string',
        call(name: string): string {
          stores.requireUsable(name, stores.store(name).kind);
          return name;
        },
      },
      hasTable: {
        signature: 'action<string, string> returns boolean',
        call: (store: string, name: string) => stores.store(store).tables.has(name),
      },
      openTable: {
        signature: 'action<string, string> returns integer',
        call: (store: string, name: string) => stores.tableNumber(store, name),
      },
      exposeAll: { signature: 'action<>', call: exposeAll },
      storeName: onTable('action<integer> returns string', (table) => table.store.name),
      tableName: onTable('action<integer> returns string', (table) => table.name),
      fieldNames: onTable('action<integer> returns sequence<string>', (table) => [...table.schema.names]),
      fieldIndex: onTable('action<integer, string> returns integer', (table, name) => table.schema.indexOf(name)),
      keys: onTable('action<integer> returns sequence<string>', (table) => table.keys()),
      hasKey: onTable('action<integer, string> returns boolean', (table, key) => table.find(key) !== undefined),
      remove: onTable('action<integer, string>', (table, key) => table.remove(key)),
      clear: onTable('action<integer>', (table) => table.clear()),
    },
    unsavedState(): string | undefined {
      const store = [...stores.byName.values()].find(({ kind }) => kind === 'on-disk');
      return store && `the MemoryStore store '${store.name}', which is on disk`;
    },
    save: (scope) => stores.save(scope),
    restore: (saved: SavedStores) => stores.restore(saved),
    close(): void {
      for (const store of stores.byName.values()) store.close();
    },
  };
}
