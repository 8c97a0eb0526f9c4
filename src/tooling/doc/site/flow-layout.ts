import * as dagre from '@dagrejs/dagre';
import { abbreviated, counted } from '../../../language/phrases.js';
import { shortName } from '../../../language/symbols.js';
import { distinct, groupedBy } from '../model/collections.js';
import type { TypeTarget } from '../model/entries.js';
import type { Bundle, FlowView, Link } from './flow-bundles.js';

interface LayoutGraph {
  setGraph(settings: object): LayoutGraph;
  setNode(id: string, box: Box): void;
  setEdge(from: string, to: string, arrow: Arrow): void;
}

// The package's declarations import each other without extensions, so they do not resolve as Node's modules do.
const { Graph, layout } = dagre as { Graph: new () => LayoutGraph; layout: (graph: LayoutGraph) => void };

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

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly boxes: Box[];
  readonly arrows: Arrow[];
}

export const LINE_HEIGHT = 20;
/** Of the style sheet's fixed-width font at the diagram's size. */
const CHARACTER_WIDTH = 7.6;
const PAGE_WIDTH = 960;
const MAX_TYPES_IN_BOX = 6;
const MAX_LABEL_LENGTH = 20;

/** Lays a view out from left to right, or from the top if only that fits the page. */
export function drawingOf(view: FlowView): Drawing {
  const across = laidOut(view, 'LR');
  const down = across.width > PAGE_WIDTH ? laidOut(view, 'TB') : across;
  return down.width < across.width ? down : across;
}

function laidOut(view: FlowView, rankdir: 'LR' | 'TB'): Drawing {
  const types = view.bundles.flatMap((bundle) => bundle.types);
  const namesakes = groupedBy(types, ({ name }) => shortName(name));
  const boxes = view.bundles.map((bundle) =>
    boxOf(bundle, (type) => labelOf(type, namesakes.get(shortName(type.name))!)),
  );
  const arrows = view.links.map(arrowOf);
  const size = { rankdir, nodesep: 22, edgesep: 16, ranksep: 44, marginx: 16, marginy: 16, width: 0, height: 0 };
  const graph = new Graph().setGraph(size);
  // The layout writes its results into these objects.
  for (const [index, box] of boxes.entries()) graph.setNode(`n${index}`, box);
  for (const arrow of arrows) graph.setEdge(`n${arrow.from}`, `n${arrow.to}`, Object.assign(arrow, { labelpos: 'c' }));
  layout(graph);
  return { width: Math.ceil(size.width), height: Math.ceil(size.height), boxes, arrows };
}

/** The shortest text that tells a type from the others of its name. */
function labelOf(type: TypeTarget, namesakes: readonly TypeTarget[]): string {
  if (namesakes.length === 1) return shortName(type.name);
  if (type.kind === 'absent' || namesakes.every((other) => other === type || other.name !== type.name))
    return type.name;
  const pathOf = (other: TypeTarget): string[] => (other.kind === 'type' && other.file.shownName?.split('/')) || [];
  const paths = namesakes.filter((other) => other !== type).map(pathOf);
  const place = pathOf(type).findLast((word) => paths.some((path) => !path.includes(word)));
  return place === undefined ? type.name : `${shortName(type.name)} (${abbreviated(place, MAX_LABEL_LENGTH)})`;
}

function boxOf({ isMonitors, types, others }: Bundle, textOf: (type: TypeTarget) => string): Box {
  const lines: Box['lines'] = types.slice(0, MAX_TYPES_IN_BOX).map((type) => ({ text: textOf(type), type }));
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
