import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

/** Why a user's module cannot be imported. Its message adds the place, if there is one, to `reason`. */
export class UserModuleError extends Error {
  constructor(
    readonly reason: string,
    path: string,
    readonly line?: number,
  ) {
    super(line === undefined ? reason : `${reason} (${path}:${line})`);
  }
}

/**
 * Imports a user's JavaScript file by its absolute path. Node remembers each, even one that failed, unless its
 * `version` is new. Throws a `UserModuleError`.
 */
export async function importUserModule(path: string, version?: number): Promise<Record<string, unknown>> {
  try {
    requireUtf8(path);
    const url = pathToFileURL(path).href + (version === undefined ? '' : `?${version}`);
    // eslint-disable-next-line weir/layers -- it is not a part of Weir
    return (await import(url)) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof UserModuleError) throw error;
    throw new UserModuleError(String(error), path, lineFinder(path)(error) ?? syntaxErrorLine(error, path));
  }
}

/** Its result gives the innermost line of the file in an error's stack, even after the file has gone. */
export function lineFinder(path: string): (error: unknown) => number | undefined {
  const real = realPathOf(path);
  const { href } = pathToFileURL(real);
  return (error) => {
    const stack = (error instanceof Error && error.stack) || '';
    const plain = stack.replaceAll(href, real).replace(/\?[\d.]+:/g, ':');
    return parseInt(plain.split(`${real}:`)[1] ?? '') || undefined;
  };
}

function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}

/** Node would call UTF-16 a syntax error, and quietly spoil the strings of a file in a code page. */
function requireUtf8(path: string): void {
  const bytes = readFileSync(path);
  if (bytes.subarray(0, 4).includes(0))
    throw new UserModuleError('Node cannot read UTF-16; save the file as UTF-8', path);
  if (isUtf8(bytes)) return;
  const lines = bytes.toString('latin1').split('\n');
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
  throw new UserModuleError('it has bytes that are not UTF-8; save the file as UTF-8', path, line);
}

/** Node tells where an ES module's syntax is wrong only when it prints the error itself. */
function syntaxErrorLine(error: unknown, path: string): number | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  const { stderr } = spawnSync(process.execPath, ['--check', path], { encoding: 'utf8' });
  return Number(/^.*:(\d+)$/m.exec(stderr)?.[1]) || undefined;
}
