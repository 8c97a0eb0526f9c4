import { constants, type Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PluginLogger } from '../../../component/logging/plugin-logger.js';
import { describeSystemError } from '../../../component/problem.js';
import { detectEncoding } from '../../../component/text/encodings.js';
import { nextRetryPauseMs } from '../../../component/waiting.js';
import { HeadedLines, type Line } from './headed-lines.js';

const LINE_FEED = 10;
const HEADING_BYTES = 64 * 1024;
const FULL_PIPE_PAUSE_MS = 2;
const { O_APPEND, O_CREAT, O_NONBLOCK, O_WRONLY } = constants;
/** Two writers must not write over each other, and a pipe must not block a thread, which would keep the process alive. */
const FLAGS = O_WRONLY | O_CREAT | O_APPEND | O_NONBLOCK;

interface AddedLine extends Line {
  /** With its end, and what had to go before it. */
  readonly asWritten: string;
}

export function isSameInode(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.ino === b?.ino && a.dev === b.dev;
}

export function statIfThere(path: string): Promise<Stats | undefined> {
  return stat(path).catch(() => undefined);
}

/** A file to which lines are added. While it cannot be written, as on a full disk, they wait. */
export class LineFile {
  /** Why lines wait, if they do. */
  trouble: string | undefined;
  /** Undefined for a pipe that has had no reader yet. */
  #handle: FileHandle | undefined;
  #headed = new HeadedLines();
  /** Goes before the first line, if the file was saved without a last line end. */
  #missingEnd = '';
  #waiting: AddedLine[] = [];
  /** Their last bytes are `#unwritten`. */
  #writing: AddedLine[] = [];
  #unwritten = Buffer.alloc(0);
  #lastFlush = Promise.resolve();
  #isClosed = false;

  private constructor(
    readonly path: string,
    private readonly logger: PluginLogger,
  ) {}

  /** It keeps what the file holds. Unless that is to be emptied, it must be text that UTF-8 can follow. Throws. */
  static async open(path: string, keepsContent: boolean, logger: PluginLogger): Promise<LineFile> {
    const file = new LineFile(path, logger);
    try {
      const stats = await statIfThere(path);
      if (keepsContent && stats?.isFile() && stats.size > 0) await file.#lookAtContent(stats.size);
      if (!stats?.isFIFO()) file.#handle = await open(path, FLAGS);
      return file;
    } catch (cause) {
      throw new Error(`${path} cannot be written: ${describeSystemError(cause)}`, { cause });
    }
  }

  async empty(): Promise<void> {
    if ((await this.#handle?.stat())?.isFile()) await this.#handle!.truncate(0);
  }

  /** Whether that name leads to it. After a rotation or a removal, its own no longer does. */
  async isAt(path: string): Promise<boolean> {
    return this.#handle ? isSameInode(await this.#handle.stat(), await statIfThere(path)) : path === this.path;
  }

  add(text: string, heading?: string): void {
    this.#waiting.push({ text, heading, asWritten: this.#missingEnd + this.#headed.textOf({ text, heading }) });
    this.#missingEnd = '';
  }

  /** Resolves once the system has the lines, or the file has been closed. */
  flush(): Promise<void> {
    return (this.#lastFlush = this.#lastFlush.then(() => this.#writePatiently()));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#lastFlush;
    await this.#handle?.close();
  }

  /** The lines that could not be written go to `successor`, or else to the log. One that was cut short goes whole. */
  async closeInFavourOf(successor: LineFile | undefined): Promise<void> {
    await this.close();
    let bytesLeft = this.#unwritten.length;
    const firstLeft = this.#writing.findLastIndex(({ asWritten }) => (bytesLeft -= Buffer.byteLength(asWritten)) <= 0);
    const rest = [...(this.#unwritten.length > 0 ? this.#writing.slice(firstLeft) : []), ...this.#waiting];
    if (successor) for (const { text, heading } of rest) successor.add(text, heading);
    else if (rest.length > 0)
      this.logger.error(`These lines were not written to ${this.path}:\n${rest.map(({ text }) => text).join('\n')}`);
  }

  async #lookAtContent(size: number): Promise<void> {
    const handle = await open(this.path);
    try {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(HEADING_BYTES), 0, HEADING_BYTES, 0);
      const head = buffer.subarray(0, bytesRead);
      if (detectEncoding(this.path, head)?.encoding.startsWith('utf-16'))
        throw new Error('it is UTF-16, but lines are added in UTF-8');
      this.#headed = new HeadedLines(
        `${head
          .toString()
          .replace(/^\uFEFF/, '')
          .replaceAll('\r\n', '\n')}\n`,
      );
      if ((await handle.read(Buffer.alloc(1), 0, 1, size - 1)).buffer[0] !== LINE_FEED) this.#missingEnd = '\n';
    } finally {
      await handle.close();
    }
  }

  async #writePatiently(): Promise<void> {
    for (let pauseMs = 0; !this.#isClosed && (this.#waiting.length > 0 || this.#unwritten.length > 0);) {
      if (this.#unwritten.length === 0) {
        [this.#writing, this.#waiting] = [this.#waiting, []];
        this.#unwritten = Buffer.from(this.#writing.map(({ asWritten }) => asWritten).join(''));
      }
      try {
        this.#handle ??= await open(this.path, FLAGS);
        this.#unwritten = this.#unwritten.subarray((await this.#handle.write(this.#unwritten)).bytesWritten);
        if (this.trouble !== undefined) this.logger.info(`${this.path} can be written again`);
        this.trouble = undefined;
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        if (code !== 'EAGAIN')
          this.#noteTrouble(code === 'ENXIO' ? 'the pipe has no reader' : describeSystemError(error));
        await sleep(code === 'EAGAIN' ? FULL_PIPE_PAUSE_MS : (pauseMs = nextRetryPauseMs(pauseMs)));
      }
    }
  }

  #noteTrouble(cause: string): void {
    const isNews = this.trouble === undefined;
    this.trouble = `${this.path} cannot be written: ${cause}`;
    if (isNews) this.logger.error(`${this.trouble}; holding the correlator back, and will keep trying`);
  }
}
