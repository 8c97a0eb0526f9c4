import { KeyTable } from '../collections/key-table.js';
import { isDecimal } from '../values/decimal.js';
import { Dictionary } from '../values/dictionary.js';
import { Struct, type Static } from '../values/struct.js';
import { CellWriter, sectionsOf, unsaveable } from './cells.js';
import type { Kind, WrittenGraph } from './format.js';
import { ObjectIndex } from './object-index.js';
import { STATE_CLASSES } from './state-classes.js';

const CLASSES = new Map(STATE_CLASSES.map((stateClass) => [stateClass.construct as unknown, stateClass]));

/** Writes everything that can be reached from `root`, keeping aliases and cycles. What `nameOf` names is left out. */
export function encodeGraph(
  root: object,
  checkStatic: (item: Static) => void,
  nameOf?: (object: object) => string | undefined,
): WrittenGraph {
  return new Encoder(checkStatic, nameOf).encode(root);
}

/** The objects of one class that have the same fields. */
interface Form {
  readonly kind: Kind;
  /** Writes nothing, and gives false, if the object has a different number of fields. */
  readonly write: (object: object, encoder: Encoder) => boolean;
}

/** By class. */
const FORMS = new WeakMap<object, Form[]>();
const NO_FORMS: readonly Form[] = [];
const ARRAY: Kind = ['array'];
const RECENT_SLOTS = 64;
let lastSlot = 0;

/** Code that met objects of every class could not be specialised, so each form has its own. */
function formOf(object: object, kind: Kind): Form {
  const cells = kind
    .slice(2)
    .map((field) => `encoder.cell(object[${JSON.stringify(field)}], ${lastSlot++ % RECENT_SLOTS});`);
  const body = `let count = 0;
    for (const _ in object) count++;
    if (count !== fieldCount) return false;
    ${cells.join('')}
    return true;`;
  let fieldCount = 0;
  for (const _ in object) fieldCount++;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- Field names enter only as literals.
  const create = new Function('fieldCount', `return (object, encoder) => {${body}};`) as (n: number) => Form['write'];
  return { kind, write: create(fieldCount) };
}

class Encoder {
  private readonly index = new ObjectIndex();
  /** For each field, or several that share a slot: what it last referred to. Many objects in a row share a plan, an owner or a stamp. */
  private readonly recentObjects: unknown[] = new Array<unknown>(RECENT_SLOTS).fill(this);
  private readonly recentIndexes = new Int32Array(RECENT_SLOTS);
  private readonly kinds: Kind[] = [];
  /** By the kind itself where it is made only once, and otherwise by its text. */
  private readonly kindIndexes = new Map<Kind | string, number>();
  private readonly kindCells = new CellWriter();
  private readonly cells = new CellWriter();

  constructor(
    private readonly checkStatic: (item: Static) => void,
    private readonly nameOf: ((object: object) => string | undefined) | undefined,
  ) {}

  encode(root: object): WrittenGraph {
    const { kinds, kindCells, cells } = this;
    const { objects } = this.index;
    this.index.indexOf(root);
    // The loop also reaches the objects that it adds.
    for (let index = 0; index < objects.length; index++) this.write(objects[index]!);
    return { kinds, objects: sectionsOf(objects.length, kindCells, cells) };
  }

  cell(value: unknown, slot: number): void {
    const { cells, recentObjects, recentIndexes } = this;
    if (typeof value !== 'object' || value === null) return cells.primitive(value);
    if (value !== recentObjects[slot]) {
      if (isDecimal(value)) return cells.decimal(value);
      recentObjects[slot] = value;
      recentIndexes[slot] = this.index.indexOf(value);
    }
    cells.reference(recentIndexes[slot]!);
  }

  private write(object: object): void {
    const name = this.nameOf?.(object);
    if (name !== undefined) return this.writeKind(['static', name], `static ${name}`);
    if (Array.isArray(object)) return this.writeList(ARRAY, ARRAY, object);
    const forms = FORMS.get(object.constructor) ?? NO_FORMS;
    for (const { kind, write } of forms) if (write(object, this)) return this.writeKind(kind, kind);
    const [kind, content] = describeObject(object);
    switch (kind[0]) {
      case 'struct':
      case 'state':
        FORMS.set(object.constructor, [...forms, formOf(object, kind)]);
        return this.write(object);
      case 'static':
        this.checkStatic(object as Static);
        return this.writeKind(kind, kind);
      case 'dictionary': {
        const keyType = content.shift() as object;
        this.writeList(kind, kind[0], content);
        return this.kindCells.count(this.index.indexOf(keyType));
      }
      default:
        return this.writeList(kind, kind[0], content);
    }
  }

  private writeList(kind: Kind, key: Kind | string, items: readonly unknown[]): void {
    this.writeKind(kind, key);
    this.cells.count(items.length);
    for (let index = 0; index < items.length; index++) this.cell(items[index], 0);
  }

  private writeKind(kind: Kind, key: Kind | string): void {
    let index = this.kindIndexes.get(key);
    if (index === undefined) this.kindIndexes.set(key, (index = this.kinds.push([...kind]) - 1));
    this.kindCells.count(index);
  }
}

/** What an object of the state is, and the values in it. */
export function describeObject(object: object): [Kind, unknown[]] {
  const fields = object as Record<string, unknown>;
  if (Array.isArray(object)) return [['array'], object];
  if (object instanceof KeyTable) return [['table'], object.flatten()];
  if (object instanceof Map) return [['map'], [...object].flat()];
  if (object instanceof Set) return [['set'], [...object]];
  if (object instanceof Dictionary) {
    const content: unknown[] = [object.keyType];
    object.forEach((value, key) => content.push(key, value));
    return [['dictionary'], content];
  }
  if (typeof fields.staticId === 'string') return [['static', fields.staticId], []];
  if (object instanceof Struct)
    return [['struct', object.layout.symbol.name, ...Object.keys(object)], Object.values(object)];
  if (Object.getPrototypeOf(object) === Object.prototype) return [['record'], Object.entries(object).flat()];
  const stateClass = CLASSES.get(object.constructor);
  if (!stateClass)
    throw unsaveable(`object of class ${(object.constructor as { name?: string } | undefined)?.name ?? 'none'}`);
  const names = Object.keys(object).filter((name) => !stateClass.derived.includes(name));
  return [['state', stateClass.name, ...names], names.map((name) => fields[name])];
}
