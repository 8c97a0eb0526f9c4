// Decides for each listener and query of a running version whether, and how, its state passes to the new one.
import type { SiteLayout } from '../../compiler/site.js';
import { isDeclaredIn, walkTree } from '../../language/tree-walk.js';
import type { Binding, Variable } from '../../language/tree.js';
import type { EplType } from '../../language/types.js';
import type { FieldKey } from '../../runtime/values/struct.js';
import type { Literal, Outline } from './outline.js';
import type { Pairing } from './pairing.js';
import { placeOf, sameField, type Revision } from './revision.js';
import type { SiteNode } from './watches.js';

/** Where one slot of a new frame gets its value. */
export interface Supply {
  readonly slot: number;
  /** A place in the old frame or in what was kept of it, or else the listener itself. */
  readonly from: number | 'handle';
  /** Set if the old value is only this field of the variable. */
  readonly field: FieldKey | null;
  /** Set if the old value may be an event that others share, and the new code may change it. */
  readonly copyAs: EplType | null;
}

export interface Fit {
  readonly supplies: readonly Supply[];
  readonly frameLength: number;
  /** How many values an old flat listener has kept; null for all that have a frame. */
  readonly keptCount: number | null;
  /** Whether the old statement stored the handle of its listener, and the new one does not. */
  readonly dropsHandle: boolean;
  /** What its templates must now compare with, by `operandId`, if a constant has changed there. */
  readonly operands: ReadonlyMap<string, Literal> | null;
}

/** Of one site of the running version. */
export type Fate = {
  readonly outline: Outline;
  /** Whether it is a stream that is written inside its consumer, and shares the fate of that. */
  readonly isInput: boolean;
} & ({ readonly fit: Fit; readonly successor: Outline } | { readonly fit?: undefined; readonly cause: string });

export class Fits {
  /** Both by the id of each old plan. */
  readonly fates = new Map<string, Fate>();
  readonly newPlanIds = new Map<string, string>();

  constructor(
    private readonly revision: Revision,
    private readonly pairing: Pairing,
  ) {
    for (const outline of pairing.before) {
      const successor = pairing.successors.get(outline);
      const fits = successor ? this.#fitSites(outline, successor) : this.#explain(outline);
      outline.watch.sites.forEach((site, index) => {
        const common = { outline, isInput: index > 0 };
        const isLost = typeof fits === 'string';
        const fate = isLost ? { ...common, cause: fits } : { ...common, fit: fits[index]!, successor: successor! };
        const newIds = isLost ? [] : layoutOf(successor!, successor!.watch.sites[index]!).planIds;
        layoutOf(outline, site).planIds.forEach((id, position) => {
          this.fates.set(id, fate);
          if (!isLost) this.newPlanIds.set(id, newIds[position]!);
        });
      });
    }
  }

  #explain(outline: Outline): string {
    const edit = this.pairing.edits.get(outline);
    if (!edit) return 'the statement has been removed';
    const changed = [...outline.aspects].find(([aspect, text]) => edit.aspects.get(aspect) !== text)?.[0];
    const isLimit = outline.tunables.some((literal, index) => {
      return literal.value !== edit.tunables[index]?.value && ![...outline.operands.values()].includes(literal);
    });
    const tuned = outline.watch.node.kind === 'listen' ? 'event expression' : isLimit ? 'window' : 'input';
    return `its ${changed ?? tuned} ${changed === 'aggregates' ? 'have' : 'has'} changed${whereNow(edit)}`;
  }

  /** Gives the cause if they do not fit. */
  #fitSites(from: Outline, to: Outline): Fit[] | string {
    const reshaped = from.keyTypes.map((type) => this.#reshapedIn(type, new Set())).find(Boolean);
    if (reshaped) return `its keys may hold a ${reshaped}, whose fields have changed`;
    const isTuned = [...from.operands].some(([id, { value }]) => !Object.is(value, to.operands.get(id)!.value));
    const fits: Fit[] = [];
    for (const [index, site] of to.watch.sites.entries()) {
      const [was, is] = [layoutOf(from, from.watch.sites[index]!), layoutOf(to, site)];
      // A source has no use for its frame once it is open.
      const supplies = site.kind === 'source' ? [] : suppliesFor(from, was, to, site);
      if (typeof supplies === 'string') return supplies + whereNow(to);
      const dropsHandle = is.isAnonymous && !was.isAnonymous;
      const operands = isTuned ? to.operands : null;
      fits.push({ supplies, frameLength: is.slots.size, keptCount: was.kept?.length ?? null, dropsHandle, operands });
    }
    return fits;
  }

  /** Rows are filed under the text of their keys, which changes with the fields of a type. */
  #reshapedIn(type: EplType, seen: Set<EplType>): string | undefined {
    const { before, after } = this.revision;
    const isReshaped = (name: string): boolean => {
      const [old, next] = [before.get(name)?.symbol, after.get(name)?.symbol];
      if (old?.kind !== 'event' || !next) return false;
      return (
        old.fields.length !== next.fields.length ||
        old.fields.some((field) => sameField(next, field)?.index !== field.index)
      );
    };
    if (seen.has(type)) return undefined;
    seen.add(type);
    if (type.kind === 'any') return [...before.keys()].find(isReshaped);
    if (type.kind === 'event' && isReshaped(type.name)) return type.name;
    return partsOf(type)
      .map((part) => this.#reshapedIn(part, seen))
      .find(Boolean);
  }
}

