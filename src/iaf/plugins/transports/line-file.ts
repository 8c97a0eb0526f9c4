import { open, type FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PluginLogger } from '../../../component/logging/plugin-logger.js';
import { describeSystemError } from '../../../component/problem.js';
import { detectEncoding, HEAD_BYTES } from '../../../component/text/encodings.js';
import { nextRetryPauseMs } from '../../../component/waiting.js';

const LINE_FEED = 10;

/** A file to which lines are added. While it cannot be written, as on a full disk, they wait. */
export class LineFile {
  /** Why lines wait, if they do. */
  trouble: string | undefined;
  #text = '';
  #unwritten = Buffer.alloc(0);
  #lastFlush = Promise.resolve();
  #isClosed = false;

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
    private isEmpty: boolean,
    private readonly logger: PluginLogger,
  ) {}

  static async open(path: string, appends: boolean, logger: PluginLogger): Promise<LineFile> {
    let handle: FileHandle | undefined;
    try {
      handle = await open(path, appends ? 'a+' : 'w');
      const stats = await handle.stat();
      const size = stats.isFile() ? stats.size : 0;
      const file = new LineFile(path, handle, size === 0, logger);
      if (size === 0) return file;
      const head = await handle.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
      if (detectEncoding(path, head.buffer.subarray(0, head.bytesRead))?.encoding.startsWith('utf-16'))
        throw new Error('it is UTF-16, but lines are added in UTF-8');
      // Its last line may have been saved without an end.
      if ((await handle.read(Buffer.alloc(1), 0, 1, size - 1)).buffer[0] !== LINE_FEED) file.#text = '\n';
      return file;
    } catch (cause) {
      await handle?.close();
      throw new Error(`${path} cannot be written: ${describeSystemError(cause)}`, { cause });
    }
  }

  /** `heading` goes before the first line of the file. */
  add(line: string, heading?: string): void {
    this.#text += this.isEmpty && heading !== undefined ? `${heading}\n${line}\n` : `${line}\n`;
    this.isEmpty = false;
  }

  /** Resolves once the system has the lines, or the file has been closed. */
  flush(): Promise<void> {
    return (this.#lastFlush = this.#lastFlush.then(() => this.#writePatiently()));
  }

  /** Gives what could not be written, from the start of a line unless a write was cut short. */
  async close(): Promise<string> {
    this.#isClosed = true;
    await this.#lastFlush;
    await this.handle.close();
    return this.#unwritten.toString() + this.#text;
  }

  async #writePatiently(): Promise<void> {
    for (let pauseMs = 0; !this.#isClosed && (this.#text !== '' || this.#unwritten.length > 0);) {
      if (this.#unwritten.length === 0) [this.#unwritten, this.#text] = [Buffer.from(this.#text), ''];
      try {
        this.#unwritten = this.#unwritten.subarray((await this.handle.write(this.#unwritten)).bytesWritten);
        if (this.trouble !== undefined) this.logger.info(`${this.path} can be written again`);
        this.trouble = undefined;
      } catch (error) {
        const trouble = `${this.path} cannot be written: ${describeSystemError(error)}`;
        if (this.trouble === undefined)
          this.logger.error(`${trouble}; holding the correlator back, and will keep trying`);
        this.trouble = trouble;
        await sleep((pauseMs = nextRetryPauseMs(pauseMs)));
      }
    }
  }
}
