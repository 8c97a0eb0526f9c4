import { constants, createReadStream, openSync } from 'node:fs';
import { access, open, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { describeSystemError, FileError } from '../../../component/problem.js';
import type { IafTextInlet, IafTransportHost } from '../../plugin.js';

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
  #stream: Readable | undefined;
  /** The last bytes that were read, by which a file that has grown is told from a new one. */
  #tail = Buffer.alloc(0);
  #isWanted = true;
  #isRunning = false;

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
    this.#isWanted = true;
    if (!this.#isRunning) void this.#read();
  }

  /** It reads no further, unless it is resumed before the adapter is ready again. */
  abandon(): void {
    this.#isWanted = false;
  }

  async #read(): Promise<void> {
    const { host } = this;
    this.#isRunning = true;
    try {
      await host.ready();
      if (!this.#isWanted) return;
      if (this.state !== 'waiting' && !(await this.#isExtended())) this.#rewind(0);
      this.state = 'reading';
      // An empty file is not read for ever.
      while ((await this.#readPass()) && ++this.#passesDone < this.settings.passes && this.bytesRead > 0)
        this.#rewind(this.#passesDone);
      if (this.#isWanted) {
        this.state = 'finished';
        host.logger.info(`Reached the end of ${this.settings.path}`);
      }
    } catch (error) {
      this.state = 'failed';
      const cause =
        error instanceof FileError ? error.problem.message : `cannot be read: ${describeSystemError(error)}`;
      host.reject(cause, { name: this.settings.path });
    } finally {
      this.#isRunning = false;
      this.#stream?.destroy();
    }
  }

  /** Tells whether it got to the end. */
  async #readPass(): Promise<boolean> {
    const { host, settings } = this;
    const inlet = (this.#inlet ??= host.openText(settings.path, settings.encoding));
    this.#stream = await this.#open();
    for await (const chunk of this.#stream as AsyncIterable<Buffer>) {
      await host.ready();
      if (!this.#isWanted) return this.#leave();
      inlet.write(chunk);
      this.bytesRead += chunk.length;
      this.#tail = Buffer.concat([this.#tail, chunk.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    }
    await host.ready();
    if (!this.#isWanted) return this.#leave();
    inlet.end();
    return true;
  }

  #leave(): false {
    this.host.logger.warn(`Left ${this.settings.path} after ${this.bytesRead} bytes, before its end`);
    return false;
  }

  async #open(): Promise<Readable> {
    const { path } = this.settings;
    // As a file, a pipe without a writer would block a thread, and with it the end of the process.
    if ((await stat(path)).isFIFO())
      return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
    return createReadStream(path, { start: this.bytesRead || undefined });
  }

  #rewind(passesDone: number): void {
    this.#passesDone = passesDone;
    this.bytesRead = 0;
    this.#inlet = undefined;
    this.#tail = Buffer.alloc(0);
  }

  async #isExtended(): Promise<boolean> {
    const { path } = this.settings;
    if (!(await stat(path)).isFile()) return false;
    const file = await open(path);
    try {
      const { length } = this.#tail;
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, this.bytesRead - length);
      return length > 0 && bytesRead === length && buffer.equals(this.#tail);
    } finally {
      await file.close();
    }
  }
}
