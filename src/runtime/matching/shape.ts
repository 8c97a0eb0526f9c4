import type { Phase } from '../../language/syntax/ast.js';
import type { EventType, FieldGetter } from '../types/event-type.js';
import type { RuntimeType } from '../types/runtime-type.js';
import * as decimals from '../values/decimal.js';
import type { Location } from '../values/location.js';
import type { EventValue, Static } from '../values/struct.js';
import { orderKey } from '../values/text.js';
import { compileProbe, type Probe } from './probe.js';

/** How a field is compared with one of a template's values. */
export type Relation = '=' | '>' | '>=' | '<' | '<=';

export interface TestSpec {
  readonly field: number;
  readonly relation: Relation;
  /** This is the low end of a range, and the next test is its high end. */
  readonly opensRange: boolean;
}

/** What a template compares with: the value itself if its shape has one test, otherwise an array with one for each. */
export type Operands = unknown;

/** Operands as a filter keeps them. Most templates have at most two, and then there is no array. */
export interface HeldOperands {
  operand: unknown;
  /** The second of two, or an array of all those after the first. */
  others: unknown;
}

/** JavaScript's `<` orders these as EPL orders the values they stand for, or ties them. */
export type OrderKey = number | bigint | string;

// No well-formed string has an order key above this one.
const LAST_STRING = '\uffff\uffff';

/** One comparison, made against the operand at `slot`. */
export class Test {
  readonly get: FieldGetter;
  readonly type: RuntimeType;
  readonly kind: string;
  readonly relation: Relation;

  constructor(
    event: EventType,
    readonly spec: TestSpec,
    private readonly slot: number,
    private readonly operandCount: number,
  ) {
    this.get = event.getter(spec.field);
    this.type = event.fieldTypes[spec.field]!;
    this.kind = this.type.model.kind;
    this.relation = spec.relation;
  }

  /** Equality of locations means overlap, which cannot be hashed. */
  get isHashable(): boolean {
    return this.relation === '=' && this.kind !== 'location';
  }

  get canBeNaN(): boolean {
    return this.kind !== 'string' && this.kind !== 'integer' && this.kind !== 'boolean';
  }

  operandIn(held: HeldOperands): unknown {
    if (this.slot === 0) return held.operand;
    return this.operandCount === 2 ? held.others : (held.others as unknown[])[this.slot - 1];
  }

  setOperand(held: HeldOperands, value: unknown): void {
    if (this.slot === 0) held.operand = value;
    else if (this.operandCount === 2) held.others = value;
    else (held.others as unknown[])[this.slot - 1] = value;
  }

  keyIn(operands: HeldOperands): unknown {
    return this.hashKey(this.operandIn(operands));
  }

  holds(event: EventValue, operands: HeldOperands): boolean {
    if (this.kind === 'location') return (this.get(event) as Location).intersects(this.operandIn(operands) as Location);
    const order = this.type.compare(this.get(event), this.operandIn(operands));
    switch (this.relation) {
      case '>':
        return order > 0;
      case '>=':
        return order >= 0;
      case '<':
        return order < 0;
      case '<=':
        return order <= 0;
      case '=':
        return order === 0;
    }
  }

  /** No filter is stored under NaN, so any key will do for it. */
  hashKey(value: unknown): unknown {
    if (this.kind !== 'decimal') return value;
    return decimals.isNaN(value as decimals.Decimal) ? NaN : this.type.identity(value);
  }

  lowKey(value: unknown): OrderKey {
    return this.kind === 'location' ? (value as Location).left : this.orderKey(value);
  }

  highKey(value: unknown): OrderKey {
    return this.kind === 'location' ? (value as Location).right : this.orderKey(value);
  }

  private orderKey(value: unknown): OrderKey {
    if (this.kind === 'decimal') return decimals.toFloat(value as decimals.Decimal);
    if (this.kind !== 'string') return value as OrderKey;
    const key = orderKey(value as string);
    return key > LAST_STRING ? LAST_STRING : key;
  }
}

/**
 * A template without its values: which fields it tests, and how. Templates of one shape share an index, which hashes
 * on every equality and then searches the intervals of one more field.
 */
