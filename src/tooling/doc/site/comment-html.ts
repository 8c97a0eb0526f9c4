import { abbreviated } from '../../../language/phrases.js';
import { highlighted } from './highlight.js';
import { markup, type Content, type Html } from './html.js';
import { BLOCKS, sanitised, type SafeNode } from './sanitise.js';

const VOID_ELEMENTS = new Set(['br', 'hr', 'img', 'col']);
const SENTENCE_END = /(?<!\b(?:e\.g|i\.e|etc|vs|cf))[.!?](?=\s|$)|[。！？]/;
/** It is a block on the page, but the sentence goes on after it. */
const CODE_IN_SENTENCE = /<code>(?<=\S *<code>)([^\n]*?)<\/code>|<code>([^\n]*?)<\/code>(?= *\S)/gi;
const MAX_SUMMARY_LENGTH = 300;

/** A description as blocks. An empty line starts a paragraph. */
export function descriptionHtml(comment: string): Html {
  return markup`${blocksOf(sanitised(comment)).map((block) => rendered(block))}`;
}

/** A tag's description, which needs no paragraph around it if it is only one. */
export function phraseHtml(comment: string): Html {
  const [first, ...rest] = blocksOf(sanitised(comment));
  const opening = typeof first === 'object' && first.tag === 'p' ? first.children : [first ?? ''];
  return markup`${[...opening, ...rest].map((node) => rendered(node))}`;
}

/** The first sentence, with only its code marked. Its links would be wrong on another page. */
export function summaryOf(comment: string): { readonly html: Html; readonly text: string } {
  const first = blocksOf(sanitised(comment.replace(CODE_IN_SENTENCE, '<tt>$1$2</tt>'))).find(
    (block) => typeof block === 'object' && !/^(h\d|pre)$/.test(block.tag),
  );
  const parts: Content[] = [];
  let text = '';
  for (const node of typeof first === 'object' ? first.children : []) {
    const isCode = typeof node === 'object' && node.tag === 'code';
    const whole = plainText(node).replace(/\s+/g, ' ');
    const end = isCode ? -1 : whole.search(SENTENCE_END);
    const part = abbreviated(end < 0 ? whole : whole.slice(0, end + 1), MAX_SUMMARY_LENGTH - text.length);
    parts.push(isCode ? markup`<code>${part}</code>` : part);
    text += part;
    if (end >= 0 || text.length >= MAX_SUMMARY_LENGTH) break;
  }
  return { html: markup`${parts}`, text: text.trim() };
}

function plainText(node: SafeNode): string {
  if (typeof node === 'string') return node;
  return node.children.map(plainText).join('') + (node.tag === 'br' || BLOCKS.has(node.tag) ? ' ' : '');
}

/** Puts the text between blocks into paragraphs. */
function blocksOf(nodes: readonly SafeNode[]): SafeNode[] {
  const blocks: SafeNode[] = [];
  let run: SafeNode[] = [];
  const endParagraph = (): void => {
    if (run.some((node) => typeof node === 'object' || node.trim() !== ''))
      blocks.push({ tag: 'p', attributes: [], children: run });
    run = [];
  };
  // A `<p>` that is never closed holds all the rest, in which empty lines still count.
  for (const node of nodes.flatMap((next) =>
    typeof next === 'object' && next.tag === 'p' ? ['\n\n', ...next.children, '\n\n'] : next,
  )) {
    if (typeof node === 'string') {
      for (const [index, text] of node.split(/\n\s*\n/).entries()) {
        if (index > 0) endParagraph();
        run.push(text);
      }
    } else if (BLOCKS.has(node.tag)) {
      endParagraph();
      blocks.push(node);
    } else {
      run.push(node);
    }
  }
  endParagraph();
  return blocks;
}

function rendered(node: SafeNode, inCode = false): Content {
  if (typeof node === 'string') return inCode ? highlighted(node) : node;
  const { tag, attributes, children } = node;
  const opening = markup`<${tag}${attributes.map(([name, value]) => markup` ${name}="${value}"`)}>`;
  if (VOID_ELEMENTS.has(tag)) return opening;
  return markup`${opening}${children.map((child) => rendered(child, inCode || tag === 'pre'))}</${tag}>`;
}
