import { Activity } from '../execution/activity.js';
import { Filter } from '../matching/filter.js';

const NO_SERIAL = 0;
const EMPTY = 0;

/** Listeners and filters are numbered as they are made, so those that are met in turn mostly have neighbouring ones. */
function serialOf(object: object): number {
  if (object instanceof Activity) return object.id;
  return object instanceof Filter ? object.sequence : NO_SERIAL;
}

/**
 * Numbers objects in the order in which they are met. A `Map` of millions misses the cache at every step, so an object
 * that has a serial number is found through a table with a place for each, unless another has taken that.
 */
export class ObjectIndex {
  readonly objects: object[] = [];
  private readonly others = new Map<object, number>();
  /** One more than the index of an object. */
  private places = new Int32Array(16);
  private placedCount = 0;

  indexOf(object: object): number {
    const { objects, others, places } = this;
    const serial = serialOf(object);
    const place = serial & (places.length - 1);
    const occupant = serial === NO_SERIAL ? null : places[place]!;
    if (occupant && objects[occupant - 1] === object) return occupant - 1;
    let index = others.get(object);
    if (index !== undefined) return index;
    index = objects.push(object) - 1;
    if (occupant !== EMPTY) others.set(object, index);
    else this.place(index, place);
    return index;
  }

  private place(index: number, place: number): void {
    const { places } = this;
    places[place] = index + 1;
    if (++this.placedCount <= places.length / 2) return;
    // Those that had different places still do.
    const larger = (this.places = new Int32Array(4 * places.length));
    for (const occupant of places)
      if (occupant !== EMPTY) larger[serialOf(this.objects[occupant - 1]!) & (larger.length - 1)] = occupant;
  }
}
