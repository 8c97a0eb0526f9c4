import type { Runtime } from '../../../runtime/execution/runtime.js';
import { decodeGraph } from '../../../runtime/snapshot/decode.js';
import { encodeGraph } from '../../../runtime/snapshot/encode.js';
import { requireResolvable, resolveStatic } from '../../../runtime/snapshot/statics.js';
import { Activity } from '../../../runtime/execution/activity.js';
import { Context } from '../../../runtime/execution/context.js';
import { Dictionary } from '../../../runtime/values/dictionary.js';
import { Chunk } from '../../../runtime/values/handles.js';
import { graphFromText, graphToText } from '../../graph-bytes.js';

/** Chunks that only the main thread can use. Others know them by number. */
export interface ChunkNumbers {
  /** Undefined for one that can be copied. */
  numberOf(chunk: Chunk): number | undefined;
  chunkFor(number: number, owner: string): Chunk;
}

const NOTHING = 'nothing';

/** Takes any EPL state across as text, with its aliases and cycles, in the form that snapshots have. */
export class Graphs {
  constructor(
    private readonly runtime: Runtime,
    private readonly chunks: ChunkNumbers,
  ) {}

  /** Listeners and streams go along only with their contexts. Throws a `SnapshotError`, or a `RangeError` for its size. */
  write(root: object, withActivities = false, maxValues = Infinity): string {
    let values = 0;
    const nameOf = (object: object): string | undefined => {
      values += Array.isArray(object) ? object.length : object instanceof Dictionary ? object.size : 1;
      if (values > maxValues) throw new RangeError('it is too large');
      if (object instanceof Activity) return withActivities ? undefined : NOTHING;
      if (object instanceof Context) return `context ${object.handle.id}`;
      const number = object instanceof Chunk ? this.chunks.numberOf(object) : undefined;
      return number === undefined ? undefined : `chunk ${number} ${(object as Chunk).owner}`;
    };
    return graphToText(encodeGraph(root, (item) => requireResolvable(item, this.runtime), nameOf));
  }

  /** Gives all its objects, the root first. Its contexts must be open. */
  read(text: string): object[] {
    return decodeGraph(graphFromText(text), this.runtime, (id) => {
      if (id === NOTHING) return null;
      const [, kind, number, owner] = /^(context|chunk) (\d+) ?(.*)$/s.exec(id) ?? [];
      if (kind === 'context') return this.runtime.scheduler.contexts.get(Number(number));
      return kind === 'chunk' ? this.chunks.chunkFor(Number(number), owner!) : resolveStatic(id, this.runtime);
    });
  }
}
