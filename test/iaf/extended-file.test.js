import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { test } from 'node:test';
import { errorsOf, load, settingsOf } from '../support/correlator-settings.js';
import { startServer } from '../support/correlator.js';
import { config, transport } from './support.js';

const valueOf = async (written) =>
  (await settingsOf('-Xconfig x.txt', { 'x.txt': `[Environment]\nV=${written}` })).environment.get('V');

test('values follow the rules for quotes and backslashes', async () => {
  for (const [written, value] of [
    ['', ''],
    ['  a  b=c  ', 'a  b=c'],
    [`" it's "`, " it's "],
    [`'say "x"' # why`, 'say "x"'],
    ['#fff#1', '#fff#1'],
    [String.raw`a \#b \"c\' d\ `, `a #b "c' d `],
    [String.raw`"a\"b # c"`, 'a"b # c'],
    [String.raw`C:\temp\new`, String.raw`C:\temp\new`],
    [String.raw`\\\\host\\share`, String.raw`\\host\share`],
    [String.raw`a\\"b`, String.raw`a\"b`],
    [`""`, ''],
  ])
    assert.equal(await valueOf(written), value, written);
});

test('it adds to the YAML, and reads the same however it was saved', async () => {
  const text =
    '# note\n\n[server]\n BindAddress = 127.0.0.1:7 \nBindAddress="[::1]"\nAllowClient=10.0.0.0/24\n[Environment]\nA=é\nLD_LIBRARY_PATH=/x';
  const yaml = 'server: { allowClient: [127.0.0.1] }\nenvironment: { A: a, B: b }';
  for (const form of [text, `\uFEFF${text.replaceAll('\n', '\r\n')}`, Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
    const { settings, notices } = await load('-p 9 --config c.yaml -Xconfig x.txt', { 'x.txt': form, 'c.yaml': yaml });
    assert.deepEqual(settings.bindAddresses, [
      { host: '127.0.0.1', port: 7 },
      { host: '::1', port: 9 },
    ]);
    assert.deepEqual(
      [settings.allowedClients, [...settings.environment]],
      [
        ['127.0.0.1', '10.0.0.0/24'],
        [
          ['A', 'é'],
          ['B', 'b'],
        ],
      ],
    );
    assert.match(notices.join('\n'), /^WARN x.txt:9: LD_LIBRARY_PATH is left as it is/);
  }
});

test('each bad line is named', async () => {
  const lines = [
    'A=1',
    '[Server]',
    'AllowClient=10.0.0.0/33',
    'AllowClients=1',
    'BindAddress',
    '[Enviroment]',
    'A=1',
    '[Environment]',
    'A="x',
    'B=caf\xE9',
  ];
  assert.deepEqual(
    (await errorsOf('-Xconfig x.txt', { 'x.txt': Buffer.from(lines.join('\n'), 'latin1') })).map((line) =>
      line.replace(/:1: error/, '').slice(0, 70),
    ),
    [
      'x.txt:1: A stands before any section; start with [Server] or [Environment]',
      'x.txt:3: AllowClient must be an IP address or a CIDR range, such as 10.0.0.0/8',
      "x.txt:4: unknown setting 'AllowClients'; did you mean AllowClient?",
      'x.txt:5: expected [Section] or name=value',
      "x.txt:6: unknown section 'Enviroment'; did you mean Environment?",
      'x.txt:9: the quote " is never closed; write \\" for a literal one, which one after',
      "x.txt:10: the line holds bytes that are not text in the file's encoding",
    ].map((line) => line.slice(0, 70)),
  );
  assert.match((await errorsOf('-Xconfig none.txt'))[0], /^none.txt: error: cannot be read/);
});

for (const [command, args] of [
  ['iaf', ['--configFile', 'x.txt', 'a.xml']],
  ['correlator', ['-Xconfig', 'x.txt']],
]) {
  test(`weir ${command} binds, admits and sets what it says`, { skip: process.platform !== 'linux' }, async (t) => {
    const files = {
      'x.txt':
        '[Server]\nBindAddress=127.0.0.1\nBindAddress=127.0.0.2\nAllowClient=127.0.0.0/30\n[Environment]\nGREETING="hello there"',
      'a.xml': config({ transports: transport('FileTransport', { output: 'out.txt' }), events: [] }),
    };
    const server = await startServer(command, t, args, { files });
    const statusOf = (host, localAddress) =>
      once(get({ host, port: server.port, path: '/ping', localAddress, agent: false }), 'response').then(
        ([response]) => response.resume().statusCode,
        ({ code }) => code,
      );
    assert.deepEqual(
      [await statusOf('127.0.0.2', '127.0.0.3'), await statusOf('127.0.0.1', '127.0.0.4'), await statusOf('127.0.0.3')],
      [200, 403, 'ECONNREFUSED'],
    );
    assert.equal((await server.json('/info/envp')).envp.GREETING, 'hello there');
  });
}
