import { readFileSync } from 'node:fs';
import { ELEMENT_LIST, MANIFEST, MANIFEST_VERSION, type Manifest } from '../manifest.js';
import type { Api } from '../model/api.js';
import { anchorOf, documentedMembers, localName, withMembers } from '../model/entries.js';
import { summaryOf } from './comment-html.js';
import { FlowGraph } from './flow-graph.js';
import { deprecatedPage, flowPage, overviewPage, packagePage } from './index-pages.js';
import { Page, type Site } from './page.js';
import { ASSETS, DEPRECATED_PAGE, FLOW_PAGE, OVERVIEW_PAGE, SiteMap, VENDOR_OVERVIEW_PAGE } from './site-map.js';
import { typePage } from './type-page.js';

const BROWSER_CODE = new URL('../../../../web/doc/', import.meta.url);

/** The text of each file of the site, by path. The same input gives the same bytes. */
export function renderSite(api: Api, title: string): Map<string, string> {
  const site: Site = { title, api, map: new SiteMap(api), flow: new FlowGraph(api) };
  const pages = new Map<string, string>();
  const add = (path: string, render: (page: Page) => string): unknown => pages.set(path, render(new Page(site, path)));
  add(OVERVIEW_PAGE, overviewPage);
  add(VENDOR_OVERVIEW_PAGE, () => pages.get(OVERVIEW_PAGE)!);
  add(FLOW_PAGE, flowPage);
  add(DEPRECATED_PAGE, deprecatedPage);
  for (const listed of site.map.packages) add(listed.page, (page) => packagePage(listed, page));
  for (const [type, path] of site.map.pages) add(path, (page) => typePage(type, page));
  return new Map([
    // First, so that the next run knows all pages even if this one is cut short.
    [MANIFEST, `${JSON.stringify(manifestOf(site, [...pages.keys()]))}\n`],
    [ELEMENT_LIST, elementList(site)],
    ...['site.css', 'site.js'].map(
      (name) => [`${ASSETS}/${name}`, readFileSync(new URL(name, BROWSER_CODE), 'utf8')] as const,
    ),
    [`${ASSETS}/search-index.js`, searchIndex(site)],
    ...pages,
  ]);
}

/** The vendor's format: a line for each named package. */
function elementList({ map }: Site): string {
  return map.packages.map(({ name, isOwn }) => (isOwn && name !== '' ? `${name}\n` : '')).join('');
}

function manifestOf({ api, map }: Site, pages: string[]): Manifest {
  const types = api.ownTypes.map((type) => ({
    name: type.name,
    page: map.pages.get(type)!,
    anchors: documentedMembers(type).map(anchorOf),
  }));
  return { version: MANIFEST_VERSION, pages, types };
}

/** A script, since a page that is opened from disk may not fetch data. web/doc/site.js describes the rows. */
function searchIndex({ map }: Site): string {
  const packages = map.packages.map(({ title, page }) => ['package', title, '', page, '']);
  const entries = [...map.pages].flatMap(([type, page]) =>
    withMembers(type).map((entry) => {
      const summary = [map.notes.get(type), summaryOf(entry.comment?.description.text ?? '').text]
        .filter(Boolean)
        .join(' · ');
      return entry.kind === 'type'
        ? [entry.node.kind, localName(entry), entry.packageName, page, summary]
        : [entry.node.kind, entry.name, type.name, `${page}#${anchorOf(entry)}`, summary];
    }),
  );
  const rows = [...entries, ...packages].map((row) => JSON.stringify(row)).join(',\n');
  return `document.dispatchEvent(new CustomEvent('search-index', { detail: [\n${rows}\n] }));\n`;
}
