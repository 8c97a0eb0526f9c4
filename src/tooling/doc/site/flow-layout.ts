import { Graph, layout } from '@dagrejs/dagre';
import { abbreviated } from '../../../language/phrases.js';
import { shortName } from '../../../language/symbols.js';
import { distinct, groupedBy } from '../model/collections.js';
import type { TypeTarget } from '../model/entries.js';
import type { Flow, FlowView } from './flow-graph.js';

export interface Point {
  x: number;
  y: number;
}

/** A monitor, or the events that take the same ways. Its point is its centre. */
export interface Box extends Point {
  readonly isMonitor: boolean;
  readonly lines: { readonly text: string; readonly type?: TypeTarget }[];
  readonly width: number;
  readonly height: number;
}

/** Its point is the centre of its label. */
export interface Arrow extends Point {
  readonly from: number;
  readonly to: number;
  readonly flows: readonly Flow[];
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
const MAX_EVENTS_IN_BOX = 8;
const MAX_LABEL_LENGTH = 20;

/** Lays a view out from left to right, or from the top if only that fits the page. */
export function drawingOf(view: FlowView): Drawing {
  const across = laidOut(view, 'LR');
  const down = across.width > PAGE_WIDTH ? laidOut(view, 'TB') : across;
  return down.width < across.width ? down : across;
}

function laidOut(view: FlowView, rankdir: 'LR' | 'TB'): Drawing {
  const { boxes, arrows } = partsOf(view);
  const size = { rankdir, nodesep: 22, edgesep: 16, ranksep: 44, marginx: 16, marginy: 16, width: 0, height: 0 };
  const graph = new Graph().setGraph(size);
  // The layout writes its results into these objects.
  for (const [index, box] of boxes.entries()) graph.setNode(`n${index}`, box);
  for (const arrow of arrows) graph.setEdge(`n${arrow.from}`, `n${arrow.to}`, Object.assign(arrow, { labelpos: 'c' }));
  layout(graph);
  return { width: Math.ceil(size.width), height: Math.ceil(size.height), boxes, arrows };
}

function partsOf(view: FlowView): Pick<Drawing, 'boxes' | 'arrows'> {
  const monitors = distinct(view.flows.map(({ monitor }) => monitor));
  const byEvent = groupedBy(view.flows, ({ event }) => event);
  const namesakes = groupedBy([...monitors, ...byEvent.keys()], ({ name }) => shortName(name));
  const lineOf = (type: TypeTarget): Box['lines'][number] => ({
    text: namesakes.get(shortName(type.name))!.length > 1 ? type.name : shortName(type.name),
    type,
  });
  const waysOf = ([event, flows]: [TypeTarget, Flow[]]): string =>
    JSON.stringify([
      view.othersOf(event),
      flows.map(({ monitor, verb, channels }) => [monitors.indexOf(monitor), verb, channels]),
    ]);

  const boxes = monitors.map((monitor) => boxOf(true, [lineOf(monitor)]));
  const arrows: Arrow[] = [];
  for (const bundle of groupedBy(byEvent, waysOf).values()) {
    const [event, flows] = bundle[0]!;
    const lines = bundle.slice(0, MAX_EVENTS_IN_BOX).map(([member]) => lineOf(member));
    const others = view.othersOf(event);
    if (bundle.length > lines.length) lines.push({ text: `and ${bundle.length - lines.length} more` });
    if (others > 0) lines.push({ text: `+${others} other ${others === 1 ? 'monitor' : 'monitors'}` });
    const box = boxes.push(boxOf(false, lines)) - 1;
    for (const same of groupedBy(
      flows,
      ({ monitor, verb }) => `${monitors.indexOf(monitor)} ${verb === 'listens'}`,
    ).values()) {
      const monitor = monitors.indexOf(same[0]!.monitor);
      arrows.push(same[0]!.verb === 'listens' ? arrowOf(box, monitor, same) : arrowOf(monitor, box, same));
    }
  }
  return { boxes, arrows };
}

function boxOf(isMonitor: boolean, lines: Box['lines']): Box {
  const width = Math.max(...lines.map(({ text }) => text.length)) * CHARACTER_WIDTH + 28;
  return { isMonitor, lines, width, height: lines.length * LINE_HEIGHT + (isMonitor ? 18 : 10), x: 0, y: 0 };
}

function arrowOf(from: number, to: number, flows: readonly Flow[]): Arrow {
  const label = abbreviated(distinct(flows.flatMap(({ channels }) => channels)).join(', '), MAX_LABEL_LENGTH);
  const [width, height] = label === '' ? [0, 0] : [label.length * CHARACTER_WIDTH, LINE_HEIGHT];
  return { from, to, flows, label, width, height, x: 0, y: 0, points: [] };
}
