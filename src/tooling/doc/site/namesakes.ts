import { distinct, groupedBy } from '../model/collections.js';
import type { TypeEntry } from '../model/entries.js';

const MAX_WORDS = 2;

/** For each type that shares its full name, the part of its path that sets it apart, such as `Merge/Async`. */
export function namesakeNotes(types: readonly TypeEntry[]): Map<TypeEntry, string> {
  const groups = [...groupedBy(types, ({ name }) => name).values()].filter((group) => group.length > 1);
  return new Map(
    groups.flatMap((namesakes) => {
      const paths = namesakes.map(({ file }) => distinct((file.shownName ?? 'built in').split('/')));
      const occurrences = groupedBy(paths.flat(), (word) => word);
      const isTelling = (word: string): boolean => occurrences.get(word)!.length <= namesakes.length / 2;
      const notes = paths.map((path) => path.filter(isTelling).slice(-MAX_WORDS).join('/'));
      const sharers = groupedBy(notes, (note) => note);
      return namesakes.map((type, index): [TypeEntry, string] => {
        const note = notes[index]!;
        return [type, note !== '' && sharers.get(note)!.length === 1 ? note : paths[index]!.join('/')];
      });
    }),
  );
}
