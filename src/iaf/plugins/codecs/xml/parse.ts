import { parseXml, XmlElement, XmlError, type XmlDocument } from '@rgrove/parse-xml';
import { abbreviated } from '../../../../language/phrases.js';
import { MAX_DEPTH, MAX_DOCUMENT_LENGTH, TOO_DEEP, TOO_LONG } from './limits.js';

/** The parser reads no file, and expands only the five predefined entities. `field` is for messages. Throws. */
export function parseDocument(field: string, text: string): XmlDocument {
  if (text.length > MAX_DOCUMENT_LENGTH) throw new Error(TOO_LONG);
  // The parser would copy the text once for each carriage return. A document in CDATA is often set off by a line end.
  const tidied = text.replace(/\r\n?/g, '\n').replace(/^\s+(?=<\?xml\s)/, '');
  try {
    const document = parseXml(tidied, { preserveCdata: true, preserveComments: true });
    if (nestsDeeper(document.root!, MAX_DEPTH)) throw new Error(TOO_DEEP);
    return document;
  } catch (cause) {
    if (cause instanceof RangeError) throw new Error(TOO_DEEP, { cause });
    if (!(cause instanceof XmlError)) throw cause;
    const reason = abbreviated(cause.message.split(' (line ')[0]!, 200);
    throw new Error(`${field} is not well-formed XML at its line ${cause.line}, column ${cause.column}: ${reason}`, {
      cause,
    });
  }
}

function nestsDeeper({ children }: XmlElement, levels: number): boolean {
  return levels === 0 || children.some((child) => child instanceof XmlElement && nestsDeeper(child, levels - 1));
}
