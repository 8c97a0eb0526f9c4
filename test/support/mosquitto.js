// Runs a real mosquitto on a free loopback port, and a correlator that is connected to it.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { folderWith } from './cli.js';
import { eventually, gather, startCorrelator } from './correlator.js';
import { freePort, listening, needing, serverProcess } from './programs.js';

export { needing };

/** It is not started. `lines` go into its configuration file, after the listener. */
export async function mosquitto(test, lines = [], files = {}) {
  const [cwd, port] = [folderWith(files), await freePort()];
  const anonymous = lines.some((line) => line.startsWith('password_file')) ? [] : ['allow_anonymous true'];
  // Started by root, it would become another user, who cannot read the folder.
  const common = [`user ${userInfo().username}`, 'max_queued_messages 0', 'set_tcp_nodelay true', ...anonymous];
  writeFileSync(join(cwd, 'mosquitto.conf'), [...common, `listener ${port} 127.0.0.1`, ...lines, ''].join('\n'));
  return {
    ...serverProcess(test, ['mosquitto', '-c', 'mosquitto.conf'], { cwd, ready: /version \S+ running/ }),
    cwd,
    port,
    url: `tcp://127.0.0.1:${port}`,
    /** Another client, which reconnects. `received` gathers `topic payload` for the `filters`. */
    async client(filters = [], options = {}) {
      const settings = { host: '127.0.0.1', port, clean: false, reconnectPeriod: 50, ...options };
      const client = await connectAsync({ clientId: `other${Math.random()}`, ...settings });
      test.after(() => client.end(true));
      const received = [];
      client.on('error', () => undefined).on('message', (topic, payload) => received.push(`${topic} ${payload}`));
      for (const filter of filters) await client.subscribeAsync(filter, { qos: 1 });
      const publish = (topic, payload, more) => client.publishAsync(topic, payload, { qos: 1, ...more });
      return { received, publish, hadSession: client.connackPacket.sessionPresent };
    },
  };
}

export const startMosquitto = async (...args) => (await mosquitto(...args)).start();

/** A stretch of network before the broker, which can be cut. With `refusesMqtt5` it answers as an old broker would. */
export async function startLine(test, broker, { refusesMqtt5 = false } = {}) {
  const sockets = new Set();
  let isCut = false;
  const server = createServer({ noDelay: true }, (near) => {
    sockets.add(near.on('error', () => undefined));
    if (isCut) return near.destroy();
    near.once('data', (hello) => {
      if (refusesMqtt5 && hello.includes('MQTT\x05')) return near.end(Uint8Array.of(0x20, 2, 0, 1));
      const far = connect({ host: '127.0.0.1', port: broker.port, noDelay: true });
      sockets.add(far.on('error', () => near.destroy()));
      far.write(hello);
      near.pipe(far).pipe(near);
    });
  });
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
    sockets.clear();
  };
  test.after(() => server.close(cut()));
  return { url: `tcp://127.0.0.1:${await listening(server)}`, cut, mend: () => (isCut = false) };
}

/**
 * `Listen` and `Leave` start and end a monitor instance, which reports each `Note` as `Heard` on the channel `out`.
 * `Say` sends notes, and whatever comes on `mqtt:in` of a `Relay` goes on to `mqtt:relayed`.
 */
const PROGRAM = `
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
    monitor.subscribe("mqtt:in");
    on all Note() as note { send Note(note.text + padding) to "mqtt:relayed"; }
  }
}`;

/** The files of a correlator whose messages are events as text. JSON is YAML too. */
export function mqttFiles(managerConfig, { chain = ['stringCodec', 'broker'] } = {}) {
  const monitors = ['ConnectivityPluginsControl.mon', 'ConnectivityPlugins.mon'];
  const config = {
    includes: ['${APAMA_HOME}/connectivity/bundles/standard-codecs.yaml'],
    correlator: {
      initialization: { list: [...monitors.map((name) => `\${APAMA_HOME}/monitors/${name}`), 'main.mon'] },
    },
    connectivityPlugins: { broker: { libraryName: 'connectivity-mqtt', class: 'MQTTTransport' } },
    dynamicChainManagers: { mq: { transport: 'broker', managerConfig } },
    dynamicChains: { notes: [{ 'apama.eventString': { suppressLoopback: true } }, ...chain] },
  };
  return { 'main.mon': PROGRAM, 'mqtt.yaml': JSON.stringify(config, null, 1) };
}

export async function startMqttCorrelator(
  test,
  managerConfig,
  { isReady = true, files, args = [], env, ...options } = {},
) {
  const correlator = await startCorrelator(test, ['--config', 'mqtt.yaml', ...args], {
    files: { ...mqttFiles(managerConfig, options), ...files },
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
