import { isatty } from 'node:tty';
import { isSameFile, writeAll } from '../component/blocking-io.js';
import { describeSystemError } from '../component/problem.js';

const BUFFER_CHARACTERS = 32 * 1024;
/** What a shell shows for a program that SIGPIPE ended. Node ignores the signal itself. */
export const BROKEN_PIPE_STATUS = 141;

export function isBrokenPipe(error: unknown): boolean {
  return ['EPIPE', 'ECONNRESET'].includes((error as NodeJS.ErrnoException).code ?? '');
}

class LineBuffer {
  readonly #capacity: number;
  #text = '';

  constructor(
    private readonly descriptor: number,
    private readonly onFailure: (error: unknown) => void,
  ) {
    // A person who is watching sees each line at once.
    this.#capacity = isatty(descriptor) ? 0 : BUFFER_CHARACTERS;
  }

  add(line: string): void {
    this.#text += `${line}\n`;
    if (this.#text.length >= this.#capacity) this.flush();
  }

  flush(): void {
    if (this.#text === '') return;
    const bytes = Buffer.from(this.#text);
    this.#text = '';
    try {
      writeAll(this.descriptor, bytes);
    } catch (error) {
      this.onFailure(error);
    }
  }
}

/** Where a program's output and its log go. */
export type Printer = Pick<Terminal, 'print' | 'log' | 'flush'>;

/**
 * Standard output and standard error, buffered. A full buffer blocks the caller until it is written, and a stream that
 * cannot be written ends the process, since the EPL that is running might never return.
 */
export class Terminal {
  readonly #output = new LineBuffer(1, (error) => this.#abandon(error));
  readonly #log = new LineBuffer(2, (error) => this.#abandon(error));
  /** Then only one buffer holds text at a time, which keeps the lines of both in order. */
  readonly #isOneDestination = isSameFile(1, 2);
  #isAbandoned = false;

  print(line: string): void {
    if (this.#isOneDestination) this.#log.flush();
    this.#output.add(line);
  }

  log(line: string): void {
    if (this.#isOneDestination) this.#output.flush();
    this.#log.add(line);
  }

  flush(): void {
    this.#log.flush();
    this.#output.flush();
  }

  #abandon(error: unknown): void {
    if (this.#isAbandoned) return;
    this.#isAbandoned = true;
    const isReaderGone = isBrokenPipe(error);
    if (!isReaderGone) this.log(`error: cannot write the output: ${describeSystemError(error)}`);
    this.flush();
    process.exit(isReaderGone ? BROKEN_PIPE_STATUS : 1);
  }
}
