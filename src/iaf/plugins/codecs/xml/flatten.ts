import { XmlCdata, XmlElement, XmlText } from '@rgrove/parse-xml';
import { sequenceText } from '../../../mapper/event-text.js';
import type { NormalisedEvent } from '../../../plugin.js';
import { MAX_FIELD_NAME_LENGTH, MAX_FLATTENED_LENGTH } from './limits.js';
import { CDATA, isAttribute, TEXT } from './paths.js';
import type { DocumentSettings, NodeRule, XmlSettings } from './settings.js';

/** A child of an element, under the name that it has in a path. */
type Child = [name: string, content: XmlElement | string];

/** `trim` would also take no-break spaces, which are content. */
const WITHOUT_OUTER_SPACE = /[^ \t\n\r](?:[^]*[^ \t\n\r])?/;

/** Gives a field for each node, in the order of the document, and then the sequences. Throws. */
export function flatten(root: XmlElement, { field, rules }: DocumentSettings, settings: XmlSettings): NormalisedEvent {
  const { hasSiblingSuffix, hasTwinSuffix, parsesAllNodes, skipsNullFields, trimsText } = settings;
  const fields: NormalisedEvent = new Map();
  const sequences = new Map<string, string[]>();
  let length = 0;

  function spend(characters: number): void {
    if ((length += characters) > MAX_FLATTENED_LENGTH)
      throw new Error(
        `the fields of the document exceed the limit of ${MAX_FLATTENED_LENGTH / 1e6} million characters`,
      );
  }

  function append(sequence: string, item: string): void {
    spend(item.length);
    if (!sequences.get(sequence)?.push(item)) sequences.set(sequence, [item]);
  }

  function add(name: string, value: string | null, rule: NodeRule | undefined): void {
    if (rule?.sequence !== undefined) return append(rule.sequence, value!);
    if (!parsesAllNodes && !rule?.isListed) return;
    if (name.length > MAX_FIELD_NAME_LENGTH)
      throw new Error(`the name of a field would exceed the limit of ${MAX_FIELD_NAME_LENGTH} characters`);
    spend(name.length + (value?.length ?? 0));
    fields.set(name, value);
  }

  /** `path` ends in a slash. */
  function visit(element: XmlElement, path: string, rule: NodeRule | undefined): void {
    if (!skipsNullFields) add(path, null, rule);
    if (rule?.separator !== undefined) for (const sequence of rule.sequencesBelow) append(sequence, rule.separator);
    const twins = hasTwinSuffix ? new Map<string, number>() : undefined;
    let siblings = 0;
    const suffixFor = (name: string): string => {
      const twin = (twins?.get(name) ?? 0) + 1;
      twins?.set(name, twin);
      return (twin > 1 ? `[${twin}]` : '') + (hasSiblingSuffix ? `#${++siblings}` : '');
    };
    for (const [name, content] of childrenOf(element, rule, trimsText)) {
      const childRule = rule?.children.get(name);
      if (!parsesAllNodes && !childRule) continue;
      const childPath = path + name + (isAttribute(name) ? '' : suffixFor(name));
      if (typeof content === 'string') add(childPath, content, childRule);
      else visit(content, `${childPath}/`, childRule);
    }
  }

  visit(root, `${field}.${root.name}/`, rules.children.get(root.name));
  for (const [name, items] of sequences) fields.set(name, sequenceText(items));
  return fields;
}

/** Attributes, then content, then what `ensurePresent` adds. */
function childrenOf(element: XmlElement, rule: NodeRule | undefined, trimsText: boolean): Child[] {
  const children: Child[] = [];
  for (const name in element.attributes) children.push([`@${name}`, element.attributes[name]!]);
  for (const child of contentOf(element)) {
    const text = trimsText && child[0] === TEXT ? WITHOUT_OUTER_SPACE.exec(child[1] as string) : undefined;
    if (text !== null) children.push(text ? [TEXT, text[0]] : child);
  }
  for (const [name, { isEnsured }] of rule?.children ?? [])
    if (isEnsured && !children.some(([present]) => present === name)) children.push([name, '']);
  return children;
}

/** Comments and processing instructions are left out, and do not divide a text. */
function contentOf({ children }: XmlElement): Child[] {
  const content: Child[] = [];
  let previous = '';
  for (const node of children) {
    if (node instanceof XmlElement) content.push([node.name, node]);
    if (!(node instanceof XmlText)) continue;
    const [name, last] = [node instanceof XmlCdata ? CDATA : TEXT, content.at(-1)];
    // CDATA can hold its own end mark only by being cut in two there.
    const goesOn =
      last?.[0] === name && (name === TEXT || (previous.slice(-2) + node.text.slice(0, 2)).includes(']]>'));
    if (goesOn) last[1] = (last[1] as string) + node.text;
    else content.push([name, node.text]);
    previous = node.text;
  }
  return content;
}
