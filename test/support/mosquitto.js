// Runs a real mosquitto on a free loopback port, and a correlator that is connected to it.
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { brokerFiles, startBrokerCorrelator } from './brokers.js';
import { folderWith } from './cli.js';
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

const MQTT = { name: 'mqtt', plugin: { libraryName: 'connectivity-mqtt', class: 'MQTTTransport' } };

export const mqttFiles = (...args) => brokerFiles(MQTT, ...args);
export const startMqttCorrelator = (test, ...args) => startBrokerCorrelator(test, MQTT, ...args);
