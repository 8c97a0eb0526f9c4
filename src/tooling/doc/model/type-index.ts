import { qualifier } from '../../../language/dependency-order.js';
import { shortName } from '../../../language/symbols.js';
import type { Name, TypeNode } from '../../../language/syntax/ast.js';
import type { AbsentType, ParsedFile, TypeEntry, TypeTarget } from './entries.js';

/** What a listener for `any()` hears, and what a value of type `any` may hold. */
export const ANY_EVENT: AbsentType = { kind: 'absent', name: 'any', candidates: [] };

/** Resolves type names in the checker's order, but needs no file to be correct or its dependencies to be there. */
export class TypeIndex {
  /** One for each page that there could be: a definition that repeats an earlier one is left out. */
  readonly distinct: TypeEntry[] = [];
  readonly #byName = new Map<string, TypeEntry[]>();
  readonly #originals = new Map<TypeEntry, TypeEntry>();
  readonly #absent = new Map<string, AbsentType>();

  constructor(types: readonly TypeEntry[], onConflict: (type: TypeEntry, earlier: TypeEntry) => void) {
    for (const type of types) {
      const namesakes = this.#byName.get(type.name) ?? [];
      const original = namesakes.find((earlier) => definitionOf(earlier) === definitionOf(type));
      if (original) this.#originals.set(type, original);
      else this.distinct.push(type);
      if (!original && namesakes[0] && type.file.isOwn) onConflict(type, namesakes[0]);
      namesakes.push(type);
      this.#byName.set(type.name, namesakes);
    }
  }

  /** Where a name has several definitions, a file means its own, or else the first. */
  named(fullName: string, from: ParsedFile): TypeEntry | undefined {
    const namesakes = this.#byName.get(fullName) ?? [];
    const type = namesakes.find(({ file }) => file === from) ?? namesakes[0];
    return type && (this.#originals.get(type) ?? type);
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
