import type { Definition } from '../catalog.js';
import type { EventSymbol, MemberSymbol } from '../symbols.js';
import { basisOfTraits } from '../traits.js';
import type { EplType } from '../types.js';
import { FIELD_LIST, type MemberNames } from './members-read.js';

/** A definition as other files know it. */
interface Export {
  /** The same object for as long as its outline is the same, and the events that it names. */
  readonly definition: Definition;
  /** All of it that can change the outcome of checking a file which reads none of `members`. */
  readonly outline: string;
  /** For an event, the outline of each member. */
  readonly members: ReadonlyMap<string, string>;
  /** The event types in all these outlines. */
  readonly events: ReadonlyMap<string, EventSymbol>;
}

export type Exports = ReadonlyMap<string, Export>;

export interface Revision {
  readonly exports: Exports;
  /** Of the events that have kept their identity. */
  readonly changedMembers: MemberNames;
}

/**
 * The exports of a file that was checked again. A definition whose outline is as before keeps its identity, so that
 * no user of it needs checking, and takes on the new content, so that all of them see where it now stands in the text.
 */
export function reviseExports(before: Exports, definitions: ReadonlyMap<string, Definition>): Revision {
  const exports = new Map(Array.from(definitions, ([name, definition]) => [name, exportOf(definition)]));
  const isOwn = (event: EventSymbol): boolean => definitions.get(event.name) === event;
  const users = new Map<string, string[]>(Array.from(exports.keys(), (name) => [name, []]));
  const changed = new Set<string>();
  for (const [name, { outline, events }] of exports) {
    const old = before.get(name);
    if (old?.outline !== outline) changed.add(name);
    for (const event of events.values()) {
      if (isOwn(event)) users.get(event.name)!.push(name);
      else if ((old?.events.get(event.name) ?? event) !== event) changed.add(name);
    }
  }
  // The loop also reaches the names that it adds.
  for (const name of changed) for (const user of users.get(name)!) changed.add(user);
  const changedMembers = new Map<string, Set<string>>();
  for (const [name, fresh] of exports) {
    if (changed.has(name)) continue;
    const { definition, members } = before.get(name)!;
    exports.set(name, { ...fresh, definition: Object.assign(definition, fresh.definition) });
    const names = [...members.keys(), ...fresh.members.keys()];
    const different = names.filter((member) => members.get(member) !== fresh.members.get(member));
    if (different.length > 0) changedMembers.set(name, new Set(different));
  }
  return { exports, changedMembers };
}

function exportOf(definition: Definition): Export {
  const events = new Map<string, EventSymbol>();
  const spell = (type: EplType): string => {
    for (const event of eventsIn(type)) events.set(event.name, event);
    return type.name;
  };
  const parts: unknown[] = [definition.kind];
  const members = new Map<string, string>();
  if (definition.kind === 'event') {
    parts.push(definition.monitor?.name, basisOfTraits(definition));
    for (const [name, member] of definition.members) members.set(name, JSON.stringify(memberOutline(member, spell)));
    members.set(FIELD_LIST, definition.fields.map(({ name }) => members.get(name)).join());
  } else if (definition.kind === 'aggregate') {
    const { monitor, boundedness, parameters, result } = definition;
    parts.push(monitor?.name, boundedness, ...parameters.map(({ type }) => spell(type)), spell(result));
  }
  if (definition.kind === 'aggregate' || definition.kind === 'monitor') {
    for (const member of definition.members.values()) {
      // Nothing else of a monitor can be named from outside.
      if (definition.kind !== 'monitor' || member.kind === 'constant') parts.push(memberOutline(member, spell));
    }
  }
  return { definition, outline: JSON.stringify(parts), members, events };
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
