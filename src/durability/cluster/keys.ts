import { crc32 } from 'node:zlib';
import { didYouMean } from '../../component/config/findings.js';
import { InputError } from '../../engine/errors.js';
import { externalType } from '../../engine/event-strings.js';
import type { EventType } from '../../runtime/types/event-type.js';
import type { TypeRegistry } from '../../runtime/types/registry.js';
import type { EventValue } from '../../runtime/values/struct.js';
import type { Manifest } from './manifest.js';
import type { KeySettings } from './settings.js';

export const EVERY_PARTITION = -1;

/** Those whose equal values have one text, which any language can write. */
const KEY_TYPES = ['string', 'integer', 'boolean'];

type Rules = Pick<Manifest, 'partitions' | 'key' | 'keyByType' | 'broadcast'>;

/** Finds the partition of an event: the CRC-32 of its key's text in UTF-8, modulo the number of partitions. */
export class Partitioner {
  readonly #finders = new Map<EventType, (event: EventValue) => number>();

  constructor(private readonly rules: Rules) {}

  /** Throws an `InputError`. */
  partitionOf(event: EventValue): number {
    let find = this.#finders.get(event.type);
    if (!find) this.#finders.set(event.type, (find = this.#finderFor(event.type)));
    return find(event);
  }

  #finderFor(type: EventType): (event: EventValue) => number {
    const { partitions, key, keyByType, broadcast } = this.rules;
    if (broadcast.includes(type.name)) return () => EVERY_PARTITION;
    const field = Object.hasOwn(keyByType, type.name) ? keyByType[type.name]! : key;
    if (field === null) throw new InputError(`${type.name} is in neither cluster.keyByType nor cluster.broadcast`);
    const get = type.getter(keyIndex(type, field));
    return (event) => crc32(String(get(event))) % partitions;
  }
}

/** Throws an `InputError`. */
function keyIndex(type: EventType, field: string): number {
  const names = type.model.fields.map(({ name }) => name);
  const index = names.indexOf(field);
  if (index < 0) {
    const hint = didYouMean(field, names);
    throw new InputError(`${type.name} has no key field '${field}'${hint === undefined ? '' : `; ${hint}`}`);
  }
  const { name } = type.fieldTypes[index]!;
  if (KEY_TYPES.includes(name)) return index;
  throw new InputError(
    `the key field '${field}' of ${type.name} must be a string, an integer or a boolean, not ${name}`,
  );
}

/** What the settings name and the application lacks, each with its file and line. */
export function checkKeys({ field, fieldsByType, broadcast }: KeySettings, types: TypeRegistry): string[] {
  const faults: string[] = [];
  const check = (place: string, setting: string, work: () => unknown): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(`${place}: cluster.${setting}: ${error.message}`);
    }
  };
  for (const [type, { name, place }] of fieldsByType)
    check(place, 'keyByType', () => keyIndex(externalType(types, type), name));
  for (const { name, place } of broadcast) check(place, 'broadcast', () => externalType(types, name));
  if (!field) return faults;
  const keyed = types.eventTypes().filter(({ model }) => model.fields.some(({ name }) => name === field.name));
  const isKey = (type: EventType): boolean =>
    type.model.fields.some(
      ({ name }, index) => name === field.name && KEY_TYPES.includes(type.fieldTypes[index]!.name),
    );
  if (keyed.length === 0) faults.push(`${field.place}: cluster.key: no event type has a field '${field.name}'`);
  else if (!keyed.some(isKey)) check(field.place, 'key', () => keyIndex(keyed[0]!, field.name));
  return faults;
}
