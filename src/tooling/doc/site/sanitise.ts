import { parseFragment, type DefaultTreeAdapterMap } from 'parse5';
import { intendedHtml } from './intended-html.js';

/** A text, or an element of the allow-list with only attributes of the allow-list. */
export type SafeNode = string | SafeElement;

export interface SafeElement {
  readonly tag: string;
  readonly attributes: readonly (readonly [string, string])[];
  readonly children: readonly SafeNode[];
}

type ParsedNode = DefaultTreeAdapterMap['childNode'];

const words = (text: string): Set<string> => new Set(text.split(' '));

export const BLOCKS = words(
  'blockquote dd details div dl dt figcaption figure h4 h5 h6 hr li ol p pre summary table ul',
);
const KEPT = new Set([
  ...BLOCKS,
  ...words('a abbr b br cite code del dfn em i img ins kbd mark q s samp small span strong sub sup u var'),
  ...words('caption col colgroup tbody td tfoot th thead tr'),
]);
/** Obsolete elements, and headings that would outrank the page's own. */
const RENAMED = new Map(
  Object.entries({ tt: 'code', strike: 's', big: 'span', font: 'span', center: 'div', h1: 'h4', h2: 'h4', h3: 'h4' }),
);
/** These go with their content. */
const REMOVED = words('script style iframe object embed applet svg math template noscript form base link meta');

const ATTRIBUTES = new Map([
  ['a', words('href name')],
  ['img', words('src alt width height')],
  ['ol', words('start type')],
  ['td', words('colspan rowspan align')],
  ['th', words('colspan rowspan align scope')],
]);
const SCHEMES = new Map([
  ['href', /^(https?|mailto|ftp):/],
  ['src', /^(https?:|data:image\/(png|gif|jpeg|webp)[;,])/],
]);
const MAX_DEPTH = 40;

const isElement = (name: string): boolean => KEPT.has(name) || RENAMED.has(name) || REMOVED.has(name);

/** Reads the HTML of a doc comment. `onRemoval` hears of what could have run. */
export function sanitised(comment: string, onRemoval?: (what: string) => void): SafeNode[] {
  const safe = (nodes: readonly ParsedNode[], depth: number): SafeNode[] =>
    nodes.flatMap((node): SafeNode[] => {
      if ('value' in node) return [node.value];
      if (!('tagName' in node)) return [];
      if (REMOVED.has(node.tagName) || depth > MAX_DEPTH) {
        onRemoval?.(`<${node.tagName}>`);
        return [];
      }
      const tag = RENAMED.get(node.tagName) ?? node.tagName;
      const children = safe(node.childNodes, depth + 1);
      if (!KEPT.has(tag)) return children;
      const attributes = node.attrs.filter(({ name, value }) => {
        const isListed = name === 'title' || (ATTRIBUTES.get(tag)?.has(name) ?? false);
        const isSafe = isListed && hasSafeScheme(name, value);
        if (!isSafe && (isListed || name.startsWith('on'))) onRemoval?.(`the ${name} of <${tag}>`);
        return isSafe;
      });
      return [{ tag, attributes: attributes.map(({ name, value }) => [name, value]), children }];
    });
  return safe(parseFragment(intendedHtml(comment, isElement)).childNodes, 0);
}

function hasSafeScheme(attribute: string, value: string): boolean {
  const schemes = SCHEMES.get(attribute);
  // The URL parser sees through the tabs, control characters and capitals that a browser would.
  const base = 'https://site.invalid/';
  return !schemes || (URL.canParse(value, base) && schemes.test(new URL(value, base).href));
}
