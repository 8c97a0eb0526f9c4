import { abbreviated } from '../../language/phrases.js';
import { quote } from '../../runtime/values/text.js';
import type { Condition, EventMapping, Rule } from '../config/settings.js';
import type { NormalisedEvent } from '../plugin.js';
import { allHold } from './conditions.js';
import { FIELD_FORMS } from './field-forms.js';

/** Gives a part of an event string. It throws for a field that does not fit. */
type Writer = (message: NormalisedEvent) => string;

interface Route {
  readonly conditions: readonly Condition[];
  readonly write: Writer;
  readonly isLast: boolean;
}

const CONNECTION_FIELDS = ['codecName', 'transportName', 'connectionName', 'connectionGeneration'];

function connectionRoute(type: string, marker: string): Route {
  return {
    conditions: [(message) => message.has(marker) && CONNECTION_FIELDS.every((field) => message.has(field))],
    write: (message) =>
      `com.apama.adapters.${type}(${CONNECTION_FIELDS.map((field) => quote(message.get(field) ?? '')).join(',')})`,
    isLast: false,
  };
}

const BUILT_IN_ROUTES = [
  connectionRoute('AdapterConnectionOpened', 'AdapterConnectionOpenEvent'),
  connectionRoute('AdapterConnectionClosed', 'AdapterConnectionClosedEvent'),
];

/** The Semantic Mapper, from messages to event strings. */
export class DownstreamMapper {
  readonly #routes: readonly Route[];

  constructor(events: readonly EventMapping[]) {
    const routes = events.flatMap((event) => {
      const conditions = event.conditions.downstream;
      return conditions ? { conditions, write: eventWriter(event), isLast: event.breaks.downstream } : [];
    });
    this.#routes = [...BUILT_IN_ROUTES, ...routes];
  }

  /** Tells whether any mapping matched. One whose fields do not fit does not keep the others from their events. */
  map(message: NormalisedEvent, emit: (line: string) => void, reject: (cause: unknown) => void): boolean {
    let isMapped = false;
    for (const { conditions, write, isLast } of this.#routes) {
      if (!allHold(conditions, message)) continue;
      try {
        emit(write(message));
      } catch (error) {
        reject(error);
      }
      if (isLast) return true;
      isMapped = true;
    }
    return isMapped;
  }
}

function eventWriter(event: EventMapping): Writer {
  const { fullName, transportChannel, presetChannel } = event;
  const writers = [
    ...event.fields.map((field) => fieldWriter(event, field)),
    ...(event.hasPayload ? [payloadWriter(event)] : []),
  ];
  return (message) => {
    const channel = (transportChannel && message.get(transportChannel)) || presetChannel;
    let line = channel ? `${quote(channel)},${fullName}(` : `${fullName}(`;
    for (let index = 0; index < writers.length; index++) line += (index === 0 ? '' : ',') + writers[index]!(message);
    return `${line})`;
  };
}

function fieldWriter({ fullName, rules }: EventMapping, { apama, type, ifAbsent, ifEmpty }: Rule): Writer {
  const { parse, expected } = FIELD_FORMS[type];
  // Of several rules for one field, the first whose source is there counts.
  const sources = rules.flatMap((rule) => (rule.apama === apama ? rule.sources : []));
  const [absent, empty] = [ifAbsent, ifEmpty].map((text) => (text === undefined ? undefined : parse(text)));
  const fail = (source: string | undefined, cause: string): never => {
    throw new Error(`the field ${source} ${cause} for ${apama} of ${fullName}`);
  };
  return (message) => {
    for (const source of sources) {
      const text = message.get(source);
      if (text === undefined) continue;
      if (text === '' && type === 'string') return empty ?? '""';
      const form = text ? parse(text) : undefined;
      if (form !== undefined) return form;
      if (text?.trim()) fail(source, `is '${abbreviated(text, 100)}', but must be ${expected},`);
      return empty ?? absent ?? fail(source, 'is empty, and there is no default');
    }
    return absent ?? fail(sources[0], 'is missing, and there is no default');
  };
}

function payloadWriter({ rules, unmapped, transportChannel }: EventMapping): Writer {
  const taken = new Set([
    ...rules.flatMap(({ apama, sources }) => (apama ? sources : [])),
    ...unmapped,
    transportChannel,
  ]);
  return (message) => {
    const entries: string[] = [];
    for (const [name, value] of message) if (!taken.has(name)) entries.push(`${quote(name)}:${quote(value ?? '')}`);
    return `{${entries.join(',')}}`;
  };
}
