// Each gives an array of exactly this length, of the kind that V8 will keep it at. `new Array(length)` would be of a kind
// that may have holes, for which every read has to look.

const BLOCK = 1024;
const FLOATS = Array.of(...new Array<number>(BLOCK).fill(NaN));
const VALUES = Array.of(...new Array<undefined>(BLOCK));

function cutFrom<Item>(block: Item[], length: number): Item[] {
  if (length <= block.length) return block.slice(0, length);
  const part = cutFrom(block, Math.max(BLOCK, Math.ceil(length / BLOCK)));
  const whole = new Array<Item[]>(Math.floor(length / part.length)).fill(part);
  return part.slice(0, length % part.length).concat(...whole);
}

/** Unboxed floats, all NaN. */
export function floatArray(length: number): number[] {
  return cutFrom(FLOATS, length);
}

export function valueArray<Item = unknown>(length: number): (Item | undefined)[] {
  return cutFrom(VALUES, length);
}
