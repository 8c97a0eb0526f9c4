// Decides for each listener and query of a running version whether, and how, its state passes to the new one.
import type { CompiledUnit } from '../../compiler/compile-unit.js';
import type { EplType } from '../../language/types.js';
import { suppliesFor, type Captor, type Supply } from './captures.js';
import type { Literal, Outline } from './outline.js';
import type { Pairing } from './pairing.js';
import { placeOf, sameField, type Revision } from './revision.js';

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
    private readonly compiled: readonly CompiledUnit[],
  ) {
    for (const outline of pairing.before) {
      const successor = pairing.successors.get(outline);
      const fits = successor ? this.#fitSites(outline, successor) : this.#explain(outline);
      outline.watch.sites.forEach((_, index) => {
        const common = { outline, isInput: index > 0 };
        const isLost = typeof fits === 'string';
        const fate = isLost ? { ...common, cause: fits } : { ...common, fit: fits[index]!, successor: successor! };
        const newIds = isLost ? [] : this.#captor(successor!, index).planIds;
        this.#captor(outline, index).planIds.forEach((id, position) => {
          this.fates.set(id, fate);
          if (!isLost) this.newPlanIds.set(id, newIds[position]!);
        });
      });
    }
  }

  #captor(outline: Outline, index: number): Captor {
    const { sites, escaping } = this.compiled.find(({ unit }) => unit === outline.watch.owner.unit)!;
    const site = outline.watch.sites[index]!;
    return { ...sites.get(site.span)!, outline, site, escaping };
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
      const [was, is] = [this.#captor(from, index), this.#captor(to, index)];
      // A source has no use for its frame once it is open.
      const supplies = site.kind === 'source' ? [] : suppliesFor(was, is);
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

function whereNow({ watch }: Outline): string {
  return ` (see line ${placeOf(watch.origin).line} of the new version)`;
}
