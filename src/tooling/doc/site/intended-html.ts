// Comments mix HTML with `a<b`, `sequence<string>`, `<placeholders>` and `&`, which a browser would take for markup.
import { splitCodeBlocks } from '../../../language/doc-comments.js';

interface Token {
  readonly text: string;
  /** Tags pair up within one code block, or within all the prose around the blocks. */
  readonly codeBlock: number | undefined;
  readonly tag?: { readonly name: string; readonly isEnd: boolean; readonly attributes: string };
}

const TAG = String.raw`<(?<slash>/?)(?<name>[a-zA-Z][a-zA-Z\d]*)(?<attributes>[\s/](?:=\s*"[^"]*"|=\s*'[^']*'|=(?!\s*["'])|[^<>=])*)?>`;
const CODE_TOKEN = new RegExp(`${TAG}|<|[^<]+`, 'g');
const PROSE_TOKEN = new RegExp(`${TAG}|<!--[^]*?-->|\`[^\`\n]+\`|[<\`]|[^<\`]+`, 'g');
const TYPE_BRACKET = /\b(sequence|dictionary|optional|stream|action)<(?!\/|(?:br|p|li|td|tt|code)\b)/g;
const BARE_AMPERSAND = /&(?!#x?[\da-f]|\w+;)/gi;
/** A line break before an item of a list that is written without HTML. */
const BEFORE_ITEM = /(?<=\S)\n(?= *(?:[-*•]|\d+[.)]) )/g;

/** An example may be about any other element. */
const ELEMENTS_IN_CODE = /^(a|b|br|em|font|i|span|strong|sub|sup|tt|u)$/;
/** These are elements even if they are never closed, since they make no sense as placeholders. */
const NEVER_PLACEHOLDERS = /^(blockquote|br|dd|div|dl|dt|hr|li|ol|p|pre|tbody|td|tfoot|th|thead|tr|ul)$/;
/** So are these, if they have attributes. */
const SELF_CONTAINED = /^(a|base|col|embed|font|img|link|meta|span|table)$/;

/** The HTML that a comment's writer meant, with a `<pre>` for each code block. It is not yet safe. */
export function intendedHtml(comment: string, isElement: (name: string) => boolean): string {
  const unwrapped = comment.replace(/<pre>\s*(?=<code>)|(<\/code>)\s*<\/pre>/gi, '$1');
  const parts = splitCodeBlocks(unwrapped.replace(TYPE_BRACKET, '$1&lt;')).map(({ isCode, text }, index) => ({
    isCode,
    tokens: isCode ? tokensOf(text.replace(/<br\s*\/?>(?=\n|$)/gi, ''), index) : tokensOf(text, undefined),
  }));
  const paired = pairedTags(parts.flatMap(({ tokens }) => tokens));

  function isMarkup(token: Token, next: readonly Token[]): boolean {
    if (!token.tag) return token.text.startsWith('<!--');
    const { name, isEnd, attributes } = token.tag;
    if (token.codeBlock !== undefined) return ELEMENTS_IN_CODE.test(name) && (paired.has(token) || name === 'br');
    if (!isElement(name)) return false;
    if (isEnd || paired.has(token)) return true;
    if (attributes.includes('=')) return NEVER_PLACEHOLDERS.test(name) || SELF_CONTAINED.test(name);
    if (name === 'table') return next.some(({ tag }) => tag?.name.startsWith('t'));
    return NEVER_PLACEHOLDERS.test(name) && !/\w/.test(attributes);
  }

  const htmlOf = (token: Token, index: number, tokens: readonly Token[]): string =>
    isMarkup(token, tokens.slice(index + 1, index + 3)) ? token.text : textHtml(token);
  return parts
    .map(({ isCode, tokens }) => (isCode ? `<pre>\n${tokens.map(htmlOf).join('')}</pre>` : tokens.map(htmlOf).join('')))
    .join('');
}

function tokensOf(text: string, codeBlock: number | undefined): Token[] {
  return [...text.matchAll(codeBlock === undefined ? PROSE_TOKEN : CODE_TOKEN)].map(({ 0: text, groups }) => {
    const { slash, name, attributes = '' } = groups!;
    return { text, codeBlock, tag: name ? { name: name.toLowerCase(), isEnd: slash === '/', attributes } : undefined };
  });
}

/** Each end tag, with the nearest start tag of its name that is still open. */
function pairedTags(tokens: readonly Token[]): Set<Token> {
  const paired = new Set<Token>();
  const open = new Map<string, Token[]>();
  for (const token of tokens) {
    if (!token.tag) continue;
    const key = `${token.codeBlock} ${token.tag.name}`;
    const start = token.tag.isEnd ? open.get(key)?.pop() : undefined;
    if (start) paired.add(start).add(token);
    else if (!token.tag.isEnd && !open.get(key)?.push(token)) open.set(key, [token]);
  }
  return paired;
}

function textHtml({ text, codeBlock }: Token): string {
  const html = text.replace(BARE_AMPERSAND, '&amp;').replaceAll('<', '&lt;');
  if (codeBlock !== undefined) return html;
  return /^`.+`$/.test(html) ? `<tt>${html.slice(1, -1)}</tt>` : html.replace(BEFORE_ITEM, '<br>');
}
