import { decodeMessage, type ClientHeader } from '../protocol.js';

/** A client broke the protocol. */
export class ProtocolError extends Error {}

type Check = (value: unknown) => boolean;

const text: Check = (value) => typeof value === 'string';
const flag: Check = (value) => typeof value === 'boolean';
const count: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const texts: Check = (value) => Array.isArray(value) && value.every(text);
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);

const SOURCE = { name: text, text, md5: optional(text) };
const source: Check = (value) =>
  Object.entries(SOURCE).every(([name, check]) => check((value as Record<string, unknown> | null)?.[name]));
const sources: Check = (value) => Array.isArray(value) && value.every(source);

const LINK = {
  id: count,
  sourceHost: text,
  sourcePort: count,
  channels: texts,
  mode: (value: unknown) => value === 'legacy' || value === 'parallel',
  disconnectIfSlow: flag,
};

const FIELDS: Readonly<Record<ClientHeader['type'], Readonly<Record<string, Check>>>> = {
  events: { channel: optional(text), file: optional(text), line: optional(count) },
  ack: {},
  inject: { id: count, ...SOURCE },
  replace: { id: count, sources, force: optional(flag), dryRun: optional(flag) },
  delete: { id: count, names: (value) => value === 'all' || texts(value), force: optional(flag), kill: optional(flag) },
  subscribe: { id: count, channels: optional(texts), disconnectIfSlow: optional(flag) },
  flush: { id: count },
  inspect: { id: count },
  status: { id: count },
  link: LINK,
  unlink: LINK,
};

/** Throws a `ProtocolError`. Fields that the protocol does not have are dropped. */
export function readClientMessage(message: Buffer): [ClientHeader, lines: Buffer] {
  const [header, lines] = decodeOrRefuse(message);
  const given = (header ?? {}) as Record<string, unknown>;
  const { type } = given;
  if (typeof type !== 'string' || !Object.hasOwn(FIELDS, type)) throw new ProtocolError('a message has no known type');
  const fields = Object.entries(FIELDS[type as ClientHeader['type']]).map(([name, check]) => {
    if (!check(given[name])) throw new ProtocolError(`the field '${name}' of a message '${type}' is missing or wrong`);
    return [name, given[name]] as const;
  });
  return [{ ...Object.fromEntries(fields), type } as ClientHeader, lines];
}

function decodeOrRefuse(message: Buffer): [unknown, Buffer] {
  try {
    return decodeMessage(message);
  } catch {
    throw new ProtocolError('the first line of a message is not JSON');
  }
}
