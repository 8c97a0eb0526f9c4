// Runs a real `weir correlator` on a free loopback port.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CorrelatorClient } from 'weir';
import { folderWith, WEIR } from './cli.js';

/** Only there to end a wait that would hang. */
const TIMEOUT_MS = 60_000;

/** Polls until `check` gives something truthy, and returns that. */
export async function eventually(check, describe = () => String(check)) {
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await sleep(10)) {
    const result = await check();
    if (result) return result;
  }
  return assert.fail(`Timed out waiting for ${describe()}`);
}

/**
 * Starts `weir correlator -p 0 ...args` in a new folder with `files`, and kills it after `scope`: a test, or
 * `{ after }` for a whole file. With `-f`, name that file as `logFile`.
 */
export const startCorrelator = (...args) => startServer('correlator', ...args);

/** The same for `weir command`. */
export async function startServer(command, scope, args = [], { files = {}, logFile, env, port: wanted = 0 } = {}) {
  const cwd = typeof files === 'string' ? files : folderWith(files);
  const child = spawn(process.execPath, [WEIR, command, '-p', String(wanted), ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const ended = once(child, 'close').then(([status]) => status);
  scope.after(() => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));
  const read = (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), 'utf8') : '');
  const log = () => (logFile ? read(logFile) : output);
  const logged = (pattern) =>
    eventually(
      () => pattern.exec(log()),
      () => `${pattern} in:\n${log()}`,
    );

  const port = Number(
    await eventually(() => {
      const found = /Input value - port += (\d+)/.exec(log())?.[1];
      assert.ok(found || child.exitCode === null, `The server ended:\n${output}`);
      return found;
    }),
  );
  const rest = (path, options = {}) => fetch(`http://127.0.0.1:${port}${path}`, options);
  const json = async (path, options) =>
    (await rest(path, { headers: { accept: 'application/json' }, ...options })).json();
  return {
    child,
    cwd,
    port,
    /** Gives the exit status. */
    ended,
    /** Standard output and standard error so far. */
    output: () => output,
    log,
    /** Waits for the log to match, and gives the match. */
    logged,
    read,
    rest,
    json,
    /** As `engine_management -r`. Gives `{ response }` or `{ apamaErrorMessage }`. */
    request: (type, ...words) => json('/request', { method: 'PUT', body: JSON.stringify({ type, args: words }) }),
    connect: (name = 'test') => CorrelatorClient.connect({ host: '127.0.0.1', port, name }),
  };
}

/** Sends each `Note` on to the channel `out`. */
export const RELAY = `event Note { string text; }
monitor Relay { action onload() { on all Note() as note { send note to "out"; } } }`;

export const notes = (count, padding = '') => Array.from({ length: count }, (_, index) => `Note("${index}${padding}")`);

/** Subscribes `client`, and gives the array that its event strings gather in. `pause` is awaited before each batch. */
export async function gather(client, { pause, ...options } = {}) {
  const received = [];
  await client.subscribe(async (events) => {
    await pause;
    for (const { text } of events) received.push(text);
  }, options);
  return received;
}

/** A `pause` for `gather` that lasts until `release` is called. */
export function held() {
  let release;
  return { pause: new Promise((resolve) => (release = resolve)), release };
}
