import { KeyTable } from '../collections/key-table.js';
import { Bucket } from './bucket.js';
import type { Filter } from './filter.js';
import { IntervalNode } from './interval-tree.js';
import type { Test } from './shape.js';

/** Under a key: the table for the shape's next equality; or after its last, an interval tree, a bucket or one filter. */
type Slot = Table | IntervalNode | Bucket | Filter;

/** One level of hashing. What it holds remembers the hash of its key, by which it is found again to be dropped. */
export class Table extends KeyTable<Slot> {
  constructor(
    private readonly parent: Table | null,
    private readonly hash: number,
    private readonly hasIntervals: boolean,
  ) {
    super(hasIntervals);
  }

  /** An index may have a table for each of its filters, so memory counts for more here. */
  protected override get isCrowded(): boolean {
    return this.isFull;
  }

  child(key: unknown): Table {
    const place = this.claim(key);
    if (!this.valueAt(place)) this.setValueAt(place, new Table(this, this.hashAt(place), this.hasIntervals));
    return this.valueAt(place) as Table;
  }

  /** The tree for the key that `test` gives a filter. Its filters share one string for that key. */
  tree(test: Test, filter: Filter): IntervalNode {
    const place = this.claim(test.keyIn(filter));
    if (test.kind === 'string') test.setOperand(filter, this.keyAt(place));
    if (!this.valueAt(place)) this.setValueAt(place, new IntervalNode(this, this.hashAt(place)));
    return this.valueAt(place) as IntervalNode;
  }

  /** Most keys have one filter, which needs no bucket. */
  insert(filter: Filter, key: unknown): void {
    const place = this.claim(key);
    const present = this.valueAt(place) as Filter | Bucket | undefined;
    if (present !== undefined) return this.bucketAt(place, present).add(filter);
    this.setValueAt(place, filter);
    filter.holder = this;
    filter.position = this.hashAt(place);
  }

  private bucketAt(place: number, present: Filter | Bucket): Bucket {
    if (present instanceof Bucket) return present;
    const bucket = new Bucket(this, this.hashAt(place));
    bucket.add(present);
    this.setValueAt(place, bucket);
    return bucket;
  }

  remove(filter: Filter): void {
    this.drop(filter, filter.position);
  }

  drop(slot: Slot, hash: number): void {
    this.deleteAt(this.placeOf(slot, hash));
    if (this.size === 0) this.parent?.drop(this, this.hash);
  }
}
