import { randomBytes } from 'node:crypto';
import type { ConnectionOptions } from 'node:tls';
import type { ConfigValue } from '../../../component/config/config-value.js';
import { maskEmbeddedSecrets } from '../../../component/config/secrets.js';
import { BOOLEAN, HOST_AND_PORT, NAME, oneOf, TEXT } from '../../../component/config/value-types.js';
import { given } from '../../config-values.js';
import { readTlsOptions } from '../tls-options.js';

export type ProtocolVersion = '5' | '3.1.1';

/** How long the broker keeps the subscriptions, and the messages for them. */
export type SessionSpan = 'connection' | 'run' | 'forever';

export interface Broker {
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly isEncrypted: boolean;
}

export interface Settings {
  readonly broker: Broker;
  readonly channelPrefix: string;
  readonly clientId: string;
  readonly isClientIdRandom: boolean;
  readonly sessionSpan: SessionSpan;
  /** To be tried in this order. */
  readonly versions: readonly ProtocolVersion[];
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly tls: ConnectionOptions;
}

const VERSIONS = ['5', '3.1.1'] as const;
const KEYS = [
  'brokerURL',
  'channelPrefix',
  'mqttClientId',
  'cleanSession',
  'mqttVersion',
  'authentication',
  'tlsAcceptUnrecognizedCertificates',
  'tlsCertificateAuthorityFile',
  'acceptUnrecognizedCertificates',
  'certificateAuthorityFile',
] as const;
const AUTHENTICATION_KEYS = ['username', 'password', 'certificateFile', 'privateKeyFile', 'certificatePassword'];

/** Undefined, or incomplete, after an error. */
export function readSettings(config: ConfigValue): Settings | undefined {
  const options = config.withKeys(KEYS);
  const authentication = options.get('authentication').withKeys(AUTHENTICATION_KEYS);
  const broker = readBroker(options.get('brokerURL'));
  const clientId = given(options.get('mqttClientId'), NAME);
  const username = given(authentication.get('username'), TEXT);
  const password = given(authentication.get('password'), TEXT);
  if (password !== undefined && username === undefined) authentication.get('password').error('needs a username');
  const version = given(options.get('mqttVersion'), oneOf(VERSIONS));
  const settings = {
    channelPrefix: options.get('channelPrefix').as(NAME) ?? 'mqtt:',
    // Every broker must accept 23 letters and digits.
    clientId: clientId ?? `weir${randomBytes(9).toString('hex')}`,
    isClientIdRandom: clientId === undefined,
    sessionSpan: readSessionSpan(options.get('cleanSession'), clientId),
    versions: version ? [version] : VERSIONS,
    username,
    password,
    tls: broker ? readTlsOptions(config, broker.isEncrypted ? undefined : 'brokerURL does not start with ssl://') : {},
  };
  return broker && { broker, ...settings };
}

function readBroker(value: ConfigValue): Broker | undefined {
  const expected = 'tcp://host:port, ssl://host:port or a host';
  const text = value.required({ expected, parse: (written) => written.trim() });
  if (text === undefined) return undefined;
  if (text.includes('@')) {
    value.error('cannot hold a user or a password; put them under authentication');
    return undefined;
  }
  const [, scheme = 'tcp', rest = ''] = /^(?:(tcp|mqtt|ssl|tls|mqtts):\/\/)?([^/]*)\/?$/i.exec(text) ?? [];
  const address = HOST_AND_PORT.parse(rest);
  if (!address || address.port === 0) {
    value.error(`must be ${expected}, not ${JSON.stringify(maskEmbeddedSecrets(text))}`);
    return undefined;
  }
  const isEncrypted = !/^(tcp|mqtt)$/i.test(scheme);
  const { host, port = isEncrypted ? 8883 : 1883 } = address;
  const url = `${isEncrypted ? 'ssl' : 'tcp'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return { url, host, port, isEncrypted };
}

function readSessionSpan(cleanSession: ConfigValue, clientId: string | undefined): SessionSpan {
  const isClean = given(cleanSession, BOOLEAN);
  if (isClean === undefined) return 'run';
  if (isClean) return 'connection';
  if (clientId !== undefined) return 'forever';
  cleanSession.notice('WARN', 'is false, but without an mqttClientId the session ends when the correlator does');
  return 'run';
}
