import { availableParallelism, cpus, machine, release, totalmem, type } from 'node:os';
import type { ComponentIdentity } from '../../engine/management-host.js';
import type { AccessSettings } from '../management/access.js';
import { shownArguments } from '../management/process-documents.js';
import { userName } from '../process-facts.js';
import { WEIR_VERSION } from '../version.js';

/** The lines with which a log starts, worded as log analysers expect. `title` is such as `Correlator`. */
export function startupBlock(
  title: string,
  { name, hostname, physicalId, logicalId }: ComponentIdentity,
  settings: Readonly<Record<string, string | number>>,
): string[] {
  const memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const utcTime = new Date().toISOString().slice(0, 19).replace('T', ' ');
  return [
    `${title}, version ${WEIR_VERSION} (build Weir on Node ${process.version}), started.`,
    `Running on host '${hostname}' as user '${userName()}'.`,
    `Running on platform '${type()} ${release()} ${machine()}'.`,
    `Running on CPU '${cpus()[0]?.model ?? 'unknown'}'.`,
    `Running with process Id ${process.pid}.`,
    `Running with ${(memoryBytes / 2 ** 20).toFixed(2)}MB of available memory.`,
    `There are ${availableParallelism()} CPU(s)`,
    `${title} command line: ${shownArguments().join(' ')}`,
    `Current Working Directory: ${process.cwd()}`,
    `Current UTC time: ${utcTime}, local timezone: ${Intl.DateTimeFormat().resolvedOptions().timeZone}`,
    ...Object.entries(settings).map(([key, value]) => `${key.padEnd(40)} = ${value}`),
    `Component ID: ${name} (${title.toLowerCase()}/${physicalId}/${logicalId})`,
    `${title}, version ${WEIR_VERSION}, running`,
  ];
}

/** The settings of a port, for that block. */
export function describeAccess(
  { bindAddresses, allowedClients }: AccessSettings,
  port: number,
): Record<string, string | number> {
  return {
    port,
    'bind address':
      bindAddresses.map((address) => `${address.host}:${address.port || port}`).join(', ') || 'loopback only',
    'allowed clients': allowedClients.join(', ') || 'all',
  };
}
