import { byName, distinct, groupedBy } from '../model/collections.js';
import {
  anchorOf,
  documentedMembers,
  isDocumented,
  localName,
  typeAround,
  type MemberEntry,
  type TypeEntry,
} from '../model/entries.js';
import type { Role } from '../model/usage.js';
import { badges, factList, notesOf, summaryHtml, type Row } from './entry-notes.js';
import { flowFigure, FLOW_LEGEND } from './flow-figure.js';
import { breakable, breakableAtWords, markup, type Content, type Html } from './html.js';
import { framed, section } from './layout.js';
import { summaryList, typeList } from './lists.js';
import { kindIcon, type Page } from './page.js';
import { signatureOf } from './signatures.js';

/** Fewer actions than this can be taken in at a glance. */
const MIN_ACTIONS_FOR_SUMMARY = 4;

const ROLE_HEADINGS: [Role, string][] = [
  ['listens', 'Listened for by'],
  ['sends', 'Sent by'],
  ['routes', 'Routed by'],
  ['emits', 'Emitted by'],
  ['enqueues', 'Enqueued by'],
  ['field', 'Held in'],
  ['parameter', 'Passed to'],
  ['result', 'Returned by'],
  ['code', 'In the code of'],
];

export function typePage(type: TypeEntry, page: Page): string {
  const { api, map, flow } = page.site;
  const home = map.packageOf(type);
  const members = groupedBy(documentedMembers(type), ({ node }) => node.kind);
  const details = (kind: MemberEntry['node']['kind']): Content =>
    members.get(kind)?.map((member) => memberDetails(member, page));
  const innerTypes = type.innerTypes.filter(isDocumented);
  const used = distinct(api.usesBy(type).map((use) => use.used)).sort(byName);
  const neighbourhood = flow.around(type);
  const parts: [string, Content][] = [
    ['Event flow', neighbourhood && [flowFigure(neighbourhood, page, type), FLOW_LEGEND]],
    ['Inner types', innerTypes.length > 0 && typeList(innerTypes, page)],
    ['Imports', details('import')],
    ['Constants', details('constant')],
    [type.node.kind === 'monitor' ? 'Variables' : 'Fields', details('field')],
    ['Actions', members.has('action') && [actionSummary(members.get('action')!), details('action')]],
    ['Used by', usedBy(type, page)],
    [
      'Uses',
      used.length > 0 &&
        markup`<ul class="names">${used.map((other) => markup`<li>${kindIcon(other)}${page.reference(other)}</li>`)}</ul>`,
    ],
  ];
  const sections = parts
    .filter(([, content]) => content)
    .map(([heading, content]) => ({ heading, content, id: `section-${heading.toLowerCase().replace(' ', '-')}` }));
  const contents = sections.map(({ id, heading }) => markup`<a href="#${id}">${heading}</a>`);
  const body = markup`<p class="crumbs"><a href="${page.hrefOfPage(home.page)}">${breakable(home.title)}</a>${type.monitor && markup` / ${page.link(type.monitor, localName(type.monitor))}`}</p>
    <h1>${kindIcon(type)}<span>${breakableAtWords(type.node.name.text)}${badges(type)}</span></h1>
    <p class="origin">${originOf(type)}</p>
    ${type.file.syntaxErrors.length > 0 && markup`<div class="notice">Its file has syntax errors, so this page may be incomplete.</div>`}
    <pre class="signature declaration">${signatureOf(type, page)}</pre>
    ${notesOf(type, page)}
    ${sections.length > 2 && markup`<nav class="contents" aria-label="On this page">${contents}</nav>`}
    ${sections.map(({ id, heading, content }) => section(id, heading, content))}`;
  return framed(page, { title: localName(type), package: home, type }, body);
}

function originOf({ file, node }: TypeEntry): Content {
  if (file.shownName === undefined) return 'Built into the language';
  const place = markup`${breakable(file.shownName)}, line ${file.source.lineAt(node.name.start)}`;
  return file.isOwn ? place : markup`A standard bundle of Weir: ${place}`;
}

function memberDetails(member: MemberEntry, page: Page): Html {
  const anchor = anchorOf(member);
  return markup`<article class="member" id="${anchor}">
    <header><h3 class="signature">${signatureOf(member, page)}</h3>${badges(member)}<a class="permalink" href="#${anchor}" aria-label="Link to ${member.name}">#</a></header>
    ${notesOf(member, page)}
    </article>\n`;
}

function actionSummary(actions: readonly MemberEntry[]): Content {
  const row = (action: MemberEntry): [Content, Content] => [
    markup`<code><a href="#${anchorOf(action)}">${action.name}</a></code>${badges(action)}`,
    summaryHtml(action),
  ];
  return actions.length >= MIN_ACTIONS_FOR_SUMMARY && summaryList(actions.toSorted(byName).map(row));
}

function usedBy(type: TypeEntry, page: Page): Content {
  const uses = groupedBy(page.site.api.usesOf(type), ({ role }) => role);
  const row = ([role, heading]: [Role, string]): Row => [
    heading,
    distinct(uses.get(role)?.map(({ user }) => user) ?? []).map((user) => [
      page.reference(user),
      page.namesakeNote(typeAround(user)),
    ]),
  ];
  return factList(ROLE_HEADINGS.map(row));
}
