import type { TypeEntry } from '../model/entries.js';
import type { FlowView } from './flow-bundles.js';
import { drawingOf, LINE_HEIGHT, type Arrow, type Box, type Point } from './flow-layout.js';
import { markup, type Html } from './html.js';
import type { Page } from './page.js';

export const FLOW_LEGEND = markup`<p class="legend"><span><i class="key-monitor"></i>monitor</span><span><i class="key-event"></i>event</span><span><i class="key-send"></i>sent or heard, with its channel</span><span><i class="key-route"></i>routed</span></p>`;

/** Below this share of its size a diagram would be hard to read, so it scrolls instead. */
const MIN_SCALE = 0.75;
const HEAD_LENGTH = 8;

const round = (value: number): number => Math.round(value * 10) / 10;
const pair = ({ x, y }: Point): string => `${round(x)} ${round(y)}`;

/** A diagram in SVG, whose names are links. `current` is the type that the page is about. */
export function flowFigure(view: FlowView, page: Page, current?: TypeEntry): Html {
  const { left, top, width, height, boxes, arrows } = drawingOf(view, page.site.map.notes);
  return markup`<figure class="flow scroller" tabindex="0" aria-label="Diagram of event flow">
    <svg viewBox="${left} ${top} ${width} ${height}" style="max-width:${width}px;min-width:${Math.round(width * MIN_SCALE)}px">
    ${arrows.map(arrowSvg)}${boxes.map((box, index) => boxSvg(box, index, page, current))}</svg>
    </figure>`;
}

function boxSvg({ isMonitor, lines, x, y, width, height }: Box, index: number, page: Page, current?: TypeEntry): Html {
  const texts = lines.map(({ text, type }, line) => {
    const place = markup`x="${round(x)}" y="${round(y + (line - (lines.length - 1) / 2) * LINE_HEIGHT)}"`;
    if (!type) return markup`<text class="note" ${place}>${text}</text>`;
    const href = page.hrefOf(type);
    const label = markup`<text ${place}><title>${type.name}</title>${text}</text>`;
    return href === undefined || type === current ? label : markup`<a href="${href}">${label}</a>`;
  });
  const isCurrent = current && lines.some(({ type }) => type === current);
  return markup`<g class="box ${isMonitor ? 'monitor' : 'event'}${isCurrent && ' current'}" data-box="${index}"><rect x="${round(x - width / 2)}" y="${round(y - height / 2)}" width="${round(width)}" height="${height}" rx="${isMonitor ? 6 : 15}"/>${texts}</g>\n`;
}

function arrowSvg({ from, to, flows, label, points, x, y }: Arrow): Html {
  const title = flows.map(({ verb, channels }) => [verb, ...channels.map((name) => `"${name}"`)].join(' '));
  const isRouted = flows.every(({ verb }) => verb === 'routes');
  return markup`<g class="arrow${isRouted && ' routed'}" data-ends="${from} ${to}"><title>${title.join('; ')}</title><path d="${curve(points)}"/><path class="head" d="${head(points)}"/>${label && markup`<text x="${round(x)}" y="${round(y)}">${label}</text>`}</g>\n`;
}

/** Rounds each corner, from the middle of one leg to the middle of the next. */
function curve(points: readonly Point[]): string {
  const middle = (index: number): string =>
    pair({ x: (points[index]!.x + points[index + 1]!.x) / 2, y: (points[index]!.y + points[index + 1]!.y) / 2 });
  const corners = points.slice(1, -1).map((corner, index) => `Q${pair(corner)} ${middle(index + 1)}`);
  return `M${pair(points[0]!)}L${middle(0)}${corners.join('')}L${pair(points.at(-1)!)}`;
}

function head(points: readonly Point[]): string {
  const [before, tip] = points.slice(-2) as [Point, Point];
  const angle = Math.atan2(tip.y - before.y, tip.x - before.x);
  const barb = (turn: number): string =>
    pair({ x: tip.x - HEAD_LENGTH * Math.cos(angle + turn), y: tip.y - HEAD_LENGTH * Math.sin(angle + turn) });
  return `M${pair(tip)}L${barb(0.42)}L${barb(-0.42)}z`;
}
