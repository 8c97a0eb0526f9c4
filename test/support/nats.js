// Runs a real nats-server with JetStream on a free loopback port.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { folderWith } from './cli.js';
import { eventually } from './correlator.js';
import { freePort, needing, serverProcess } from './programs.js';

/** The options of a test that needs the server. */
export const NEEDS_NATS = needing('nats-server');

/**
 * It is not started. `lines` go into its configuration file. It keeps its port and its store through `stop(signal)`,
 * `start()` and `restart(signal)`; `pause()` and `resume()` freeze and thaw it.
 */
export async function natsServer(scope, lines = [], files = {}) {
  const [cwd, port] = [folderWith(files), await freePort()];
  const common = [`listen: "127.0.0.1:${port}"`, `jetstream { store_dir: ${JSON.stringify(join(cwd, 'store'))} }`];
  writeFileSync(join(cwd, 'nats.conf'), [...common, ...lines, ''].join('\n'));
  const url = `nats://127.0.0.1:${port}`;
  return {
    ...serverProcess(scope, ['nats-server', '-c', 'nats.conf'], { cwd, ready: /Server is ready/ }),
    cwd,
    port,
    url,
    /** Another client, which reconnects. */
    async client(options = {}) {
      const connection = await connect({ servers: url, maxReconnectAttempts: -1, reconnectTimeWait: 50, ...options });
      scope.after(() => connection.close());
      return { connection, js: jetstream(connection), manager: await jetstreamManager(connection) };
    },
  };
}

export const startNats = async (...args) => (await natsServer(...args)).start();

/** A NATS cluster that has chosen its leader. Each server is named `s` and the port of its route. */
export async function startThreeServers(scope) {
  const routes = [await freePort(), await freePort(), await freePort()];
  const peers = routes.map((port) => `"nats://127.0.0.1:${port}"`).join();
  const servers = [];
  for (const port of routes) {
    const lines = [`server_name: s${port}`, `cluster { name: c, listen: "127.0.0.1:${port}", routes: [${peers}] }`];
    servers.push(await (await natsServer(scope, lines)).start());
  }
  await eventually(() => servers.some((server) => /new JetStream cluster metadata leader/.test(server.log())));
  return { servers, routes };
}
