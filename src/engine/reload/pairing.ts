// Finds each listener and query of a running version again in the new one, by structure rather than by place.
import { walkTree } from '../../language/tree-walk.js';
import type { Variable } from '../../language/tree.js';
import { Outline, type Literal } from './outline.js';
import type { Revision, Version } from './revision.js';
import { renamedVariables } from './renamings.js';
import { spell } from './spelling.js';
import { bodyOf, watchesIn, type Watch } from './watches.js';

export interface Pairing {
  readonly before: readonly Outline[];
  readonly after: readonly Outline[];
  /** For an old statement, the new one that can take over its state. */
  readonly successors: ReadonlyMap<Outline, Outline>;
  /** For one without, what it seems to have become. That only serves to explain the loss. */
  readonly edits: ReadonlyMap<Outline, Outline>;
}

/** A statement that has moved elsewhere is the same one only if this much of it is. */
const MIN_LIKENESS = 0.5;

export function pairWatches({ before, after }: Revision): Pairing {
  const pairings = [...new Set([...before.keys(), ...after.keys()])].map((name) =>
    pair(before.get(name), after.get(name)),
  );
  return {
    before: pairings.flatMap((pairing) => pairing.before),
    after: pairings.flatMap((pairing) => pairing.after),
    successors: new Map(pairings.flatMap(({ successors }) => [...successors])),
    edits: new Map(pairings.flatMap(({ edits }) => [...edits])),
  };
}

function pair(old: Version | undefined, next: Version | undefined): Pairing {
  const before = (old ? watchesIn(old) : []).map((watch) => new Outline(watch, new Map()));
  const watches = next ? watchesIn(next) : [];
  const renamings = old && next ? renamedVariables(old, next) : new Map<Variable, string>();
  // A listener's variable may have been renamed, which shows only once it is paired, and matters to those inside it.
  for (;;) {
    const after = watches.map((watch) => new Outline(watch, renamings));
    const matcher = new Matcher(before, after);
    const successors = matcher.takeSuccessors();
    const known = renamings.size;
    for (const [from, to] of successors) noteRenamings(from, to, renamings);
    if (renamings.size === known) return { before, after, successors, edits: matcher.takeEdits() };
  }
}

function noteRenamings(from: Outline, to: Outline, renamings: Map<Variable, string>): void {
  const former = [from.received, ...from.bound];
  [to.received, ...to.bound].forEach((variable, position) => {
    const was = former[position];
    if (variable && was && variable.name !== was.name && !renamings.has(variable)) renamings.set(variable, was.name);
  });
}

class Matcher {
  readonly #old: Set<Outline>;
  readonly #new: Set<Outline>;
  readonly #words = new Map<Outline, Set<string>>();

  constructor(before: readonly Outline[], after: readonly Outline[]) {
    this.#old = new Set(before);
    this.#new = new Set(after);
  }

  /** Statements that have not changed at all go first, so that no edited twin can take their place. */
  takeSuccessors(): Map<Outline, Outline> {
    const texts = new Map([...this.#old, ...this.#new].map((outline) => [outline, wholeText(outline)]));
    const inPlace = (outline: Outline): string => `${homeOf(outline.watch)}\n${texts.get(outline)}`;
    return new Map([
      ...this.#takeInOrder((outline) => `${outline.watch.store?.name}\n${inPlace(outline)}`),
      ...this.#takeInOrder(inPlace),
      ...this.#takeBest(
        ({ key }) => key,
        (from, to) => {
          if (!canTakeOver(from, to)) return 0;
          const likeness = texts.get(from) === texts.get(to) ? 2 : this.#likeness(from, to);
          const isSameStore = from.watch.store !== undefined && from.watch.store.name === to.watch.store?.name;
          return isSameHome(from.watch, to.watch)
            ? 1 + likeness + Number(isSameStore)
            : likeness >= MIN_LIKENESS
              ? likeness
              : 0;
        },
      ),
    ]);
  }

  takeEdits(): Map<Outline, Outline> {
    return new Map(
      this.#takeBest(
        ({ watch }) => `${watch.node.kind} ${watch.action}`,
        (from, to) => {
          if (canTakeOver(from, to)) return 0;
          const [was, is] = [from.watch.subjects, to.watch.subjects];
          const isRelated = was.length + is.length === 0 || was.some((subject) => is.includes(subject));
          const likeness = this.#likeness(from, to);
          return isRelated || likeness >= MIN_LIKENESS ? Number(isRelated) + likeness : 0;
        },
      ),
    );
  }

