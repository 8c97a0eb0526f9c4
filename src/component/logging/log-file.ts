import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { isSameFile, writeAll } from '../blocking-io.js';
import { describeSystemError, FileError } from '../problem.js';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const { O_APPEND, O_CREAT, O_TRUNC, O_WRONLY } = constants;

/** What may stand in place of a file's name. */
const STANDARD_STREAMS = new Map([
  ['stdout', STANDARD_OUTPUT],
  ['stderr', STANDARD_ERROR],
]);

/** Local time as `2030-01-31_09-15-00`. */
function forFileName(date: Date): string {
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace('T', '_').replaceAll(':', '-');
}

function complain(line: string): void {
  try {
    writeAll(STANDARD_ERROR, Buffer.from(line));
  } catch {
    // There is nobody left to tell.
  }
}

/** Where log lines go. It writes at once, so that a line is there when the request that caused it returns. */
export class LogFile {
  /** Undefined for a standard stream. */
  path: string | undefined;
  #descriptor = STANDARD_OUTPUT;
  #id = 1;
  #lostLines = 0;

  /** `pattern` may hold `${START_TIME}`, `${ROTATION_TIME}`, `${ID}` and `${PID}`. Throws a `FileError`. */
  constructor(
    readonly pattern?: string,
    truncate = false,
  ) {
    this.#open(this.#nameFor(this.#id), truncate);
  }

  get name(): string {
    return this.path ?? (this.#descriptor === STANDARD_ERROR ? 'stderr' : 'stdout');
  }

  /** Goes on under the next name, or under the same if the pattern has only one. Throws a `FileError`. */
  rotate(): void {
    this.#open(this.#nameFor(this.#id + 1), false);
    this.#id++;
  }

  /** For when the file has been moved away. Throws a `FileError`. */
  reopen(): void {
    this.#open(this.path, false);
  }

  /** Takes whole lines. A full disk must not stop the server: they are counted, and with `spills` go to standard error. */
  write(lines: string, spills = false): void {
    const notice = this.#lostLines === 0 ? '' : `\n(${this.#lostLines} lines could not be written here)\n`;
    try {
      writeAll(this.#descriptor, Buffer.from(notice + lines));
      this.#lostLines = 0;
    } catch (error) {
      if (this.#lostLines === 0)
        complain(`error: cannot write to ${this.path ?? 'standard output'}: ${describeSystemError(error)}\n`);
      if (spills) complain(lines);
      this.#lostLines += lines.split('\n').length - 1;
    }
  }

  close(): void {
    if (this.#descriptor > STANDARD_ERROR) closeSync(this.#descriptor);
    this.#descriptor = STANDARD_OUTPUT;
  }

  #nameFor(id: number): string | undefined {
    return this.pattern
      ?.replaceAll('${START_TIME}', forFileName(new Date(performance.timeOrigin)))
      .replaceAll('${ROTATION_TIME}', forFileName(new Date()))
      .replaceAll('${ID}', String(id).padStart(3, '0'))
      .replaceAll('${PID}', String(process.pid));
  }

  #open(path: string | undefined, truncate: boolean): void {
    if (path === undefined) return;
    if (STANDARD_STREAMS.has(path)) return void (this.#descriptor = STANDARD_STREAMS.get(path)!);
    let descriptor: number;
    try {
      descriptor = openSync(path, O_WRONLY | O_CREAT | O_APPEND | (truncate ? O_TRUNC : 0));
    } catch (error) {
      throw new FileError(path, `cannot be opened as a log file: ${describeSystemError(error)}`);
    }
    this.close();
    this.path = path;
    // Two writers with a position each would overwrite each other's lines.
    const streams = fstatSync(descriptor).isFile() ? [...STANDARD_STREAMS.values()] : [];
    this.#descriptor = streams.find((stream) => isSameFile(descriptor, stream)) ?? descriptor;
    if (this.#descriptor !== descriptor) closeSync(descriptor);
  }
}
