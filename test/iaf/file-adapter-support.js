// A real correlator with the File adapter's monitors, and a real adapter made from the shipped template.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, gather, startCorrelator } from '../support/correlator.js';
import { HOME } from '../support/projects.js';
import { startAdapter } from './support.js';

export const TRANSPORT = 'JMultiFileTransport';

const MONITORS = ['IAFStatusManager', '../../monitors/StatusSupport', 'FileEvents', 'FileStatusManager'];
const shipped = (path) => readFileSync(join(HOME, 'adapters', path), 'utf8');

/** File.xml.dist, filled in, with other values for `properties`. */
export function fileConfig(port, properties = {}) {
  return shipped('config/File.xml.dist')
    .replaceAll('@CORRELATOR_HOST@', '127.0.0.1')
    .replaceAll('@CORRELATOR_PORT@', port)
    .replace(/name="(\w+)" value="(.*?)"/g, (_, name, value) => `name="${name}" value="${properties[name] ?? value}"`);
}

/** `received` gathers what the EPL sends to the channel `out`. */
export async function startWithMonitors(scope, epl, args, options) {
  const correlator = await startCorrelator(scope, args, options);
  const client = await correlator.connect();
  for (const name of MONITORS) await client.inject({ name, text: shipped(`monitors/${name}.mon`) });
  await client.inject(epl);
  const received = await gather(client, { channels: ['out'] });
  /** Removes and gives the first `count` that `isWanted`, once they have come. */
  async function take(count, isWanted = () => true) {
    await eventually(
      () => received.filter(isWanted).length >= count,
      () => `${count} events in:\n${received.slice(-50).join('\n')}\n${correlator.log()}`,
    );
    const [taken, all] = [[], received.splice(0)];
    for (const text of all) (taken.length < count && isWanted(text) ? taken : received).push(text);
    return taken;
  }
  return { ...correlator, client, received, take };
}

export function startFileAdapter(scope, correlator, properties, options) {
  return startAdapter(scope, fileConfig(correlator.port, properties), options);
}

/** EPL that sends each event of these types on to the channel `out`. */
export const reporting = (...types) =>
  types.map((type) => `on all ${type}() as seen { send seen to "out"; }`).join('\n');
