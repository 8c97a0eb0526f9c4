import { localName, type TypeEntry } from '../model/entries.js';
import { badges, summaryHtml } from './entry-notes.js';
import { markup, type Content, type Html } from './html.js';
import { kindIcon, type Page } from './page.js';

/** Names beside what they are, or above it on a narrow screen. */
export function summaryList(rows: readonly (readonly [Content, Content])[]): Html {
  return markup`<dl class="summary">${rows.map(([name, text]) => markup`<div><dt>${name}</dt><dd>${text}</dd></div>\n`)}</dl>`;
}

export function typeList(types: readonly TypeEntry[], page: Page): Html {
  return summaryList(
    types.map((type) => [
      markup`${kindIcon(type)}<span><code>${page.link(type, localName(type))}</code>${page.namesakeNote(type)}${badges(type)}</span>`,
      summaryHtml(type),
    ]),
  );
}
