import type { Definition } from '../catalog.js';
import type { EventSymbol, MemberSymbol } from '../symbols.js';
import type { EplType } from '../types.js';

/** A definition as other files know it. */
interface Export {
  /** The same object for as long as its interface is the same. */
  readonly definition: Definition;
  /** All of it that can change the outcome of checking another file. */
  readonly outline: string;
  /** The event types in the outline. */
  readonly events: readonly EventSymbol[];
}

export type Exports = ReadonlyMap<string, Export>;

/**
 * The exports of a file that was checked again. A definition whose interface is as before keeps its identity, so that
 * no user of it needs checking, and takes on the new content, so that all of them see where it now stands in the text.
 */
export function reviseExports(before: Exports, definitions: ReadonlyMap<string, Definition>): Exports {
  const exports = new Map(Array.from(definitions, ([name, definition]) => [name, exportOf(definition)]));
  const isOwn = (event: EventSymbol): boolean => definitions.get(event.name) === event;
  const users = new Map<string, string[]>(Array.from(exports.keys(), (name) => [name, []]));
  const changed = new Set<string>();
  for (const [name, { outline, events }] of exports) {
    for (const event of events) if (isOwn(event)) users.get(event.name)!.push(name);
    const old = before.get(name);
    const isAsBefore = (event: EventSymbol, index: number): boolean => isOwn(event) || event === old?.events[index];
    if (old?.outline !== outline || !events.every(isAsBefore)) changed.add(name);
  }
  // The loop also reaches the names that it adds.
  for (const name of changed) for (const user of users.get(name)!) changed.add(user);
  for (const [name, fresh] of exports) {
    if (changed.has(name)) continue;
    exports.set(name, { ...fresh, definition: Object.assign(before.get(name)!.definition, fresh.definition) });
  }
  return exports;
}

function exportOf(definition: Definition): Export {
  const events: EventSymbol[] = [];
  const spell = (type: EplType): string => {
    events.push(...eventsIn(type));
    return type.name;
  };
  const parts: unknown[] = [definition.kind];
  if (definition.kind === 'aggregate') {
    parts.push(
      definition.boundedness,
      ...definition.parameters.map(({ type }) => spell(type)),
      spell(definition.result),
    );
  }
  if ('members' in definition) {
    parts.push(definition.monitor?.name);
    for (const member of definition.members.values()) {
      // Nothing else of a monitor can be named from outside.
      if (definition.kind !== 'monitor' || member.kind === 'constant') parts.push(memberOutline(member, spell));
    }
  }
  return { definition, outline: JSON.stringify(parts), events };
}

function memberOutline(member: MemberSymbol, spell: (type: EplType) => string): unknown[] {
  const { kind, name } = member;
  switch (member.kind) {
    case 'field':
      return [kind, name, spell(member.type), member.wildcard];
    case 'constant':
      return [kind, name, spell(member.type), typeof member.value, String(member.value)];
    case 'action':
      return [kind, name, spell(member.type), member.isStatic, member.annotations.map((use) => use.name)];
    case 'plugin':
      return [
        kind,
        name,
        member.library,
        member.methods && Array.from(member.methods, ([method, { outline }]) => method + outline.name),
      ];
  }
}

function eventsIn(type: EplType): EventSymbol[] {
  if (type.kind === 'event') return [type];
  if (type.kind === 'dictionary') return [type.key, type.value].flatMap(eventsIn);
  if (type.kind === 'action') return [...type.parameters, type.result].flatMap(eventsIn);
  return 'item' in type ? eventsIn(type.item) : [];
}
