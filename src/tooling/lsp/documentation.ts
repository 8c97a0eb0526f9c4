import { parseFragment, type DefaultTreeAdapterMap } from 'parse5';
import { builtinSummary } from '../../language/builtins/summaries.js';
import type { Referent } from '../../language/checker/observer.js';
import { parseDocComment, splitCodeBlocks, type DocComment, type DocTag } from '../../language/doc-comments.js';
import type { EditedProgram } from '../../language/editing/edited-program.js';
import type { Origin } from '../../language/diagnostics/diagnostic.js';
import type { Member } from '../../language/syntax/ast.js';

type HtmlNode = DefaultTreeAdapterMap['childNode'];

/** The conversion recurses as deep as tags nest, so a text with more is shown as it is. */
const MAX_TAGS = 1000;
const MARKS: Readonly<Record<string, string>> = { b: '**', strong: '**', i: '*', em: '*' };
const PARAGRAPHS = /^(p|br|div|ul|ol|dl|dt|dd|table|tr|h\d)$/;
const INLINE = /^(a|span|u|sub|sup|td|th|tbody|thead|font)$/;

export const fenced = (code: string): string => `\`\`\`epl\n${code}\n\`\`\``;

/** The doc comment of what is declared at `origin`, or the summary of what is built in, as Markdown. */
export function documentationOf(
  program: EditedProgram,
  referent: Referent,
  origin: Origin | undefined,
): string | undefined {
  if (!origin) return builtinSummary(referent);
  const file = program.file(origin.file.name);
  const node = file && declarationAround(file.syntax.declarations, origin.span.start);
  if (!node?.doc) return undefined;
  const comment = parseDocComment(file!.source.text, node.doc);
  if (node.name.start === origin.span.start) return commentMarkdown(comment);
  const isParameter = 'parameters' in node && node.parameters.some(({ name }) => name.start === origin.span.start);
  const tag =
    isParameter && comment.tags.find(({ name, reference }) => name === 'param' && reference?.text === referent.name);
  return tag ? markdownOf(tag.description.text) : undefined;
}

function declarationAround(nodes: readonly Member[], offset: number): Member | undefined {
  // Fields that are declared together start at the same place, and each ends at its own name.
  const node = nodes.find(({ start, end }) => start <= offset && offset < end);
  return (node && 'members' in node ? declarationAround(node.members, offset) : undefined) ?? node;
}

function commentMarkdown({ description, tags }: DocComment): string {
  const tagText = ({ name, reference, description: { text } }: DocTag): string =>
    [`*@${name}*`, reference && `\`${reference.text}\``, markdownOf(text)].filter(Boolean).join(' ');
  return [markdownOf(description.text), ...tags.map(tagText)].filter(Boolean).join('\n\n');
}

function markdownOf(html: string): string {
  if (html.split('<').length > MAX_TAGS) return escaped(html);
  return splitCodeBlocks(html)
    .map(({ isCode, text }) => {
      // In an example, `sequence<Tick>` is a type and no tag.
      const nodes = parseFragment(isCode ? text.replaceAll('<', '&lt;') : text, {
        sourceCodeLocationInfo: true,
      }).childNodes;
      if (isCode) return fenced(nodes.map(plainText).join(''));
      return nodes
        .map((node) => markdownOfNode(node, text))
        .join('')
        .replace(/\n\s*\n */g, '\n\n')
        .trim();
    })
    .join('\n\n');
}

function plainText(node: HtmlNode): string {
  return 'value' in node ? node.value : 'childNodes' in node ? node.childNodes.map(plainText).join('') : '';
}

/** Indentation would make a block of code. */
const escaped = (text: string): string => text.replace(/[\\`*_<[\]]/g, '\\$&').replace(/\n[ \t]+/g, '\n');

function markdownOfNode(node: HtmlNode, html: string): string {
  if (!('tagName' in node)) return escaped(plainText(node));
  const { tagName, childNodes, sourceCodeLocation } = node;
  if (tagName === 'script' || tagName === 'style') return '';
  if (tagName === 'tt') return `\`${plainText(node)}\``;
  if (tagName === 'pre') return `\n\n${fenced(plainText(node))}\n\n`;
  const inner = childNodes.map((child) => markdownOfNode(child, html)).join('');
  if (Object.hasOwn(MARKS, tagName)) return MARKS[tagName] + inner + MARKS[tagName];
  if (tagName === 'li') return `\n- ${inner.trim()}`;
  if (PARAGRAPHS.test(tagName)) return `\n\n${inner}\n\n`;
  const tag = INLINE.test(tagName) ? undefined : sourceCodeLocation?.startTag;
  return (tag ? escaped(html.slice(tag.startOffset, tag.endOffset)) : '') + inner;
}
