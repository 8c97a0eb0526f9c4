import { equalIgnoringCase } from '../../../component/application/paths.js';
import { writeRows, type Dialect } from '../../../connectivity/codecs/csv-text.js';
import type { IafCodec, IafMessage, IafOrigin, IafPluginHost, IafProperties, NormalisedEvent } from '../../plugin.js';
import { asText } from '../messages.js';
import { cellsOf, eventOf, messageOfRow, readColumns, repeatedName } from './cells.js';
import { splitRow } from './csv-row.js';

interface Settings {
  /** Undefined lets each file show its own. */
  readonly separator: string | undefined;
  readonly hasHeader: boolean;
  readonly columns: readonly string[] | undefined;
  readonly dialect: Dialect;
}

/** What has been learnt of one file or connection. */
interface Sheet {
  separator: string | undefined;
  /** As it was written. */
  headerText: string | undefined;
  header: readonly string[] | undefined;
  /** Whether its header has a blank after each separator, as typed files do. */
  isSpaced: boolean;
}

/** Excel reads this as a first line, so exports that are meant for it write it. */
const SEPARATOR_LINE = /^"?sep=(.)"?$/i;
const USUAL_SEPARATORS = [',', ';', '\t', '|'];

/** Rows of separated values, as spreadsheets save them. */
export default class CsvCodec implements IafCodec<Settings> {
  heading: string | undefined;
  #settings!: Settings;
  readonly #sheets = new WeakMap<IafOrigin, Sheet>();

  static configure(properties: IafProperties): Settings {
    const separator = properties.get('separator')?.replace(/^\\t$/, '\t') || undefined;
    if (/["\r\n]/.test(separator ?? '')) properties.refuse('separator', 'cannot hold a quote or a line end');
    const dialect = {
      delimiter: separator ?? ',',
      quote: properties.flag('excelCompatible', true) ? '"' : '',
      trims: properties.flag('trim', false),
      quotesAll: false,
      escapesFormulas: properties.flag('escapeFormulas', true),
      lineEnd: '',
    };
    return { separator, hasHeader: properties.flag('header', false), columns: readColumns(properties), dialect };
  }

  constructor(private readonly host: IafPluginHost) {}

  start(settings: Settings): void {
    this.#settings = settings;
  }

  continues(line: string, isContinuation: boolean, origin: IafOrigin): boolean {
    if (this.#settings.dialect.quote === '' || !line.includes('"')) return isContinuation;
    return splitRow(line, this.#separatorOf(this.#sheetOf(origin), line), isContinuation) === undefined;
  }

  decode(message: IafMessage, origin: IafOrigin): NormalisedEvent | undefined {
    const { hasHeader, columns, dialect } = this.#settings;
    const [text, sheet] = [asText(message), this.#sheetOf(origin)];
    // Files that were joined repeat their header.
    if (text === sheet.headerText) return undefined;
    if (text.length <= 7 && SEPARATOR_LINE.test(text)) return void (sheet.separator = SEPARATOR_LINE.exec(text)![1]);
    const separator = this.#separatorOf(sheet, text);
    const cells = dialect.quote === '' ? text.split(separator) : splitRow(text, separator);
    if (!cells) throw new Error('a quoted cell is not closed');
    const isNamed = hasHeader || columns !== undefined;
    if ((isNamed ? cells : [text]).every((cell) => cell.trim() === '')) return undefined;
    if (hasHeader && sheet.headerText === undefined) return void this.#takeHeader(sheet, text, cells);
    if (hasHeader && !columns && !sheet.header) throw new Error('the header is of no use, so no row is');
    return eventOf(
      message,
      dialect.trims || sheet.isSpaced ? cells.map((cell) => cell.trim()) : cells,
      columns ?? sheet.header,
    );
  }

  encode(event: NormalisedEvent): IafMessage {
    const { hasHeader, columns, dialect } = this.#settings;
    const names = columns ?? (hasHeader ? [...event.keys()] : undefined);
    this.heading = hasHeader ? this.#headingFor(names!) : undefined;
    return messageOfRow(event, writeRows([cellsOf(event, names)], dialect), names);
  }

  #headingFor(names: readonly string[]): string {
    return writeRows([names], { ...this.#settings.dialect, escapesFormulas: false });
  }

  #takeHeader(sheet: Sheet, text: string, cells: readonly string[]): void {
    const mapped = this.host.mappedFields();
    const written = cells.map((cell) => cell.trim());
    // A column that is only spelt in other case would silently take its default.
    const names = written.map((name) =>
      mapped.includes(name)
        ? name
        : (mapped.find((field) => equalIgnoringCase(field, name) && !written.includes(field)) ?? name),
    );
    sheet.isSpaced = cells.length > 1 && cells.slice(1).every((cell) => cell.startsWith(' '));
    const repeated = this.#settings.columns ? undefined : repeatedName(names);
    sheet.headerText = text;
    if (repeated !== undefined)
      throw new Error(`the header has the column ${repeated} twice; name them all in the property columns`);
    sheet.header = names;
  }

  #sheetOf(origin: IafOrigin): Sheet {
    let sheet = this.#sheets.get(origin);
    if (!sheet)
      this.#sheets.set(
        origin,
        (sheet = { separator: undefined, headerText: undefined, header: undefined, isSpaced: false }),
      );
    return sheet;
  }

  /** Only a header is sure to show it: data may hold decimal commas. */
  #separatorOf(sheet: Sheet, line: string): string {
    const { separator, hasHeader } = this.#settings;
    if (
      sheet.separator === undefined &&
      separator === undefined &&
      hasHeader &&
      /[^\s,;|"]/.test(line) &&
      !SEPARATOR_LINE.test(line)
    ) {
      const unquoted = line.replace(/"[^"]*(?:"|$)/g, '');
      const counts = USUAL_SEPARATORS.map((candidate) => unquoted.split(candidate).length);
      sheet.separator = USUAL_SEPARATORS[counts.indexOf(Math.max(...counts))];
    }
    return separator ?? sheet.separator ?? ',';
  }
}
