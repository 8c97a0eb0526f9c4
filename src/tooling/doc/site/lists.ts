import { localName, type Entry, type TypeEntry } from '../model/entries.js';
import { badges, summaryHtml } from './entry-notes.js';
import { markup, type Content, type Html } from './html.js';
import { kindIcon, type Page } from './page.js';

/** Names beside what they are, or above it on a narrow screen. */
export function summaryList(rows: readonly (readonly [Content, Content])[]): Html {
  return markup`<dl class="summary">${rows.map(([name, text]) => markup`<div><dt>${name}</dt><dd>${text}</dd></div>\n`)}</dl>`;
}

/** Only their files tell namesakes apart. */
export const fileNote = ({ file }: Entry): Html => markup` <span class="aside">${file.shownName}</span>`;

export function typeList(types: readonly TypeEntry[], page: Page): Html {
  return summaryList(
    types.map((type, index) => [
      markup`${kindIcon(type)}<span><code>${page.link(type, localName(type))}</code>${badges(type)}</span>`,
      [summaryHtml(type), [types[index - 1]?.name, types[index + 1]?.name].includes(type.name) && fileNote(type)],
    ]),
  );
}
