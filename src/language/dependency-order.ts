import { shortName, type PluginDirectory } from './symbols.js';
import type { FileSyntax, Member } from './syntax/ast.js';

interface HasSyntax {
  readonly syntax: FileSyntax;
}

export const qualifier = ({ packageName }: FileSyntax): string => (packageName ? `${packageName.text}.` : '');

/** The full names of the events and aggregates that other files can use. */
export function exportedNames(syntax: FileSyntax): string[] {
  return syntax.declarations.filter(({ kind }) => kind !== 'monitor').map(({ name }) => qualifier(syntax) + name.text);
}

/** Puts each file after those whose definitions it uses, and otherwise keeps the given order. */
export function dependencyOrder<File extends HasSyntax>(files: readonly File[], plugins?: PluginDirectory): File[] {
  const definers = new Map<string, File>();
  for (const file of files.toReversed()) for (const name of exportedNames(file.syntax)) definers.set(name, file);
  return needsFirst(files, ({ syntax }) => dependencies(syntax, (name) => definers.get(name), plugins));
}

/** Puts each file after those that it needs, as far as cycles allow, and otherwise keeps the given order. */
export function needsFirst<File>(files: readonly File[], needsOf: (file: File) => readonly File[]): File[] {
  const position = new Map(files.map((file, index) => [file, index]));
  const ordered: File[] = [];
  const visited = new Set<File>();
  // A stack of its own, since a chain of dependencies may be as long as the list of files.
  const stack: { file: File | undefined; needs: File[] }[] = [{ file: undefined, needs: files.toReversed() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const file = top.needs.pop();
    if (!file) {
      stack.pop();
      if (top.file) ordered.push(top.file);
    } else if (!visited.has(file)) {
      visited.add(file);
      const needs = needsOf(file).toSorted((a, b) => position.get(b)! - position.get(a)!);
      stack.push({ file, needs });
    }
  }
  return ordered;
}

/** Resolves each name as the checker would, as far as that can be done without types. */
export function dependencies<File>(
  syntax: FileSyntax,
  definerOf: (fullName: string) => File | undefined,
  plugins: PluginDirectory | undefined,
): File[] {
  const own = new Set(exportedNames(syntax));
  const shadowed = new Set(syntax.usings.map(({ text }) => shortName(text)));
  for (const { members } of syntax.declarations) {
    for (const member of members) if ('members' in member) shadowed.add(member.name.text);
  }
  const needs = new Set<File>();
  const imported = [...syntax.usings.map(({ text }) => text), ...(plugins ? typesOfPluginCalls(syntax, plugins) : [])];
  for (const name of [...imported, ...[...syntax.mentions].filter((mention) => !shadowed.has(mention))]) {
    const candidates = name.startsWith('.') ? [name.slice(1)] : [qualifier(syntax) + name, name];
    const fullName = candidates.find((candidate) => definerOf(candidate) !== undefined);
    if (fullName !== undefined && !own.has(fullName)) needs.add(definerOf(fullName)!);
  }
  return [...needs];
}

/** The event types in the signatures of the plug-in methods that a file calls. */
function typesOfPluginCalls({ declarations, mentions }: FileSyntax, plugins: PluginDirectory): string[] {
  const typesIn = (member: Member): string[] => {
    if ('members' in member) return member.members.flatMap(typesIn);
    if (member.kind !== 'import') return [];
    return [...(plugins.get(member.library.text) ?? [])]
      .filter(([method]) => mentions.has(`${member.name.text}.${method}`))
      .flatMap(([, { eventNames }]) => eventNames.map((name) => `.${name}`));
  };
  return declarations.flatMap(typesIn);
}
