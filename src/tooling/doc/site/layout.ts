import { localName, type TypeEntry } from '../model/entries.js';
import { breakable, breakableAtWords, Html, markup, type Content } from './html.js';
import { kindIcon, type Page } from './page.js';
import { ASSETS, DEPRECATED_PAGE, FLOW_PAGE, OVERVIEW_PAGE, type Package } from './site-map.js';

/** Tells a page of ours from one that a person wrote. */
export const GENERATOR_MARK = '<meta name="generator" content="weir doc">';

/** Listing all packages, or all of a huge package, on each page would make the site's size quadratic. */
const MAX_LISTED = 60;

const icon = (path: string): Html => markup`<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${path}"/></svg>`;
const MENU_ICON = icon('M4 7h16M4 12h16M4 17h16');
const SEARCH_ICON = icon('M17 11a6 6 0 1 1-12 0a6 6 0 0 1 12 0M15.5 15.5L20 20');
const MOON_ICON = icon('M20 14.5A8.5 8.5 0 1 1 9.5 4A7 7 0 0 0 20 14.5z');

export interface Placement {
  /** Absent for the overview. */
  readonly title?: string;
  readonly package?: Package;
  readonly type?: TypeEntry;
}

/** A whole page around `body`. The ids here have hyphens, so that no member's anchor is among them. */
export function framed(page: Page, placement: Placement, body: Content): string {
  const { root, site } = page;
  return markup`<!doctype html>
    <html lang="en" data-root="${root}">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    ${new Html(GENERATOR_MARK)}
    <title>${placement.title && `${placement.title} · `}${site.title}</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="${root}${ASSETS}/site.css">
    <script src="${root}${ASSETS}/site.js"></script>
    </head>
    <body>
    <a class="skip" href="#page-content">Skip to the content</a>
    <header class="bar">
    <button id="menu-toggle" type="button" aria-label="Menu" aria-controls="site-menu" aria-expanded="false">${MENU_ICON}</button>
    <a class="brand" href="${page.hrefOfPage(OVERVIEW_PAGE)}">${site.title}</a>
    <div class="search" role="search">${SEARCH_ICON}
    <input id="search-box" type="search" role="combobox" placeholder="Search" aria-label="Search" aria-controls="search-results" aria-expanded="false" aria-autocomplete="list" autocomplete="off" autocapitalize="off" spellcheck="false">
    <kbd aria-hidden="true">/</kbd>
    <div id="search-panel" hidden><div id="search-results" role="listbox" aria-label="Results"></div><p id="search-status" role="status"></p></div>
    </div>
    <button id="theme-toggle" type="button" aria-label="Dark theme" title="Dark theme" aria-pressed="false">${MOON_ICON}</button>
    </header>
    <div class="columns">
    <nav id="site-menu" aria-label="Site">${menu(page, placement)}</nav>
    <main id="page-content">
    ${body}
    </main>
    </div>
    </body>
    </html>
    `.text;
}

export function section(id: string, heading: string, content: Content): Html {
  return markup`<section aria-labelledby="${id}"><h2 id="${id}">${heading}</h2>\n${content}</section>\n`;
}

function around<Item>(items: readonly Item[], current: Item | undefined): Item[] {
  const position = current ? items.indexOf(current) : 0;
  const start = Math.max(0, Math.min(position - MAX_LISTED / 2, items.length - MAX_LISTED));
  return items.slice(start, start + MAX_LISTED);
}

function menu(page: Page, placement: Placement): Html {
  const item = (path: string, label: Content, below?: Content): Html =>
    markup`<li><a href="${page.hrefOfPage(path)}"${path === page.path && markup` aria-current="page"`}>${label}</a>${below}</li>\n`;

  const linkToAll = (all: readonly unknown[], noun: string, path: string): Content =>
    all.length > MAX_LISTED && markup`<li><a href="${page.hrefOfPage(path)}">All ${all.length} ${noun}…</a></li>`;

  function typeList({ types, page: summary }: Package): Html {
    const items = around(types, placement.type).map((type) =>
      item(page.site.map.pages.get(type)!, [
        kindIcon(type),
        markup`<span>${breakableAtWords(localName(type))}${page.namesakeNote(type)}</span>`,
      ]),
    );
    return markup`<ul class="types">${items}${linkToAll(types, 'types', summary)}</ul>`;
  }

  function packageList(heading: string, isOwn: boolean): Content {
    const packages = page.site.map.packages.filter((candidate) => candidate.isOwn === isOwn);
    const isOpen = (listed: Package): boolean => listed === placement.package || (isOwn && packages.length === 1);
    const items = around(packages, placement.package).map((listed) =>
      item(listed.page, markup`<span>${breakable(listed.title)}</span>`, isOpen(listed) && typeList(listed)),
    );
    return (
      items.length > 0 && markup`<p>${heading}</p><ul>${items}${linkToAll(packages, 'packages', OVERVIEW_PAGE)}</ul>`
    );
  }

  return markup`<ul>${item(OVERVIEW_PAGE, 'Overview')}${item(FLOW_PAGE, 'Event flow')}${item(DEPRECATED_PAGE, 'Deprecated')}</ul>
    ${packageList('Packages', true)}${packageList('Standard packages in use', false)}`;
}
