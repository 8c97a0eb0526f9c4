import type { Span } from './source.js';
import type { Member, Name } from './syntax/ast.js';

/** Part of a doc comment without its margin of stars. The text is HTML, with `\n` between lines. */
export interface DocText extends Span {
  readonly text: string;
}

export interface DocTag extends Span {
  /** Without the `@`; `return` is given as `returns`. It may be none of {@link DOC_TAGS}. */
  readonly name: string;
  /** The first word of a tag that names a parameter or a construct, such as `price` or `a.B#c()`. */
  readonly reference: Name | undefined;
  /** What follows the name and the reference. */
  readonly description: DocText;
}

export interface DocComment {
  readonly description: DocText;
  readonly tags: DocTag[];
}

/** Each tag, and what its first word names. */
export const DOC_TAGS: ReadonlyMap<string, 'parameter' | 'event' | 'action' | 'code' | undefined> = new Map([
  ['author', undefined],
  ['deprecated', undefined],
  ['emits', 'event'],
  ['enqueues', 'event'],
  ['listens', 'event'],
  ['param', 'parameter'],
  ['private', undefined],
  ['returns', undefined],
  ['routes', 'event'],
  ['see', 'code'],
  ['sends', 'event'],
  ['since', undefined],
  ['spawns', 'action'],
  ['throws', undefined],
  ['version', undefined],
] as const);

interface Line {
  readonly text: string;
  readonly start: number;
  readonly startsInCode: boolean;
}

