// The adapter's side of IAFStatusManager.mon. It needs no mapping.
import type { Document } from '../component/management/documents.js';
import { quote } from '../runtime/values/text.js';
import { stringIn, type SplitEvent } from './mapper/event-text.js';
import { FIELD_FORMS } from './mapper/field-forms.js';
import type { PluginSet } from './plugins/plugin-set.js';

export const STATUS_POLL = 'com.apama.adapters.AdapterStatusPoll';
const STATUS_REPLY = 'com.apama.adapters.AdapterStatusReply';

/** Undefined if the transport is not this adapter's: several adapters may share a channel. Throws. */
export function answerStatusPoll({ fields }: SplitEvent, plugins: PluginSet): string | undefined {
  const sentAt = FIELD_FORMS.float.parse(fields[3] ?? '');
  if (fields.length !== 4 || sentAt === undefined) throw new Error('it is not a poll as IAFStatusManager.mon sends it');
  const [adapterName, codecName, transportName] = fields.slice(0, 3).map(stringIn) as [string, string, string];
  const transport = plugins.statusOf('transports').find(({ name }) => name === transportName);
  if (!transport) return undefined;
  const codec = plugins.statusOf('codecs').find(({ name }) => name === codecName);
  const error = codec || codecName === '' ? '' : `The adapter has no codec ${codecName}`;
  return `${STATUS_REPLY}(${quote(adapterName)},${sentAt},${quote(error)},${dictionaryOf(codec)},${dictionaryOf(transport)})`;
}

function dictionaryOf(status: Document = {}): string {
  const entries = Object.entries(status).flatMap(([key, value]) =>
    key !== 'name' && typeof value === 'string' ? `${quote(key)}:${quote(value)}` : [],
  );
  return `{${entries.join(',')}}`;
}
