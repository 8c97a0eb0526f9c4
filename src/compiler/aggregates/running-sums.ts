import * as integers from '../../runtime/values/integer.js';
import { floatLiteral } from '../literals.js';
import type { Arithmetic } from './arithmetic.js';
import type { Formula, GroupState } from './formula.js';

// Sums and means are updated in place, by the plain formulas that give the vendor's results to the last digit. Those
// formulas never recover once a huge item has swallowed the small ones beside it. So each also keeps what rounding took,
// and corrects itself when it is off by more than `TOLERANCE` of its scale. All of them skip NaN.

const TOLERANCE = 1e-9;
const NAN = floatLiteral(NaN);

function isLarge(math: Arithmetic, error: string, scale: string): string {
  return `Math.abs(${math.toFloat(error)}) > ${TOLERANCE} * Math.abs(${math.toFloat(scale)})`;
}

/** A sum of finite items, with its rounding error (Knuth's two-sum). */
class Total {
  readonly plain: string;
  readonly error: string;

  constructor(
    private readonly math: Arithmetic,
    state: GroupState,
  ) {
    this.plain = state.place(math.type, math.zero);
    this.error = state.place(math.type, math.zero);
  }

  get exact(): string {
    return this.math.add(this.plain, this.error);
  }

  add(item: string): string {
    const { math, plain, error } = this;
    const lost = math.add(math.subtract('before', math.subtract('sum', 'taken')), math.subtract('term', 'taken'));
    return `{
      const term = ${item}, before = ${plain}, sum = ${math.add('before', 'term')}, taken = ${math.subtract('sum', 'before')};
      ${error} = ${math.add(error, lost)}; ${plain} = sum;
    }`;
  }

  /** An empty window sheds whatever its items left behind. */
  remove(item: string, remaining: string): string {
    const { math, plain, error } = this;
    return `${this.add(math.negate(item))}
      if (${remaining} === 0) ${plain} = ${error} = ${math.zero};
      else if (${isLarge(math, error, plain)}) { const kept = ${error}; ${error} = ${math.zero}; ${this.add('kept')} }`;
  }
}

/** Counts infinities apart from the finite items, so that a result recovers once they have left. */
export class Sum implements Formula {
  readonly keepsArguments = true;
  /** Of the finite items. */
  protected readonly count: string;
  protected readonly total: Total;
  private readonly positiveInfinities: string;
  private readonly negativeInfinities: string;

  constructor(
    protected readonly math: Arithmetic,
    state: GroupState,
  ) {
    this.count = state.number();
    this.total = new Total(math, state);
    this.positiveInfinities = state.number();
    this.negativeInfinities = state.number();
  }

  add([item = '']: string[]): string {
    return this.ifFinite(item, '++', this.addFinite(item));
  }

  remove([item = '']: string[]): string {
    return this.ifFinite(item, '--', this.removeFinite(item));
  }

  value(): string {
    return this.unlessInfinite(this.total.plain);
  }

  protected addFinite(item: string): string {
    return this.total.add(item);
  }

  protected removeFinite(item: string): string {
    return this.total.remove(item, this.count);
  }

  protected get hasInfinity(): string {
    return `${this.positiveInfinities} + ${this.negativeInfinities} > 0`;
  }

  protected unlessInfinite(value: string): string {
    const infinity = `${this.negativeInfinities} === 0 ? ${floatLiteral(Infinity)} : ${this.positiveInfinities} === 0 ? ${floatLiteral(-Infinity)} : ${NAN}`;
    return `(${this.hasInfinity} ? ${this.math.fromFloat(infinity)} : ${value})`;
  }

  private ifFinite(item: string, change: '++' | '--', update: string): string {
    const float = this.math.toFloat(item);
    return `if (${this.math.isFinite(item)}) { ${this.count}${change}; ${update} }
      else if (${float} > 0) ${this.positiveInfinities}${change};
      else if (${float} < 0) ${this.negativeInfinities}${change};`;
  }
}

export class Mean extends Sum {
  private readonly mean: string;

  constructor(math: Arithmetic, state: GroupState) {
    super(math, state);
    this.mean = state.place(math.type, math.zero);
  }

  override value(): string {
    return this.unlessInfinite(`${this.count} === 0 ? ${this.math.fromFloat(NAN)} : ${this.mean}`);
  }

