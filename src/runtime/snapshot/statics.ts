import { builtinMember } from '../../language/builtins/members.js';
import { TypeNameError } from '../../language/type-names.js';
import { MONITOR } from '../../language/types.js';
import type { Runtime } from '../execution/runtime.js';
import { methodAction } from '../library/library.js';
import { GENERIC_ACTION } from '../library/reflection.js';
import type { ShapeDescription } from '../matching/shape.js';
import type { RuntimeType } from '../types/runtime-type.js';
import { ActionInfo, NO_ACTION } from '../values/action.js';
import type { Static } from '../values/struct.js';
import { SnapshotError } from './format.js';

const BUILTINS = new Map([NO_ACTION, GENERIC_ACTION].map((item) => [item.staticId, item]));

/** Finds the part of the loaded program that a `staticId` names. */
export function resolveStatic(id: string, runtime: Runtime): Static | undefined {
  const [family, rest] = splitWord(id);
  switch (family) {
    case 'type':
      return typeNamed(rest, runtime);
    case 'code':
      return runtime.types.layout(splitWord(rest)[0])?.statics.get(id);
    case 'plugin':
      return runtime.pluginMethods.get(id);
    case 'shape':
      return resolveShape(JSON.parse(rest) as ShapeDescription, runtime);
    case 'method': {
      const [name, typeName] = splitWord(rest);
      const owner = typeName === MONITOR.name ? runtime.types.of(MONITOR) : typeNamed(typeName, runtime);
      const method = owner && builtinMember(owner.model, name);
      return owner && method?.kind === 'method' ? methodAction(owner, method) : undefined;
    }
    case 'unbound': {
      const action = resolveStatic(rest, runtime);
      return action instanceof ActionInfo ? action.unbound : undefined;
    }
    default:
      return BUILTINS.get(id);
  }
}

export function requireResolvable(item: Static, runtime: Runtime): void {
  if (resolveStatic(item.staticId, runtime) === item) return;
  throw new SnapshotError(
    `Cannot save a value that refers to '${item.staticId}', whose type or monitor has been removed`,
  );
}

function splitWord(text: string): [first: string, rest: string] {
  const blank = text.indexOf(' ');
  return [text.slice(0, blank), text.slice(blank + 1)];
}

function typeNamed(name: string, runtime: Runtime): RuntimeType | undefined {
  try {
    return runtime.types.named(name);
  } catch (error) {
    if (error instanceof TypeNameError) return undefined;
    throw error;
  }
}

function resolveShape([typeName, phase, tests]: ShapeDescription, runtime: Runtime): Static | undefined {
  const type = typeName === null ? null : runtime.types.event(typeName);
  if (type === undefined) return undefined;
  const specs = tests.map(([name, relation, opensRange]) => {
    return { field: type!.model.fields.findIndex((field) => field.name === name), relation, opensRange };
  });
  return runtime.shapes.get(type, phase, specs);
}
