import type { Origin } from '../../language/diagnostics/diagnostic.js';
import { actionNamed, type Structure } from '../../language/symbols.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import type { Shape } from '../../runtime/matching/shape.js';
import { resolveStatic } from '../../runtime/snapshot/statics.js';
import { fieldKey, type FieldKey, type Layout, type Static } from '../../runtime/values/struct.js';
import { isRetired, sameField, type Revision } from './revision.js';

/** Something that values refer to, and that the new version does not have. */
export interface Absence {
  readonly origin: Origin;
  readonly cause: string;
}

const ACTION_ID = /^(?:unbound )?code (\S+) (\S+)$/;

/** Tells which parts of the loaded program go, and which have a successor. Only until the new version is loaded. */
export class Retirement {
  readonly #carriedKeys = new Map<Layout, FieldKey[]>();

  constructor(
    private readonly runtime: Runtime,
    private readonly revision: Revision,
  ) {}

  /** A value may also refer to a namesake that was deleted earlier, which stays as it is. */
  includes(item: Static): boolean {
    return this.#retiredIn(item).length > 0 && resolveStatic(item.staticId, this.runtime) === item;
  }

  isRetiredLayout({ symbol }: Layout): boolean {
    return isRetired(this.revision, symbol);
  }

  successorOf({ kind, name }: Structure): Structure | undefined {
    const next = this.revision.after.get(name)?.symbol;
    return next?.kind === kind ? next : undefined;
  }

  /** The fields whose values pass to its successor. */
  carriedKeys(layout: Layout): FieldKey[] {
    let keys = this.#carriedKeys.get(layout);
    if (!keys) {
      const next = this.successorOf(layout.symbol);
      keys = layout.symbol.fields.flatMap((field) => (next && sameField(next, field) ? fieldKey(field.name) : []));
      this.#carriedKeys.set(layout, keys);
    }
    return keys;
  }

  /** For a retired action or type. */
  whyGone(item: Static): Absence | undefined {
    const [, owner = '', name = ''] = ACTION_ID.exec(item.staticId) ?? [];
    const old = this.revision.before.get(owner)?.symbol;
    const action = old && actionNamed(old, name);
    if (!action) {
      const gone = this.#retiredIn(item).find((symbol) => !this.successorOf(symbol));
      return gone && { origin: gone.origin!, cause: `the type ${gone.name} has been removed` };
    }
    const next = this.successorOf(old);
    const successor = next && actionNamed(next, name);
    if (successor?.type.name === action.type.name && successor.isStatic === action.isStatic) return undefined;
    const change = successor ? 'has another signature' : 'has been removed';
    return { origin: action.origin!, cause: `the action '${name}' of ${owner}, which is held as a value, ${change}` };
  }

  /** For a template that names its type and fields at run time; the compiler has checked the others. */
  whyUnmatchable({ type, tests }: Shape): string | undefined {
    if (type === null || !this.isRetiredLayout(type.layout)) return undefined;
    const next = this.successorOf(type.model);
    if (!next) return `the type ${type.name} has been removed`;
    const field = tests.map(({ spec }) => type.model.fields[spec.field]!).find((tested) => !sameField(next, tested));
    return field && `it tests the field '${field.name}' of ${type.name}, which has changed`;
  }

  #retiredIn({ staticId }: Static): Structure[] {
    return staticId.split(/[ <>,"]/).flatMap((word) => this.revision.before.get(word)?.symbol ?? []);
  }
}
