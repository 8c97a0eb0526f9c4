// From flattened fields to the nodes of a document.
import { messageOf } from '../../../../connectivity/value-text.js';
import { abbreviated } from '../../../../language/phrases.js';
import { stringsIn } from '../../../mapper/event-text.js';
import type { NormalisedEvent } from '../../../plugin.js';
import { MAX_DOCUMENT_LENGTH, TOO_LONG } from './limits.js';
import { CDATA, isAttribute, isElement, parsePath, TEXT, type Step } from './paths.js';
import { pathIn, type DocumentSettings, type NodeRule } from './settings.js';

const NOT_IN_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

/** An element, an attribute, text or CDATA. */
export class TreeNode {
  value = '';
  /** By name, each in the order in which fields first named them. */
  readonly #groups = new Map<string, Map<string, TreeNode>>();
  readonly #children: TreeNode[] = [];
  readonly #numbered = new Map<string, TreeNode[]>();

  constructor(readonly step: Step) {}

  /** Those with `#n` come first, by that number. Then come text, CDATA and elements, with twins sorted in their places. */
  get children(): TreeNode[] {
    if (this.#children.length < 2) return this.#children;
    const unnumbered = this.#children.filter(({ step }) => step.sibling === undefined);
    const twins = new Map<string, TreeNode[]>();
    for (const node of unnumbered.toSorted((a, b) => b.step.twin - a.step.twin))
      if (!twins.get(node.step.name)?.push(node)) twins.set(node.step.name, [node]);
    const rank = ({ step }: TreeNode): number => (step.name === TEXT ? 0 : step.name === CDATA ? 1 : 2);
    const rest = unnumbered.map(({ step }) => twins.get(step.name)!.pop()!).sort((a, b) => rank(a) - rank(b));
    return [...bySibling(this.#children), ...rest];
  }

  child(step: Step, onCreate: (step: Step) => void): TreeNode {
    const key = step.sibling === undefined ? `[${step.twin}]` : `#${step.sibling}`;
    const group = this.#groups.get(step.name) ?? new Map<string, TreeNode>();
    let child = group.get(key);
    if (child) return child;
    onCreate(step);
    this.#groups.set(step.name, group.set(key, (child = new TreeNode(step))));
    this.#children.push(child);
    return child;
  }

  /** The child at that place among those of its name that have a `#n`. For use once all of them are there. */
  numbered({ name, twin }: Step): TreeNode | undefined {
    if (!this.#numbered.has(name)) this.#numbered.set(name, bySibling([...(this.#groups.get(name)?.values() ?? [])]));
    return this.#numbered.get(name)![twin - 1];
  }
}

function bySibling(nodes: readonly TreeNode[]): TreeNode[] {
  return nodes.filter(({ step }) => step.sibling !== undefined).sort((a, b) => a.step.sibling! - b.step.sibling!);
}

/** Takes the fields of the document out of `event`. Gives its root, or undefined if there are none. Throws. */
export function takeTree(event: NormalisedEvent, document: DocumentSettings): TreeNode | undefined {
  const builder = new TreeBuilder(document.rules);
  const sequences = new Set(document.rules.sequencesBelow);
  const names = [...event.keys()].filter((name) => pathIn(document, name)?.includes('/'));
  // Sequences go last, since they fill the elements that other fields have made.
  for (const name of names.sort((a, b) => Number(sequences.has(a)) - Number(sequences.has(b)))) {
    try {
      const [steps, value] = [parsePath(pathIn(document, name)!), event.get(name) ?? null];
      if (sequences.has(name)) builder.addSequence(steps, stringsIn(value || '[]'));
      else builder.addField(steps, value);
    } catch (cause) {
      throw new Error(`the field ${abbreviated(name, 100)} cannot be written: ${messageOf(cause)}`, { cause });
    }
    event.delete(name);
  }
  return builder.root;
}

const nth = (name: string, twin = 1): Step => ({ name, twin, sibling: undefined });

class TreeBuilder {
  root: TreeNode | undefined;
  /** The least that the nodes so far take to write, which stops a tree before it has used up memory. */
  #length = 0;

  constructor(private readonly rules: NodeRule) {}

  /** A value given for an element is its text. */
  addField(steps: readonly Step[], value: string | null): void {
    const node = steps.slice(1).reduce((parent, step) => parent.child(step, this.#count), this.#rootNamed(steps[0]!));
    if (value) this.#fill(isElement(node.step.name) ? node.child(nth(TEXT), this.#count) : node, value);
  }

  /** A separator starts the next element of its kind. Each other item has a parent of its own, unless that has one. */
  addSequence(steps: readonly Step[], items: readonly string[]): void {
    const root = this.#rootNamed(steps[0]!);
    let rule = this.rules;
    const separators = steps.map(({ name }) => (rule = rule.children.get(name)!).separator);
    const leaf = steps.length - 1;
    const repeated = leaf > 1 && separators[leaf - 1] === undefined ? leaf - 1 : leaf;
    /** For each step, how many such nodes the current parent has. */
    const counts = steps.map(() => 0);
    for (const item of items) {
      // Levels may share a separator: the outermost that has not begun takes it, or else the innermost.
      const waiting = separators.findIndex((separator, level) => separator === item && counts[level] === 0);
      const separated = waiting >= 0 ? waiting : separators.lastIndexOf(item);
      const level = separated >= 0 ? separated : repeated;
      counts[level]!++;
      counts.fill(0, level + 1);
      const { name } = steps[leaf]!;
      if (isAttribute(name) && counts[leaf]! > 1) throw new Error(`one element cannot have ${name} twice`);
      const isAbsent = item === '' && rule.isEnsured;
      let node = root;
      for (let index = 1; index <= (separated >= 0 ? separated : isAbsent ? leaf - 1 : leaf); index++) {
        const step = nth(steps[index]!.name, (counts[index] ||= 1));
        node = node.numbered(step) ?? node.child(step, this.#count);
      }
      if (separated < 0 && !isAbsent) this.#fill(node, item);
    }
  }

  #rootNamed({ name, twin }: Step): TreeNode {
    this.root ??= new TreeNode(nth(name));
    if (name === this.root.step.name && twin === 1) return this.root;
    throw new Error(`the document has the root ${this.root.step.name} already, and can have only one`);
  }

  #fill(node: TreeNode, value: string): void {
    const stray = NOT_IN_XML.exec(value)?.[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    if (stray !== undefined) throw new Error(`XML cannot hold the character U+${stray}`);
    if (node.value !== '') throw new Error('another field gives the same node a value');
    node.value = value;
  }

  readonly #count = ({ name }: Step): void => {
    if ((this.#length += isElement(name) ? name.length + '</>'.length : 1) > MAX_DOCUMENT_LENGTH)
      throw new Error(TOO_LONG);
  };
}
