// A correlator that is connected to a broker. A transport is its plug-in's declaration, and the `name` of its channels.
import assert from 'node:assert/strict';
import { eventually, gather, startCorrelator } from './correlator.js';

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const numberIn = (text) => Number(/"(\d+) *"\)$/.exec(text)[1]);

export async function stop(correlator) {
  correlator.child.kill('SIGTERM');
  assert.equal(await correlator.ended, 0);
}

/**
 * `Listen` and `Leave` start and end a monitor instance, which reports each `Note` as `Heard` on the channel `out`.
 * `Say` sends notes, and whatever comes on the broker's `in` goes on to its `relayed` once there is a `Relay`.
 */
const program = (prefix) => `
event Note { string text; }
event Heard { string channel; string text; }
event Listen { string channel; }
event Leave { string channel; }
event Say { string channel; string text; }
event Relay { integer padding; }
event Ready {}
monitor Main {
  action onload() {
    on Ready() { com.softwareag.connectivity.ConnectivityPlugins.onApplicationInitialized(); }
    on all Listen() as request { spawn listen(request.channel) to context(request.channel, true); }
    on all Say() as request { send Note(request.text) to request.channel; }
    on Relay() as request { spawn relay(request.padding) to context("relay"); }
  }
  action listen(string channel) {
    monitor.subscribe(channel);
    on all Note() as note { send Heard(channel, note.text) to "out"; }
    on Leave(channel) { die; }
  }
  action relay(integer size) {
    string padding := " ";
    while padding.length() < size { padding := padding + padding; }
    monitor.subscribe("${prefix}:in");
    on all Note() as note { send Note(note.text + padding) to "${prefix}:relayed"; }
  }
}`;

/** The files of a correlator whose messages are events as text. JSON is YAML too. */
export function brokerFiles({ name, plugin }, managerConfig, { chain = ['stringCodec', 'broker'] } = {}) {
  const monitors = ['ConnectivityPluginsControl.mon', 'ConnectivityPlugins.mon'];
  const config = {
    includes: ['${APAMA_HOME}/connectivity/bundles/standard-codecs.yaml'],
    correlator: {
      initialization: { list: [...monitors.map((file) => `\${APAMA_HOME}/monitors/${file}`), 'main.mon'] },
    },
    connectivityPlugins: { broker: plugin },
    dynamicChainManagers: { mq: { transport: 'broker', managerConfig } },
    dynamicChains: { notes: [{ 'apama.eventString': { suppressLoopback: true } }, ...chain] },
  };
  return { 'main.mon': program(name), [`${name}.yaml`]: JSON.stringify(config, null, 1) };
}

export async function startBrokerCorrelator(
  test,
  transport,
  managerConfig,
  { isReady = true, files, args = [], env, ...options } = {},
) {
  const correlator = await startCorrelator(test, ['--config', `${transport.name}.yaml`, ...args], {
    files: { ...brokerFiles(transport, managerConfig, options), ...files },
    env,
  });
  await correlator.logged(/Added monitor Main/);
  const client = await correlator.connect();
  // A test may have stopped the correlator before its last events were acknowledged.
  test.after(() => client.close().catch((error) => assert.equal(error.name, 'ConnectionError')));
  const heard = await gather(client, { channels: ['out'] });
  const send = (...events) => client.send(events);
  const status = async () => {
    const entries = Object.entries(await correlator.json('/correlator/status'));
    return Object.fromEntries(entries.map(([key, value]) => [key.replace('user-mq.', ''), String(value)]));
  };
  /** Waits until the manager's status has these values. */
  const reaches = async (wanted) => {
    let now;
    const holds = async () => (
      (now = await status()),
      Object.keys(wanted).every((key) => now[key] === `${wanted[key]}`)
    );
    await eventually(holds, () => `${JSON.stringify(wanted)} in ${JSON.stringify(now)}\n${correlator.log()}`);
  };
  if (isReady) await send('Ready()');
  return { ...correlator, heard, send, status, reaches };
}
