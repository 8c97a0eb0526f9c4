import { equalIgnoringCase } from '../../../component/application/paths.js';
import type { IafOrigin } from '../../plugin.js';
import { repeatedName } from './cells.js';

/** Excel reads this as a first line, so exports that are meant for it write it. */
const SEPARATOR_LINE = /^"?sep=(.)"?$/i;
/** A name is likelier to hold a comma than the others, so that comes last. */
const USUAL_SEPARATORS = ['\t', ';', '|', ','];

/** Not a codec's own, since a reload may put another in its place in the middle of a file. */
const sheets = new WeakMap<IafOrigin, Sheet>();

/** What has been learnt of one file or connection. */
export class Sheet {
  separator: string | undefined;
  /** Its first row, which may be a header. Null if that could not be read. */
  first: { readonly text: string; readonly cells: readonly string[] } | null | undefined;
  /** Whether its header has a blank after each separator, as typed files do. */
  isSpaced = false;
  #names: { readonly mappedFields: readonly string[]; readonly list: readonly string[] } | undefined;

  static of(origin: IafOrigin): Sheet {
    let sheet = sheets.get(origin);
    if (!sheet) sheets.set(origin, (sheet = new Sheet()));
    return sheet;
  }

  /** Tells whether it is a line that names the separator. */
  takeSeparatorLine(line: string): boolean {
    const named = line.length <= '"sep=,"'.length ? SEPARATOR_LINE.exec(line)?.[1] : undefined;
    if (named !== undefined) this.separator = named;
    return named !== undefined;
  }

  /** Only a header is sure to show it: data may hold decimal commas. */
  guessSeparator(header: string): void {
    if (!/[^\s,;|"]/.test(header) || this.takeSeparatorLine(header)) return;
    const unquoted = header.replace(/"[^"]*(?:"|$)/g, '');
    const counts = USUAL_SEPARATORS.map((candidate) => unquoted.split(candidate).length);
    const most = Math.max(...counts);
    this.separator = most > 1 ? USUAL_SEPARATORS[counts.indexOf(most)] : ',';
  }

  /** From the header. One that differs from a mapped field only in letter case would silently give its default. Throws. */
  columnNames(mappedFields: readonly string[]): readonly string[] {
    if (this.#names?.mappedFields === mappedFields) return this.#names.list;
    if (!this.first) throw new Error('the header could not be read, so no row can');
    const written = this.first.cells.map((cell) => cell.trim());
    const spelt = (name: string): string | undefined =>
      mappedFields.find((field) => equalIgnoringCase(field, name) && !written.includes(field));
    const list = written.map((name) => (mappedFields.includes(name) ? name : (spelt(name) ?? name)));
    const repeated = repeatedName(list);
    if (repeated !== undefined)
      throw new Error(`the header has the column ${repeated} twice; name them all in the property columns`);
    this.#names = { mappedFields, list };
    return list;
  }
}
