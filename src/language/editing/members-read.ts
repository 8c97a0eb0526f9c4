import type { Observer } from '../checker/observer.js';
import type { EventSymbol } from '../symbols.js';

/** Stands among the names of an event's members for the list of its fields. */
export const FIELD_LIST = '()';

/** For each event, by its full name, some of its members. */
export type MemberNames = ReadonlyMap<string, ReadonlySet<string>>;

/** Notes the members of events on which the check of a file depends. */
export class MembersRead implements Observer {
  readonly #read = new Map<string, Set<string>>();

  readsMember({ name }: EventSymbol, member: string): void {
    if (!this.#read.get(name)?.add(member)) this.#read.set(name, new Set([member]));
  }

  readsFields(event: EventSymbol): void {
    this.readsMember(event, FIELD_LIST);
  }

  /** The advice for a mistake can draw on any member of the event. */
  isTouchedBy(changed: MemberNames, hasMistakes: boolean): boolean {
    for (const [event, members] of changed) {
      const read = this.#read.get(event);
      if (read && (hasMistakes || [...members].some((member) => read.has(member)))) return true;
    }
    return false;
  }
}
