import { createRequire } from 'node:module';
import { XmlComment, XmlElement, XmlText, type XmlDocument } from '@rgrove/parse-xml';
import type * as Dom from '@xmldom/xmldom';
import { messageOf } from '../../../../connectivity/value-text.js';
import { MAX_XPATH_NODES } from './limits.js';
import { prefixOf } from './paths.js';

/** The package's own types would bring the browser's globals into every file. */
interface XPathPackage {
  parse(expression: string): {
    evaluateString(options: { node: Dom.Node; namespaces: (prefix: string) => string | undefined }): string;
  };
}

export interface XPathField {
  readonly name: string;
  evaluate(document: Dom.Document): string;
}

const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** Only a configuration that uses XPath loads the packages. */
const load = createRequire(import.meta.url);
let dom: Dom.DOMImplementation | undefined;

function emptyDocument(): Dom.Document {
  dom ??= new (load('@xmldom/xmldom') as typeof Dom).DOMImplementation();
  return dom.createDocument(null, '');
}

/** Throws. */
export function compileXPath(name: string, expression: string, uris: ReadonlyMap<string, string>): XPathField {
  const compiled = (load('xpath') as XPathPackage).parse(expression);
  const namespaces = (prefix: string): string | undefined => uris.get(prefix);
  return { name, evaluate: (node) => compiled.evaluateString({ node, namespaces }) };
}

/** Throws. */
export function evaluateXPaths(fields: readonly XPathField[], parsed: XmlDocument): [name: string, value: string][] {
  if (fields.length === 0) return [];
  if (countNodes(parsed) > MAX_XPATH_NODES)
    throw new Error(`the document has more than ${MAX_XPATH_NODES} nodes, which is the limit for XPath`);
  const document = emptyDocument();
  copyChildren(parsed, document, document, (prefix) => (prefix === 'xml' ? XML_NAMESPACE : undefined));
  rankNodes(document);
  return fields.map((field) => {
    try {
      return [field.name, field.evaluate(document)];
    } catch (cause) {
      throw new Error(`the XPath for ${field.name} failed: ${messageOf(cause)}`, { cause });
    }
  });
}

/** XPath sorts its results, and the DOM's own comparison walks through all siblings: minutes for a long list. */
function rankNodes(document: Dom.Document): void {
  const ranks = new Map<Dom.Node, number>();
  function compare(this: Dom.Node, other: Dom.Node): number {
    // XPath makes nodes of its own for namespaces. They follow their element.
    const rank = ranks.get(other) ?? ranks.get((other as Dom.Attr).ownerElement!)! + 0.5;
    return rank > ranks.get(this)! ? this.DOCUMENT_POSITION_FOLLOWING : this.DOCUMENT_POSITION_PRECEDING;
  }
  function visit(node: Dom.Node): void {
    ranks.set(node, ranks.size);
    node.compareDocumentPosition = compare;
    for (const attribute of (node as Partial<Dom.Element>).attributes ?? []) visit(attribute);
    for (let child = node.firstChild; child; child = child.nextSibling) visit(child);
  }
  visit(document);
}

function countNodes({ children }: XmlDocument | XmlElement): number {
  const elements = children.filter((child) => child instanceof XmlElement);
  return elements.reduce((sum, each) => sum + Object.keys(each.attributes).length + countNodes(each), children.length);
}

/** Gives the namespace of a prefix, or for '' the default one. */
type Scope = (prefix: string) => string | undefined;

/** The document is not parsed again, so the limits and refusals of one parser hold for XPath too. */
function copyChildren(source: XmlDocument | XmlElement, target: Dom.Node, document: Dom.Document, scope: Scope): void {
  for (const node of source.children) {
    const last = target.lastChild;
    if (node instanceof XmlElement) target.appendChild(copyElement(node, document, scope));
    else if (node instanceof XmlComment) target.appendChild(document.createComment(node.content));
    else if (!(node instanceof XmlText) || node.text === '') continue;
    // To XPath, CDATA is a part of the text around it.
    else if (last && last.nodeType === last.TEXT_NODE) (last as Dom.Text).appendData(node.text);
    else target.appendChild(document.createTextNode(node.text));
  }
}

function copyElement(source: XmlElement, document: Dom.Document, outer: Scope): Dom.Element {
  const scope: Scope = (prefix) => source.attributes[prefix ? `xmlns:${prefix}` : 'xmlns'] ?? outer(prefix);
  const namespaceOf = (name: string): string | null => {
    const prefix = prefixOf(name);
    const uri = scope(prefix) || null;
    if (prefix && !uri) throw new Error(`XPath needs a declaration of the namespace prefix ${prefix}`);
    return uri;
  };
  const element = document.createElementNS(namespaceOf(source.name), source.name);
  for (const [name, value] of Object.entries(source.attributes)) {
    const isDeclaration = name === 'xmlns' || prefixOf(name) === 'xmlns';
    element.setAttributeNS(isDeclaration ? XMLNS_NAMESPACE : prefixOf(name) ? namespaceOf(name) : null, name, value);
  }
  copyChildren(source, element, document, scope);
  return element;
}
