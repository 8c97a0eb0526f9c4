// The pages that are about more than one type.
import { counted } from '../../../language/phrases.js';
import { shortName } from '../../../language/symbols.js';
import { distinct, groupedBy } from '../model/collections.js';
import { hasTag, localName, withMembers, type TypeEntry } from '../model/entries.js';
import { summaryOf } from './comment-html.js';
import { tagsOf } from './entry-notes.js';
import { flowFigure, FLOW_LEGEND } from './flow-figure.js';
import { isListening, type Flow } from './flow-bundles.js';
import { breakable, joined, markup, type Content, type Html } from './html.js';
import { framed, section } from './layout.js';
import { summaryList, typeList } from './lists.js';
import { kindIcon, type Page } from './page.js';
import { FLOW_PAGE, type Package } from './site-map.js';

const KINDS = [
  ['monitor', 'Monitors'],
  ['event', 'Events'],
  ['aggregate', 'Aggregates'],
] as const;

const MAX_TYPES_ON_CARD = 12;

const ofKind = (types: readonly TypeEntry[], kind: string): TypeEntry[] =>
  types.filter(({ node }) => node.kind === kind);

function census(types: readonly TypeEntry[]): string {
  const counts = KINDS.map(([kind]) => [ofKind(types, kind).length, kind] as const).filter(([count]) => count > 0);
  return counts.map(([count, kind]) => counted(count, kind)).join(' · ');
}

function sectionsByKind(types: readonly TypeEntry[], page: Page): Content {
  return KINDS.map(([kind, heading]) => {
    const listed = ofKind(types, kind);
    return listed.length > 0 && section(`section-${kind}s`, heading, typeList(listed, page));
  });
}

export function overviewPage(page: Page): string {
  const { title, api, map, flow } = page.site;
  const own = map.packages.filter(({ isOwn }) => isOwn);
  const standard = map.packages.filter(({ isOwn }) => !isOwn);
  const cards = (packages: readonly Package[]): Html =>
    markup`<div class="cards">${packages.map((listed) => packageCard(listed, page))}</div>`;
  const [part, ...otherParts] = flow.parts;
  const diagram =
    otherParts.length > 0
      ? markup`<p><a href="${FLOW_PAGE}">${flow.parts.length} diagrams</a> show which monitors send and listen for which events.</p>`
      : part && [flowFigure(part, page), FLOW_LEGEND];
  const body = markup`<h1>${title}</h1>
    <p class="origin">${census(api.ownTypes) || 'The input declares nothing to document.'}</p>
    ${diagram && section('section-flow', 'Event flow', diagram)}
    ${own.length > 1 ? section('section-packages', 'Packages', cards(own)) : sectionsByKind(api.ownTypes, page)}
    ${standard.length > 0 && section('section-standard', 'Standard packages in use', cards(standard))}`;
  return framed(page, {}, body);
}

function packageCard({ title, types, page: path }: Package, page: Page): Html {
  const href = page.hrefOfPage(path);
  const shown = types
    .slice(0, MAX_TYPES_ON_CARD)
    .map(
      (type) =>
        markup`<li>${kindIcon(type)}<span><code>${page.link(type, localName(type))}</code>${page.namesakeNote(type)}</span></li>`,
    );
  const more =
    types.length > shown.length && markup`<li><a href="${href}">and ${types.length - shown.length} more</a></li>`;
  return markup`<article><h3><a href="${href}">${breakable(title)}</a></h3><p class="origin">${census(types)}</p><ul class="names">${shown}${more}</ul></article>\n`;
}

export function packagePage(listed: Package, page: Page): string {
  const { title, types, isOwn } = listed;
  const body = markup`<p class="crumbs">Package</p>
    <h1><span>${breakable(title)}</span></h1>
    <p class="origin">${census(types)}${!isOwn && '. This package comes with Weir, and only the types in use are listed.'}</p>
    ${sectionsByKind(types, page)}`;
  return framed(page, { title, package: listed }, body);
}

export function deprecatedPage(page: Page): string {
  const rows = page.site.api.ownTypes
    .flatMap(withMembers)
    .filter((entry) => hasTag(entry, 'deprecated'))
    .map((entry): [Content, Content] => [
      [kindIcon(entry), page.reference(entry)],
      summaryOf(tagsOf(entry, 'deprecated')[0]!.description.text).html,
    ]);
  const body = markup`<h1>Deprecated</h1>\n${rows.length > 0 ? summaryList(rows) : markup`<p>Nothing is deprecated.</p>`}`;
  return framed(page, { title: 'Deprecated' }, body);
}

export function flowPage(page: Page): string {
  const { parts, flows } = page.site.flow;
  const figures = parts.map((part, index) => {
    const names = distinct(
      part.bundles.flatMap(({ isMonitors, types }) => (isMonitors ? types.map(({ name }) => shortName(name)) : [])),
    );
    const heading =
      names.length > 3 ? `${names.slice(0, 2).join(', ')} and ${names.length - 2} more` : names.join(', ');
    return parts.length > 1 ? section(`flow-${index + 1}`, heading, flowFigure(part, page)) : flowFigure(part, page);
  });
  const content =
    flows.length === 0
      ? markup`<p>No monitor sends or listens for a documented event.</p>`
      : [FLOW_LEGEND, figures, section('section-table', 'All events', flowTable(flows, page))];
  return framed(page, { title: 'Event flow' }, markup`<h1 class="wide">Event flow</h1>\n${content}`);
}

/** All that the diagrams show or leave out, as text. */
function flowTable(flows: readonly Flow[], page: Page): Html {
  const monitors = (group: readonly Flow[], areListeners: boolean): Content => {
    const found = distinct(group.filter((flow) => isListening(flow) === areListeners).map(({ monitor }) => monitor));
    const links = found.map(
      (monitor) => markup`<code>${page.link(monitor, localName(monitor))}</code>${page.namesakeNote(monitor)}`,
    );
    return links.length > 0 ? joined(links, ', ') : markup`<span class="aside">none here</span>`;
  };
  const rows = [...groupedBy(flows, ({ event }) => event)].map(
    ([event, group]) =>
      markup`<tr><th scope="row">${page.reference(event)}${page.namesakeNote(event)}</th><td>${monitors(group, false)}</td><td>${monitors(group, true)}</td></tr>\n`,
  );
  return markup`<div class="scroller" tabindex="0"><table><thead><tr><th>Event</th><th>From</th><th>To</th></tr></thead><tbody>${rows}</tbody></table></div>`;
}
