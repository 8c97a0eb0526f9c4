import { markup, type Content, type Html } from './html.js';

const KEYWORDS =
  'action aggregate all and as at bounded break by case catch constant continue default die else emit enqueue event ' +
  'every for from group having if ifpresent import in join log monitor new not on or package partition persistent ' +
  'print retain return returns route select self send spawn static switch then throw to try unbounded using wait ' +
  'where while wildcard within xor';
const TYPES =
  'any boolean chunk context decimal dictionary float integer listener location optional sequence stream string';

const anyOf = (words: string): string => String.raw`(?<![\w$.#])(?:${words.replaceAll(' ', '|')})(?![\w$])`;

/** Examples are often fragments, so this is more lenient than the lexer. Each group is named as its CSS class. */
const TOKEN = new RegExp(
  [
    String.raw`(?<string>"(?:[^"\\\n]|\\.)*")`,
    String.raw`(?<comment>//.*)`,
    String.raw`(?<number>(?<![\w$])\d+(?:\.\d+)?(?:[eE][+-]?\d+)?d?\b|${anyOf('true false')})`,
    `(?<keyword>${anyOf(KEYWORDS)})`,
    `(?<builtin>${anyOf(TYPES)})`,
  ].join('|'),
  'g',
);

export function highlighted(code: string): Html {
  const parts: Content[] = [];
  let end = 0;
  for (const { 0: text, index, groups } of code.matchAll(TOKEN)) {
    const kind = Object.keys(groups!).find((name) => groups![name] !== undefined);
    parts.push(code.slice(end, index), markup`<span class="${kind}">${text}</span>`);
    end = index + text.length;
  }
  return markup`${parts}${code.slice(end)}`;
}
