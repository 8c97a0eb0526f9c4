import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onload } from '../support/cli.js';
import { reporting, startFileAdapter, startWithMonitors, TRANSPORT } from './file-adapter-support.js';
import { codec, startAdapter, transport } from './support.js';

const ADAPTER_EVENTS = ['AdapterUp', 'AdapterError', 'ConnectionOpened', 'ConnectionClosed'];

/** A correlator whose clock the test moves. Its events are written without their packages. */
async function startWatching(t, types) {
  const correlator = await startWithMonitors(t, onload(reporting(...types)), ['-Xclock']);
  const send = (...lines) => correlator.client.send(lines);
  let now = 0;
  await send('&SETTIME(0)');
  return {
    ...correlator,
    send,
    nextPolls: (count = 1) => send(`&TIME(${(now += 5 * count)})`),
    next: async (count) => (await correlator.take(count)).map((text) => text.replace(/^[a-z.]+/, '')),
  };
}

const register = (name, codecName, transportName, version = '') =>
  `com.apama.adapters.AdapterStatusRegister("${name}","${codecName}","${transportName}","","${version}","","IN")`;
const deregister = (name) => `com.apama.adapters.AdapterStatusDeregister("${name}")`;

/** Its one connection has the generation that its property gives. */
const LINK = `export default class {
  start(properties) { this.generation = properties.get('generation'); }
  status() { return { VERSION: '2', CONNECTION: this.generation }; }
}`;

test("the manager polls a user's plug-in, whose configuration has no mapping for it", async (t) => {
  const { port, send, next, nextPolls, client, received } = await startWatching(
    t,
    ADAPTER_EVENTS.map((name) => `com.apama.adapters.${name}`),
  );
  const parts = (generation) => ({
    transports: transport('link.mjs', { generation }, 'link'),
    codecs: codec('NullCodec'),
    events: [],
    sinks: [port],
    sources: [{ port, channels: 'IN' }],
  });
  const adapter = await startAdapter(t, parts(1), { files: { 'link.mjs': LINK } });
  const up = (generation) =>
    `AdapterUp("A",0,{"status":"OK"},{"CONNECTION":"${generation}","VERSION":"2","status":"OK"})`;

  await send(register('A', 'NullCodec', 'link', '2'));
  assert.deepEqual(await next(2), [up(1), 'ConnectionOpened("A","","1")']);
  await adapter.reload(parts(2));
  await nextPolls();
  assert.deepEqual(await next(3), [up(2), 'ConnectionClosed("A","","1")', 'ConnectionOpened("A","","2")']);

  await send(register('A', 'NullCodec', 'other'), register('B', 'NullCodec', 'link', '3'), register('C', 'X', 'link'));
  const [inUse, ...errors] = await next(3);
  assert.match(inUse, /^AdapterError\("A","The name is in use/);
  assert.deepEqual(errors, [
    'AdapterError("B","The transport has the VERSION 2, not 3")',
    'AdapterError("C","The adapter has no codec X")',
  ]);

  // One registration of two is left.
  await send(deregister('C'), register('A', 'NullCodec', 'link', '2'), deregister('A'));
  assert.deepEqual(await next(1), [up(2)]);
  await adapter.reaches({ numUnmappedUpstream: 0, numRejectedUpstream: 0 });
  await adapter.request('shutdown');
  await adapter.ended;
  await nextPolls(6);
  assert.deepEqual(await next(2), [
    'ConnectionClosed("A","","2")',
    'AdapterError("A","No adapter with the transport link answers on the channel \\"IN\\"")',
  ]);

  await startAdapter(t, parts(3), { files: { 'link.mjs': LINK } });
  await nextPolls();
  assert.deepEqual(await next(2), [up(3), 'ConnectionOpened("A","","3")']);
  await send(deregister('A'));
  await client.subscribe((events) => received.push(...events), { channels: ['IN', 'out'] });
  await nextPolls(6);
  await client.flush();
  assert.deepEqual(received, []);
});

test("the File adapter's status follows its files, and the adapter itself", async (t) => {
  const correlator = await startWatching(t, ['com.apama.statusreport.Status', 'com.apama.file.FileHandle']);
  const { send, next, nextPolls, client, received } = correlator;
  const adapter = await startFileAdapter(t, correlator);
  const subscription = (verb, service = 'FILE') => `com.apama.statusreport.${verb}Status("${service}","","","")`;
  const status = (rest) => `Status("FILE","Adapter","","${TRANSPORT}",${rest})`;
  const connected = (count) => status(`"OK",["Connected"],true,{"openFiles":"${count}"}`);
  const ask = (request, name) => client.inject(onload(`send com.apama.file.${request} to "FILE";`, name));

  await send(subscription('Subscribe', 'FIX'), subscription('Subscribe'));
  assert.deepEqual(await next(1), [connected(0)]);
  await ask(`OpenFileForWriting("${TRANSPORT}",1,"JNullCodec","out.txt",false,new dictionary<string,string>)`, 'Open');
  const [handle, opened] = await next(2);
  assert.equal(opened, connected(1));
  // A poll that agrees with what is known changes nothing.
  await nextPolls();
  await send(subscription('Subscribe'), subscription('Unsubscribe'));
  assert.deepEqual(await next(1), [connected(1)]);
  await ask(`CloseFile("${TRANSPORT}",2,${/(\d+)\)$/.exec(handle)[1]})`, 'Close');
  assert.deepEqual(await next(1), [connected(0)]);

  await adapter.request('suspend');
  await nextPolls(4);
  assert.match((await next(1))[0], /"No adapter with .*",\["Disconnected"\],false,/);
  await adapter.request('resume');
  assert.deepEqual(await next(1), [connected(0)]);
  await send(subscription('Unsubscribe'));
  await adapter.request('suspend');
  await nextPolls(6);
  await client.flush();
  assert.deepEqual(received, []);
});
