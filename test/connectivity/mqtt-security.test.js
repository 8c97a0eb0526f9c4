import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { certificates } from '../support/certificates.js';
import { folderWith, weir } from '../support/cli.js';
import { eventually } from '../support/correlator.js';
import { mqttFiles, needing, startMosquitto, startMqttCorrelator } from '../support/mosquitto.js';

const TLS = needing('mosquitto', 'openssl');

async function secureBroker(t, name, ...lines) {
  const files = ['cafile ca.crt', `certfile ${name}.crt`, `keyfile ${name}.key`];
  const { port } = await startMosquitto(t, [...files, ...lines], certificates());
  return `ssl://127.0.0.1:${port}`;
}

async function assertRoundTrip(t, config, files) {
  const correlator = await startMqttCorrelator(t, config, { files });
  await correlator.send('Listen("mqtt:a")');
  await correlator.reaches({ subscriptions: 1 });
  await correlator.send('Say("mqtt:a","hello")');
  await eventually(() => correlator.heard.length > 0);
  assert.deepEqual(correlator.heard, ['Heard("mqtt:a","hello")']);
}

async function assertRefused(t, config, files, cause) {
  const correlator = await startMqttCorrelator(t, config, { files });
  assert.match((await correlator.logged(/WARN .*Cannot connect to the MQTT broker .*\n/))[0], cause);
  await correlator.reaches({ status: 'STARTING' });
  return correlator.log();
}

test('the broker must have a certificate of the authority, for its own name', TLS, async (t) => {
  const [brokerURL, files] = [await secureBroker(t, 'server'), certificates()];
  await assertRoundTrip(t, { brokerURL, tlsCertificateAuthorityFile: 'ca.crt' }, files);
  await assertRefused(t, { brokerURL }, files, /self.signed certificate/);
  await assertRefused(t, { brokerURL, certificateAuthorityFile: 'stranger.crt' }, files, /self.signed certificate/);
  const misnamed = await secureBroker(t, 'misnamed');
  await assertRefused(t, { brokerURL: misnamed, certificateAuthorityFile: 'ca.crt' }, files, /not in the cert's list/);
});

test('any certificate is accepted on request, under either name of the option', TLS, async (t) => {
  const brokerURL = await secureBroker(t, 'stranger');
  await assertRoundTrip(t, { brokerURL, acceptUnrecognizedCertificates: true });
  await assertRoundTrip(t, { brokerURL, tlsAcceptUnrecognizedCertificates: 'TRUE' });
});

test('a client certificate has its key beside it or in the same file', TLS, async (t) => {
  const brokerURL = await secureBroker(t, 'server', 'require_certificate true');
  const both = (certificates()['client.key'] + certificates()['client.crt']).replaceAll('\n', '\r\n');
  const files = { ...certificates(), 'both.pem': Buffer.from(`\uFEFF${both}`, 'utf16le') };
  const config = (authentication) => ({ brokerURL, certificateAuthorityFile: 'ca.crt', authentication });
  const certificatePassword = 'sesame';
  const apart = { certificateFile: 'client.crt', privateKeyFile: 'client.key', certificatePassword };
  await assertRoundTrip(t, config(apart), files);
  await assertRoundTrip(t, config({ certificateFile: 'both.pem', certificatePassword }), files);
  await assertRefused(t, config({}), files, /certificate required|closed the connection|reset|broken pipe/);
});

test('files that cannot be used stop the start', TLS, () => {
  for (const [authentication, cause] of [
    [{ certificateFile: 'none.crt' }, /certificateFile names none\.crt, which cannot be read/],
    [{ certificateFile: 'client.crt' }, /client\.crt, which has no private key/],
    [{ certificateFile: 'client.crt', privateKeyFile: 'client.key' }, /certificatePassword must open it/],
    [{ certificateFile: 'client.crt', privateKeyFile: 'server.key' }, /must hold the key of the certificate/],
  ]) {
    const files = { ...certificates(), ...mqttFiles({ brokerURL: 'ssl://127.0.0.1:1', authentication }) };
    const { status, output, stderr } = weir('correlator -p 0 --config mqtt.yaml', files);
    assert.notEqual(status, 0);
    assert.match(output.join('\n') + stderr, cause);
  }
});

test('a user and a password are sent, and a wrong one is reported', needing('mosquitto'), async (t) => {
  const users = join(folderWith({}), 'users');
  execFileSync('mosquitto_passwd', ['-c', '-b', users, 'ops', '007 pässword']);
  const { url: brokerURL } = await startMosquitto(t, [`password_file ${users}`]);
  await assertRoundTrip(t, { brokerURL, authentication: { username: 'ops', password: '007 pässword' } });
  const wrong = { brokerURL, authentication: { username: 'ops', password: 'hush' } };
  assert.doesNotMatch(await assertRefused(t, wrong, {}, /Not authorized/), /hush/);
});
