// Whether the locals that a listener or query has captured are enough for its new code.
import type { SiteLayout } from '../../compiler/site.js';
import { isDeclaredIn, walkTree } from '../../language/tree-walk.js';
import type { Binding, Variable } from '../../language/tree.js';
import type { EplType } from '../../language/types.js';
import type { FieldKey } from '../../runtime/values/struct.js';
import type { Outline } from './outline.js';
import type { SiteNode } from './watches.js';

/** One version of a site, as it is compiled. */
export interface Captor extends SiteLayout {
  readonly outline: Outline;
  readonly site: SiteNode;
  readonly escaping: ReadonlySet<Variable>;
}

/** Where one slot of a new frame gets its value. */
export interface Supply {
  readonly slot: number;
  /** A place in the old frame or in what was kept of it, or else the listener itself. */
  readonly from: number | 'handle';
  /** Set if the old value is only this field of the variable. */
  readonly field: FieldKey | null;
  /** Set if the old value may be an event that others share, and the new code may change it. */
  readonly copyAs: EplType | null;
}

/** Gives the cause if the new site needs a local that the old one does not have. */
export function suppliesFor(was: Captor, is: Captor): Supply[] | string {
  const [from, to, { site }] = [was.outline, is.outline, is];
  const whole = (variable: Variable): { variable: Variable; field: null } => ({ variable, field: null });
  const held = was.kept ?? [...was.slots.keys()].map(whole);
  const isCounterpart = (old: Variable, variable: Variable): boolean =>
    isDeclaredIn(variable, to.watch.node)
      ? old === from.bound[to.bound.indexOf(variable)]
      : old.name === to.oldName(variable) &&
        old.type.name === variable.type.name &&
        !isDeclaredIn(old, from.watch.node);
  const supplies: Supply[] = [];
  for (const { variable, field } of is.kept ?? [...is.slots.keys()].map(whole)) {
    const slot = is.slots.get(variable)!;
    if ('handle' in site && variable === site.handle) {
      supplies.push({ slot, from: 'handle', field: null, copyAs: null });
      continue;
    }
    const place = held.findIndex((old) => isCounterpart(old.variable, variable));
    const old = held[place];
    const needed = `the new code needs the local '${variable.name}'`;
    if (!old) return `${needed}, which was not captured`;
    if (old.field !== null && (old.field !== field || fieldType(old.variable, field) !== fieldType(variable, field)))
      return `${needed}, of which only the field '${old.field.slice(1)}' was captured`;
    const isExposed = !was.escaping.has(old.variable) && is.escaping.has(variable);
    const copyAs = isExposed && isCoassigned(old.variable, from) ? variable.type : null;
    supplies.push({ slot, from: place, field: old.field, copyAs });
  }
  return supplies;
}

function fieldType({ type }: Variable, key: FieldKey): string | undefined {
  return type.kind === 'event' ? type.fields.find(({ name }) => name === key.slice(1))?.type.name : undefined;
}

/** Whether it may have got its value from the index, which lets listeners that only read an event share it. */
function isCoassigned(variable: Variable, { watch }: Outline): boolean {
  let isFound = false;
  for (let around: typeof watch | undefined = watch; around; around = around.outer) {
    const { node } = around;
    walkTree(node.kind === 'listen' ? node.pattern : node.kind === 'streamListen' ? node.binding : [], (part) => {
      const { target, itemType } = part as Partial<Binding>;
      isFound ||= itemType !== undefined && target?.kind === 'local' && target.variable === variable;
    });
  }
  return isFound;
}
