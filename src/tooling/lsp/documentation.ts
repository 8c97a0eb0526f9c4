import { builtinSummary } from '../../language/builtins/summaries.js';
import type { Referent } from '../../language/checker/observer.js';
import { docCommentOf, type DocComment, type DocTag } from '../../language/doc-comments.js';
import type { EditedProgram } from '../../language/editing/edited-program.js';
import type { Origin } from '../../language/diagnostics/diagnostic.js';
import type { Member } from '../../language/syntax/ast.js';
import { BLOCKS, sanitised, type SafeNode } from '../doc/site/sanitise.js';

const MARKS: Readonly<Record<string, string>> = { b: '**', strong: '**', i: '*', em: '*' };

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
  const comment = node && docCommentOf(file.source.text, node);
  if (!comment) return undefined;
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
  return sanitised(html)
    .map(markdownOfNode)
    .join('')
    .replace(/ *\n\s*\n/g, '\n\n')
    .trim();
}

function plainText(node: SafeNode): string {
  return typeof node === 'string' ? node : node.children.map(plainText).join('');
}

/** Indentation would make a block of code. */
const escaped = (text: string): string => text.replace(/[\\`*_<[\]]/g, '\\$&').replace(/\n[ \t]+/g, '\n');

function markdownOfNode(node: SafeNode): string {
  if (typeof node === 'string') return escaped(node);
  const { tag, children } = node;
  if (tag === 'code') return `\`${plainText(node)}\``;
  if (tag === 'pre') return `\n\n${fenced(plainText(node))}\n\n`;
  const inner = children.map(markdownOfNode).join('');
  if (Object.hasOwn(MARKS, tag)) return MARKS[tag] + inner + MARKS[tag];
  if (tag === 'li') return `\n- ${inner.trim()}`;
  return BLOCKS.has(tag) || tag === 'br' || tag === 'tr' ? `\n\n${inner}\n\n` : inner;
}
