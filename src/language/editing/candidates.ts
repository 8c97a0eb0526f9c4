import { builtinMemberNames } from '../builtins/members.js';
import type { Definition } from '../catalog.js';
import type { Body } from '../checker/body.js';
import { findMember, ownMemberNames } from '../checker/names.js';
import { isVariable, type Lookup, type Referent } from '../checker/observer.js';
import { whyUnqualifiable } from '../checker/templates.js';
import { LOG_LEVELS } from '../log-levels.js';
import type { Span } from '../source.js';
import { shortName } from '../symbols.js';
import type { Token } from '../syntax/lexer.js';
import { INVALID } from '../types.js';
import type { Navigator } from './navigator.js';
import type { ProgramFile } from './program-file.js';

/** A word that could stand at some place. */
export type Candidate = { readonly name: string } & (
  | { readonly kind: 'keyword' | 'package' }
  /** `using` is the full name that the file must import for it. */
  | { readonly kind: 'name'; readonly referent: Referent; readonly using?: string }
);

export interface Candidates {
  /** What is written of the word so far. */
  readonly word: Span;
  /** The likelier kinds come first. */
  readonly candidates: Candidate[];
}

/** Ends the word that is being typed, so that there is one, and it is no keyword. */
const MARK = '$here';

const keywords = (words: string): Candidate[] => words.split(' ').map((name) => ({ kind: 'keyword', name }));

// The parser picks these by a table, and so does not ask for them one by one.
const TYPE_WORDS = keywords(
  'action any boolean chunk context decimal dictionary float integer listener location optional sequence stream string',
);
const VALUE_WORDS = keywords('all currentTime false from monitor new not true');
const STATEMENT_WORDS = keywords(
  'break continue die emit enqueue for if ifpresent log on print return route send spawn switch throw try while',
);

/** Finds what may be written at `offset`, by having the checker look for a name there. */
export function candidatesAt(navigator: Navigator, file: ProgramFile, offset: number): Candidates | undefined {
  const { source, syntax, tokens, keywords: expected } = navigator.finish(file, offset, MARK);
  const word = tokens.at(-1);
  if (!word?.text.endsWith(MARK) || word.kind === 'string' || isInNumber(tokens)) return undefined;
  const previous = tokens.at(-2)?.kind === 'string' ? '"' : (tokens.at(-2)?.text ?? '');
  // A later lookup of a kind knows more: a template's type is first sought as any type.
  const found = new Map<string, Candidate[]>();
  navigator.observe(file, source, syntax, {
    seeks: ({ start, end }, lookup) => {
      if (end !== word.end || start > word.start || (lookup.kind === 'qualifier' && start < word.start)) return;
      found.set('path' in lookup ? 'definition' : lookup.kind, candidatesIn(lookup, /^[;{}:]$/.test(previous)));
    },
  });
  const isLevel = previous === 'at' && found.size === 0;
  const words = previous === '.' ? [] : isLevel ? LOG_LEVELS.slice(1) : [...expected];
  const all = [...[...found.values()].flat(), ...words.flatMap(keywords)];
  const seen = new Set<string>();
  const candidates = all.filter((candidate) => {
    const label = ('using' in candidate && candidate.using) || candidate.name;
    return !label.includes(MARK) && !seen.has(label) && seen.add(label);
  });
  return { word: { start: word.start, end: offset }, candidates };
}

/** `1.` is far more often the start of a float than of a call. */
function isInNumber(tokens: readonly Token[]): boolean {
  const word = tokens.at(-1)!;
  const [before, dot] = [tokens.at(-3), tokens.at(-2)];
  if (dot?.kind === 'integer' || dot?.kind === 'float') return dot.end === word.start;
  return before?.kind === 'integer' && dot?.text === '.' && word.text === MARK;
}

const named = (referent: Referent): Candidate => ({ kind: 'name', name: shortName(referent.name), referent });

function candidatesIn(lookup: Lookup, startsStatement: boolean): Candidate[] {
  switch (lookup.kind) {
    case 'value':
      return [...valuesIn(lookup.body), ...(startsStatement ? STATEMENT_WORDS : []), ...VALUE_WORDS];
    case 'member': {
      const { type, hasInstance } = lookup;
      const members = [...ownMemberNames(type), ...builtinMemberNames(type)].map((name) => findMember(type, name)!);
      return members.filter((member) => hasInstance || !needsInstance(member)).map(named);
    }
    case 'pluginMethod': {
      const { plugin } = lookup;
      return Array.from(plugin.methods ?? [], ([name, { outline }]) =>
        named({ kind: 'pluginMethod', name, plugin, isStatic: true, type: outline }),
      );
    }
    case 'qualifier':
      return lookup.event.fields.filter((field) => whyUnqualifiable(field, 'equal') === undefined).map(named);
    default:
      return definitionsIn(lookup);
  }
}

function needsInstance(referent: Referent): boolean {
  return !isVariable(referent) && (referent.kind === 'field' || ('isStatic' in referent && !referent.isStatic));
}

function valuesIn(body: Body): Candidate[] {
  const isStatic = body.action?.isStatic ?? false;
  const values = [...body.visibleNames(), ...(body.owner.monitor?.members.keys() ?? [])].flatMap((name) => {
    const variable = body.findVariable(name);
    // Each unknown word of a statement with a syntax error is taken for a variable.
    const referent = variable && variable.type !== INVALID ? variable : body.findMember(name);
    return referent && !(isStatic && needsInstance(referent)) ? named(referent) : [];
  });
  return body.owner.kind === 'event' && !isStatic ? [...values, ...keywords('self')] : values;
}

type DefinitionLookup = Extract<Lookup, { path: string }>;

const WANTED: Record<DefinitionLookup['kind'], readonly Definition['kind'][]> = {
  type: ['event', 'alias'],
  template: ['event'],
  annotation: ['annotation'],
  path: ['event', 'alias', 'aggregate', 'builtinAggregate'],
  using: ['event', 'alias', 'aggregate', 'builtinAggregate', 'annotation'],
};

function definitionsIn({ kind, path, types, monitor }: DefinitionLookup): Candidate[] {
  const written = path.slice(0, path.lastIndexOf('.') + 1);
  const prefixes = written.startsWith('.') ? [written.slice(1)] : [types.qualify(written), written];
  const visible: Candidate[] = [];
  const importable: Candidate[] = [];
  const packages: Candidate[] = [];
  for (const fullName of types.catalog.names()) {
    const definition = types.lookup(`.${fullName}`, monitor);
    if (!definition || !WANTED[kind].includes(definition.kind)) continue;
    const name = shortName(fullName);
    const meant = types.lookup(written + name, monitor);
    if (meant === definition) visible.push(named(definition));
    else if (!meant && written === '' && kind !== 'using')
      importable.push({ kind: 'name', name, referent: definition, using: fullName });
    if ('monitor' in definition && definition.monitor) continue;
    for (const prefix of prefixes) {
      const [next, ...rest] = fullName.startsWith(prefix) ? fullName.slice(prefix.length).split('.') : [];
      if (rest.length > 0) packages.push({ kind: 'package', name: next! });
    }
  }
  const owner = kind === 'path' ? types.lookup(written.slice(0, -1), monitor) : undefined;
  const constants =
    owner?.kind === 'monitor' ? [...owner.members.values()].filter((one) => one.kind === 'constant') : [];
  const words =
    written !== ''
      ? []
      : kind === 'template'
        ? keywords('any all not')
        : kind === 'type' || kind === 'path'
          ? TYPE_WORDS
          : [];
  return [...constants.map(named), ...visible, ...words, ...packages, ...importable];
}
