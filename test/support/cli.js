// Runs the built `weir` command as a user would.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const WEIR = join(ROOT, 'bin/weir.js');

/** Only there to end a command that hangs. */
const TIMEOUT_MS = 120_000;
const LOG_LINE = /^\d{4}-\d\d-\d\d [\d:.]{12} [\w#]+ +\[\d+\] - /;

/** Prints the time and the text of each `Note`. */
export const ECHO = `event Note { string text; }
monitor Echo { action onload() { on all Note() as note { print currentTime.toString() + " " + note.text; } } }
`;

/** A monitor that runs `statements` when it is loaded. */
export const onload = (statements, name = 'Main') => `monitor ${name} { action onload() { ${statements} } }\n`;

const scratch = mkdtempSync(join(tmpdir(), 'weir-test-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** A new folder that holds `files`, given as `{ path: text or bytes }`. */
export function folderWith(files) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

export const linesOf = (text) => (text ? text.replace(/\n$/, '').split('\n') : []);

const argumentsOf = (command) => (Array.isArray(command) ? command : command.split(' '));

/**
 * Runs `weir command` in `place`, a folder or the files for a new one. `output` is standard output in lines, and
 * `messages` is standard error without the log. No run may end in a JavaScript stack trace.
 */
export function weir(command, place = {}, options = {}) {
  const cwd = typeof place === 'string' ? place : folderWith(place);
  const settings = { cwd, encoding: 'utf8', timeout: TIMEOUT_MS, maxBuffer: Infinity, ...options };
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [WEIR, ...argumentsOf(command)], settings);
  assert.ifError(error);
  assert.doesNotMatch(stderr ?? '', /^\s+at .*:\d+:\d+\)?$|a fault in Weir/m);
  return { status, stderr, output: linesOf(stdout), messages: linesOf(stderr).filter((line) => !LOG_LINE.test(line)) };
}

/** Asserts that a run ended well and quietly, and printed exactly `output`. */
export function assertPrints({ status, messages, output }, expected) {
  assert.deepEqual({ status, messages, output }, { status: 0, messages: [], output: expected });
}

/** Starts `weir command` and leaves it running until the end of the test at most. */
export function startWeir(test, command, files, nodeOptions = []) {
  const settings = { cwd: folderWith(files), timeout: TIMEOUT_MS };
  const child = spawn(process.execPath, [...nodeOptions, WEIR, ...argumentsOf(command)], settings);
  test.after(() => child.kill());
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdout.setEncoding('utf8');
  return {
    child,
    stderrSoFar: () => stderr,
    ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })),
  };
}
