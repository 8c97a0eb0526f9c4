import { qualifier } from '../../../language/dependency-order.js';
import { Reporter, type Diagnostic } from '../../../language/diagnostics/diagnostic.js';
import { docCommentOf, type DocComment } from '../../../language/doc-comments.js';
import { SourceFile, type Source } from '../../../language/source.js';
import type { Declaration, FileSyntax, Member, Parameter } from '../../../language/syntax/ast.js';
import { parseFile } from '../../../language/syntax/parse-file.js';

export interface FileToDocument {
  readonly source: Source;
  /** Absent for the outline of a built-in type. */
  readonly shownName: string | undefined;
  /** Otherwise its types get pages only if other pages link to them. */
  readonly isOwn: boolean;
}

export interface ParsedFile extends FileToDocument {
  readonly source: SourceFile;
  readonly syntax: FileSyntax;
  readonly syntaxErrors: readonly Diagnostic[];
}

export interface Visibility {
  readonly private?: boolean;
  readonly includeMonitorMembers?: boolean;
}

/** A monitor's members are `internal`: they have no documentation by default, but their names are no secret. */
export type Exposure = 'documented' | 'internal' | 'private';

interface EntryBase {
  readonly comment: DocComment | undefined;
  readonly exposure: Exposure;
  readonly file: ParsedFile;
}

export interface TypeEntry extends EntryBase {
  readonly kind: 'type';
  readonly node: Declaration;
  /** Fully qualified. */
  readonly name: string;
  readonly packageName: string;
  readonly monitor: TypeEntry | undefined;
  readonly members: Map<string, MemberEntry>;
  readonly innerTypes: TypeEntry[];
}

export interface MemberEntry extends EntryBase {
  readonly kind: 'member';
  readonly node: Exclude<Member, Declaration>;
  readonly name: string;
  readonly owner: TypeEntry;
}

export type Entry = TypeEntry | MemberEntry;

/** A type that no file declares. */
export interface AbsentType {
  readonly kind: 'absent';
  /** The likeliest of its possible full names. */
  readonly name: string;
  readonly candidates: readonly string[];
}

export type TypeTarget = TypeEntry | AbsentType;

export const isDocumented = ({ exposure }: Entry): boolean => exposure === 'documented';
export const typeAround = (entry: Entry): TypeEntry => (entry.kind === 'type' ? entry : entry.owner);
export const documentedMembers = (type: TypeEntry): MemberEntry[] => [...type.members.values()].filter(isDocumented);
export const withMembers = (type: TypeEntry): Entry[] => [type, ...documentedMembers(type)];
export const parametersOf = ({ node }: Entry): readonly Parameter[] => ('parameters' in node ? node.parameters : []);
export const hasTag = ({ comment }: Pick<Entry, 'comment'>, name: string): boolean =>
  comment?.tags.some((tag) => tag.name === name) ?? false;

/** As in the vendor's sites: `price`, or `run()` for an action. */
export const anchorOf = ({ name, node }: MemberEntry): string => (node.kind === 'action' ? `${name}()` : name);

/** Without the package: `Tick`, or `Pricer.Tick` inside a monitor. */
export const localName = ({ name, packageName }: TypeEntry): string =>
  packageName === '' ? name : name.slice(packageName.length + 1);

export function parse(file: FileToDocument): ParsedFile {
  const reporter = new Reporter(new SourceFile(file.source));
  const syntax = parseFile(reporter);
  const syntaxErrors = reporter.diagnostics.filter(({ severity }) => severity === 'error');
  return { ...file, source: reporter.file, syntax, syntaxErrors };
}

/** The types of a file, each monitor followed by those inside it. */
export function typesIn(file: ParsedFile, given: Visibility): TypeEntry[] {
  // What the options reveal is the user's own code, not the insides of the bundles that it uses.
  const visibility = file.isOwn ? given : {};

  function base(node: Member, around: TypeEntry | undefined): EntryBase {
    const comment = docCommentOf(file.source.text, node);
    const isInternal = around?.node.kind === 'monitor' && node.kind !== 'import' && !visibility.includeMonitorMembers;
    const isPrivate = around?.exposure === 'private' || (hasTag({ comment }, 'private') && !visibility.private);
    const exposure = isPrivate ? 'private' : isInternal ? 'internal' : (around?.exposure ?? 'documented');
    return { comment, exposure, file };
  }

  function typeOf(node: Declaration, monitor: TypeEntry | undefined): TypeEntry {
    const type: TypeEntry = {
      kind: 'type',
      node,
      name: (monitor ? `${monitor.name}.` : qualifier(file.syntax)) + node.name.text,
      packageName: file.syntax.packageName?.text.replace(/^\./, '') ?? '',
      monitor,
      members: new Map(),
      innerTypes: [],
      ...base(node, monitor),
    };
    for (const member of node.members) {
      const name = member.name.text;
      if ('members' in member) type.innerTypes.push(typeOf(member, type));
      else if (!type.members.has(name))
        type.members.set(name, { kind: 'member', node: member, name, owner: type, ...base(member, type) });
    }
    return type;
  }

  const flattened = (type: TypeEntry): TypeEntry[] => [type, ...type.innerTypes.flatMap(flattened)];
  return file.syntax.declarations.flatMap((node) => flattened(typeOf(node, undefined)));
}
