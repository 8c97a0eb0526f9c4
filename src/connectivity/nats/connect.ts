import { once } from 'node:events';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkServerIdentity, type ConnectionOptions as TlsOptions } from 'node:tls';
import { connect, jwtAuthenticator, type ConnectionOptions, type NatsConnection } from '@nats-io/transport-node';
import { describeSystemError } from '../../component/problem.js';
import type { Logging } from '../plugin.js';
import { isHeldToLoopback, whyOutOfReach } from '../transports/loopback.js';
import type { NatsLogin, NatsSettings } from './settings.js';

const CONNECT_TIMEOUT_MS = 10_000;
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
const RECONNECT_WAIT_MS = 250;
/** A server that leaves two pings unanswered counts as lost. */
const PING_INTERVAL_MS = 10_000;

export interface NatsUser {
  /** What the server's monitoring calls the connection. */
  readonly name: string;
  readonly log: Logging['log'];
  /** Ends the attempts at a first connection. */
  readonly signal?: AbortSignal;
  /** What has not been answered by now may or may not have arrived. The client drops what is published meanwhile. */
  readonly lost?: () => void;
  /** Subscriptions have been renewed. */
  readonly regained?: () => void;
}

/**
 * Tries until it is connected, and the connection then mends itself until the caller closes it. Undefined if the signal
 * came first, or if no server may be reached.
 */
export async function connectToNats(settings: NatsSettings, user: NatsUser): Promise<NatsConnection | undefined> {
  const servers = settings.servers.filter(({ host, url }) => {
    const ban = whyOutOfReach(host);
    if (ban !== undefined) user.log('WARN', `Will not connect to the NATS server ${url}: ${ban}`);
    return ban === undefined;
  });
  if (servers.length === 0) return undefined;
  const options = clientOptions({ ...settings, servers }, user.name);
  const { signal = new AbortController().signal } = user;
  const stopped = once(signal, 'abort').then(() => undefined);
  const urls = servers.map(({ url }) => url).join(', ');
  let loggedCause: string | undefined;
  for (let delayMs = FIRST_RETRY_MS; !signal.aborted; delayMs = Math.min(delayMs * 2, LONGEST_RETRY_MS)) {
    const attempt = connect(options);
    try {
      const connection = await Promise.race([attempt, stopped]);
      if (connection) void watch(connection, user);
      else attempt.then((late) => late.close()).catch(() => undefined);
      return connection;
    } catch (error) {
      const cause = describeNatsError(error);
      user.log(
        cause === loggedCause ? 'DEBUG' : 'WARN',
        `Cannot connect to NATS at ${urls}, will keep trying: ${cause}`,
      );
      loggedCause = cause;
    }
    await sleep(delayMs, undefined, { signal }).catch(() => undefined);
  }
  return undefined;
}

export function describeNatsError(error: unknown): string {
  // OpenSSL gives a `reason`.
  return (error as { reason?: string }).reason ?? describeSystemError(error);
}

function clientOptions(settings: NatsSettings, name: string): ConnectionOptions {
  return {
    name,
    servers: settings.servers.map(({ url }) => url),
    ...loginOptions(settings.login),
    // The client hands all of these to Node.
    tls:
      settings.tls && ({ ...settings.tls, checkServerIdentity: identityCheck(settings) } as ConnectionOptions['tls']),
    timeout: CONNECT_TIMEOUT_MS,
    pingInterval: PING_INTERVAL_MS,
    maxReconnectAttempts: -1,
    reconnectTimeWait: RECONNECT_WAIT_MS,
    ignoreAuthErrorAbort: true,
    ignoreClusterUpdates: isHeldToLoopback(),
    // Otherwise each request captures a stack trace.
    noAsyncTraces: true,
  };
}

function loginOptions(login: NatsLogin): ConnectionOptions {
  if (login.kind === 'password') return { user: login.username, pass: login.password };
  if (login.kind === 'token') return { token: login.token };
  return login.kind === 'credentials' ? { authenticator: jwtAuthenticator(login.jwt, Buffer.from(login.seed)) } : {};
}

/** The client does not tell Node which IP address it dialled, and Node then expects a certificate for `localhost`. */
function identityCheck({ servers }: NatsSettings): TlsOptions['checkServerIdentity'] {
  const unnamed = servers.map(({ host }) => host).filter((host) => isIP(host) !== 0 || /^localhost$/i.test(host));
  return (name, certificate) => {
    const hosts = name === 'localhost' && unnamed.length > 0 ? unnamed : [name];
    const faults = hosts.map((host) => checkServerIdentity(host, certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
}

async function watch(connection: NatsConnection, { log, lost, regained }: NatsUser): Promise<void> {
  let loggedError: string | undefined;
  log('INFO', `Connected to the NATS server ${connection.getServer()}`);
  for await (const status of connection.status()) {
    if (status.type === 'disconnect') {
      log('WARN', `Lost the connection to the NATS server ${status.server}, will keep trying`);
      lost?.();
    } else if (status.type === 'reconnect') {
      loggedError = undefined;
      log('INFO', `Connected again to the NATS server ${status.server}`);
      regained?.();
    } else if (status.type === 'error') {
      const { message } = status.error;
      log(message === loggedError ? 'DEBUG' : 'WARN', `The NATS server reports: ${message}`);
      loggedError = message;
    }
  }
}
