import { fork, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { describeSystemError } from '../../component/problem.js';
import { MAX_LOG_LINES, NO_RUN, REPLY_DESCRIPTOR, type Reply, type Request, type Run } from './protocol.js';

/** After the time limit, for the process to stop by itself, which it can only while EPL runs. */
const GRACE_MS = 3000;
/** For the process to start and read the sources. */
const START_LIMIT_MS = 120_000;
const MAX_PRINTED_LENGTH = 8000;

/** A process for cases. Whatever one of them does, such as to hang in a plug-in or run out of memory, ends only this. */
export class CaseProcess {
  isReusable = true;
  readonly #child: ChildProcess;
  /** The end of what plug-ins and Node itself have written. */
  #printed = '';
  #onReply: ((reply: Reply) => void) | undefined;
  #onEnd: ((cause: string) => void) | undefined;

  constructor() {
    const entry = new URL('./case-main.js', import.meta.url);
    const child = (this.#child = fork(entry, { stdio: ['ignore', 'pipe', 'pipe', 'ipc', 'pipe'] }));
    for (const stream of [child.stdout, child.stderr])
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.#printed = (this.#printed + text).slice(-MAX_PRINTED_LENGTH);
      });
    const replies = createInterface({ input: child.stdio[REPLY_DESCRIPTOR] as Readable });
    replies.on('line', (line) => {
      const reply = parseReply(line);
      if (reply) this.#onReply?.(reply);
    });
    child.on('error', (error) => this.#onEnd?.(`its process cannot be run: ${describeSystemError(error)}`));
    child.on('close', (status, signal) => {
      this.isReusable = false;
      const isOutOfMemory = this.#printed.includes('heap out of memory');
      if (isOutOfMemory) this.#printed = '';
      this.#onEnd?.(isOutOfMemory ? 'it ran out of memory' : `its process ended with ${signal ?? `status ${status}`}`);
    });
  }

  run(request: Request): Promise<Run> {
    const { name, timeout } = request.testCase;
    this.#printed = '';
    return new Promise((resolve) => {
      const finish = (run: Run, isReusable: boolean): void => {
        clearTimeout(timer);
        this.#onReply = this.#onEnd = undefined;
        this.isReusable &&= isReusable;
        const printed = this.#printed.split('\n').filter((line) => line !== '');
        resolve({ ...run, log: [...run.log, ...printed.slice(-MAX_LOG_LINES)] });
      };
      const fail = (cause: string): void => finish({ ...NO_RUN, stopped: `${name}: error: ${cause}` }, false);
      let timer = setTimeout(fail, START_LIMIT_MS, `its files were not read within ${START_LIMIT_MS / 1000} s`);
      this.#onEnd = fail;
      this.#onReply = (reply) => {
        if (reply.kind === 'ended') return finish(reply.run, reply.isReusable);
        clearTimeout(timer);
        const cause = `still running after the time limit of ${timeout} s, in a plug-in or in one long call`;
        timer = setTimeout(fail, timeout * 1000 + GRACE_MS, cause);
      };
      // If the process has gone, its end is what gets reported.
      this.#child.send(request, () => undefined);
    });
  }

  end(): void {
    const child = this.#child;
    child.kill('SIGKILL');
    // Something that a plug-in started may hold the other ends.
    for (const stream of child.stdio) stream?.destroy();
  }
}

/** A process that is killed, here or by the system, may leave half a line. Its end is what gets reported. */
function parseReply(line: string): Reply | undefined {
  try {
    return JSON.parse(line) as Reply;
  } catch {
    return undefined;
  }
}