function partsOf(type: EplType): EplType[] {
  if (type.kind === 'event') return type.fields.map((field) => field.type);
  return type.kind === 'dictionary' ? [type.key, type.value] : 'item' in type ? [type.item] : [];
}

function layoutOf({ watch }: Outline, site: SiteNode): SiteLayout {
  return watch.owner.compiled.sites.get(site.span)!;
}

function whereNow({ watch }: Outline): string {
  return ` (see line ${placeOf(watch.origin).line} of the new version)`;
}

/** Gives the cause if the new site needs a local that the old one does not have. */
function suppliesFor(from: Outline, was: SiteLayout, to: Outline, site: SiteNode): Supply[] | string {
  const is = layoutOf(to, site);
  const whole = (variable: Variable): { variable: Variable; field: null } => ({ variable, field: null });
  const held = was.kept ?? [...was.slots.keys()].map(whole);
  const isCounterpart = (old: Variable, variable: Variable): boolean =>
    isDeclaredIn(variable, to.watch.node)
      ? old === from.bound[to.bound.indexOf(variable)]
      : old.name === to.oldName(variable) &&
        old.type.name === variable.type.name &&
        !isDeclaredIn(old, from.watch.node);
  const supplies: Supply[] = [];
  for (const { variable, field } of is.kept ?? [...is.slots.keys()].map(whole)) {
    const slot = is.slots.get(variable)!;
    if ('handle' in site && variable === site.handle) {
      supplies.push({ slot, from: 'handle', field: null, copyAs: null });
      continue;
    }
    const place = held.findIndex((old) => isCounterpart(old.variable, variable));
    const old = held[place];
    const needed = `the new code needs the local '${variable.name}'`;
    if (!old) return `${needed}, which was not captured`;
    if (old.field !== null && (old.field !== field || fieldType(old.variable, field) !== fieldType(variable, field)))
      return `${needed}, of which only the field '${old.field.slice(1)}' was captured`;
    const isExposed =
      !from.watch.owner.compiled.escaping.has(old.variable) && to.watch.owner.compiled.escaping.has(variable);
    const copyAs = isExposed && isCoassigned(old.variable, from) ? variable.type : null;
    supplies.push({ slot, from: place, field: old.field, copyAs });
  }
  return supplies;
}

function fieldType({ type }: Variable, key: FieldKey): string | undefined {
  return type.kind === 'event' ? type.fields.find(({ name }) => name === key.slice(1))?.type.name : undefined;
}

/** Whether it may have got its value from the index, which lets listeners that only read an event share it. */
function isCoassigned(variable: Variable, { watch }: Outline): boolean {
  let isFound = false;
  for (let around: typeof watch | undefined = watch; around; around = around.outer) {
    const { node } = around;
    walkTree(node.kind === 'listen' ? node.pattern : node.kind === 'streamListen' ? node.binding : [], (part) => {
      const { target, itemType } = part as Partial<Binding>;
      isFound ||= itemType !== undefined && target?.kind === 'local' && target.variable === variable;
    });
  }
  return isFound;
}
