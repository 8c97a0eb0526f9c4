import { isReference, type TreeNode } from '../../language/tree-walk.js';
import type { Variable } from '../../language/tree.js';

/** What the symbols, types and built-ins that a tree refers to have in common. */
interface Reference {
  readonly name?: string;
  readonly owner?: Reference;
  readonly type?: Reference;
}

export interface Spelling {
  label(variable: Variable): string;
  /** Stands for a node and all below it, unless it gives undefined. */
  substitute?(node: TreeNode): string | undefined;
}

/** A text that two trees share if they are the same, wherever and however they are written. */
export function spell(node: unknown, spelling: Spelling): string {
  if (typeof node === 'string') return JSON.stringify(node);
  if (typeof node !== 'object' || node === null) return Object.is(node, -0) ? '-0' : String(node);
  if (Array.isArray(node)) return `[${node.map((item) => spell(item, spelling)).join(' ')}]`;
  const substitute = spelling.substitute?.(node);
  if (substitute !== undefined) return substitute;
  const parts = (Object.entries(node) as [string, unknown][])
    .filter(([property, value]) => value !== undefined && property !== 'span' && property !== 'constantName')
    .map(([property, value]) => {
      if (!isReference(property)) return `${property}:${spell(value, spelling)}`;
      return `${property}:${'listenerDepth' in (value as object) ? spelling.label(value as Variable) : nameOf(value as Reference)}`;
    });
  return `(${parts.sort().join(' ')})`;
}

function nameOf({ owner, name, type }: Reference): string {
  return [owner?.name, name, type?.name].join('/');
}

/** For a tree in which variables go by their names. */
export function byName({ name, type }: Variable): string {
  return `${name}/${type.name}`;
}
