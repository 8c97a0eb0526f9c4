import { isVariable, type Observer, type Referent } from '../checker/observer.js';
import type { Origin } from '../diagnostics/diagnostic.js';
import type { SourceFile, Span } from '../source.js';
import { shortName } from '../symbols.js';
import type { Name } from '../syntax/ast.js';
import { INVALID } from '../types.js';

/** One word that names something, with its `#` if it has one. */
export interface Occurrence extends Span {
  readonly referent: Referent;
  /** Where the name is first declared. Absent for what is built in. */
  readonly origin: Origin | undefined;
  /** The same for all occurrences that must be spelt alike. */
  readonly key: string;
  readonly isDeclaration: boolean;
}

/** As it is written where it is declared. */
export function ownName({ name }: Referent): string {
  return shortName(name);
}

/** Gathers what the checker makes of the names in one file. */
export class OccurrenceRecorder implements Observer {
  readonly #byStart = new Map<number, Occurrence>();
  /** `ifpresent x` and `switch x` declare a variable that has no name but that of what it hides. */
  readonly #namesakes = new Map<Referent, Occurrence>();

  constructor(private readonly file: SourceFile) {}

  /** In the order of the text. */
  get occurrences(): Occurrence[] {
    return [...this.#byStart.values()].sort((a, b) => a.start - b.start);
  }

  declares(name: Name, referent: Referent): void {
    const hidden = this.#byStart.get(name.start);
    if (hidden) this.#namesakes.set(referent, hidden);
    else this.#add(name, referent, true);
  }

  uses(name: Name, referent: Referent): void {
    // It stands in for a definition that has an error.
    if (!isVariable(referent) && referent.kind === 'alias' && referent.type === INVALID) return;
    const { start } = this.#add(this.#wordEndingAt(name.end, shortName(name.text)), referent, false);
    const monitor = 'monitor' in referent ? referent.monitor : undefined;
    if (!monitor) return;
    const dot = this.#skipBlanksBack(start) - 1;
    if (this.file.text[dot] !== '.') return;
    const outer = this.#wordEndingAt(this.#skipBlanksBack(dot), ownName(monitor));
    if (this.file.textOf(outer).endsWith(ownName(monitor))) this.#add(outer, monitor, false);
  }

  repeats(copy: Span, original: Span): void {
    const [from, to] = [this.#nonBlankOffsets(original), this.#nonBlankOffsets(copy)];
    from.forEach((offset, index) => {
      const found = this.#byStart.get(offset);
      const start = to[index];
      if (found && start !== undefined) this.#byStart.set(start, { ...found, start, end: start + found.end - offset });
    });
  }

  #add({ start, end }: Span, referent: Referent, isDeclaration: boolean): Occurrence {
    const { origin, key } = this.#namesakes.get(referent) ?? identityOf(referent);
    const occurrence = { start, end, referent, origin, key, isDeclaration };
    this.#byStart.set(start, occurrence);
    return occurrence;
  }

  #wordEndingAt(end: number, word: string): Span {
    const start = end - word.length;
    return { start: this.file.text[start - 1] === '#' ? start - 1 : start, end };
  }

  #skipBlanksBack(offset: number): number {
    while (/\s/.test(this.file.text.charAt(offset - 1))) offset--;
    return offset;
  }

  #nonBlankOffsets(span: Span): number[] {
    return Array.from(this.file.textOf(span).matchAll(/\S/g), ({ index }) => span.start + index);
  }
}

function identityOf(referent: Referent): Pick<Occurrence, 'origin' | 'key'> {
  const origin = 'origin' in referent ? referent.origin : undefined;
  if (origin) return { origin, key: `${origin.file.name}:${origin.span.start}` };
  const family = 'group' in referent ? referent.group : 'plugin' in referent ? referent.plugin.library : '';
  return { origin, key: `${family}.${referent.name}` };
}
