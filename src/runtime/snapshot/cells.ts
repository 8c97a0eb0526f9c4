// The bytes of a stored graph. A count takes seven bits a byte, lowest first. A cell is a tag and what that announces.
import { formatDecimal, parseDecimal, type Decimal } from '../values/decimal.js';
import { SnapshotError } from './format.js';

enum Tag {
  Null,
  Undefined,
  False,
  True,
  /** A count: the index of an object. */
  Reference,
  /** A count: twice a 32-bit integer, with all bits turned over if it is negative. */
  Int32,
  /** Eight bytes, lowest first. */
  Float,
  /** These three are text: a count, and a count for each UTF-16 unit. That keeps a lone surrogate. */
  String,
  BigInt,
  Decimal,
  /** This and all higher tags stand for the integers from 0. */
  Zero = 16,
}

const PIECE_BYTES = 1024 * 1024;
const MAX_TAG = 255;
const MAX_COUNT_BYTES = 5;
const MAX_UNIT_BYTES = 3;
/** V8 joins shorter strings without a rope. */
const SHORT_TEXT = 12;
const UNITS_AT_ONCE = 4096;

const float = new DataView(new ArrayBuffer(8));

export class CellWriter {
  private readonly full: Uint8Array[] = [];
  private bytes = new Uint8Array(256);
  private end = 0;

  get written(): Uint8Array[] {
    return [...this.full, this.bytes.subarray(0, this.end)];
  }

  count(value: number): void {
    this.reserve(MAX_COUNT_BYTES);
    this.putCount(value);
  }

  reference(index: number): void {
    this.tagged(Tag.Reference, index);
  }

  decimal(value: Decimal): void {
    this.text(Tag.Decimal, formatDecimal(value));
  }

  primitive(value: unknown): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.text(Tag.String, value);
    else if (value === null) this.tag(Tag.Null);
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False);
    else if (typeof value === 'bigint') this.text(Tag.BigInt, String(value));
    else if (value === undefined) this.tag(Tag.Undefined);
    else throw unsaveable(typeof value);
  }

  private number(value: number): void {
    if (Object.is(value | 0, value)) {
      if (value >= 0 && value <= MAX_TAG - Tag.Zero) this.tag(Tag.Zero + value);
      else this.tagged(Tag.Int32, (value << 1) ^ (value >> 31));
      return;
    }
    this.tag(Tag.Float);
    this.reserve(8);
    float.setFloat64(0, value, true);
    for (let at = 0; at < 8; at++) this.bytes[this.end++] = float.getUint8(at);
  }

  private text(tag: Tag, text: string): void {
    this.tagged(tag, text.length);
    this.reserve(MAX_UNIT_BYTES * text.length);
    for (let index = 0; index < text.length; index++) this.putCount(text.charCodeAt(index));
  }

  private tag(tag: number): void {
    this.reserve(1);
    this.bytes[this.end++] = tag;
  }

  private tagged(tag: Tag, count: number): void {
    this.reserve(1 + MAX_COUNT_BYTES);
    this.bytes[this.end++] = tag;
    this.putCount(count);
  }

  private putCount(value: number): void {
    const { bytes } = this;
    let { end } = this;
    let rest = value | 0;
    for (; (rest & ~127) !== 0; rest >>>= 7) bytes[end++] = rest | 128;
    bytes[end++] = rest;
    this.end = end;
  }

  private reserve(length: number): void {
    if (this.end + length > this.bytes.length) this.startPiece(length);
  }

  private startPiece(length: number): void {
    this.full.push(this.bytes.subarray(0, this.end));
    this.bytes = new Uint8Array(Math.max(Math.min(2 * this.bytes.length, PIECE_BYTES), length));
    this.end = 0;
  }
}

export class CellReader {
  private at = 0;

  /** `objects` must be there by the time that a cell is read. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly objects: readonly (object | null)[],
  ) {}

  count(): number {
    const { bytes } = this;
    let value = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) value |= ((byte = bytes[this.at++]!) & 127) << shift;
    return value;
  }

  /** A count and that many cells. */
  list(items: unknown[] = []): unknown[] {
    for (let left = this.count(); left > 0; left--) items.push(this.cell());
    return items;
  }

  cell(): unknown {
    const tag = this.bytes[this.at++]!;
    if (tag >= Tag.Zero) return tag - Tag.Zero;
    switch (tag) {
      case Tag.Reference:
        return this.objects[this.count()];
      case Tag.Null:
        return null;
      case Tag.Undefined:
        return undefined;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Int32: {
        const folded = this.count();
        return (folded >>> 1) ^ -(folded & 1);
      }
      case Tag.Float:
        for (let at = 0; at < 8; at++) float.setUint8(at, this.bytes[this.at++]!);
        return float.getFloat64(0, true);
      case Tag.String:
        return this.text();
      case Tag.BigInt:
        return BigInt(this.text());
      case Tag.Decimal:
        return parseDecimal(this.text());
      default:
        throw new SnapshotError(`The snapshot is damaged: it has no value at byte ${this.at - 1}`);
    }
  }

  private text(): string {
    let text = '';
    let left = this.count();
    if (left <= SHORT_TEXT) for (; left > 0; left--) text += String.fromCharCode(this.count());
    while (left > 0) {
      const units: number[] = [];
      for (; left > 0 && units.length < UNITS_AT_ONCE; left--) units.push(this.count());
      text += String.fromCharCode(...units);
    }
    return text;
  }
}

/** The `objects` of a graph. */
export function sectionsOf(objectCount: number, kinds: CellWriter, contents: CellWriter): Uint8Array[] {
  const count = new CellWriter();
  count.count(objectCount);
  return [count, kinds, contents].flatMap(({ written }) => written);
}

export function unsaveable(what: string): SnapshotError {
  return new SnapshotError(`Cannot save a plug-in's chunk: it holds a JavaScript ${what}, which is not plain data`);
}
