import { qualifier } from '../../../language/dependency-order.js';
import { shortName } from '../../../language/symbols.js';
import type { Name, TypeNode } from '../../../language/syntax/ast.js';
import { groupedBy } from './collections.js';
import type { AbsentType, ParsedFile, TypeEntry, TypeTarget } from './entries.js';

/** What a listener for `any()` hears, and what a value of type `any` may hold. */
export const ANY_EVENT: AbsentType = { kind: 'absent', name: 'any', candidates: [] };

/** Resolves type names in the checker's order, but needs no file to be correct or its dependencies to be there. */
export class TypeIndex {
  /** One for each page that there could be: of the copies of a definition, the one with the most to say. */
  readonly distinct: TypeEntry[] = [];
  readonly #byName: Map<string, TypeEntry[]>;
  readonly #originals = new Map<TypeEntry, TypeEntry>();
  readonly #absent = new Map<string, AbsentType>();

  constructor(types: readonly TypeEntry[], onConflict: (type: TypeEntry, earlier: TypeEntry) => void) {
    this.#byName = groupedBy(types, ({ name }) => name);
    for (const copies of groupedBy(types, (type) => `${type.name} ${definitionOf(type)}`).values()) {
      const original = copies.reduce((best, copy) => (commentLength(copy) > commentLength(best) ? copy : best));
      for (const copy of copies) this.#originals.set(copy, original);
      this.distinct.push(original);
      const first = this.#byName.get(original.name)![0]!;
      if (!copies.includes(first) && original.file.isOwn) onConflict(original, first);
    }
  }

  /** Where a name has several definitions, a file means its own, or else the first. */
  named(fullName: string, from: ParsedFile): TypeEntry | undefined {
    const namesakes = this.#byName.get(fullName) ?? [];
    const type = namesakes.find(({ file }) => file === from) ?? namesakes[0];
    return type && this.#originals.get(type);
  }

  /** The type that `written` stands for inside `scope`. */
  resolve(written: string, scope: TypeEntry): TypeTarget {
    const { file } = scope;
    const candidates = candidatesFor(written, file);
    const monitor = scope.monitor ?? scope;
    const inner = monitor.node.kind === 'monitor' ? [`${monitor.name}.${written}`] : [];
    const declared = [...inner, ...candidates].map((name) => this.named(name, file)).find((type) => type);
    if (declared) return declared;
    const name = candidates.at(written.includes('.') || isImported(written, file) ? -1 : 0)!;
    if (!this.#absent.has(name)) this.#absent.set(name, { kind: 'absent', name, candidates });
    return this.#absent.get(name)!;
  }
}

function candidatesFor(written: string, file: ParsedFile): string[] {
  const name = importOf(written, file) ?? written;
  return name.startsWith('.') ? [name.slice(1)] : [qualifier(file.syntax) + name, name];
}

function importOf(written: string, { syntax }: ParsedFile): string | undefined {
  return syntax.usings.find(({ text }) => shortName(text) === written)?.text;
}

export const isImported = (written: string, file: ParsedFile): boolean => importOf(written, file) !== undefined;

function definitionOf({ node, file, monitor }: TypeEntry): string {
  if (monitor) return definitionOf(monitor);
  return 'fingerprint' in node ? node.fingerprint : file.source.textOf(node);
}

/** Only the user's events compete. A monitor stays with its inner types, and a bundle yields to the user's copy. */
function commentLength({ node, file, monitor }: TypeEntry): number {
  if (node.kind !== 'event' || monitor || !file.isOwn) return 0;
  return [node, ...node.members].reduce((sum, { doc }) => sum + (doc ? doc.end - doc.start : 0), 0);
}

/** The names of event types within a type, such as both in `dictionary<Key, sequence<Tick>>`. */
export function namesIn(type: TypeNode | undefined): Name[] {
  if (!type) return [];
  switch (type.kind) {
    case 'simple':
      return [];
    case 'named':
      return [type.name];
    case 'dictionary':
      return [...namesIn(type.key), ...namesIn(type.value)];
    case 'action':
      return [...type.parameters, type.result].flatMap(namesIn);
    default:
      return namesIn(type.item);
  }
}
