import type { Context } from '../execution/context.js';
import { ProbeRoute, type Route } from '../execution/routes.js';
import type { Shortcut } from '../execution/shortcut.js';
import { REMOVED_TYPE_ID, type EventType } from '../types/event-type.js';
import type { EventValue } from '../values/struct.js';
import { Bucket } from './bucket.js';
import type { Filter } from './filter.js';
import { IntervalNode } from './interval-tree.js';
import type { Matches } from './matches.js';
import type { Root } from './probe.js';
import type { Shape } from './shape.js';
import { Table } from './table.js';

/** Many filters that are kept outside the index, for shapes that have one equality and no other test. */
export interface KeyedFilters {
  readonly shapes: readonly Shape[];
  collect(shape: Shape, key: unknown, found: Matches): void;
}

class ShapeIndex {
  private readonly root: Root;
  /** The root, if the shape has no tests. */
  private readonly unqualified: Bucket | null = null;
  /** Replaced rather than changed, since one may leave while it is asked. */
  keyed: readonly KeyedFilters[] = [];
  /** The next shape of the same type and phase. */
  next: ShapeIndex | null = null;
  /** One that relies on this being its type's only index. */
  shortcut: Shortcut | null = null;

  constructor(readonly shape: Shape) {
    if (shape.hashed.length > 0) this.root = new Table(null, 0, shape.ranged !== undefined);
    else if (shape.ranged !== undefined) this.root = new IntervalNode(null, 0);
    else this.root = this.unqualified = new Bucket(null, 0);
  }

  append(shape: Shape): ShapeIndex {
    this.shortcut?.cut();
    return (this.next = new ShapeIndex(shape));
  }

  /** Its one filter, if every event matches that. */
  get soleFilter(): Filter | undefined {
    const { unqualified } = this;
    return unqualified !== null && unqualified.size === 1 ? unqualified.sole : undefined;
  }

  route(context: Context, shortcut: Shortcut): Route | null {
    const { unqualified, soleFilter } = this;
    this.shortcut = shortcut;
    if (unqualified === null)
      return this.keyed.length > 0 ? null : new ProbeRoute(context, this.shape.probe, this.root, context.matches);
    unqualified.shortcut = shortcut;
    return soleFilter?.owner.route(soleFilter, shortcut) ?? null;
  }

  add(filter: Filter): void {
    const { hashed, ranged } = this.shape;
    if (this.unqualified !== null) return this.unqualified.add(filter);
    if (hashed.length === 0) return this.addInterval(this.root as IntervalNode, filter);
    let table = this.root as Table;
    for (let level = 0; level < hashed.length - 1; level++) table = table.child(hashed[level]!.keyIn(filter));
    const last = hashed[hashed.length - 1]!;
    if (ranged === undefined) table.insert(filter, last.keyIn(filter));
    else this.addInterval(table.tree(last, filter), filter);
  }

  private addInterval(tree: IntervalNode, filter: Filter): void {
    tree.add(filter, this.shape.lowEnd(filter), this.shape.highEnd(filter));
  }

  collect(event: EventValue, found: Matches): void {
    if (this.unqualified !== null) return this.unqualified.collect(found);
    if (this.keyed.length > 0) this.collectKeyed(event, found);
    else this.shape.probe(this.root, found, event);
  }

  private collectKeyed(event: EventValue, found: Matches): void {
    const { keyed, shape, root } = this;
    const key = shape.hashed[0]!.get(event);
    for (let index = 0; index < keyed.length; index++) keyed[index]!.collect(shape, key, found);
    if ((root as Table).size > 0) shape.probe(root, found, event);
  }
}

/** The shapes in use in one phase. */
class PhaseIndex {
  private readonly byTypeId: (ShapeIndex | undefined)[] = [];
  private forAnyType: ShapeIndex | null = null;

  indexFor(shape: Shape): ShapeIndex {
    if (shape.type === null) return this.forAnyType ?? this.openForAnyType(shape);
    let index = (this.byTypeId[shape.type.id] ??= new ShapeIndex(shape));
    while (index.shape !== shape) index = index.next ?? index.append(shape);
    return index;
  }

  private openForAnyType(shape: Shape): ShapeIndex {
    for (const index of this.byTypeId) index?.shortcut?.cut();
    return (this.forAnyType = new ShapeIndex(shape));
  }

  forget({ id }: EventType): void {
    if (id >= this.byTypeId.length) return;
    this.byTypeId[id]?.shortcut?.cut();
    this.byTypeId[id] = undefined;
  }

  /** The only index in which an event of a type can find a match. */
  soleIndex(type: EventType): ShapeIndex | null {
    const index = this.firstIndex(type);
    return index !== null && index.next === null && this.forAnyType === null ? index : null;
  }

  collect(event: EventValue, type: EventType, found: Matches): void {
    for (let index = this.firstIndex(type); index !== null; index = index.next) index.collect(event, found);
    this.forAnyType?.collect(event, found);
  }

  private firstIndex({ id }: EventType): ShapeIndex | null {
    return id < this.byTypeId.length ? (this.byTypeId[id] ?? null) : null;
  }
}

/** The active templates of one context. An event costs one probe for each shape of its type, plus its matches. */
export class FilterIndex {
  readonly normal = new PhaseIndex();
  unmatched: PhaseIndex | null = null;
  completed: PhaseIndex | null = null;
  readonly keyed: KeyedFilters[] = [];

  add(filter: Filter): void {
    const shape = filter.shape!;
    if (shape.type?.id === REMOVED_TYPE_ID || (shape.needsNormalizing && !shape.normalize(filter))) return;
    const phase = shape.phase === 'normal' ? this.normal : (this[shape.phase] ??= new PhaseIndex());
    phase.indexFor(shape).add(filter);
  }

  addKeyed(filters: KeyedFilters): void {
    this.keyed.push(filters);
    for (const index of this.indexesOf(filters)) {
      index.shortcut?.cut();
      index.keyed = [...index.keyed, filters];
    }
  }

  removeKeyed(filters: KeyedFilters): void {
    this.keyed.splice(this.keyed.indexOf(filters), 1);
    for (const index of this.indexesOf(filters)) index.keyed = index.keyed.filter((other) => other !== filters);
  }

  private indexesOf({ shapes }: KeyedFilters): ShapeIndex[] {
    return shapes.filter(({ type }) => type!.id !== REMOVED_TYPE_ID).map((shape) => this.normal.indexFor(shape));
  }

  /** What an event matches on arrival. */
  collect(event: EventValue, type: EventType, found: Matches): void {
    this.normal.collect(event, type, found);
    if (this.unmatched !== null && found.isEmpty) this.unmatched.collect(event, type, found);
  }

  forget(type: EventType): void {
    for (const phase of [this.normal, this.unmatched, this.completed]) phase?.forget(type);
  }
}
