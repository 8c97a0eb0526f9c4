import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { pauseThread } from './blocking-io.js';
import { describeSystemError, FileError } from './problem.js';

/** A lock that lasts longer was left by a crash. */
const STALE_LOCK_MS = 3000;

/** Writes this process's id to a file, unless a running process holds it. Returns its release. Throws a `FileError`. */
export function claimPidFile(path: string): () => void {
  try {
    const descriptor = exclusively(`${path}.lock`, () => {
      const holder = existsSync(path) ? Number(readFileSync(path, 'latin1').trim()) : NaN;
      if (holds(holder, path)) throw new FileError(path, `is the pid file of the running process ${holder}`);
      const opened = openSync(path, 'w');
      writeSync(opened, `${process.pid}\n`);
      return opened;
    });
    return () => {
      rmSync(path, { force: true });
      closeSync(descriptor);
    };
  } catch (error) {
    throw error instanceof FileError
      ? error
      : new FileError(path, `cannot be the pid file: ${describeSystemError(error)}`);
  }
}

/** Keeps two processes that start together from both finding the file free. */
function exclusively<Result>(lock: string, work: () => Result): Result {
  for (const deadlineMs = performance.now() + STALE_LOCK_MS; !mayGoAhead(lock) && performance.now() < deadlineMs;)
    pauseThread(5);
  try {
    return work();
  } finally {
    if (existsSync(lock)) rmSync(lock, { force: true });
  }
}

function mayGoAhead(lock: string): boolean {
  try {
    closeSync(openSync(lock, 'wx'));
    return true;
  } catch (error) {
    // The pid file may be the only one that can be written in its folder.
    return (error as NodeJS.ErrnoException).code !== 'EEXIST';
  }
}

/** Node has no file locks. After a crash some other process may get the id, so where it shows, the open file decides. */
function holds(pid: number, path: string): boolean {
  if (!Number.isInteger(pid) || pid <= 0 || pid === process.pid) return false;
  try {
    process.kill(pid, 0);
    const [folder, target] = [`/proc/${pid}/fd`, realpathSync(path)];
    return (
      !existsSync('/proc/self/fd') || readdirSync(folder).some((name) => linkTarget(`${folder}/${name}`) === target)
    );
  } catch (error) {
    if (!['EPERM', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    // Another user's files are hidden, but whoever wrote this one owns it.
    const owner = statSync(`/proc/${pid}`, { throwIfNoEntry: false })?.uid;
    return owner === undefined || owner === statSync(path).uid;
  }
}

function linkTarget(link: string): string | undefined {
  try {
    return readlinkSync(link);
  } catch {
    // The process has closed it meanwhile.
    return undefined;
  }
}