export class Shape implements Static {
  readonly staticId: string;
  readonly hashed: readonly Test[];
  /** The tests that give the ends of a filter's interval, and either of them for reading the event. */
  readonly low: Test | undefined;
  readonly high: Test | undefined;
  readonly ranged: Test | undefined;
  /** Nothing remains to be tested of an event that lies strictly within a filter's interval. */
  readonly isSettledByInterval: boolean;
  /** Checked on each other candidate. The interval search only narrows, so its tests are among these. */
  private readonly remaining: readonly Test[];
  readonly tests: readonly Test[];
  readonly needsNormalizing: boolean;
  private compiledProbe: Probe | null = null;

  constructor(
    /** Null for `any()`. */
    readonly type: EventType | null,
    readonly phase: Phase,
    specs: readonly TestSpec[],
  ) {
    this.staticId = shapeId(type, phase, specs);
    this.tests = specs.map((spec, slot) => new Test(type!, spec, slot, specs.length));
    this.needsNormalizing = this.tests.some((test) => test.canBeNaN || test.spec.opensRange);
    this.hashed = this.tests.filter((test) => test.isHashable);
    this.remaining = this.tests.filter((test) => !test.isHashable);
    this.ranged = this.remaining[0];
    const onSameField = this.remaining.filter(({ spec }) => spec.field === this.ranged?.spec.field);
    this.low = onSameField.find(({ relation }) => !relation.startsWith('<'));
    this.high = onSameField.find(({ relation }) => !relation.startsWith('>'));
    this.isSettledByInterval = this.remaining.every(
      (test) => test.kind !== 'location' && (test === this.low || test === this.high),
    );
  }

  /** Generated when the first event comes. */
  get probe(): Probe {
    return (this.compiledProbe ??= compileProbe(this));
  }

  hold(held: HeldOperands, operands: Operands): void {
    const { length } = this.tests;
    const values = operands as unknown[];
    held.operand = length > 1 ? values[0] : operands;
    if (length > 1) held.others = length === 2 ? values[1] : values.slice(1);
  }

  lowEnd(operands: HeldOperands): OrderKey {
    return this.low?.lowKey(this.low.operandIn(operands)) ?? (this.ranged!.kind === 'string' ? '' : -Infinity);
  }

  highEnd(operands: HeldOperands): OrderKey {
    return (
      this.high?.highKey(this.high.operandIn(operands)) ?? (this.ranged!.kind === 'string' ? LAST_STRING : Infinity)
    );
  }

  /** Swaps the ends of reversed ranges. Returns false if an operand is NaN, which nothing can match. */
  normalize(operands: HeldOperands): boolean {
    const { tests } = this;
    for (let slot = 0; slot < tests.length; slot++) {
      const test = tests[slot]!;
      const value = test.operandIn(operands);
      if (test.canBeNaN && test.type.compare(value, value) !== 0) return false;
      const upper = test.spec.opensRange ? tests[slot + 1]! : null;
      if (upper !== null && test.type.compare(value, upper.operandIn(operands)) > 0) {
        test.setOperand(operands, upper.operandIn(operands));
        upper.setOperand(operands, value);
      }
    }
    return true;
  }

  confirms(event: EventValue, operands: HeldOperands): boolean {
    const { remaining } = this;
    for (let index = 0; index < remaining.length; index++) {
      if (!remaining[index]!.holds(event, operands)) return false;
    }
    return true;
  }
}

export type ShapeDescription = [
  type: string | null,
  phase: Phase,
  tests: [field: string, Relation, opensRange: boolean][],
];

function shapeId(type: EventType | null, phase: Phase, specs: readonly TestSpec[]): string {
  const description: ShapeDescription = [
    type?.name ?? null,
    phase,
    specs.map(({ field, relation, opensRange }) => [type!.model.fields[field]!.name, relation, opensRange]),
  ];
  return `shape ${JSON.stringify(description)}`;
}

/** Makes equal shapes one object. */
export class Shapes {
  private readonly byType = new WeakMap<object, Map<string, Shape>>();

  get(type: EventType | null, phase: Phase, specs: readonly TestSpec[]): Shape {
    const owner = type ?? this;
    const shapes = this.byType.get(owner) ?? new Map<string, Shape>();
    const id = shapeId(type, phase, specs);
    const shape = shapes.get(id) ?? new Shape(type, phase, specs);
    this.byType.set(owner, shapes.set(id, shape));
    return shape;
  }
}
