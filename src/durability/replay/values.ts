import { readEventString } from '../../engine/event-strings.js';
import { graphFromText, graphToText } from '../../engine/graph-bytes.js';
import { DEFAULT_CHANNEL } from '../../runtime/execution/channels.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { decodeGraph } from '../../runtime/snapshot/decode.js';
import { encodeGraph } from '../../runtime/snapshot/encode.js';
import { STATE_VERSION } from '../../runtime/snapshot/format.js';
import { migrateObjects } from '../../runtime/snapshot/migrations.js';
import { resolveStatic } from '../../runtime/snapshot/statics.js';
import { Chunk } from '../../runtime/values/handles.js';
import type { EventValue } from '../../runtime/values/struct.js';

/** Readable where that loses nothing, and otherwise a graph as in a snapshot. No result at all is `{}`. */
export type RecordedValue =
  string | number | boolean | null | { readonly event?: string; readonly graph?: string; readonly version?: number };

const CHUNK = 'chunk ';

export function recordValue(value: unknown): RecordedValue {
  if (value === undefined) return {};
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value) && !Object.is(value, -0)) return value;
  // Only its plug-in could look into a chunk, and that does not run in a replay.
  const nameOf = (object: object): string | undefined => (object instanceof Chunk ? CHUNK + object.owner : undefined);
  return { graph: graphToText(encodeGraph([value], () => undefined, nameOf)), version: STATE_VERSION };
}

export function recordEvent(event: EventValue): RecordedValue {
  const { type } = event;
  // An `any`, which makes a type cyclic, and a `Channel` may hold what cannot be read from a string.
  const text = type.traits.parseable && !type.traits.cyclic ? type.format(event) : undefined;
  return text === undefined || text.includes('context(') ? recordValue(event) : { event: text };
}

export function valueOf(recorded: RecordedValue, runtime: Runtime): unknown {
  if (typeof recorded !== 'object' || recorded === null) return recorded;
  if (recorded.event !== undefined) return readEventString(recorded.event, runtime.types, DEFAULT_CHANNEL).event;
  if (recorded.graph === undefined) return undefined;
  const objects = decodeGraph(graphFromText(recorded.graph), runtime, (id) =>
    id.startsWith(CHUNK) ? new Chunk(id.slice(CHUNK.length), null) : resolveStatic(id, runtime),
  );
  migrateObjects(objects, recorded.version!);
  return (objects[0] as unknown[])[0];
}
