import type { EplType } from './types.js';

export type Trait = 'comparable' | 'routable' | 'parseable';

/** What can be done with values of a type. Where it holds an `any`, the content decides at run time. */
export interface Traits extends Readonly<Record<Trait, boolean>> {
  /** Values may contain themselves, so copying and printing must track identity. */
  readonly cyclic: boolean;
}

const HANDLE = 1;
const CONTEXT = 2;
const DYNAMIC = 4;
const RECURSIVE = 8;
const OWN_CONTENT: Partial<Record<EplType['kind'], number>> = {
  action: HANDLE | DYNAMIC,
  listener: HANDLE,
  stream: HANDLE,
  chunk: HANDLE,
  context: CONTEXT,
  any: DYNAMIC,
};

const contentCache = new WeakMap<EplType, number>();

/** Only for types whose events have all their fields. */
export function traitsOf(type: EplType): Traits {
  let content = contentCache.get(type);
  if (content === undefined) contentCache.set(type, (content = contentOf(type, new Map())));
  return {
    comparable: (content & (HANDLE | RECURSIVE)) === 0,
    routable: (content & HANDLE) === 0,
    parseable: (content & (HANDLE | CONTEXT)) === 0,
    cyclic: (content & (DYNAMIC | RECURSIVE)) !== 0,
  };
}

/** A type still being visited reads as RECURSIVE; what is found on such a cycle is complete only at its root. */
function contentOf(type: EplType, visited: Map<EplType, number>): number {
  const known = contentCache.get(type) ?? visited.get(type);
  if (known !== undefined) return known;
  visited.set(type, RECURSIVE);
  let content = OWN_CONTENT[type.kind] ?? 0;
  for (const part of partsOf(type)) content |= contentOf(part, visited);
  visited.set(type, content);
  if ((content & RECURSIVE) === 0) contentCache.set(type, content);
  return content;
}

/** Events with the same basis have the same traits, if the events that it names do. */
export function basisOfTraits(event: EplType): string {
  const basis = new Set<string>();
  const add = (type: EplType): void => {
    if (type.kind === 'event') basis.add(`.${type.name}`);
    else if (type.kind in OWN_CONTENT) basis.add(type.kind);
    else partsOf(type).forEach(add);
  };
  partsOf(event).forEach(add);
  return [...basis].sort().join(' ');
}

function partsOf(type: EplType): EplType[] {
  switch (type.kind) {
    case 'sequence':
    case 'optional':
      return [type.item];
    case 'dictionary':
      return [type.key, type.value];
    case 'event':
      return type.fields.map((field) => field.type);
    default:
      return [];
  }
}

/** Says why a type lacks a trait, naming the first field to blame. */
export function explainMissingTrait(type: EplType, trait: Trait): string | undefined {
  if (type.kind !== 'event') return undefined;
  const field = type.fields.find((candidate) => !traitsOf(candidate.type)[trait]);
  return field && `its field '${field.name}' has type ${field.type.name}`;
}
