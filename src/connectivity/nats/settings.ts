// How to reach a NATS cluster. This module does not load the client.
import type { ConnectionOptions } from 'node:tls';
import { readConfigText } from '../../component/config/config-text.js';
import type { ConfigValue } from '../../component/config/config-value.js';
import { existingPath } from '../../component/config/named-path.js';
import { maskEmbeddedSecrets } from '../../component/config/secrets.js';
import { HOST_AND_PORT, TEXT } from '../../component/config/value-types.js';
import { problemOf } from '../../component/problem.js';
import { given } from '../config-values.js';
import { readTlsOptions } from '../transports/tls-options.js';

export interface NatsServer {
  /** Holds no secret. */
  readonly url: string;
  readonly host: string;
  readonly isEncrypted: boolean;
}

export type NatsLogin =
  | { readonly kind: 'none' }
  | { readonly kind: 'password'; readonly username: string; readonly password: string | undefined }
  | { readonly kind: 'token'; readonly token: string }
  | { readonly kind: 'credentials'; readonly jwt: string; readonly seed: string };

export interface NatsSettings {
  readonly servers: readonly NatsServer[];
  readonly login: NatsLogin;
  /** Undefined unless TLS is demanded. */
  readonly tls: ConnectionOptions | undefined;
}

/** For the caller's `withKeys`, beside its own. */
export const NATS_KEYS = [
  'servers',
  'authentication',
  'tlsAcceptUnrecognizedCertificates',
  'tlsCertificateAuthorityFile',
] as const;

const LOGIN_KEYS = ['username', 'token', 'credentialsFile'] as const;
const AUTHENTICATION_KEYS = [...LOGIN_KEYS, 'password', 'certificateFile', 'privateKeyFile', 'certificatePassword'];
const SERVER_FORM = 'nats://host:port, tls://host:port or a host';
const DEFAULT_PORT = 4222;

/** Reads the `NATS_KEYS` of a map, and leaves its other keys to the caller. Undefined, or incomplete, after an error. */
export function readNatsSettings(config: ConfigValue): NatsSettings | undefined {
  const login = readLogin(config.get('authentication'));
  const servers = readServers(config.get('servers'));
  if (!servers) return undefined;
  const isEncrypted = servers.some((server) => server.isEncrypted);
  const tls = readTlsOptions(config, isEncrypted ? undefined : 'the servers do not start with tls://');
  return { servers, login, tls: isEncrypted ? tls : undefined };
}

/** A list, or one text with commas, which a property can hold. */
function readServers(value: ConfigValue): NatsServer[] | undefined {
  if (value.isEmpty) value.error(`is missing; it must be ${SERVER_FORM}, or a list of them`);
  const found = (value.isEmpty ? [] : value.items()).flatMap((item) => {
    const text = item.required({ expected: SERVER_FORM, parse: (written) => written });
    if (!text?.includes('@')) return text?.split(',').map((part) => readServer(part.trim(), item)) ?? [undefined];
    item.error('cannot hold a user, a password or a token; put them under authentication');
    return [undefined];
  });
  const servers = found.filter((server) => server !== undefined);
  if (servers.length === 0 || servers.length < found.length) return undefined;
  if (new Set(servers.map((server) => server.isEncrypted)).size === 1) return servers;
  value.error('must all start with tls://, or none of them');
  return undefined;
}

function readServer(text: string, source: ConfigValue): NatsServer | undefined {
  const [, scheme = 'nats', rest = ''] = /^(?:(nats|tls):\/\/)?([^/]*)\/?$/i.exec(text) ?? [];
  const address = HOST_AND_PORT.parse(rest);
  if (!address || address.port === 0) {
    source.error(`must be ${SERVER_FORM}, not ${JSON.stringify(maskEmbeddedSecrets(text))}`);
    return undefined;
  }
  const { host, port = DEFAULT_PORT } = address;
  const url = `${scheme.toLowerCase()}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return { url, host, isEncrypted: url.startsWith('tls') };
}

function readLogin(authentication: ConfigValue): NatsLogin {
  const options = authentication.withKeys(AUTHENTICATION_KEYS);
  const [first, ...others] = LOGIN_KEYS.filter((key) => !options.get(key).isEmpty);
  for (const other of others) options.get(other).error(`cannot be given together with ${first}`);
  const username = given(options.get('username'), TEXT);
  const password = given(options.get('password'), TEXT);
  if (username !== undefined) return { kind: 'password', username, password };
  if (password !== undefined) options.get('password').error('needs a username');
  const token = given(options.get('token'), TEXT);
  if (token !== undefined) return { kind: 'token', token };
  return (first === 'credentialsFile' ? readCredentials(options.get(first)) : undefined) ?? { kind: 'none' };
}

/** The client's own reader takes neither CRLF nor a file without its last newline, and fails only when it connects. */
function readCredentials(option: ConfigValue): NatsLogin | undefined {
  const path = existingPath(option);
  if (path === undefined) return undefined;
  try {
    const text = readConfigText(path, { report: () => undefined });
    const jwt = /BEGIN NATS USER JWT-+\s+([\w-]+\.[\w-]+\.[\w-]+)\s/.exec(text)?.[1];
    const seed = /BEGIN USER NKEY SEED-+\s+(SU[A-Z2-7]{56})\s/.exec(text)?.[1];
    if (jwt !== undefined && seed !== undefined) return { kind: 'credentials', jwt, seed };
    option.error(`names ${path}, which has no ${jwt === undefined ? 'NATS USER JWT' : 'USER NKEY SEED'}`);
  } catch (error) {
    option.error(`names ${path}, which ${problemOf(error).message}`);
  }
  return undefined;
}
