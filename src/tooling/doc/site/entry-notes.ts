// What the comment and the code say about one entry, be it a type or a member.
import { DOC_TAGS, type DocTag } from '../../../language/doc-comments.js';
import { VERBS } from '../model/code-scan.js';
import { groupedBy } from '../model/collections.js';
import type { Effect } from '../model/effects.js';
import { hasTag, isDocumented, parametersOf, type Entry } from '../model/entries.js';
import { parameterNamedBy, webAddressIn } from '../model/tag-rules.js';
import { descriptionHtml, phraseHtml, summaryOf } from './comment-html.js';
import { joined, markup, type Content, type Html } from './html.js';
import type { Page } from './page.js';
import { sanitised } from './sanitise.js';

/** A heading and its items. */
export type Row = readonly [string, readonly Content[]];

const capitalised = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

export const tagsOf = (entry: Entry, name: string): DocTag[] =>
  entry.comment?.tags.filter((tag) => tag.name === name) ?? [];

export const summaryHtml = ({ comment }: Entry): Html => summaryOf(comment?.description.text ?? '').html;

export function badges(entry: Entry): Content {
  return ['deprecated', 'private'].map(
    (name) => hasTag(entry, name) && markup` <span class="badge ${name}">${name}</span>`,
  );
}

export function notesOf(entry: Entry, page: Page): Html {
  const { comment, file } = entry;
  for (const part of comment ? [comment.description, ...comment.tags.map((tag) => tag.description)] : [])
    if (part.text.includes('<'))
      sanitised(part.text, (what) => page.site.api.warnings.at(file, part, `${what} is left out of the page`));

  const plain = (name: string): Content[] => tagsOf(entry, name).map(({ description }) => phraseHtml(description.text));
  const effects = groupedBy(page.site.api.effectsOf(entry), ({ verb }) => verb);
  const unknown = groupedBy(comment?.tags.filter(({ name }) => !DOC_TAGS.has(name)) ?? [], ({ name }) => name);
  const rows: Row[] = [
    ['Parameters', parameterItems(entry)],
    ['Returns', plain('returns')],
    [
      'Throws',
      tagsOf(entry, 'throws').map(({ description }) => phraseHtml(description.text || 'May throw an exception.')),
    ],
    ...VERBS.map((verb): Row => [
      capitalised(verb),
      effects.get(verb)?.map((effect) => effectItem(effect, entry, page)) ?? [],
    ]),
    ['Since', plain('since')],
    ['Version', plain('version')],
    ['Author', plain('author')],
    ['See also', tagsOf(entry, 'see').flatMap((tag) => seeItem(tag, entry, page) || [])],
    ...[...unknown.keys()].map((name): Row => [capitalised(name), plain(name)]),
  ];
  return markup`${plain('deprecated').map((reason) => markup`<div class="notice"><strong>Deprecated.</strong> ${reason}</div>`)}
    ${comment?.description.text && markup`<div class="prose">${descriptionHtml(comment.description.text)}</div>`}
    ${factList(rows)}`;
}

export function factList(rows: readonly Row[]): Content {
  const filled = rows.filter(([, items]) => items.length > 0);
  const row = ([heading, items]: Row): Html =>
    markup`<div><dt>${heading}</dt>${items.map((item) => markup`<dd>${item}</dd>`)}</div>\n`;
  return filled.length > 0 && markup`<dl class="facts">${filled.map(row)}</dl>`;
}

function described(subject: Content, description: string): Html {
  const text = description.replace(/^[-–:] /, '');
  return markup`${subject}${subject && text && markup` <span class="dash">–</span> `}${phraseHtml(text)}`;
}

/** In the order of the signature, and then those that name no parameter. */
function parameterItems(entry: Entry): Content[] {
  const names = parametersOf(entry).map(({ name }) => name.text);
  return tagsOf(entry, 'param')
    .map(({ reference, description }) => ({ name: parameterNamedBy(reference?.text ?? ''), description }))
    .sort((a, b) => [...names, a.name].indexOf(a.name) - [...names, b.name].indexOf(b.name))
    .map(({ name, description }) =>
      described(name && markup`<code class="parameter">${name}</code>`, description.text),
    );
}

function effectItem({ target, description, channels, via }: Effect, entry: Entry, page: Page): Html {
  if (!target) return phraseHtml(description);
  const names = [...channels].map((channel) => markup`<code class="string">"${channel}"</code>`);
  const subject = [
    page.reference(target, entry),
    names.length > 0 && markup` <span class="aside">to ${joined(names, ', ')}</span>`,
    via && isDocumented(via) && markup` <span class="aside">through ${page.reference(via, entry)}</span>`,
  ];
  return described(subject, description);
}

/** A reference that leads nowhere leaves only its description. */
function seeItem(tag: DocTag, entry: Entry, page: Page): Html | '' {
  const target = page.site.api.targetOf(tag, entry);
  const { text } = tag.description;
  if (target) return described(page.reference(target, entry), text);
  const address = webAddressIn(tag);
  if (address) return described(markup`<a href="${address}">${address}</a>`, text);
  return text && phraseHtml(tag.reference ? text : text.replace(/^["“]([^"“”]*)["”]?$/, '$1'));
}
