import { raise } from '../../../runtime/errors.js';
import { isPersistent } from '../../../runtime/execution/instance.js';
import type { Runtime } from '../../../runtime/execution/runtime.js';
import type { EngineOptions } from '../../options.js';
import type { SaveScope } from '../native-plugin.js';
import type { SavedStores, SavedTable } from './saved-stores.js';
import { Schema, type SchemaDefinition } from './schema.js';
import { Store, type Backing } from './store.js';
import type { Table } from './table.js';
import { ViewFeed } from './views.js';

/** The stores of one engine. EPL names a store by its name and a table by its number, and neither ever goes away. */
export class Stores {
  readonly byName = new Map<string, Store>();
  lastRequestId = 0;
  readonly #tables: (Table | undefined)[] = [];
  readonly #numbers = new Map<Table, number>();
  readonly #views: ViewFeed;

  constructor(
    private readonly runtime: Runtime,
    private readonly options: EngineOptions,
  ) {
    this.#views = new ViewFeed(runtime);
  }

  prepareStore(name: string, backing: Backing): void {
    this.requireUsable(name, backing.kind);
    const existing = this.byName.get(name);
    if (existing) existing.requireBacking(backing);
    else this.byName.set(name, new Store(name, backing, this.#views.change, this.options.witness));
  }

  prepareTable(store: Store, name: string, value: SchemaDefinition): void {
    const { types } = this.runtime;
    const schema = new Schema(value, types);
    const existing = store.tables.get(name);
    if (existing) return schema.requireSameAs(existing.schema);
    const table = store.addTable(name, schema, types.named('string'));
    this.#numbers.set(table, this.#tables.push(table));
    this.#views.expose(store, table);
  }

  exposeAll(): void {
    for (const store of this.byName.values())
      for (const table of store.tables.values()) this.#views.expose(store, table);
  }

  /** After a recovery, any other store would be out of step with a persistent monitor. */
  requireUsable(name: string, kind: Backing['kind'] | 'distributed'): void {
    if (!this.options.persistence || kind === 'correlator-persistent') return;
    // The caller may be a stand-in for an instance on another thread, which has only the name.
    if (isPersistent(this.runtime.types.layout(this.runtime.instance.monitorName)!))
      raise('PluginException', `A persistent monitor can use only a correlator-persistent store; '${name}' is ${kind}`);
  }

  save(scope: SaveScope): SavedStores {
    const saveTable = (table: Table): SavedTable => {
      return {
        name: table.name,
        number: this.#numbers.get(table)!,
        schema: table.schema.definition,
        ...table.saveRows(),
      };
    };
    const stores = [...this.byName.values()].flatMap(({ name, kind, tables }) =>
      kind === 'correlator-persistent' || (kind === 'in-memory' && scope === 'all')
        ? { name, kind, tables: [...tables.values()].map(saveTable) }
        : [],
    );
    return { lastRequestId: this.lastRequestId, tableCount: this.#tables.length, stores };
  }

  /** Views hear nothing of it: their monitor has been restored too, or asks for them when it starts. */
  restore({ lastRequestId, tableCount, stores }: SavedStores): void {
    const { types } = this.runtime;
    this.lastRequestId = lastRequestId;
    this.#tables.length = tableCount;
    for (const { name, kind, tables } of stores) {
      const store = new Store(name, { kind }, this.#views.change);
      this.byName.set(name, store);
      for (const saved of tables) {
        const table = store.addTable(saved.name, new Schema(saved.schema, types), types.named('string'));
        table.restoreRows(saved);
        this.#numbers.set((this.#tables[saved.number - 1] = table), saved.number);
      }
    }
  }

  store(name: string): Store {
    return this.byName.get(name) ?? raise('PluginException', `The store '${name}' has not been prepared`);
  }

  /** From 1, so that the number in a `new Table` names none. */
  tableNumber(store: string, name: string): number {
    const table = this.store(store).tables.get(name);
    return table
      ? this.#numbers.get(table)!
      : raise('PluginException', `The table '${name}' of the store '${store}' has not been prepared`);
  }

  table(number: number): Table {
    return this.#tables[Number(number) - 1] ?? raise('PluginException', 'This does not come from an open table');
  }
}
