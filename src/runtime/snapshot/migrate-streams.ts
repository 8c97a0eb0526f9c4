import type { Kind } from './format.js';
import type { Cell, JsonGraph } from './json-graph.js';

// Versions 1 and 2 had an object for each group of an aggregation, and rings whose capacity was a power of two. These
// classes are gone, so the stored graph is rewritten before it is decoded.

type Fields = Record<string, Cell>;

const NO_GROUP = -1;

/** Brings the queries in a graph of version 1 or 2 up to date. */
export function migrateStreams(graph: JsonGraph): void {
  const editor = new GraphEditor(graph);
  // A partition may still refer to a group that has been dropped.
  const places = new Map(editor.indexesOf('Group').map((index) => [index, NO_GROUP]));
  editor.rewrite('Aggregation', 'Aggregation', (fields) => flattenGroups(editor, fields, places));
  editor.rewrite('Selection', 'Projection', (fields) => fields);
  for (const name of ['Rows', 'Partition']) editor.rewrite(name, name, resizeRing);
  for (const name of ['CountWindow', 'TimeWindow']) editor.rewrite(name, name, (fields) => without(fields, 'columns'));
  editor.rewrite('Outlet', 'Outlet', (fields) => noteSoleConsumer(editor, fields));
  editor.replaceByNumbers(places);
}

function flattenGroups(editor: GraphEditor, { query, groups }: Fields, places: Map<number, number>): Fields {
  const entries = editor.contentOf(editor.fieldsOf(groups!).slots!);
  const live = entries.filter((cell, position) => position % 2 === 1 && isReference(cell)) as [number][];
  live.forEach(([index], place) => places.set(index, place));
  const stored = live.map((cell) => editor.fieldsOf(cell));
  const numbers = stored.flatMap((group) => [group.size!, 0, ...editor.contentOf(group.numbers!)]);
  const values = stored.flatMap((group) => [
    group.identity ?? null,
    ...editor.contentOf(group.keys!),
    ...editor.contentOf(group.values!),
  ]);
  return {
    query: query!,
    groups: editor.add(
      'table',
      stored.flatMap((group, place) => [group.identity ?? null, place]),
    ),
    numbers: editor.add('array', numbers),
    values: editor.add('array', values),
    placeCount: live.length,
  };
}

function resizeRing(fields: Fields): Fields {
  const [head, tail, mask] = [fields.head, fields.tail, fields.mask] as [number, number, number];
  return {
    ...without(fields, 'tail', 'mask'),
    size: (tail - head) | 0,
    headPlace: head & mask,
    capacity: mask + 1,
    group: fields.group ?? NO_GROUP,
  };
}

function noteSoleConsumer(editor: GraphEditor, fields: Fields): Fields {
  const [queries, listeners] = [editor.contentOf(fields.queries!), editor.contentOf(fields.listeners!)];
  if (queries.length + listeners.length !== 1) return fields;
  return { ...fields, soleQuery: queries[0] ?? null, soleListener: listeners[0] ?? null };
}

function without(fields: Fields, ...names: string[]): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
}

function isReference(cell: Cell): cell is [number] {
  return Array.isArray(cell) && typeof cell[0] === 'number';
}

class GraphEditor {
  private readonly kindIndexes = new Map<string, number>();

  constructor(private readonly graph: JsonGraph) {}

  indexesOf(stateClass: string): number[] {
    const { kinds, objects } = this.graph;
    const isWanted = kinds.map((kind) => kind[0] === 'state' && kind[1] === stateClass);
    return objects.flatMap(([kind], index) => (isWanted[kind] ? [index] : []));
  }

  contentOf(reference: Cell): Cell[] {
    return this.graph.objects[(reference as [number])[0]]!.slice(1);
  }

  fieldsOf(reference: Cell): Fields {
    const [kind, ...content] = this.graph.objects[(reference as [number])[0]]!;
    return Object.fromEntries(content.map((cell, position) => [this.graph.kinds[kind]![position + 2]!, cell]));
  }

  add(tag: 'array' | 'table', content: Cell[]): Cell {
    return [this.graph.objects.push([this.indexOfKind([tag]), ...content]) - 1];
  }

  rewrite(oldClass: string, newClass: string, change: (fields: Fields) => Fields): void {
    for (const index of this.indexesOf(oldClass)) {
      const fields = change(this.fieldsOf([index]));
      const kind = this.indexOfKind(['state', newClass, ...Object.keys(fields)]);
      this.graph.objects[index] = [kind, ...Object.values(fields)];
    }
  }

  /** Empties the objects at these indexes, and puts a number in the place of each reference to one. */
  replaceByNumbers(numbers: Map<number, number>): void {
    const { objects } = this.graph;
    for (const index of numbers.keys()) objects[index] = [this.indexOfKind(['array'])];
    for (const object of objects) {
      object.forEach((cell, position) => {
        if (isReference(cell)) object[position] = numbers.get(cell[0]) ?? cell;
      });
    }
  }

  private indexOfKind(kind: Kind): number {
    const key = kind.join(' ');
    if (!this.kindIndexes.has(key)) this.kindIndexes.set(key, this.graph.kinds.push(kind) - 1);
    return this.kindIndexes.get(key)!;
  }
}
