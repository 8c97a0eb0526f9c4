import type { ConfigElement } from './element.js';

/** `/name` or `//name`, perhaps with `[2]` or `[@name="x"]`; or `/2`, as the `element()` scheme has it. */
const STEP = /\s*(\/\/?)(?:(\d+)|(\*|node\(\)|[\w.:-]+)(?:\[\s*(?:(\d+)|@([\w.:-]+)\s*=\s*(["'])(.*?)\6)\s*\])?)\s*/gy;

type Parent = Pick<ConfigElement, 'children'>;

const withDescendants = (parent: Parent): Parent[] => [parent, ...parent.children.flatMap(withDescendants)];

/** What a path in an XPointer selects below a document. Undefined if it is of another form. */
export function select(roots: readonly ConfigElement[], pointer: string): ConfigElement[] | undefined {
  const path = /^(?:xpointer|xpath1|element)\((.+)\)$/s.exec(pointer)?.[1] ?? '';
  const steps = [...path.matchAll(STEP)];
  if (path === '' || steps.map(([step]) => step).join('') !== path) return undefined;
  let found: Parent[] = [{ children: roots }];
  for (const [, axis, childNumber, name = '*', number = childNumber, attribute, , value] of steps) {
    found = [...new Set(axis === '//' ? found.flatMap(withDescendants) : found)].flatMap(({ children }) =>
      children
        .filter((child) => ['*', 'node()', child.name].includes(name))
        .filter((child) => attribute === undefined || child.attributes.get(attribute) === value)
        .filter((_, index) => number === undefined || index + 1 === Number(number)),
    );
  }
  return found as ConfigElement[];
}
