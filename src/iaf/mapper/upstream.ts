import { abbreviated, counted } from '../../language/phrases.js';
import type { EventMapping, Rule } from '../config/settings.js';
import type { NormalisedEvent } from '../plugin.js';
import { allHold } from './conditions.js';
import { entriesIn, stringIn, type SplitEvent } from './event-text.js';
import { FIELD_FORMS } from './field-forms.js';

export interface UpstreamMessage {
  /** The name of a codec. */
  readonly encoder: string;
  readonly message: NormalisedEvent;
}

/** The Semantic Mapper, from events to messages. */
export class UpstreamMapper {
  readonly #byType = new Map<string, EventMapping[]>();

  constructor(events: readonly EventMapping[]) {
    for (const event of events.filter(({ conditions }) => conditions.upstream))
      this.#byType.set(event.fullName, [...(this.#byType.get(event.fullName) ?? []), event]);
  }

  /** Empty if no mapping matches. Throws if the event does not have the fields that its mapping lists. */
  map({ type, fields }: SplitEvent, channel: string): UpstreamMessage[] {
    const messages: UpstreamMessage[] = [];
    for (const event of this.#byType.get(type) ?? []) {
      const values = valuesOf(event, fields);
      const payload = event.hasPayload ? entriesIn(fields.at(-1)!) : [];
      if (!allHold(event.conditions.upstream!, payload.length === 0 ? values : new Map([...payload, ...values])))
        continue;
      const message: NormalisedEvent = new Map();
      if (event.transportChannel !== undefined) message.set(event.transportChannel, channel);
      for (const { apama, targets, ifAbsent, ifEmpty } of event.rules) {
        const value = apama === undefined ? (ifAbsent ?? null) : values.get(apama) || (ifEmpty ?? '');
        for (const target of targets) message.set(target, value);
      }
      for (const [name, value] of payload)
        if (!message.has(name) && !event.unmapped.includes(name)) message.set(name, value);
      messages.push({ encoder: event.encoder!, message });
      if (event.breaks.upstream) break;
    }
    return messages;
  }
}

/** By the names that they have in EPL. */
function valuesOf({ fullName, fields, hasPayload }: EventMapping, texts: readonly string[]): Map<string, string> {
  const count = fields.length + Number(hasPayload);
  if (texts.length !== count)
    throw new Error(`it has ${counted(texts.length, 'field')}, but the mapping of ${fullName} has ${count}`);
  const values = new Map<string, string>();
  fields.forEach((field, index) => values.set(field.apama!, valueOf(field, texts[index]!)));
  return values;
}

function valueOf({ apama, type }: Rule, text: string): string {
  if (type === 'reference') return text;
  const value = type !== 'string' ? FIELD_FORMS[type].parse(text) : text.startsWith('"') ? stringIn(text) : undefined;
  if (value !== undefined) return value;
  throw new Error(`its field ${apama} is ${abbreviated(text, 100)}, but is mapped as ${type}`);
}
