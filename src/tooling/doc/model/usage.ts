import type { Name } from '../../../language/syntax/ast.js';
import type { Verb } from './code-scan.js';
import { parametersOf, type Entry, type TypeEntry } from './entries.js';
import { namesIn } from './type-index.js';

/** How one construct uses a type. `code` is any mention in the body of an action. */
export type Role = 'field' | 'parameter' | 'result' | 'code' | Exclude<Verb, 'spawns'>;

export interface Use {
  readonly role: Role;
  readonly user: Entry;
  readonly used: TypeEntry;
}

/** The type names in the declaration of an entry. */
export function signatureNames(entry: Entry): { readonly role: Role; readonly name: Name }[] {
  const { node } = entry;
  const names: [Role, Name[]][] = [
    ['field', 'type' in node ? namesIn(node.type) : []],
    ['parameter', parametersOf(entry).flatMap(({ type }) => namesIn(type))],
    ['result', 'result' in node ? namesIn(node.result) : []],
  ];
  return names.flatMap(([role, found]) => found.map((name) => ({ role, name })));
}
