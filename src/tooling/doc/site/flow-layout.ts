import * as dagre from '@dagrejs/dagre';
import { abbreviated, counted } from '../../../language/phrases.js';
import { shortName } from '../../../language/symbols.js';
import { distinct, groupedBy } from '../model/collections.js';
import type { TypeTarget } from '../model/entries.js';
import type { Bundle, FlowView, Link } from './flow-bundles.js';

interface LayoutGraph {
  setGraph(settings: object): LayoutGraph;
  setNode(id: string, box: Box): void;
  setEdge(from: string, to: string, arrow: Arrow, name: string): void;
}

// The package's declarations import each other without extensions, so they do not resolve as Node's modules do.
const { Graph, layout } = dagre as {
  Graph: new (options: object) => LayoutGraph;
  layout: (graph: LayoutGraph) => void;
};

export interface Point {
  x: number;
  y: number;
}

/** Its point is its centre. */
export interface Box extends Point {
  readonly isMonitor: boolean;
  readonly lines: { readonly text: string; readonly type?: TypeTarget }[];
  readonly width: number;
  readonly height: number;
}

/** Its point is the centre of its label. */
export interface Arrow extends Point, Link {
  readonly label: string;
  readonly width: number;
  readonly height: number;
  points: Point[];
}

interface Frame {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface Drawing extends Frame {
  readonly boxes: Box[];
  readonly arrows: Arrow[];
}

export const LINE_HEIGHT = 20;
/** Of the style sheet's fixed-width font at the diagram's size. */
const CHARACTER_WIDTH = 7.6;
/** A diagram of this width is shrunk a little at most. */
const PAGE_WIDTH = 1040;
const MAX_TYPES_IN_BOX = 6;
const MAX_LABEL_LENGTH = 20;
const MAX_NOTE_LENGTH = 28;
const MARGIN = 16;
const CORNER_CLEARANCE = 8;

interface Style {
  readonly rankdir: 'LR' | 'TB';
  /** Three columns, whichever way the arrows point: events that come from outside, monitors, and the other events. */
  readonly inColumns?: boolean;
}

/** The first two show the order of things. The last stays narrow however long the chains are. */
const STYLES: readonly Style[] = [{ rankdir: 'LR' }, { rankdir: 'TB' }, { rankdir: 'LR', inColumns: true }];

/** Lays a view out in the first of the styles that fits the page, or else in the narrowest. */
export function drawingOf(view: FlowView, notes: ReadonlyMap<TypeTarget, string>): Drawing {
  const types = view.bundles.flatMap((bundle) => bundle.types);
  const namesakes = groupedBy(types, ({ name }) => shortName(name));
  const labelOf = (type: TypeTarget): string => {
    const others = namesakes.get(shortName(type.name))!.filter((other) => other !== type);
    const name = others.some((other) => other.name !== type.name) ? type.name : shortName(type.name);
    const note = others.some((other) => other.name === type.name) && notes.get(type);
    return note ? `${name} (${abbreviated(note, MAX_NOTE_LENGTH)})` : name;
  };
  let best: Drawing | undefined;
  for (const style of STYLES) {
    const drawing = laidOut(view, style, labelOf);
    if (!best || drawing.width < best.width) best = drawing;
    if (best.width <= PAGE_WIDTH) break;
  }
  return best!;
}

function laidOut(view: FlowView, { rankdir, inColumns }: Style, labelOf: (type: TypeTarget) => string): Drawing {
  const boxes = view.bundles.map((bundle) => boxOf(bundle, labelOf));
  const arrows = view.links.map(arrowOf);
  const isSent = (box: number): boolean => !boxes[box]!.isMonitor && arrows.some(({ to }) => to === box);
  const backwards = new Set(inColumns ? arrows.filter(({ from }) => isSent(from)) : []);
  const graph = new Graph({ multigraph: true }).setGraph({
    rankdir,
    nodesep: 22,
    edgesep: 16,
    ranksep: inColumns ? 120 : 44,
  });
  // The layout writes its results into these objects.
  for (const [index, box] of boxes.entries()) graph.setNode(`n${index}`, box);
  for (const [index, arrow] of arrows.entries()) {
    const [from, to] = backwards.has(arrow) ? [arrow.to, arrow.from] : [arrow.from, arrow.to];
    graph.setEdge(`n${from}`, `n${to}`, Object.assign(arrow, { labelpos: 'c' }), `a${index}`);
  }
  layout(graph);
  for (const arrow of backwards) arrow.points.reverse();
  if (rankdir === 'LR') for (const arrow of arrows) attachToSides(arrow, boxes);
  return { ...frameAround(boxes, arrows), boxes, arrows };
}

/** The layout aims each arrow at the centre of a box, so a steep one would pass behind the boxes above or below it. */
function attachToSides({ from, to, points }: Arrow, boxes: readonly Box[]): void {
  for (const [box, end, next] of [
    [boxes[from]!, points[0]!, points[1]!],
    [boxes[to]!, points.at(-1)!, points.at(-2)!],
  ] as const) {
    const reach = box.height / 2 - CORNER_CLEARANCE;
    end.x = box.x + (Math.sign(next.x - box.x) * box.width) / 2;
    end.y = box.y + reach * Math.tanh((next.y - box.y) / (box.height * 2));
  }
}

/** The layout's own measure leaves out the bends of the arrows. */
function frameAround(boxes: readonly Box[], arrows: readonly Arrow[]): Frame {
  const corners = [...boxes, ...arrows.filter(({ label }) => label !== '')].flatMap(({ x, y, width, height }) =>
    [-0.5, 0.5].map((side) => ({ x: x + side * width, y: y + side * height })),
  );
  const points = [...corners, ...arrows.flatMap((arrow) => arrow.points)];
  const extent = (values: number[]): [number, number] => {
    const start = Math.floor(Math.min(...values)) - MARGIN;
    return [start, Math.ceil(Math.max(...values)) + MARGIN - start];
  };
  const [left, width] = extent(points.map(({ x }) => x));
  const [top, height] = extent(points.map(({ y }) => y));
  return { left, top, width, height };
}

function boxOf({ isMonitors, types, others }: Bundle, textOf: (type: TypeTarget) => string): Box {
  // The line that counts the rest must stand for more than one.
  const named = types.length > MAX_TYPES_IN_BOX + 1 ? types.slice(0, MAX_TYPES_IN_BOX) : types;
  const lines: Box['lines'] = named.map((type) => ({ text: textOf(type), type }));
  if (types.length > lines.length) lines.push({ text: `and ${types.length - lines.length} more` });
  if (others > 0) lines.push({ text: `+${counted(others, 'other monitor')}` });
  const width = Math.max(...lines.map(({ text }) => text.length)) * CHARACTER_WIDTH + 28;
  return {
    isMonitor: isMonitors,
    lines,
    width,
    height: lines.length * LINE_HEIGHT + (isMonitors ? 18 : 10),
    x: 0,
    y: 0,
  };
}

function arrowOf(link: Link): Arrow {
  const label = abbreviated(distinct(link.flows.flatMap(({ channels }) => channels)).join(', '), MAX_LABEL_LENGTH);
  const [width, height] = label === '' ? [0, 0] : [label.length * CHARACTER_WIDTH, LINE_HEIGHT];
  return { ...link, label, width, height, x: 0, y: 0, points: [] };
}