  protected override addFinite(item: string): string {
    const { math, mean } = this;
    const step = math.divide(math.subtract(item, mean), math.fromFloat(this.count));
    return `${super.addFinite(item)} ${mean} = ${math.add(mean, step)};`;
  }

  protected override removeFinite(item: string): string {
    const { math, mean, count } = this;
    const rest = math.subtract(math.multiply(mean, math.fromFloat(`${count} + 1`)), item);
    const corrected = `${isLarge(math, math.subtract('rest', 'exact'), 'exact')} ? exact : rest`;
    return `${super.removeFinite(item)} {
      const rest = ${rest}, exact = ${this.total.exact};
      ${mean} = ${count} === 0 ? ${math.zero} : ${math.divide(`(${corrected})`, math.fromFloat(count))};
    }`;
  }
}

/** Below this part of the sum of squares, a variance is rounding error. */
const RESOLUTION = 1e-29;

/**
 * From the sums of the items and of their squares, each at twice the precision. That is enough for their difference, even
 * of timestamps a second apart; Welford's method loses it when run backwards.
 */
export class Deviation extends Sum {
  private readonly squares: Total;
  /** What squaring rounded away. */
  private readonly residues: Total;

  constructor(
    math: Arithmetic,
    state: GroupState,
    /** 0 for a population, 1 for a sample. */
    private readonly lostFreedom: number,
  ) {
    super(math, state);
    this.squares = new Total(math, state);
    this.residues = new Total(math, state);
  }

  override value(): string {
    const { math, total, squares, count } = this;
    const size = math.fromFloat(count);
    const freedom = `(${count} - ${this.lostFreedom})`;
    const whole = math.multiply(size, squares.plain);
    const rest = math.subtract(
      math.add(
        math.productError(size, squares.plain),
        math.multiply(size, math.add(squares.error, this.residues.exact)),
      ),
      math.add(
        math.productError(total.plain, total.plain),
        math.multiply(total.error, math.add(total.plain, total.exact)),
      ),
    );
    const spread = math.add(math.subtract(whole, math.multiply(total.plain, total.plain)), rest);
    const deviation = math.sqrt(math.divide(spread, math.fromFloat(`${count} * ${freedom}`)));
    const isFlat = `${math.toFloat(spread)} <= ${RESOLUTION} * ${math.toFloat(whole)}`;
    return `(${this.hasInfinity} || ${freedom} <= 0 ? ${math.fromFloat(NAN)} : ${count} === 1 || ${isFlat} ? ${math.zero} : ${deviation})`;
  }

  protected override addFinite(item: string): string {
    const { math, squares, residues } = this;
    return super.addFinite(item) + squares.add(math.multiply(item, item)) + residues.add(math.productError(item, item));
  }

  protected override removeFinite(item: string): string {
    const { math, squares, residues, count } = this;
    const [square, residue] = [math.multiply(item, item), math.productError(item, item)];
    return super.removeFinite(item) + squares.remove(square, count) + residues.remove(residue, count);
  }
}

export function weightedMean(math: Arithmetic, state: GroupState): Formula {
  const [products, weights] = [new Sum(math, state), new Sum(math, state)];
  // An item of no weight would keep the sums from shedding their rounding errors, whose ratio means nothing.
  const update = (action: 'add' | 'remove', [item = '', weight = '']: string[]): string => `{
    const product = ${math.multiply(item, weight)};
    if (!Number.isNaN(${math.toFloat('product')}) && ${math.toFloat(weight)} !== 0) {
      ${products[action](['product'])} ${weights[action]([weight])}
    }
  }`;
  return {
    keepsArguments: true,
    add: (args) => update('add', args),
    remove: (args) => update('remove', args),
    value: () => math.divide(products.value(), weights.value()),
  };
}

/** Exact, apart from wrapping, which removal undoes. */
export function integerSum(state: GroupState): Formula {
  const total = state.value(() => '0');
  const update = (operation: unknown, [item = '']: string[]): string =>
    `${total} = ${state.script.link(operation)}(${total}, ${item});`;
  return {
    keepsArguments: true,
    add: (args) => update(integers.add, args),
    remove: (args) => update(integers.subtract, args),
    value: () => total,
  };
}
