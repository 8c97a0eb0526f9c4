// Between the text of a record and the `data` of a FileLine, which is a sequence<string> in its string form.
import { sequenceText, stringsIn } from '../../../mapper/event-text.js';
import type { IafCodec, IafOrigin } from '../../../plugin.js';
import { asText, DATA_FIELD } from '../../messages.js';

/** A codec that names its fields gives their values, in order. Throws. */
export function decodeRows(codec: IafCodec, text: string, origin: IafOrigin): string[] {
  const decoded = codec.decode!(text, origin) ?? [];
  return (decoded instanceof Map ? [decoded] : decoded).map((event) => {
    const data = event.size === 1 ? event.get(DATA_FIELD) : undefined;
    // A line that has come through unchanged may only look like a sequence.
    if (data !== text && data?.startsWith('[')) return data;
    return sequenceText(Array.from(event.values(), (value) => value ?? ''));
  });
}

/** Undefined if the codec drops it. One that leaves it unchanged has the elements joined by `separator`. Throws. */
export function encodeRow(codec: IafCodec, data: string, separator: string): string | undefined {
  const encoded = codec.encode!(new Map([[DATA_FIELD, data]]));
  if (codec.heading !== undefined) throw new Error('a FileLine has no column names, so its codec cannot have a header');
  if (typeof encoded !== 'object') return encoded;
  const text = asText(encoded);
  return text === data ? stringsIn(data).join(separator) : text;
}
