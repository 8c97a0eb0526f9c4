// Between a JetStream message and a chain's, whose `metadata.jetstream` has the headers.
import type { JsMsg } from '@nats-io/jetstream';
import { headers as noHeaders, type MsgHdrs } from '@nats-io/transport-node';
import { entriesOf, entryOf, type Message, type ValueMap } from '../../message.js';
import { kindOf, scalarText, shown } from '../../value-text.js';

/** Throws if its headers are malformed. */
export function metadataOf({ subject, info, headers }: JsMsg): ValueMap {
  const entries = [...(headers ?? [])].map(
    ([name, values]) => [name, values.length === 1 ? values[0]! : values] as const,
  );
  const sequence = BigInt(info.streamSequence);
  return { jetstream: { subject, stream: info.stream, sequence, headers: Object.fromEntries(entries) } };
}

/** Throws if they cannot be sent. */
export function headersOf({ metadata }: Message): MsgHdrs {
  const written = entryOf(entryOf(metadata, 'jetstream'), 'headers') ?? {};
  const entries = entriesOf(written);
  if (!entries) throw new Error(`metadata.jetstream.headers must be a map, not ${kindOf(written)}`);
  const headers = noHeaders();
  for (const [key, values] of entries) {
    const name = scalarText(key);
    if (!name) throw new Error(`a header cannot be called ${shown(key)}`);
    for (const value of Array.isArray(values) ? values : values === null ? [] : [values]) {
      const text = scalarText(value);
      if (text === undefined) throw new Error(`the header ${shown(name)} cannot be ${kindOf(value)}`);
      headers.append(name, text);
    }
  }
  return headers;
}
