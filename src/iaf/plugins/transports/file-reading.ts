import { constants, openSync, type Stats } from 'node:fs';
import { access, open, stat, type FileHandle } from 'node:fs/promises';
import { Socket } from 'node:net';
import { describeSystemError, FileError } from '../../../component/problem.js';
import type { IafTextInlet, IafTransportHost } from '../../plugin.js';
import { Intake } from './intake.js';
import { isSameInode, statIfThere } from './line-file.js';

export interface InputSettings {
  readonly path: string;
  readonly encoding: string | undefined;
  /** How often to read it. */
  readonly passes: number;
}

const TAIL_BYTES = 256;

/** The reading of one input file, which keeps its place through a reload. */
export class FileReading {
  state: 'waiting' | 'reading' | 'finished' | 'failed' = 'waiting';
  /** In this pass. */
  bytesRead = 0;
  #passesDone = 0;
  #inlet: IafTextInlet | undefined;
  #pipe: { readonly socket: Socket; readonly intake: Intake } | undefined;
  /** With the last bytes that were read, it tells a file that has grown from a new one. */
  #stats: Stats | undefined;
  #tail = Buffer.alloc(0);
  #isClosed = false;
  #isRunning = false;
  #isResumedEarly = false;

  constructor(
    public settings: InputSettings,
    private readonly host: IafTransportHost,
  ) {}

  static async check(path: string): Promise<void> {
    try {
      await access(path, constants.R_OK);
      if ((await stat(path)).isDirectory()) throw new Error('it is a folder');
    } catch (cause) {
      throw new Error(`${path} cannot be read: ${describeSystemError(cause)}`, { cause });
    }
  }

  /** Once it has ended, this reads what has been added to the file, or all of a file that has replaced it. */
  resume(): void {
    this.#isResumedEarly = this.#isRunning;
    if (!this.#isRunning) void this.#read();
  }

  /** Takes what a pipe holds. A file keeps the rest. */
  async finish(): Promise<void> {
    await this.#pipe?.intake.finish();
  }

  /** Throws if a pipe's input is left. */
  close(): void {
    this.#isClosed = true;
    if (this.state === 'reading' && !this.#pipe && this.settings.passes < Infinity)
      this.host.logger.warn(`Left ${this.settings.path} after ${this.bytesRead} bytes, before its end`);
    if (!this.#pipe) return;
    this.#pipe.socket.destroy();
    this.#inlet?.abort();
    this.#pipe.intake.close();
  }

  async #read(): Promise<void> {
    const { host } = this;
    this.#isRunning = true;
    try {
      // A file that has been read may be cleared away.
      if (this.state === 'finished' && !(await statIfThere(this.settings.path))) return;
      let isResumed = this.state !== 'waiting';
      for (this.state = 'reading'; await this.#readPass(isResumed); isResumed = false) {
        // An empty file is not read for ever.
        if (++this.#passesDone >= this.settings.passes || (this.bytesRead === 0 && !this.#pipe)) break;
        this.#rewind(this.#passesDone);
      }
      this.state = 'finished';
      if (!this.#isClosed) host.logger.info(`Reached the end of ${this.settings.path}`);
    } catch (error) {
      this.state = 'failed';
      const cause =
        error instanceof FileError ? error.problem.message : `cannot be read: ${describeSystemError(error)}`;
      if (!this.#isClosed) host.reject(cause, { name: this.settings.path });
    } finally {
      this.#isRunning = false;
      if (this.#isResumedEarly && !this.#isClosed && this.#stats?.isFile()) this.resume();
    }
  }

  /** Tells whether it got to the end. */
  async #readPass(isResumed: boolean): Promise<boolean> {
    const { path, encoding } = this.settings;
    // The file that is checked must be the one that is read, whatever happens to its name.
    const file = (await stat(path)).isFIFO() ? undefined : await open(path);
    try {
      const stats = await file?.stat();
      if (isResumed) {
        if (!stats || !(await this.#isExtended(file!, stats))) this.#rewind(0);
        else if (stats.size === this.bytesRead) return true;
      }
      this.#stats = stats;
      const inlet = (this.#inlet ??= this.host.openText(path, encoding));
      const take = (chunk: Buffer): void => {
        inlet.write(chunk);
        this.bytesRead += chunk.length;
        this.#tail = Buffer.concat([this.#tail, chunk.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
      };
      await (file ? this.#readFile(file, take) : this.#readPipe(take));
      if (!this.#isClosed) inlet.end();
      return !this.#isClosed;
    } finally {
      await file?.close();
    }
  }

  async #readFile(file: FileHandle, take: (chunk: Buffer) => void): Promise<void> {
    for await (const chunk of file.createReadStream({ start: this.bytesRead || undefined })) {
      await this.host.ready();
      if (this.#isClosed) return;
      take(chunk as Buffer);
    }
    await this.host.ready();
  }

  /** As a file, a pipe without a writer would block a thread, and with it the end of the process. */
  async #readPipe(take: (chunk: Buffer) => void): Promise<void> {
    if (this.#isClosed) return;
    const fd = openSync(this.settings.path, constants.O_RDONLY | constants.O_NONBLOCK);
    this.#pipe = { socket: new Socket({ fd, writable: false }), intake: new Intake(this.host) };
    await this.#pipe.intake.read(this.#pipe.socket, take);
  }

  #rewind(passesDone: number): void {
    this.#passesDone = passesDone;
    this.bytesRead = 0;
    this.#inlet = undefined;
    this.#tail = Buffer.alloc(0);
  }

  async #isExtended(file: FileHandle, stats: Stats): Promise<boolean> {
    const { length } = this.#tail;
    if (length === 0 || !stats.isFile() || !isSameInode(stats, this.#stats)) return false;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, this.bytesRead - length);
    return bytesRead === length && buffer.equals(this.#tail);
  }
}
