import { DOC_TAGS, type DocTag } from '../../../language/doc-comments.js';
import type { LinkedPage, LinkedSites } from '../linked-sites.js';
import { checkExpressions } from './checked-types.js';
import { CodeScan, VERBS } from './code-scan.js';
import { byName, distinct, groupedBy, memoized } from './collections.js';
import { deedsByParameter, effectsOf, type Effect, type TaggedEffect } from './effects.js';
import {
  isDocumented,
  parse,
  typeAround,
  typesIn,
  withMembers,
  type Entry,
  type FileToDocument,
  type MemberEntry,
  type TypeEntry,
  type TypeTarget,
  type Visibility,
} from './entries.js';
import { Meanings } from './meanings.js';
import { resolveReference, type Target } from './references.js';
import { TypeIndex } from './type-index.js';
import { signatureNames, type Use } from './usage.js';
import type { Warnings } from './warnings.js';

/** All that the site says, before it is HTML: the types that get pages, what they do, and who uses them. */
export class Api {
  readonly index: TypeIndex;
  /** Both are sorted by name. */
  readonly ownTypes: TypeEntry[];
  readonly standardTypes: TypeEntry[];
  readonly scanOf: (member: MemberEntry) => CodeScan;
  readonly #usesOfType: Map<TypeEntry, Use[]>;

  constructor(
    given: readonly FileToDocument[],
    visibility: Visibility,
    private readonly linkedSites: LinkedSites,
    readonly warnings: Warnings,
  ) {
    const files = given.map(parse);
    for (const file of files) warnings.aboutSyntax(file);
    this.index = new TypeIndex(
      files.flatMap((file) => typesIn(file, visibility)),
      (type, earlier) => warnings.aboutConflict(type, earlier),
    );
    const checked = checkExpressions(files);
    this.scanOf = memoized(
      (member) => new CodeScan(member, new Meanings(member.owner, this.index, checked), this.index),
    );

    const documented = this.index.distinct.filter(isDocumented);
    const own = documented.filter(({ file }) => file.isOwn);
    for (const entry of own.flatMap(withMembers)) warnings.aboutEntry(entry, this);
    this.ownTypes = own.sort(byName);
    this.standardTypes = this.#standardTypesReached().sort(byName);
    const uses = [...this.ownTypes, ...this.standardTypes].flatMap(this.usesBy);
    this.#usesOfType = groupedBy(uses, ({ used }) => used);
  }

  /** The page of another site that is to stand for a type which the user's files do not declare. */
  readonly linkedPage = (type: TypeTarget): LinkedPage | undefined => {
    const names = type.kind === 'absent' ? type.candidates : type.file.isOwn ? [] : [type.name];
    return names.map(this.linkedSites).find((page) => page !== undefined);
  };

  /** Without those whose target must not be named. Their tags' descriptions remain. */
  readonly effectsOf = memoized((entry: Entry): Effect[] =>
    effectsOf(entry, this)
      .map((effect) => (effect.target && isSecret(effect.target) ? { ...effect, target: undefined } : effect))
      .filter(({ target, description }) => target !== undefined || description !== ''),
  );

  readonly deedsByParameter = memoized((action: MemberEntry) => deedsByParameter(action, this));

  readonly taggedEffectsOf = memoized((entry: Entry): TaggedEffect[] =>
    (entry.comment?.tags ?? []).flatMap((tag) => {
      const verb = VERBS.find((name) => name === tag.name);
      return verb ? { verb, target: this.resolve(tag, entry), description: tag.description.text } : [];
    }),
  );

  /** The other types that a type uses, and how. */
  readonly usesBy = memoized((type: TypeEntry): Use[] => {
    const uses: Use[] = [];
    const add = (role: Use['role'], user: Entry, used: Target | undefined): void => {
      if (used?.kind === 'type' && used !== type && isDocumented(used)) uses.push({ role, user, used });
    };
    for (const entry of withMembers(type))
      for (const { role, name } of signatureNames(entry)) add(role, entry, this.index.resolve(name.text, type));
    for (const { verb, target } of this.effectsOf(type)) if (verb !== 'spawns') add(verb, type, target);
    const explained = new Set(uses.map(({ used }) => used));
    const mentioned = (type.file.isOwn ? [...type.members.values()] : []).flatMap((member) => [
      ...signatureNames(member).map(({ name }) => this.index.resolve(name.text, type)),
      ...this.scanOf(member).mentions,
    ]);
    for (const used of distinct(mentioned)) if (used.kind === 'type' && !explained.has(used)) add('code', type, used);
    return uses;
  });

  usesOf(type: TypeEntry): Use[] {
    return this.#usesOfType.get(type) ?? [];
  }

  /** What a tag refers to, if the site may name it. */
  targetOf(tag: DocTag, entry: Entry): Target | undefined {
    const target = this.resolve(tag, entry);
    return target && isSecret(target) ? undefined : target;
  }

  /** What a tag refers to, even if that is private. */
  resolve({ name, reference }: DocTag, entry: Entry): Target | undefined {
    const wanted = DOC_TAGS.get(name);
    if (!reference || !wanted || wanted === 'parameter') return undefined;
    const target = resolveReference(reference.text, wanted, entry, this.index, this.linkedPage);
    return target?.kind === 'absent' && !this.linkedPage(target) && !this.#isNamedInCode(target, entry)
      ? undefined
      : target;
  }

  /** Then a tag that names it is right, although there is no page to link to. */
  #isNamedInCode(type: TypeTarget, entry: Entry): boolean {
    const { usings, mentions } = entry.file.syntax;
    const names = [...usings.map(({ text }) => text), ...mentions].filter((name) => /(^|\.)[A-Z][\w$]*$/.test(name));
    return names.some((name) => this.index.resolve(name, typeAround(entry)) === type);
  }

  /** The standard types that the user's pages link to, and those that theirs do in turn. */
  #standardTypesReached(): TypeEntry[] {
    const reached = new Set(this.ownTypes);
    for (const type of reached) {
      const targets = withMembers(type).flatMap((entry) => [
        ...(entry.comment?.tags ?? []).map((tag) => this.targetOf(tag, entry)),
        ...this.effectsOf(entry).flatMap(({ target, via }) => [target, via]),
      ]);
      for (const target of [...this.usesBy(type).map(({ used }) => used), ...targets]) {
        if (target?.kind !== 'type' && target?.kind !== 'member') continue;
        if (isDocumented(target) && !this.linkedPage(typeAround(target))) reached.add(typeAround(target));
      }
    }
    return [...reached].filter(({ file }) => !file.isOwn);
  }
}

/** What is private, and the events inside a monitor, are not even named. A monitor's actions are. */
function isSecret(target: Target): boolean {
  if (target.kind === 'member') return target.exposure === 'private' || !isDocumented(target.owner);
  return target.kind === 'type' && !isDocumented(target);
}
