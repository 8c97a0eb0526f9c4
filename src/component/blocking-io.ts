// The engine runs without yielding, so only a call that blocks can hold it back while a slow reader catches up.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { accessing } from './problem.js';

export const STANDARD_INPUT_NAME = '<stdin>';

const CHUNK_BYTES = 64 * 1024;
const FIRST_PAUSE_MS = 0.05;
const LONGEST_PAUSE_MS = 20;
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** The bytes of a file as they arrive. Each chunk is overwritten by the next. Throws a `FileError`. */
export function* fileChunks(path: string): Generator<Buffer> {
  const descriptor = accessing(path, () => openSync(path, 'r'));
  try {
    yield* chunks(descriptor, path);
  } finally {
    closeSync(descriptor);
  }
}

export function standardInputChunks(): Generator<Buffer> {
  return chunks(0, STANDARD_INPUT_NAME);
}

export function writeAll(descriptor: number, bytes: Buffer): void {
  for (let offset = 0; offset < bytes.length;) offset += whenReady(() => writeSync(descriptor, bytes, offset));
}

export function pauseThread(milliseconds: number): void {
  Atomics.wait(neverSignalled, 0, 0, milliseconds);
}

/** Of two open descriptors. */
export function isSameFile(first: number, second: number): boolean {
  const [a, b] = [fstatSync(first), fstatSync(second)];
  return a.dev === b.dev && a.ino === b.ino;
}

function* chunks(descriptor: number, name: string): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const length = accessing(name, () => whenReady(() => readSync(descriptor, buffer)));
    if (length === 0) return;
    yield buffer.subarray(0, length);
  }
}

/** Any process that shares a pipe or terminal can make it non-blocking, and Node has no call that waits on one. */
function whenReady(transfer: () => number): number {
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
    pauseThread(pauseMs);
  }
}