const CODE_BLOCK = /<code\s*>([^]*?)(?:<\/code\s*>|$)/gi;
const CODE_MARK = /<(\/?)code\s*>/gi;
const MARGIN = /^\s*\*+ ?/;
const MARGIN_IN_CODE = /^\s*\* ?/;
const MARGIN_AFTER_CODE = /^\s*\* *(?=<\/code|@|$)/i;
const TAG = /^\s*@([A-Za-z]+)(?![\w.@-])/;
/** Spaces may stand within the brackets of `run(string a, float b)`, and of `sequence< A >`. */
const REFERENCE = /^(?:[^\s(<]|\([^()\n]*\)|<[\w\s.,<>]*>(?=\s|$))+/;

/**
 * Reads the doc comment at `span` of a file's `text`; every offset in the result is one in that text.
 *
 * @example parseDocComment(source.text, action.doc).tags.filter((tag) => tag.name === 'param')
 */
export function parseDocComment(text: string, span: Span): DocComment {
  const description: Line[] = [];
  const tags: Line[][] = [];
  for (const line of linesOf(text, span)) {
    if (startsTag(line)) tags.push([]);
    (tags.at(-1) ?? description).push(line);
  }
  return { description: joined(description, span.start), tags: tags.map(tagOf) };
}

/**
 * The comment of a declaration. A comment that is only `@private` may stand before or after the one with the text.
 * Text that follows the tag belongs to the description.
 */
export function docCommentOf(text: string, node: Member): DocComment | undefined {
  if (!node.doc) return undefined;
  const own = parseDocComment(text, node.doc);
  const annotation = 'annotations' in node ? node.annotations.at(-1) : undefined;
  const neighbours = [commentBefore(text, node.doc.start), annotation && commentAfter(text, annotation.end)].flatMap(
    (span) => (span && span.start !== node.doc!.start ? parseDocComment(text, span) : []),
  );
  const [main, mark] =
    isPrivateMark(own) && neighbours[0] ? [neighbours[0], own] : [own, neighbours.find(isPrivateMark)];
  const tags = [...main.tags, ...(mark?.tags ?? [])];
  const texts = [main, ...tags.filter(({ name }) => name === 'private')]
    .map(({ description }) => description)
    .filter((part) => part.text !== '');
  return {
    description: { ...(texts[0] ?? main.description), text: texts.map((part) => part.text).join('\n\n') },
    tags,
  };
}

/** Splits a description at its `<code>` blocks. A block's text is still HTML, without its common indentation. */
export function splitCodeBlocks(html: string): { readonly isCode: boolean; readonly text: string }[] {
  return html
    .split(CODE_BLOCK)
    .map((text, index) => (index % 2 === 1 ? { isCode: true, text: unindented(text) } : { isCode: false, text }))
    .filter(({ text }) => text.trim() !== '');
}

function isPrivateMark({ description, tags: [tag, other] }: DocComment): boolean {
  return description.text === '' && tag?.name === 'private' && tag.description.text === '' && !other;
}

/** It must start its line, where it cannot be part of a string or of a `//` comment. */
function commentBefore(text: string, offset: number): Span | undefined {
  const end = text.slice(0, offset).trimEnd().length;
  const start = text.endsWith('*/', end) ? text.lastIndexOf('/**', end) : -1;
  const span = start < 0 ? undefined : commentAfter(text, text.lastIndexOf('\n', start) + 1);
  return span?.end === end ? span : undefined;
}

function commentAfter(text: string, offset: number): Span | undefined {
  const start = text.length - text.slice(offset).trimStart().length;
  const close = text.startsWith('/**', start) ? text.indexOf('*/', start + 2) : -1;
  return close > start + 2 ? { start, end: close + 2 } : undefined;
}

function linesOf(text: string, span: Span): Line[] {
  const opening = /^\/\*+/.exec(text.slice(span.start, span.end - 2))?.[0].length ?? 0;
  const start = span.start + opening;
  const body = withoutTrailingStars(text.slice(start, span.end).replace(/\*\/$/, ''));
  const rows = [...body.matchAll(/^.*$/gm)].filter(({ index }) => !(body[index] === '\n' && body[index - 1] === '\r'));
  const inner = rows.slice(1, -1);
  const isBoxed = inner.length > 0 && inner.every(([row]) => /^\s*\*.*\s\*$/.test(row.trimEnd()));
  let inCode = false;
  // The first line of an example tells whether it has a margin. If not, a star that starts a line is code.
  let codeHasMargin: boolean | undefined;
  return rows.map(({ 0: row, index }) => {
    if (!inCode) codeHasMargin = undefined;
    else if (row.trim() !== '') codeHasMargin ??= row.trimStart().startsWith('*');
    const marginPattern = !inCode ? MARGIN : codeHasMargin ? MARGIN_IN_CODE : MARGIN_AFTER_CODE;
    const margin = marginPattern.exec(row)?.[0].length ?? 0;
    const rest = row.slice(margin);
    const line = {
      text: isBoxed ? withoutTrailingStars(rest) : rest.trimEnd(),
      start: start + index + margin,
      startsInCode: inCode,
    };
    if (startsTag(line)) inCode = false;
    for (const [, slash] of rest.matchAll(CODE_MARK)) inCode = slash === '';
    return line;
  });
}

function withoutTrailingStars(text: string): string {
  let end = text.length;
  while (end > 0 && /[\s*]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function tagNameOf(line: Line): string | undefined {
  const name = TAG.exec(line.text)?.[1];
  return name === 'return' ? 'returns' : name;
}

/** In an example, `@Name` is more likely an annotation than a misspelt tag. */
function startsTag(line: Line): boolean {
  const name = tagNameOf(line);
  return name !== undefined && (!line.startsInCode || DOC_TAGS.has(name));
}

function tagOf(lines: Line[]): DocTag {
  const first = lines[0]!;
  const name = tagNameOf(first)!;
  const start = first.start + first.text.indexOf('@');
  const nameEnd = first.start + TAG.exec(first.text)![0].length;
  const argument = joined(from(lines, nameEnd), nameEnd);
  const word = DOC_TAGS.get(name) && !/^["“'<]/.test(argument.text) && REFERENCE.exec(argument.text)?.[0];
  if (!word) return { name, reference: undefined, description: argument, start, end: argument.end };
  const reference = { text: word, start: argument.start, end: argument.start + word.length };
  return { name, reference, description: joined(from(lines, reference.end), reference.end), start, end: argument.end };
}

function from(lines: Line[], offset: number): Line[] {
  return lines.map((line) =>
    line.start >= offset ? line : { ...line, text: line.text.slice(offset - line.start), start: offset },
  );
}

/** `emptyAt` is the place of the result if the lines hold no text. */
function joined(lines: Line[], emptyAt: number): DocText {
  const filled = lines.filter((line) => line.text.trim() !== '');
  const [first, last] = [filled[0], filled.at(-1)];
  if (!first || !last) return { text: '', start: emptyAt, end: emptyAt };
  const text = lines.map((line) => line.text).join('\n');
  return { text: text.trim(), start: first.start + first.text.search(/\S/), end: last.start + last.text.length };
}

function unindented(code: string): string {
  const lines = code.trimEnd().split('\n');
  // What follows `<code>` on its own line has no indentation to compare.
  const opening = lines.shift()!.trim();
  const indents = lines.filter((line) => line.trim() !== '').map((line) => line.search(/\S/));
  const indent = opening === '' ? indents.reduce((least, next) => Math.min(least, next), Infinity) : 0;
  return [opening, ...lines.map((line) => line.slice(indent))].join('\n').replace(/^\n+/, '');
}
