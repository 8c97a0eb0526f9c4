/** So that no input can be made to collide on purpose. Nothing depends on the order of a table. */
const SEED = (Math.random() * 2 ** 32) | 0;

/** Eight characters of seven bits fill the word and 24 bits of the tag, above which goes the length. */
const PACKED_LENGTH = 8;
const INTEGER_TAG = 1 << 29;
/** The tag of a key that has to be compared. */
export const INEXACT = -1;

const STRIDE = 17;

const floatBits = new Float64Array(1);
const floatWords = new Int32Array(floatBits.buffer);

// V8 takes a module's own constants as such, but looks up its functions and whatever is exported or imported at each use.
const hashed = { tag: 0 };

/** The second result of `hashOf`. */
export const lastHashed: { readonly tag: number } = hashed;

/** Each step can be undone, so for one tag no two words give the same hash. */
const mix = (word: number, tag: number): number => {
  hashed.tag = tag;
  const first = Math.imul(word ^ Math.imul(tag ^ SEED, 0x85ebca6b), 0xc2b2ae35);
  const second = Math.imul(first ^ (first >>> 15), 0x9e3779b1);
  return second ^ (second >>> 16);
};

/** The multipliers are the inverses of those in `mix`. */
function unmix(hash: number, tag: number): number {
  const shifted = Math.imul(hash ^ (hash >>> 16), 0xe8b2f51);
  const first = shifted ^ (shifted >>> 15) ^ (shifted >>> 30);
  return Math.imul(first, 0x7ed1b41d) ^ Math.imul(tag ^ SEED, 0x85ebca6b);
}

/** Together with its tag, the hash of a short ASCII string or a 32-bit integer identifies it. */
export function hashOf(key: unknown): number {
  if (typeof key !== 'string') return hashOfNumber(key);
  const { length } = key;
  if (length > PACKED_LENGTH) return hashOfText(key);
  let word = 0;
  let tag = 0;
  let allBits = 0;
  for (let index = 0; index < length; index++) {
    const unit = key.charCodeAt(index);
    allBits |= unit;
    tag = (tag << 7) | (word >>> 25);
    word = (word << 7) | unit;
  }
  return allBits < 128 ? mix(word, tag | (length << 24)) : hashOfText(key);
}

/** The key that has this hash and tag, which must not be `INEXACT`. */
export function keyOf(hash: number, tag: number): string | number {
  let word = unmix(hash, tag);
  if (tag === INTEGER_TAG) return word;
  const units = new Array<number>(tag >> 24);
  for (let index = units.length - 1, high = tag; index >= 0; index--, high >>>= 7) {
    units[index] = word & 127;
    word = (word >>> 7) | (high << 25);
  }
  return String.fromCharCode(...units);
}

/**
 * Visits every place of a table. Keys that came in the order of their places would pile up at the start of another table
 * while it is still smaller, and copying would take quadratic time.
 */
export function forEachPlace(placeCount: number, visit: (place: number) => void): void {
  for (let first = 0; first < STRIDE; first++)
    for (let place = first; place < placeCount; place += STRIDE) visit(place);
}

function hashOfNumber(key: unknown): number {
  if (typeof key === 'number' && (key | 0) === key) return mix(key | 0, INTEGER_TAG);
  floatBits[0] = Number(key);
  return mix(mix(floatWords[1]!, INEXACT) ^ floatWords[0]!, INEXACT);
}

function hashOfText(text: string): number {
  let hash = SEED;
  for (let index = 0; index < text.length; index++) {
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return mix(hash, INEXACT);
}
