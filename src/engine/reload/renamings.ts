// Finds the parameters and declared locals that have only got another name.
import { walkTree } from '../../language/tree-walk.js';
import type { ActionDefinition, StructureDefinition, Variable } from '../../language/tree.js';
import { byName, spell } from './spelling.js';
import { partsOf } from './statements.js';
import { isSite } from './watches.js';

/** A variable, and all that tells it from the others of its action but its name. */
type Trait = readonly [Variable, string];

/** For each variable of the new version that had another name, that name. */
export function renamedVariables(old: StructureDefinition, next: StructureDefinition): Map<Variable, string> {
  const renamings = new Map<Variable, string>();
  for (const action of next.actions) {
    const former = old.actions.find(({ symbol }) => symbol.name === action.symbol.name);
    if (!former) continue;
    const [was, is] = [traitsIn(former), traitsIn(action)];
    const [gone, come] = [withoutNamesakes(was, is), withoutNamesakes(is, was)];
    for (const [variable, trait] of come) {
      const [olds, news] = [gone, come].map((traits) => traits.filter(([, other]) => other === trait));
      if (olds!.length === 1 && news!.length === 1) renamings.set(variable, olds![0]![0].name);
    }
  }
  return renamings;
}

function withoutNamesakes(traits: Trait[], others: Trait[]): Trait[] {
  return traits.filter(([{ name }]) => !others.some(([other]) => other.name === name));
}

/** A local that starts as `0` or empty could stand for anything. Only one that is made from others shows its meaning. */
function traitsIn({ symbol, parameters, body }: ActionDefinition): Trait[] {
  const traits = parameters.map((parameter, position): Trait => [parameter, `${position} of ${symbol.type.name}`]);
  walkTree(body, (node) => {
    for (const { variable, value } of node.kind === 'declare' ? node.variables : []) {
      const isDerived = value && !isSite(value) && partsOf(value).some(({ kind }) => kind === 'local');
      const text = isDerived ? spell(value, { label: byName }) : variable.name;
      traits.push([variable, `${variable.type.name} ${text}`]);
    }
  });
  return traits;
}
