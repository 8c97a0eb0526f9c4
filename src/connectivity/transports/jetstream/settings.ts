import type { ConfigValue } from '../../../component/config/config-value.js';
import { NAME, oneOf, realNumber, TEXT, wholeNumber, type ValueType } from '../../../component/config/value-types.js';
import { given } from '../../config-values.js';
import { NATS_KEYS, readNatsSettings, type NatsSettings } from '../../nats/settings.js';
import { filterFault } from './subjects.js';

/** What is left out is the server's choice. */
export interface StreamSettings {
  readonly name: string;
  readonly subjects: string[];
  readonly storage: 'file' | 'memory' | undefined;
  readonly retention: 'limits' | 'interest' | 'workqueue' | undefined;
  readonly discard: 'old' | 'new' | undefined;
  readonly replicas: number | undefined;
  readonly maxMessages: number | undefined;
  readonly maxBytes: number | undefined;
  readonly maxAgeSecs: number | undefined;
  readonly duplicateWindowSecs: number | undefined;
}

export interface ConsumerSettings {
  /** The start of each durable consumer's name. */
  readonly name: string;
  readonly deliverPolicy: 'all' | 'new';
  readonly ackWaitSecs: number;
}

export interface Settings {
  readonly nats: NatsSettings;
  readonly channelPrefix: string;
  readonly streams: readonly StreamSettings[];
  readonly consumer: ConsumerSettings;
  readonly maxInFlight: number;
}

const KEYS = ['channelPrefix', 'streams', 'consumerName', 'deliverPolicy', 'ackWaitSecs', 'maxInFlight'] as const;
const STREAM_KEYS = [
  'subjects',
  'storage',
  'retention',
  'discard',
  'replicas',
  'maxMessages',
  'maxBytes',
  'maxAgeSecs',
  'duplicateWindowSecs',
] as const;
const LIMIT = wholeNumber(1, Number.MAX_SAFE_INTEGER);
/** The server counts nanoseconds in 64 bits. */
const SECONDS = wholeNumber(1, 9_000_000_000);

/** The server makes folders of these. */
const BROKER_NAME: ValueType<string> = {
  expected: 'a name of up to 64 letters, digits, _ and -',
  parse: (text) => (/^[\w-]{1,64}$/.test(text) ? text : undefined),
};

/** Undefined, or incomplete, after an error. */
export function readSettings(config: ConfigValue, managerName: string): Settings | undefined {
  const options = config.withKeys([...NATS_KEYS, ...KEYS]);
  const nats = readNatsSettings(config);
  const consumerName = options.get('consumerName');
  if (consumerName.isEmpty && BROKER_NAME.parse(managerName) === undefined)
    consumerName.error(`is needed, since the manager does not have ${BROKER_NAME.expected}`);
  const settings = {
    channelPrefix: options.get('channelPrefix').as(NAME) ?? 'jetstream:',
    streams: [...options.get('streams').entries()].map(([name, value]) => readStream(name, value)),
    consumer: {
      name: given(consumerName, BROKER_NAME) ?? managerName,
      deliverPolicy: given(options.get('deliverPolicy'), oneOf(['all', 'new'])) ?? 'all',
      ackWaitSecs: given(options.get('ackWaitSecs'), realNumber(0.5, 3600)) ?? 5,
    },
    maxInFlight: given(options.get('maxInFlight'), wholeNumber(1, 10_000)) ?? 1000,
  };
  return nats && { nats, ...settings };
}

function readStream(name: string, config: ConfigValue): StreamSettings {
  if (BROKER_NAME.parse(name) === undefined) config.error(`must have ${BROKER_NAME.expected}`);
  const options = config.withKeys(STREAM_KEYS);
  const maxAgeSecs = given(options.get('maxAgeSecs'), SECONDS);
  const duplicateWindowSecs = given(options.get('duplicateWindowSecs'), SECONDS);
  if ((duplicateWindowSecs ?? 0) > (maxAgeSecs ?? Infinity))
    options.get('duplicateWindowSecs').error('cannot be more than maxAgeSecs');
  return {
    name,
    subjects: readSubjects(options.get('subjects')),
    storage: given(options.get('storage'), oneOf(['file', 'memory'])),
    retention: given(options.get('retention'), oneOf(['limits', 'interest', 'workqueue'])),
    discard: given(options.get('discard'), oneOf(['old', 'new'])),
    replicas: given(options.get('replicas'), wholeNumber(1, 5)),
    maxMessages: given(options.get('maxMessages'), LIMIT),
    maxBytes: given(options.get('maxBytes'), LIMIT),
    maxAgeSecs,
    duplicateWindowSecs,
  };
}

function readSubjects(list: ConfigValue): string[] {
  if (list.isEmpty) list.error('is missing; it must list what the stream holds, such as orders.>');
  return (list.isEmpty ? [] : list.items()).flatMap((item) => {
    const subject = item.required(TEXT);
    const fault = subject === undefined ? undefined : filterFault(subject);
    if (fault !== undefined) item.error(`cannot be used: ${fault}`);
    return subject ?? [];
  });
}
