// What all the client tools share: messages and exit statuses.
import { ManagementCallError } from '../../component/management/call-error.js';
import { FileError, formatProblem, type Problem } from '../../component/problem.js';
import { onStopSignals } from '../../component/stop-signals.js';
import { ConnectionError, RequestError } from '../../correlator/client/errors.js';
import { Terminal } from '../terminal.js';

export const NO_CONNECTION_STATUS = 1;
export const FAILURE_STATUS = 2;
export const DEEP_PING_STATUS = 3;

export interface ToolOptions {
  readonly verbose?: boolean;
  /** Of the files that are read. */
  readonly encoding?: string;
}

export interface Address {
  readonly hostname: string;
  readonly port: number;
}

export type ClientOptions = ToolOptions & Address;

/** Ends a tool. An empty message ends it quietly. */
export class ToolError extends Error {
  override readonly name = 'ToolError';

  constructor(
    message: string,
    readonly status = FAILURE_STATUS,
  ) {
    super(message);
  }
}

/** One run of a tool. It also serves as the `TextOptions` of the files that it reads. */
export class Tool {
  readonly encoding: string | undefined;
  readonly #isVerbose: boolean;
  readonly #terminal = new Terminal();
  #status = 0;

  /** `name` is the vendor's, which is what users look for in logs and lists of receivers. */
  constructor(
    readonly name: string,
    options: ToolOptions,
  ) {
    this.encoding = options.encoding;
    this.#isVerbose = options.verbose ?? false;
  }

  /** Writes to standard error at once. */
  say(text: string): void {
    this.#terminal.log(text);
    this.#terminal.flush();
  }

  progress(text: string): void {
    if (this.#isVerbose) this.say(text);
  }

  /** After an error the tool goes on, and fails at the end. */
  readonly report = (problem: Problem): void => {
    this.say(formatProblem(problem));
    if (problem.severity === 'error') this.#status = FAILURE_STATUS;
  };

  /** Returns the exit status. */
  async run(work: (tool: Tool) => Promise<void>): Promise<number> {
    try {
      await work(this);
    } catch (error) {
      if (error instanceof FileError) this.report(error.problem);
      else this.#fail(error);
    }
    return this.#status;
  }

  #fail(error: unknown): void {
    if (error instanceof ToolError) this.#status = error.status;
    else if (error instanceof ConnectionError) this.#status = NO_CONNECTION_STATUS;
    else if (error instanceof RequestError) this.#status = FAILURE_STATUS;
    else if (error instanceof ManagementCallError)
      this.#status = error.status === undefined ? NO_CONNECTION_STATUS : FAILURE_STATUS;
    else throw error;
    if (error.message !== '') this.say(`error: ${error.message}`);
  }
}

/** The first SIGINT or SIGTERM aborts the signal, so that the tool can finish its output. A second ends it at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  onStopSignals(
    () => controller.abort(),
    (signal) => process.removeAllListeners(signal).kill(process.pid, signal),
  );
  return controller.signal;
}

/** Waits for that long, or until `stop`. */
export function pause(durationMs: number, stop?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      stop?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, stop?.aborted ? 0 : Math.max(durationMs, 0));
    stop?.addEventListener('abort', end);
  });
}
