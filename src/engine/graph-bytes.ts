// A stored graph in one piece: its kinds as a line of JSON, and then its objects.
import type { Kind, StoredGraph, WrittenGraph } from '../runtime/snapshot/format.js';

const LINE_FEED = 10;

export function graphToBytes({ kinds, objects }: WrittenGraph): Buffer {
  return Buffer.concat([Buffer.from(`${JSON.stringify(kinds)}\n`), ...objects]);
}

export function graphFromBytes({ buffer, byteOffset, length }: Uint8Array): StoredGraph {
  const bytes = new Uint8Array(buffer, byteOffset, length);
  const end = bytes.indexOf(LINE_FEED);
  const kinds = JSON.parse(Buffer.from(buffer, byteOffset, end).toString()) as Kind[];
  return { kinds, objects: bytes.subarray(end + 1) };
}

export const graphToText = (graph: WrittenGraph): string => graphToBytes(graph).toString('base64');
export const graphFromText = (text: string): StoredGraph => graphFromBytes(Buffer.from(text, 'base64'));
