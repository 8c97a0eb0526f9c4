import { raise } from '../../../runtime/errors.js';
import type { TypeRegistry } from '../../../runtime/types/registry.js';
import type { RuntimeType } from '../../../runtime/types/runtime-type.js';
import { StoreFailure } from '../../sqlite/failure.js';

const STORABLE_TYPES: readonly string[] = ['boolean', 'integer', 'float', 'decimal', 'string'];

export function isStorable(typeName: string): boolean {
  return STORABLE_TYPES.includes(typeName);
}

/** The fields of a `com.apama.memorystore.Schema`. */
export interface SchemaDefinition {
  readonly $fields: string[];
  readonly $types: string[];
  readonly $exposeMemoryView: boolean;
  readonly $exposePersistentView: boolean;
  readonly $memoryViewDisplayName: string;
  readonly $memoryViewDescription: string;
  readonly $persistentViewDisplayName: string;
  readonly $persistentViewDescription: string;
}

/** A table's rows as last committed, or as last persisted. */
export type ViewKind = 'memory' | 'persistent';

export interface ViewLabels {
  readonly displayName: string;
  readonly description: string;
}

/** The fields of a table, and which of its views are exposed. */
export class Schema {
  readonly names: readonly string[];
  readonly types: readonly RuntimeType[];
  readonly views: Readonly<Record<ViewKind, ViewLabels | undefined>>;
  readonly #indexes = new Map<string, number>();

  constructor(value: SchemaDefinition, registry: TypeRegistry) {
    const { $fields: names, $types: types } = value;
    if (names.length !== types.length)
      throw new StoreFailure(`the schema's fields and types differ in number: ${names.length} and ${types.length}`);
    for (const [index, name] of names.entries()) {
      if (this.#indexes.has(name)) throw new StoreFailure(`the schema has the field '${name}' twice`);
      if (!isStorable(types[index]!))
        throw new StoreFailure(`the type of '${name}' is '${types[index]}', not one of ${STORABLE_TYPES.join(', ')}`);
      this.#indexes.set(name, index);
    }
    this.names = [...names];
    this.types = types.map((type) => registry.named(type));
    this.views = {
      memory: value.$exposeMemoryView
        ? { displayName: value.$memoryViewDisplayName, description: value.$memoryViewDescription }
        : undefined,
      persistent: value.$exposePersistentView
        ? { displayName: value.$persistentViewDisplayName, description: value.$persistentViewDescription }
        : undefined,
    };
  }

  get definition(): SchemaDefinition {
    const { memory, persistent } = this.views;
    return {
      $fields: [...this.names],
      $types: this.types.map(({ name }) => name),
      $exposeMemoryView: memory !== undefined,
      $exposePersistentView: persistent !== undefined,
      $memoryViewDisplayName: memory?.displayName ?? '',
      $memoryViewDescription: memory?.description ?? '',
      $persistentViewDisplayName: persistent?.displayName ?? '',
      $persistentViewDescription: persistent?.description ?? '',
    };
  }

  /** Equal for two schemas exactly if their fields are: `[["price","float"]]`. */
  get layout(): string {
    return JSON.stringify(this.names.map((name, index) => [name, this.types[index]!.name]));
  }

  indexOf(name: string): number {
    return (
      this.#indexes.get(name) ??
      raise('PluginException', `The table has no field '${name}'; its fields are: ${this.names.join(', ')}`)
    );
  }

  requireLayout(existing: string): void {
    if (existing !== this.layout) throw new StoreFailure(`it has the fields ${existing}, not ${this.layout}`);
  }

  requireSameAs(existing: Schema): void {
    this.requireLayout(existing.layout);
    if (JSON.stringify(this.views) !== JSON.stringify(existing.views))
      throw new StoreFailure('it was prepared with other settings for its views');
  }
}
