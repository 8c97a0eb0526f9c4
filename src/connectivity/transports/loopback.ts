// WEIR_LOOPBACK_ONLY lets a configuration be tried unchanged, without its transports reaching the network.
import { BlockList, isIP } from 'node:net';
import { BOOLEAN } from '../../component/config/value-types.js';

const VARIABLE = 'WEIR_LOOPBACK_ONLY';

/** Anything but a clear no turns it on, so that a typing mistake opens nothing. */
export function isHeldToLoopback(): boolean {
  const value = process.env[VARIABLE] ?? '';
  return value !== '' && value !== '0' && BOOLEAN.parse(value) !== false;
}

/** Where to listen in place of `host`. */
export function listeningHost(host: string): string {
  return isHeldToLoopback() && !isLoopback(host) ? '127.0.0.1' : host;
}

/** Why a transport may not connect to `host`, if it may not. */
export function whyOutOfReach(host: string): string | undefined {
  return isHeldToLoopback() && !isLoopback(host) ? `${host} is not loopback, and ${VARIABLE} is set` : undefined;
}

function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = isIP(address);
  if (family === 0) return address.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(address, family === 4 ? 'ipv4' : 'ipv6');
}
