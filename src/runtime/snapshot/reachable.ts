import { Activity } from '../execution/activity.js';
import type { Instance } from '../execution/instance.js';
import { isDecimal } from '../values/decimal.js';
import { Chunk } from '../values/handles.js';
import { describeObject } from './encode.js';
import type { Kind } from './format.js';

/** The objects of one instance's state, each once, with what `describeObject` says of it. It does not enter chunks. */
export function* reachableFrom(instance: Instance): Generator<[object: object, kind: Kind, content: unknown[]]> {
  const reached = new Set<object>([instance]);
  // A timer can stand for the listeners of several instances.
  const isOwn = (part: object): boolean => !(part instanceof Activity) || part.instance === instance;
  for (const object of reached) {
    const [kind, content] = describeObject(object);
    yield [object, kind, content];
    for (const part of content) {
      if (typeof part === 'object' && part !== null && !isDecimal(part) && !(part instanceof Chunk) && isOwn(part))
        reached.add(part);
    }
  }
}
