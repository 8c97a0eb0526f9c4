import type { Span } from '../../../language/source.js';
import type { TypeNode } from '../../../language/syntax/ast.js';
import { parametersOf, typeAround, type Entry } from '../model/entries.js';
import { highlighted } from './highlight.js';
import { joined, markup, type Content, type Html } from './html.js';
import type { Page } from './page.js';

/** Beyond this many characters, each parameter gets a line. */
const MAX_LINE_LENGTH = 88;

const keyword = (word: string | false | undefined): Content => word && markup`<span class="keyword">${word}</span> `;

/** An entry's declaration in EPL, without its body, and with links for its types. */
export function signatureOf(entry: Entry, page: Page): Html {
  const { node, file } = entry;
  const written = (span: Span): string => file.source.textOf(span).replace(/\r\n?/g, '\n');
  const name = markup`<b>${written(node.name)}</b>`;

  function type(part: TypeNode): Html {
    if (part.kind === 'named')
      return page.link(page.site.api.index.resolve(part.name.text, typeAround(entry)), part.name.text);
    if (part.kind === 'simple') return markup`<span class="builtin">${part.name}</span>`;
    const args =
      part.kind === 'action' ? part.parameters : part.kind === 'dictionary' ? [part.key, part.value] : [part.item];
    return markup`<span class="builtin">${part.kind}</span>&lt;${joined(args.map(type), ', ')}&gt;${part.kind === 'action' && returns(part.result)}`;
  }

  function returns(result: TypeNode | undefined): Content {
    return result && markup` ${keyword('returns')}${type(result)}`;
  }

  function callable(modifiers: Content, result: TypeNode | undefined): Html {
    const parameters = parametersOf(entry).map(
      (parameter) => markup`${type(parameter.type)} ${written(parameter.name)}`,
    );
    const oneLine = markup`${modifiers}${name}(${joined(parameters, ', ')})${returns(result)}`;
    if (parameters.length < 2 || oneLine.text.replace(/<[^>]*>|(?<=&)\w+;/g, '').length <= MAX_LINE_LENGTH)
      return oneLine;
    return markup`${modifiers}${name}(${'\n  '}${joined(parameters, ',\n  ')}${'\n'})${returns(result)}`;
  }

  const annotations = ('annotations' in node ? node.annotations : []).map((use) => [highlighted(written(use)), '\n']);
  switch (node.kind) {
    case 'event':
      return markup`${annotations}${keyword('event')}${name}`;
    case 'monitor':
      return markup`${keyword(node.persistent && 'persistent')}${keyword('monitor')}${name}`;
    case 'aggregate':
      return callable([keyword('aggregate'), keyword(node.boundedness)], node.result);
    case 'action':
      return markup`${annotations}${callable([keyword(node.isStatic && 'static'), keyword('action')], node.result)}`;
    case 'constant':
      return markup`${keyword('constant')}${type(node.type)} ${name} := ${highlighted(written(node.value))}`;
    case 'field':
      return markup`${keyword(node.wildcard && 'wildcard')}${type(node.type)} ${name}`;
    case 'import':
      return markup`${keyword('import')}${highlighted(written(node.library))} ${keyword('as')}${name}`;
  }
}
