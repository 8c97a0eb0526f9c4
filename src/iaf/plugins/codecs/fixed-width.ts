import { abbreviated, counted } from '../../../language/phrases.js';
import type { IafCodec, IafMessage, IafProperties, NormalisedEvent } from '../../plugin.js';
import { asText } from '../messages.js';
import { cellsOf, eventOf, messageOfRow, readColumns } from './cells.js';

interface Layout {
  /** In characters. Undefined where a transport is to give them for each file. */
  readonly widths: readonly number[] | undefined;
  readonly pad: string;
  readonly isLeftAligned: boolean;
  readonly columns: readonly string[] | undefined;
}

const WIDTHS = /^\s*\[?\s*([1-9]\d{0,5}(?:\s*,\s*[1-9]\d{0,5})*)\s*\]?\s*$/;

/** Columns of fixed widths. */
export default class FixedWidthCodec implements IafCodec<Layout> {
  #layout!: Layout;

  static configure(properties: IafProperties): Layout {
    const written = properties.get('fieldLengths');
    const list =
      written &&
      (WIDTHS.exec(written)?.[1] ?? properties.refuse('fieldLengths', `must be such as [6,4,9], not '${written}'`));
    const widths = list ? list.split(',').map(Number) : undefined;
    const pad = properties.get('padCharacter') || ' ';
    if ([...pad].length !== 1) properties.refuse('padCharacter', `must be one character, not '${pad}'`);
    const columns = readColumns(properties);
    if (widths && columns && columns.length !== widths.length)
      properties.refuse('columns', `has ${counted(columns.length, 'name')} for ${counted(widths.length, 'width')}`);
    return { widths, pad, isLeftAligned: properties.flag('isLeftAligned', true), columns };
  }

  start(layout: Layout): void {
    this.#layout = layout;
  }

  decode(message: IafMessage): NormalisedEvent | undefined {
    const { pad, isLeftAligned, columns } = this.#layout;
    const text = asText(message);
    if (text.trim() === '') return undefined;
    const characters = [...text];
    let [end, isCutWithinCell] = [0, false];
    const cells = this.#widths().map((width) => {
      const cell = characters.slice(end, (end += width));
      isCutWithinCell ||= cell.length > 0 && cell.length < width;
      const isContent = (character: string): boolean => character !== pad;
      if (!cell.some(isContent)) return /\d/.test(pad) && cell.length > 0 ? pad : '';
      return (
        isLeftAligned ? cell.slice(0, cell.findLastIndex(isContent) + 1) : cell.slice(cell.findIndex(isContent))
      ).join('');
    });
    // Editors drop blanks from the end of a line, and sometimes add them.
    const fits =
      characters.length < end
        ? pad === ' ' && (isLeftAligned || !isCutWithinCell)
        : text.trimEnd().length <= characters.slice(0, end).join('').length;
    if (!fits) throw new Error(`expected ${counted(end, 'character')}, found ${characters.length}`);
    return eventOf(message, cells, columns);
  }

  encode(event: NormalisedEvent): IafMessage {
    const { pad, isLeftAligned, columns } = this.#layout;
    const [widths, cells] = [this.#widths(), cellsOf(event, columns)];
    if (cells.length !== widths.length)
      throw new Error(`expected ${counted(widths.length, 'cell')}, found ${cells.length}`);
    const padded = cells.map((cell, index) => {
      const room = widths[index]! - [...cell].length;
      if (room < 0 || /[\r\n]/.test(cell))
        throw new Error(`'${abbreviated(cell, 40)}' does not fit on one line in a column of ${widths[index]}`);
      return isLeftAligned ? cell + pad.repeat(room) : pad.repeat(room) + cell;
    });
    return messageOfRow(event, padded.join(''), columns);
  }

  #widths(): readonly number[] {
    if (!this.#layout.widths) throw new Error('the fixed-width codec has been given no fieldLengths');
    return this.#layout.widths;
  }
}
