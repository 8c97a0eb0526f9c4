// Writes IAF configurations, and runs real adapters on free loopback ports.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { linesOf } from '../support/cli.js';
import { eventually, startServer } from '../support/correlator.js';

const escaped = (value) => String(value).replace(/[<&"\t\n]/g, (character) => `&#${character.charCodeAt(0)};`);

/** An XML element. */
export function tag(name, attributes = {}, ...children) {
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escaped(value)}"`);
  return `<${name}${written.join('')}>${children.flat().join('')}</${name}>\n`;
}

const plugin =
  (kind) =>
  (library, properties = {}, name = library) =>
    tag(
      kind,
      { name, [library.startsWith('com.') ? 'className' : 'library']: library },
      Object.entries(properties).flatMap(([key, values]) =>
        [values].flat().map((value) => tag('property', { name: key, value })),
      ),
    );

/** `(library, properties, name)`. An array gives a property several times. */
export const [transport, codec] = [plugin('transport'), plugin('codec')];

export const PAIRS = codec('StringCodec', { NameValueSeparator: '=', FieldSeparator: ',', Terminator: ';' });

/** Each field is such as `'integer id'`, for a field of that name on both sides, or the attributes of a `<map>`. */
export function event(name, fields, { downstream, upstream, extra = '', ...attributes } = {}) {
  const rule = (field) => {
    if (typeof field !== 'string') return tag('map', field);
    const [type, apama, source = apama] = field.split(' ');
    return tag('map', {
      apama,
      transport: source,
      ...(type.includes('<') ? { type: 'reference', referenceType: type } : { type }),
    });
  };
  const lists = Object.entries({ downstream, upstream }).filter(([, ids]) => ids);
  const conditions = lists.map(([direction, ids]) =>
    tag(
      direction,
      {},
      ids.map((id) => tag('id', id)),
    ),
  );
  return tag(
    'event',
    { name, ...attributes },
    tag('id-rules', {}, conditions),
    tag('mapping-rules', {}, fields.map(rule), extra),
  );
}

/** `sinks` and `sources` hold ports, or attributes. */
export function config({ start = '', transports, codecs = PAIRS, events, sinks = [], sources = [] }) {
  const peers = (kind, list) =>
    tag(
      `${kind}s`,
      {},
      list.map((peer) => tag(kind, typeof peer === 'number' ? { port: peer } : peer)),
    );
  return tag(
    'adapter-config',
    {},
    start,
    tag('transports', {}, transports),
    tag('codecs', {}, codecs),
    tag('mapping', {}, events),
    tag('apama', {}, peers('sink', sinks), peers('source', sources)),
  );
}

export const FILES = transport('FileTransport', { input: 'in.txt', output: 'out.txt' });

/** Starts `weir iaf adapter.xml` with a configuration or its parts, as `startServer` does, and waits until it runs. */
export async function startAdapter(scope, parts, { files = {}, args = [], ...options } = {}) {
  const textOf = (given) => (typeof given === 'string' || Buffer.isBuffer(given) ? given : config(given));
  const server = await startServer('iaf', scope, [...args, 'adapter.xml'], {
    ...options,
    files: { 'adapter.xml': textOf(parts), ...files },
  });
  const status = () => server.json('/iaf/status');
  const write = (name, content) => writeFileSync(join(server.cwd, name), content);
  // It answers this only after its start.
  await server.rest('/deepPing').catch(() => assert.fail(`The adapter ended:\n${server.output()}`));
  return {
    ...server,
    status,
    write,
    /** Waits until the status has these figures. */
    async reaches(figures) {
      let last;
      const hasThem = async () => (
        (last = await status()),
        Object.entries(figures).every(([key, value]) => last[key] === String(value))
      );
      await eventually(hasThem, () => `${JSON.stringify(figures)} in ${JSON.stringify(last)}\n${server.log()}`);
    },
    /** Saves another configuration, and asks for a reload. */
    reload: (next) => (write('adapter.xml', textOf(next)), server.request('reload')),
    /** The messages of its WARN and ERROR lines. */
    complaints: () =>
      [...server.log().matchAll(/^\S+ \S+ (?:WARN|ERROR) +\[\d+\] - (.*)$/gm)].map(([, message]) => message),
  };
}

/** Subscribes to an adapter or correlator. Its events gather in the array, each after its channel if it has one. */
export async function receiveFrom(server, options) {
  const events = [];
  const client = await server.connect('receiver');
  await client.subscribe(
    (batch) => batch.forEach(({ channel, text }) => events.push(channel ? `${channel}: ${text}` : text)),
    options,
  );
  return events;
}

/**
 * Has an adapter without correlators read `input` from `in.txt`, and take the event strings `upstream`. Gives the
 * events that it made, the lines of `out.txt`, its complaints and its last status.
 */
export async function runAdapter(scope, parts, { input = '', upstream = [], files, ...options } = {}) {
  const adapter = await startAdapter(scope, typeof parts === 'string' ? parts : { transports: FILES, ...parts }, {
    ...options,
    files: { 'in.txt': input, ...files },
  });
  const events = await receiveFrom(adapter);
  const sender = await adapter.connect('sender');
  await sender.send(upstream, { file: 'feed.evt', line: 1 });
  await sender.close();
  const isReading = ({ status }) => ['waiting', 'reading'].includes(status);
  await eventually(async () => !(await adapter.status()).transportStatus.some(isReading), adapter.log);
  await adapter.request('flushAllQueues');
  const status = await adapter.status();
  await adapter.request('shutdown');
  assert.equal(await adapter.ended, 0, adapter.output());
  return {
    events,
    status,
    output: linesOf(adapter.read('out.txt')),
    complaints: adapter.complaints(),
    read: adapter.read,
  };
}
