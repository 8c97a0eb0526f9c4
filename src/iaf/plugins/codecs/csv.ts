import { writeRows, type Dialect } from '../../../connectivity/codecs/csv-text.js';
import type { IafCodec, IafMessage, IafOrigin, IafPluginHost, IafProperties, NormalisedEvent } from '../../plugin.js';
import { asText } from '../messages.js';
import { cellsOf, eventOf, messageOfRow, readColumns } from './cells.js';
import { splitRow } from './csv-row.js';
import { Sheet } from './csv-sheet.js';

interface Settings {
  /** Undefined lets each file show its own. */
  readonly separator: string | undefined;
  readonly hasHeader: boolean;
  readonly columns: readonly string[] | undefined;
  readonly dialect: Dialect;
}

/** Rows of separated values, as spreadsheets save them. */
export default class CsvCodec implements IafCodec<Settings> {
  heading: string | undefined;
  #settings!: Settings;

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
    return splitRow(line, this.#separatorOf(Sheet.of(origin), line), isContinuation) === undefined;
  }

  decode(message: IafMessage, origin: IafOrigin): NormalisedEvent | undefined {
    const { hasHeader, columns, dialect } = this.#settings;
    const [text, sheet] = [asText(message), Sheet.of(origin)];
    // Files that were joined repeat their header.
    if ((hasHeader && text === sheet.first?.text) || sheet.takeSeparatorLine(text)) return undefined;
    const separator = this.#separatorOf(sheet, text);
    const cells = dialect.quote === '' ? text.split(separator) : splitRow(text, separator);
    if (!cells) throw new Error('a quoted cell is not closed');
    if ((hasHeader || columns ? cells : [text]).every((cell) => cell.trim() === '')) return undefined;
    if (sheet.first === undefined) {
      sheet.first = { text, cells };
      sheet.isSpaced = hasHeader && cells.length > 1 && cells.slice(1).every((cell) => cell.startsWith(' '));
      if (hasHeader) return undefined;
    }
    const names = columns ?? (hasHeader ? sheet.columnNames(this.host.mappedFields()) : undefined);
    return eventOf(message, dialect.trims || sheet.isSpaced ? cells.map((cell) => cell.trim()) : cells, names);
  }

  skipped(origin: IafOrigin): void {
    Sheet.of(origin).first ??= null;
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

  #separatorOf(sheet: Sheet, line: string): string {
    const { separator, hasHeader } = this.#settings;
    if (sheet.separator === undefined && separator === undefined && hasHeader) sheet.guessSeparator(line);
    return separator ?? sheet.separator ?? ',';
  }
}
