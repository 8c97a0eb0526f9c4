import { abbreviated } from '../../../../language/phrases.js';
import { MAX_DOCUMENT_LENGTH, TOO_LONG } from './limits.js';
import { CDATA, isAttribute, isElement, prefixOf } from './paths.js';
import type { TreeNode } from './tree.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
const INDENT = '  ';

// No value breaks a line, so none can pass for a message where each line is one.
const SPECIAL_IN_TEXT = /[&<>\n\r]/g;
const SPECIAL_IN_ATTRIBUTE = /[&<>"\t\n\r]/g;
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Throws. */
export function writeDocument(root: TreeNode, hasDeclaration: boolean, indents: boolean): string {
  let text = hasDeclaration ? DECLARATION + (indents ? '\n' : '') : '';

  function write(part: string): void {
    if ((text += part).length > MAX_DOCUMENT_LENGTH) throw new Error(TOO_LONG);
  }

  /** `margin` starts the line of the element. It is '' where white space would become content. */
  function writeElement({ step: { name }, children }: TreeNode, margin: string, outer: Scope): void {
    const attributes = children.filter(({ step }) => isAttribute(step.name));
    const content = children.filter(({ step }) => !isAttribute(step.name));
    const scope = scopeOf(name, attributes, outer);
    write(`<${name}`);
    for (const { step, value } of attributes) write(` ${step.name.slice(1)}="${escaped(value, SPECIAL_IN_ATTRIBUTE)}"`);
    if (content.every(({ step, value }) => value === '' && step.name !== CDATA && !isElement(step.name)))
      return write('/>');
    const inner = margin !== '' && content.every(({ step }) => isElement(step.name)) ? margin + INDENT : '';
    write('>');
    for (const child of content) {
      write(inner);
      if (isElement(child.step.name)) writeElement(child, inner, scope);
      else write(characterData(child));
    }
    write(`${inner && margin}</${name}>`);
  }

  writeElement(root, indents ? '\n' : '', (prefix) => prefix === '' || prefix === 'xml');
  return text;
}

/** Tells whether a namespace prefix is declared. */
type Scope = (prefix: string) => boolean;

/** Throws if the element uses a prefix that is not declared, which a parser that knows namespaces would refuse. */
function scopeOf(element: string, attributes: readonly TreeNode[], outer: Scope): Scope {
  const [declared, names] = [new Set<string>(), [element]];
  for (const { step, value } of attributes) {
    if (!step.name.startsWith('@xmlns:')) names.push(step.name.slice(1));
    else if (value === '') throw new Error(`the namespace in ${abbreviated(step.name, 100)} cannot be empty`);
    else declared.add(step.name.slice('@xmlns:'.length));
  }
  const scope: Scope = declared.size === 0 ? outer : (prefix) => declared.has(prefix) || outer(prefix);
  const stray = names.find((name) => !scope(prefixOf(name)));
  if (stray === undefined) return scope;
  throw new Error(`${abbreviated(stray, 100)} needs a field that ends in /@xmlns:${abbreviated(prefixOf(stray), 100)}`);
}

function characterData({ step, value }: TreeNode): string {
  // CDATA cannot escape a line end.
  if (step.name !== CDATA || /[\n\r]/.test(value)) return escaped(value, SPECIAL_IN_TEXT);
  return `<![CDATA[${value.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;
}

function escaped(value: string, special: RegExp): string {
  return value.replace(special, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);
}
