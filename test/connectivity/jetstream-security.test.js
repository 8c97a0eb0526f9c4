import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nkeys } from '@nats-io/transport-node';
import { certificates } from '../support/certificates.js';
import { eventually } from '../support/correlator.js';
import { LOOPBACK_ONLY } from '../support/http-server.js';
import { startJetStreamCorrelator, STREAMS } from '../support/jetstream.js';
import { natsServer, NEEDS_NATS, startNats } from '../support/nats.js';
import { needing } from '../support/programs.js';

const TLS = needing('nats-server', 'openssl');

async function assertRoundTrip(t, server, config, files) {
  const correlator = await startJetStreamCorrelator(t, server, { streams: STREAMS, ...config }, { files });
  await correlator.send('Listen("jetstream:in")', 'Say("jetstream:in","hello")');
  await eventually(() => correlator.heard.length > 0, correlator.log);
  assert.deepEqual(correlator.heard, ['Heard("jetstream:in","hello")']);
  assert.doesNotMatch(correlator.log(), /hush/);
}

async function assertRefused(t, server, config, files, cause) {
  const correlator = await startJetStreamCorrelator(t, server, config, { files });
  assert.match((await correlator.logged(/WARN .*Cannot connect to NATS .*\n/))[0], cause);
  await correlator.reaches({ status: 'STARTING' });
  assert.doesNotMatch(correlator.log(), /hush/);
}

async function secureServer(t, name, more = '') {
  const tls = `tls { ca_file: ca.crt, cert_file: ${name}.crt, key_file: ${name}.key, timeout: 30 ${more} }`;
  return { url: `tls://127.0.0.1:${(await startNats(t, [tls], certificates())).port}` };
}

test('a password or a token is sent, a wrong one is reported, and neither is logged', NEEDS_NATS, async (t) => {
  const withUser = await startNats(t, ['authorization { user: ops, password: "007 hush", timeout: 30 }']);
  await assertRoundTrip(t, withUser, { authentication: { username: 'ops', password: '007 hush' } });
  await assertRefused(t, withUser, { authentication: { username: 'ops', password: 'hush' } }, {}, /Authorization/);
  const withToken = await startNats(t, ['authorization { token: hush, timeout: 30 }']);
  await assertRoundTrip(t, withToken, { authentication: { token: 'hush' } });
});

test('a credentials file is read as people save it', NEEDS_NATS, async (t) => {
  const encoded = (bytes) => Buffer.from(bytes).toString('base64url');
  const jwt = (issuer, subject, nats) => {
    const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
    const signed = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims].map((part) => encoded(JSON.stringify(part))).join('.');
    return `${signed}.${encoded(issuer.sign(Buffer.from(signed)))}`;
  };
  const [operator, user] = [nkeys.createOperator(), nkeys.createUser()];
  const [system, account] = [nkeys.createAccount(), nkeys.createAccount()];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, imports: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const server = await startNats(t, [
    `operator: "${jwt(operator, operator, { type: 'operator' })}"`,
    `system_account: ${system.getPublicKey()}`,
    'resolver: MEMORY',
    'resolver_preload {',
    `${system.getPublicKey()}: "${jwt(operator, system, { type: 'account', limits: { ...unlimited, conn: -1 } })}"`,
    `${account.getPublicKey()}: "${jwt(operator, account, { type: 'account', limits })}"`,
    '}',
  ]);
  const block = (name, text) => `-----BEGIN ${name}-----\r\n${text}\r\n------END ${name}------`;
  const blocks = [
    block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })),
    block('USER NKEY SEED', Buffer.from(user.getSeed())),
  ];
  const files = { 'user.creds': Buffer.from(`\uFEFF${blocks.join('\r\n\r\n')}`, 'utf16le') };
  await assertRoundTrip(t, server, { authentication: { credentialsFile: 'user.creds' } }, files);
  await assertRefused(t, server, {}, {}, /Authorization/);
});

test('the server must have a certificate of the authority, for its own address', TLS, async (t) => {
  const [files, trusting] = [certificates(), { tlsCertificateAuthorityFile: 'ca.crt' }];
  const server = await secureServer(t, 'server');
  await assertRoundTrip(t, server, trusting, files);
  await assertRefused(t, server, {}, files, /unable to verify|self.signed/);
  await assertRefused(t, await secureServer(t, 'misnamed'), trusting, files, /not in the cert's list/);
  await assertRefused(t, { url: `tls://127.0.0.1:${(await startNats(t)).port}` }, {}, {}, /does not support 'tls'/);
  await assertRoundTrip(t, await secureServer(t, 'stranger'), { tlsAcceptUnrecognizedCertificates: true });
});

test('a client certificate is shown', TLS, async (t) => {
  const server = await secureServer(t, 'server', ', verify: true');
  const authentication = { certificateFile: 'client.crt', privateKeyFile: 'client.key', certificatePassword: 'sesame' };
  await assertRoundTrip(t, server, { tlsCertificateAuthorityFile: 'ca.crt', authentication }, certificates());
});

// 0.0.0.0 does not count as loopback, yet without the switch it would lead only to this test's own port.
test('WEIR_LOOPBACK_ONLY holds JetStream to loopback', async (t) => {
  const url = `0.0.0.0:${(await natsServer(t)).port}`;
  const correlator = await startJetStreamCorrelator(t, { url }, {}, { env: LOOPBACK_ONLY });
  await correlator.logged(/Will not connect to the NATS server \S+: 0\.0\.0\.0 is not loopback/);
  correlator.child.kill();
  assert.equal(await correlator.ended, 0);
  assert.doesNotMatch(correlator.log(), /Cannot connect/);
});
