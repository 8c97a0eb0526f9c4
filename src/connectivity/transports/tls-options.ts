import { createSecureContext, type ConnectionOptions } from 'node:tls';
import { readConfigText } from '../../component/config/config-text.js';
import type { ConfigValue } from '../../component/config/config-value.js';
import { existingPath } from '../../component/config/named-path.js';
import { BOOLEAN, TEXT } from '../../component/config/value-types.js';
import { problemOf } from '../../component/problem.js';
import { readCertificates } from './certificate-file.js';

/** From a broker's settings, in which a blank option is one that is not used. `whyPlain` if TLS is not asked for. */
export function readTlsOptions(config: ConfigValue, whyPlain: string | undefined): ConnectionOptions {
  const either = (name: string, oldName: string): ConfigValue => {
    const [value, old] = [config.get(name), config.get(oldName)];
    if (!value.isEmpty && !old.isEmpty) old.error(`is the older name of ${name}; give only one of them`);
    return value.isEmpty ? old : value;
  };
  const acceptance = either('tlsAcceptUnrecognizedCertificates', 'acceptUnrecognizedCertificates');
  const rejectUnauthorized = acceptance.isEmpty || !acceptance.as(BOOLEAN);
  const authority = either('tlsCertificateAuthorityFile', 'certificateAuthorityFile');
  const authentication = config.get('authentication');
  const [certificate, key] = [authentication.get('certificateFile'), authentication.get('privateKeyFile')];
  if (whyPlain !== undefined) {
    for (const file of [authority, certificate, key]) {
      if (!file.isEmpty) file.notice('WARN', `is not used, since ${whyPlain}`);
    }
    return {};
  }
  if (certificate.isEmpty && !key.isEmpty) key.error('needs a certificateFile');
  const ca = authority.isEmpty ? undefined : readCertificates(authority);
  const cert = certificate.isEmpty ? undefined : readCertificates(certificate)?.join('');
  const keyFile = key.isEmpty ? certificate : key;
  const passphrase = authentication.get('certificatePassword').as(TEXT);
  const identity = cert === undefined ? {} : { cert, key: readPrivateKey(keyFile), passphrase };
  try {
    return { secureContext: createSecureContext({ ca, ...identity }), rejectUnauthorized };
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    keyFile.error(`must hold the key of the certificate, and certificatePassword must open it: ${reason ?? message}`);
    return {};
  }
}

function readPrivateKey(option: ConfigValue): string | undefined {
  const path = existingPath(option);
  if (path === undefined) return undefined;
  try {
    const text = readConfigText(path, { report: () => undefined });
    if (/-----BEGIN [A-Z ]*PRIVATE KEY-----/.test(text)) return text;
    option.error(`names ${path}, which has no private key in PEM form`);
  } catch (error) {
    option.error(`names ${path}, which ${problemOf(error).message}`);
  }
  return undefined;
}
