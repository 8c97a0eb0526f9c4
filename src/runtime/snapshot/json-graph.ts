// Versions 1 to 3 stored the objects of a graph as JSON.
import { parseDecimal } from '../values/decimal.js';
import { CellWriter, sectionsOf } from './cells.js';
import type { Kind, WrittenGraph } from './format.js';

/** Finite numbers, strings, booleans and null stand for themselves; the rest is a tag and a payload. */
export type Cell =
  | number
  | string
  | boolean
  | null
  | [objectIndex: number]
  | [tag: 'integer' | 'float' | 'decimal', text: string]
  | [tag: 'undefined'];

export interface JsonGraph {
  readonly kinds: Kind[];
  /** The first is the root. Each is the index of its kind, then its content. */
  readonly objects: [kind: number, ...content: Cell[]][];
}

export function fromJsonGraph({ kinds, objects }: JsonGraph): WrittenGraph {
  const kindCells = new CellWriter();
  const cells = new CellWriter();
  // A migration leaves kinds behind whose classes are gone.
  const used = [...new Set(objects.map(([kind]) => kind))];
  const places = new Map(used.map((kind, place) => [kind, place]));
  for (const [kind, ...content] of objects) {
    const [tag] = kinds[kind]!;
    kindCells.count(places.get(kind)!);
    if (tag === 'dictionary') kindCells.count((content.shift() as [number])[0]);
    if (tag !== 'static' && tag !== 'struct' && tag !== 'state') cells.count(content.length);
    for (const cell of content) writeCell(cell, cells);
  }
  return { kinds: used.map((kind) => kinds[kind]!), objects: sectionsOf(objects.length, kindCells, cells) };
}

function writeCell(cell: Cell, cells: CellWriter): void {
  if (!Array.isArray(cell)) return cells.primitive(cell);
  switch (cell[0]) {
    case 'undefined':
      return cells.primitive(undefined);
    case 'integer':
      return cells.primitive(BigInt(cell[1]));
    case 'float':
      return cells.primitive(Number(cell[1]));
    case 'decimal':
      return cells.decimal(parseDecimal(cell[1])!);
    default:
      return cells.reference(cell[0]);
  }
}
