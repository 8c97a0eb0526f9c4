import { normalize, sep } from 'node:path';

/** Whether two names may be paths of one file, as seen from different folders. `<input>` and `<stdin>` are none. */
export function isSameFile(one: string, other: string): boolean {
  const tail = (name: string): string[] =>
    normalize(name)
      .split(sep)
      .filter((part) => part !== '..' && part !== '')
      .reverse();
  const [first, second] = [tail(one), tail(other)];
  return !one.startsWith('<') && first.every((part, index) => index >= second.length || part === second[index]);
}