  #takeInOrder(keyOf: (outline: Outline) => string): [Outline, Outline][] {
    const candidates = groupBy([...this.#new].reverse(), keyOf);
    return [...this.#old].flatMap((from) => this.#take(from, candidates.get(keyOf(from))?.pop()));
  }

  /** Within each key, the highest scores above 0 first, and equal ones in the order of the source. */
  #takeBest(keyOf: (outline: Outline) => string, score: (from: Outline, to: Outline) => number): [Outline, Outline][] {
    const candidates = groupBy(this.#new, keyOf);
    return [...this.#old]
      .flatMap((from) => (candidates.get(keyOf(from)) ?? []).map((to) => ({ from, to, score: score(from, to) })))
      .filter((offer) => offer.score > 0)
      .sort((a, b) => b.score - a.score)
      .flatMap(({ from, to }) => this.#take(from, to));
  }

  #take(from: Outline, to: Outline | undefined): [Outline, Outline][] {
    if (!to || !this.#old.has(from) || !this.#new.delete(to)) return [];
    this.#old.delete(from);
    return [[from, to]];
  }

  /** From 0 to 1: the part of their words that they share. */
  #likeness(from: Outline, to: Outline): number {
    const [was, is] = [this.#wordsOf(from), this.#wordsOf(to)];
    const shared = [...was].filter((word) => is.has(word)).length;
    return was.size + is.size === 0 ? 1 : shared / (was.size + is.size - shared);
  }

  #wordsOf(outline: Outline): Set<string> {
    if (!this.#words.has(outline)) this.#words.set(outline, wordsOf(outline));
    return this.#words.get(outline)!;
  }
}

function groupBy(outlines: Iterable<Outline>, keyOf: (outline: Outline) => string): Map<string, Outline[]> {
  const groups = new Map<string, Outline[]>();
  for (const outline of outlines) {
    const key = keyOf(outline);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(outline);
  }
  return groups;
}

function canTakeOver(from: Outline, to: Outline): boolean {
  return from.key === to.key && from.tunables.every((literal, index) => isTunable(literal, to.tunables[index]!));
}

function isTunable(from: Literal, to: Literal): boolean {
  return Object.is(from.value, to.value) || (from.constantName !== undefined && from.constantName === to.constantName);
}

function wholeText(outline: Outline): string {
  return outline.key + spell(outline.watch.node, { label: (variable) => outline.oldName(variable) });
}

/** What the listeners around a statement wait for. */
function surroundings({ outer }: Watch): string {
  return outer ? `${surroundings(outer)}/${outer.subjects.join()}` : '';
}

function homeOf(watch: Watch): string {
  return watch.action + surroundings(watch);
}

/** An action that has gone and one that has come may be the same under another name. */
function isSameHome(from: Watch, to: Watch): boolean {
  const isRenamed = !to.owner.symbol.members.has(from.action) && !from.owner.symbol.members.has(to.action);
  return (from.action === to.action || isRenamed) && surroundings(from) === surroundings(to);
}

/** The names and values in the parts of a statement that are free to change. */
function wordsOf(outline: Outline): Set<string> {
  const words = new Set<string>();
  const free = outline.watch.sites.map((site) =>
    site.kind === 'query' ? [site.query.where, site.query.having, site.query.select] : bodyOf(site),
  );
  walkTree(free, (node) => {
    if (node.kind === 'literal') words.add(node.constantName ?? `"${node.value}`);
    else if (node.kind === 'local') words.add(outline.oldName(node.variable));
    else if (node.kind === 'field') words.add(node.field.name);
    else if (node.kind === 'call' || node.kind === 'actionValue') words.add(node.callable.name);
    else if (node.kind === 'construct') words.add(node.type.name);
    else if (node.kind === 'binary') words.add(node.operator);
  });
  return words;
}
