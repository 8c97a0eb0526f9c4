import { migrateListeners } from './migrate-listeners.js';

/** Brings the objects of a graph that an older format `version` wrote up to date, once they are decoded. */
export function migrateObjects(objects: object[], version: number): void {
  if (version < 3) migrateListeners(objects);
}
