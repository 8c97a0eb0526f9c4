// What the state of a listener or query depends on. All the rest of its statement may change freely.
import { flatten } from '../../compiler/flat-patterns.js';
import { isDeclaredIn, walkTree, type TreeNode } from '../../language/tree-walk.js';
import type { Expression, ExpressionOf, FieldTest, Template, Variable } from '../../language/tree.js';
import type { EplType } from '../../language/types.js';
import type { Relation } from '../../runtime/matching/shape.js';
import { requiredStates, stateOf, type AggregateStates } from './aggregates.js';
import { byName, spell, type Spelling } from './spelling.js';
import { isSite, type SiteNode, type Watch } from './watches.js';

export type Literal = ExpressionOf<'literal'>;

/** As a refusal names them. */
export type Aspect =
  'event expression' | 'input' | 'window' | 'join' | 'grouping' | 'aggregates' | "use of 'where'" | "'select'";

/** The variables of a new version that had another name in the old one. */
export type Renamings = ReadonlyMap<Variable, string>;

/** Tells the operands of templates apart, in a tree and in the index alike. */
export function operandId(event: string, field: string, relation: Relation, opensRange: boolean): string {
  return `${event} ${field} ${relation} ${opensRange}`;
}

export class Outline {
  readonly aspects = new Map<Aspect, string>();
  /** The variables that it declares and on which its state depends, which go by their order and not by their names. */
  readonly bound: Variable[] = [];
  /** The one that its body receives, on which nothing depends. */
  received: Variable | undefined;
  /** The literals that `aspects` leave open, since the state can go on if a named constant changes there. */
  readonly tunables: Literal[] = [];
  /** Those of them that templates compare with, by `operandId`. */
  readonly operands = new Map<string, Literal>();
  readonly aggregateStates = new Map<SiteNode, AggregateStates>();
  /** The types of the keys by which its rows are filed. */
  readonly keyTypes: EplType[] = [];
  /** Two statements that share it differ at most in their tunables. */
  readonly key: string;
  readonly #open = new Set<TreeNode>();
  readonly #spelling: Spelling = {
    label: (variable) => this.#label(variable),
    substitute: (node) => this.#substitute(node),
  };
  /** A coassignment that the body does for itself. */
  #freeBinding: object | undefined;

  constructor(
    readonly watch: Watch,
    private readonly renamings: Renamings,
  ) {
    const { node } = watch;
    this.#findTunables();
    this.#addSite(node);
    if (node.kind === 'query') this.#add("'select'", node.type.name);
    this.key = [node.kind, ...this.aspects.values()].join('\n');
  }

  /** The name that a captured variable has in the old version. */
  oldName(variable: Variable): string {
    return this.renamings.get(variable) ?? variable.name;
  }

  #add(aspect: Aspect, part: unknown): void {
    this.aspects.set(aspect, `${this.aspects.get(aspect) ?? aspect} ${spell(part, this.#spelling)}`);
  }

  #addSite(node: SiteNode): void {
    switch (node.kind) {
      case 'listen': {
        const binding = (this.#freeBinding = flatten(node.pattern)?.trigger.binding);
        this.#receive(binding?.target);
        return this.#add('event expression', node.pattern);
      }
      case 'streamListen':
        this.#receive(node.binding.target);
        return this.#addInput(node.stream);
      case 'source':
        return this.#add('input', node.template);
      case 'query':
        return this.#addQuery(node);
    }
  }

  #receive(target: Expression | undefined): void {
    if (target?.kind === 'local' && isDeclaredIn(target.variable, this.watch.node)) this.received = target.variable;
  }

  #addInput(stream: Expression): void {
    this.#add('input', isSite(stream) ? stream.kind : stream);
    if (isSite(stream)) this.#addSite(stream);
  }

  #addQuery(node: ExpressionOf<'query'>): void {
    const { inputs, where, groupBy, aggregates, rstream, select } = node.query;
    const keys = [...groupBy];
    for (const { item, stream, window, joinKey } of inputs) {
      this.#addInput(stream);
      this.#add('input', this.#label(item));
      this.#add('window', window);
      this.#add('join', [inputs.length, joinKey]);
      if (joinKey) keys.push(joinKey);
      if (typeof window === 'object') keys.push(...window.partitionBy, ...(window.unique ? [window.unique] : []));
    }
    this.keyTypes.push(...keys.map(({ type }) => type));
    this.#add('grouping', groupBy);
    const states = aggregates.map((call) => stateOf(call, (part) => spell(part, this.#spelling)));
    this.aggregateStates.set(node, states);
    this.#add('aggregates', [aggregates.length > 0, requiredStates(aggregates, states)]);
    // With one, each row has to say whether it was counted.
    this.#add("use of 'where'", aggregates.length > 0 && where !== undefined);
    // Its rows hold what was selected when they came in.
    this.#add("'select'", rstream && select);
  }

  #label(variable: Variable): string {
    if (!isDeclaredIn(variable, this.watch.node)) return byName({ ...variable, name: this.oldName(variable) });
    if (!this.bound.includes(variable)) this.bound.push(variable);
    return `#${this.bound.indexOf(variable)}/${variable.type.name}`;
  }

  #substitute(node: TreeNode): string | undefined {
    if (node.kind === 'literal' && this.#open.has(node)) {
      this.tunables.push(node);
      return `?${node.type.name}`;
    }
    const { binding, ...rest } = node as Partial<Template>;
    return binding && binding === this.#freeBinding ? spell(rest, this.#spelling) : undefined;
  }

  /** Limits are read afresh when they matter. An operand is not, so it must be one that can be set in the index. */
  #findTunables(): void {
    const openWithin = (limit: object | undefined): void => walkTree(limit ?? [], (node) => void this.#open.add(node));
    const operands: Operand[][] = [];
    const visit = (part: object): void => {
      if ('tests' in part)
        for (const test of (part as Template).tests) operands.push(operandsOf(part as Template, test));
      else if ('seconds' in part) openWithin(part.seconds as object);
      else if ('fields' in part) openWithin(part.fields as object);
    };
    for (const site of this.watch.sites) {
      if (site.kind === 'listen' || site.kind === 'source')
        walkTree(site.kind === 'listen' ? site.pattern : site.template, visit);
      for (const { window } of site.kind === 'query' ? site.query.inputs : [])
        if (typeof window === 'object') [window.within, window.retain, window.every].forEach(openWithin);
    }
    const ids = operands.flat().map(({ id }) => id);
    const isSettable = ({ id, value }: Operand): boolean =>
      value.kind === 'literal' && ids.indexOf(id) === ids.lastIndexOf(id);
    for (const { id, value } of operands.filter((ofTest) => ofTest.every(isSettable)).flat()) {
      this.#open.add(value);
      this.operands.set(id, value as Literal);
    }
  }
}

interface Operand {
  readonly id: string;
  readonly value: Expression;
}

function operandsOf({ event }: Template, test: FieldTest): Operand[] {
  const operand = (value: Expression, relation: Relation, opensRange = false): Operand => {
    return { id: operandId(event!.name, test.field.name, relation, opensRange), value };
  };
  if (test.kind === 'equal') return [operand(test.value, '=')];
  const { low, high } = test;
  return [
    ...(low ? [operand(low.value, low.inclusive ? '>=' : '>', high !== undefined)] : []),
    ...(high ? [operand(high.value, high.inclusive ? '<=' : '<')] : []),
  ];
}
