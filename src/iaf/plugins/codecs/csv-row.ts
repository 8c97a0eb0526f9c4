// One row at a time. A library's parser costs more to set up than a row does to read, and cannot say where a row ends.
const QUOTE = '"';

/** Where the quoted cell whose content starts at `from` has its closing quote, or -1. */
function closingQuote(text: string, from: number): number {
  let at = text.indexOf(QUOTE, from);
  while (at >= 0 && text[at + 1] === QUOTE) at = text.indexOf(QUOTE, at + 2);
  return at;
}

function afterBlanks(text: string, from: number, separator: string): number {
  while (text[from] === ' ' && separator !== ' ') from++;
  return from;
}

/**
 * The cells of a row, or undefined if the text ends within quotes. With `isInQuotes` it starts within them. A quote in
 * the middle of a cell is an ordinary character. Throws.
 */
export function splitRow(text: string, separator: string, isInQuotes = false): string[] | undefined {
  if (!text.includes(QUOTE)) return isInQuotes ? undefined : text.split(separator);
  const cells: string[] = [];
  for (let start = 0; ; start += separator.length) {
    const opening = isInQuotes && start === 0 ? -1 : afterBlanks(text, start, separator);
    if (opening < 0 || text[opening] === QUOTE) {
      const closing = closingQuote(text, opening + 1);
      if (closing < 0) return undefined;
      cells.push(text.slice(opening + 1, closing).replaceAll('""', QUOTE));
      start = afterBlanks(text, closing + 1, separator);
      if (start < text.length && !text.startsWith(separator, start))
        throw new Error('a quoted cell is not closed, or has a quote in it that is not doubled');
    } else {
      const end = text.indexOf(separator, start);
      cells.push(text.slice(start, (start = end < 0 ? text.length : end)));
    }
    if (start >= text.length) return cells;
  }
}
