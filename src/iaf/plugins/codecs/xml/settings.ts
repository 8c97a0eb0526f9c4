import { messageOf } from '../../../../connectivity/value-text.js';
import type { IafProperties } from '../../../plugin.js';
import { isElement, parsePath } from './paths.js';
import { compileXPath, type XPathField } from './xpath.js';

/** What the properties say of all nodes that have one path, whatever their order suffixes. */
export class NodeRule {
  /** By the name of a `Step`. */
  readonly children = new Map<string, NodeRule>();
  /** Whether it gets a field in spite of `parseNode`. */
  isListed = false;
  isEnsured = false;
  /** The name of the field that gathers its values. */
  sequence: string | undefined;
  separator: string | undefined;

  get sequencesBelow(): string[] {
    return [...this.children.values()].flatMap((child) => child.sequence ?? child.sequencesBelow);
  }

  child(name: string): NodeRule {
    if (!this.children.has(name)) this.children.set(name, new NodeRule());
    return this.children.get(name)!;
  }
}

/** One `XMLField`. */
export interface DocumentSettings {
  readonly field: string;
  /** Whether it is a node of an earlier one. */
  isNested: boolean;
  /** Its children are the rules for root elements. */
  readonly rules: NodeRule;
  readonly xpaths: XPathField[];
}

export interface XmlSettings {
  readonly documents: readonly DocumentSettings[];
  readonly hasSiblingSuffix: boolean;
  readonly hasTwinSuffix: boolean;
  readonly trimsText: boolean;
  readonly skipsNullFields: boolean;
  readonly parsesAllNodes: boolean;
  readonly indents: boolean;
  readonly hasDeclaration: boolean;
  readonly logsFlattened: boolean;
  readonly logsMessages: boolean;
  readonly warnings: readonly string[];
}

export function readSettings(properties: IafProperties): XmlSettings {
  if (!properties.required('XMLField').trim()) properties.refuse('XMLField', 'cannot be empty');
  const documents = [...new Set(valuesOf(properties, 'XMLField'))].map((field): DocumentSettings => ({
    field,
    isNested: false,
    rules: new NodeRule(),
    xpaths: [],
  }));
  readXPaths(properties, documents);
  return {
    documents,
    warnings: readRules(properties, documents),
    hasSiblingSuffix: properties.flag('generateSiblingOrderSuffix', true),
    hasTwinSuffix: properties.flag('generateTwinOrderSuffix', false),
    trimsText: properties.flag('trimXMLText', true),
    skipsNullFields: properties.flag('skipNullFields', false),
    parsesAllNodes: valuesOf(properties, 'parseNode').length === 0,
    indents: properties.flag('indentGeneratedXML', false),
    hasDeclaration: !properties.flag('omitGeneratedXMLDeclaration', false),
    logsFlattened: properties.flag('logFlattenedXML', false),
    logsMessages: properties.flag('logAllMessages', false),
  };
}

/** Undefined unless `name` is that of a node in the document. */
export function pathIn({ field }: DocumentSettings, name: string): string | undefined {
  return name.startsWith(field) && name[field.length] === '.' ? name.slice(field.length + 1) : undefined;
}

function valuesOf(properties: IafProperties, name: string): string[] {
  return properties.all(name).flatMap((value) => value.trim() || []);
}

/** The properties whose names go on after `prefix`. */
function family(properties: IafProperties, prefix: string): [name: string, rest: string, value: string][] {
  const names = properties.names.filter((name) => name.startsWith(prefix));
  return names.map((name) => [name, name.slice(prefix.length).trim(), properties.get(name)!]);
}

/** Gives warnings. A path that matches nothing is not refused, since a configuration that is in use may have one. */
function readRules(properties: IafProperties, documents: readonly DocumentSettings[]): string[] {
  const warnings: string[] = [];
  const ownerOf = (name: string): DocumentSettings | undefined =>
    documents.findLast((document) => pathIn(document, name) !== undefined);

  function apply(property: string, name: string, kind: 'element' | 'value' | 'any', rule: Partial<NodeRule>): void {
    try {
      const document = ownerOf(name);
      if (!document) throw new Error(`it must start with an XMLField and a dot, such as ${documents[0]!.field}.`);
      const steps = parsePath(pathIn(document, name)!);
      if (kind !== 'any' && isElement(steps.at(-1)!.name) !== (kind === 'element'))
        throw new Error(`it must end in ${kind === 'element' ? 'an element' : 'an attribute, text() or CDATA()'}`);
      const target = steps.reduce((parent, step) => parent.child(step.name), document.rules);
      Object.assign(target, rule);
    } catch (error) {
      warnings.push(`${property} ${name} has no effect: ${messageOf(error)}`);
    }
  }

  for (const name of valuesOf(properties, 'parseNode')) apply('parseNode', name, 'any', { isListed: true });
  for (const name of valuesOf(properties, 'ensurePresent'))
    apply('ensurePresent', name, 'value', { isEnsured: true, isListed: true });
  for (const name of valuesOf(properties, 'sequenceField')) apply('sequenceField', name, 'value', { sequence: name });
  for (const [, name, separator] of family(properties, 'separator:'))
    apply('separator', name, 'element', { separator });
  documents.forEach((document, index) => {
    const owner = document.field.includes('/') ? ownerOf(document.field) : undefined;
    if (!owner) return;
    if (documents.indexOf(owner) > index)
      properties.refuse('XMLField', `must name ${owner.field} before ${document.field}, which is a part of it`);
    document.isNested = true;
    apply('XMLField', document.field, 'value', { isListed: true });
  });
  return warnings;
}

function readXPaths(properties: IafProperties, documents: readonly DocumentSettings[]): void {
  const namespaces = new Map(family(properties, 'XPathNamespace:').map(([, prefix, uri]) => [prefix, uri]));
  for (const [name, rest, expression] of family(properties, 'XPath:')) {
    const [, source, result] = /^(.+?)\s*->\s*(.+)$/.exec(rest) ?? [];
    if (result === undefined) properties.refuse(name, 'must have a name of the form XPath:XMLField->ResultField');
    const document = documents.find(({ field }) => field === source);
    if (!document) properties.refuse(name, `reads ${source}, which is not an XMLField`);
    try {
      document.xpaths.push(compileXPath(result, expression, namespaces));
    } catch (error) {
      properties.refuse(name, `is not an expression of XPath 1.0: ${messageOf(error)}`);
    }
  }
}
