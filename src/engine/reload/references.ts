// Reads and redirects the references in objects of the state, of whose classes it knows only what a snapshot does.
import { Activity } from '../../runtime/execution/activity.js';
import { STATE_CLASSES } from '../../runtime/snapshot/state-classes.js';

const DERIVED = new Map(STATE_CLASSES.map(({ construct, derived }) => [construct as unknown, derived]));
/** They lead to the other activities of its instance. */
const ACTIVITY_LINKS = ['previous', 'next'];

type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isFollowed(object: object, field: string): boolean {
  return (
    !DERIVED.get(object.constructor)?.includes(field) && !(object instanceof Activity && ACTIVITY_LINKS.includes(field))
  );
}

/** `field` is given unless the object is a collection. */
export function forEachReference(object: object, visit: (value: object, field?: string) => void): void {
  if (Array.isArray(object) || object instanceof Set) {
    for (const item of object) if (isObject(item)) visit(item);
  } else if (object instanceof Map) {
    for (const entry of object) for (const item of entry) if (isObject(item)) visit(item);
  } else {
    for (const field of Object.keys(object)) {
      const value = (object as Fields)[field];
      if (isObject(value) && isFollowed(object, field)) visit(value, field);
    }
  }
}

/** Sets and the keys of maps hold only parts of listeners and queries, which stay the objects that they are. */
export function redirectReferences(object: object, successors: ReadonlyMap<unknown, unknown>): void {
  if (Array.isArray(object)) {
    for (let index = 0; index < object.length; index++) {
      const item: unknown = object[index];
      if (isObject(item) && successors.has(item)) object[index] = successors.get(item);
    }
  } else if (object instanceof Map) {
    for (const [key, value] of object)
      if (isObject(value) && successors.has(value)) object.set(key, successors.get(value));
  } else if (!(object instanceof Set)) {
    forEachReference(object, (value, field) => {
      if (successors.has(value)) (object as Fields)[field!] = successors.get(value);
    });
  }
}
