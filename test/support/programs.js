// Finds and runs the system programs that tests drive.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import { eventually } from './correlator.js';

/** The path of a system program, and the `skip` option of the tests that need it. In CI it must be there. */
export function systemProgram(name) {
  const path = [...process.env.PATH.split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);
  assert.ok(path || process.env.CI !== 'true', `${name} is not installed`);
  return { path, skip: !path && `${name} is not installed` };
}

/** The options of a test that needs these programs. */
export const needing = (...names) => ({ skip: names.map((name) => systemProgram(name).skip).find(Boolean) ?? false });

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), 'close');
  return port;
}

/** A server that has started once its standard error matches `ready`. It can be started again, and ends with `scope`. */
export function serverProcess(scope, [name, ...args], { cwd, ready }) {
  let child;
  let log = '';
  scope.after(() => child?.kill('SIGKILL'));
  return {
    log: () => log,
    async start() {
      const from = log.length;
      child = spawn(systemProgram(name).path, args, { cwd });
      await once(child, 'spawn');
      child.stderr.setEncoding('utf8').on('data', (text) => (log += text));
      await eventually(() => {
        assert.equal(child.exitCode, null, log);
        return ready.test(log.slice(from));
      });
      return this;
    },
    pause: () => child.kill('SIGSTOP'),
    resume: () => child.kill('SIGCONT'),
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      await once(child, 'close');
    },
    async restart(signal) {
      await this.stop(signal);
      return this.start();
    },
  };
}
