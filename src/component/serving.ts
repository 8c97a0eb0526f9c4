// What every server does around its own work.
import { inspect } from 'node:util';
import type { Logger } from './logging/logger.js';
import { ManagementPort, PortError, type BindAddress } from './management/port.js';
import { claimPidFile } from './pid-file.js';
import { formatProblem, problemOf } from './problem.js';
import { onStopSignals } from './stop-signals.js';

export interface Claims {
  /** 0 takes a free one. */
  readonly port: number;
  /** Empty for the default: loopback only. */
  readonly bindAddresses: readonly BindAddress[];
  readonly pidFile: string | undefined;
}

/** `reason` goes on from such words as "Shutting down correlator". */
type Stop = (reason: string) => void;

/**
 * Holds the port and the pid file during `serve`. That opens the logs, so a second start by mistake does not truncate
 * those of the first. Throws a `FileError` or `PortError`.
 */
export async function withClaims<Result>(
  { port: number, bindAddresses, pidFile }: Claims,
  serve: (port: ManagementPort) => Promise<Result>,
): Promise<Result> {
  const port = await ManagementPort.open(number, bindAddresses);
  let releasePidFile: (() => void) | undefined;
  try {
    if (pidFile !== undefined) releasePidFile = claimPidFile(pidFile);
    return await serve(port);
  } finally {
    port.close();
    releasePidFile?.();
  }
}

/** Ends the process with the outcome, since a stuck thread or a plug-in's timer would keep it alive. */
export async function exitAfter(serving: Promise<boolean>): Promise<never> {
  try {
    process.exit((await serving) ? 0 : 1);
  } catch (error) {
    console.error(error instanceof PortError ? `error: ${error.message}` : formatProblem(problemOf(error)));
    process.exit(1);
  }
}

/** Resolves, with the cause, if a second signal forces the stop. */
export function stopOnSignals(stop: Stop): Promise<string> {
  return new Promise((resolve) => {
    onStopSignals(
      (signal) => stop(`in response to ${signal}`),
      () => resolve('A second signal forced the stop'),
    );
  });
}

/** An error in the timer of a user's transport must not cost the queued events. Tells whether there has been one. */
export function stopOnStrayErrors(log: Logger, stop: Stop): () => boolean {
  let hasFailed = false;
  process.on('uncaughtException', (error) => {
    hasFailed = true;
    log.log('ERROR', `Uncaught error: ${inspect(error)}`);
    stop('after an uncaught error');
  });
  return () => hasFailed;
}
