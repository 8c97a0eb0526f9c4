// Starts a command from its bundle: loading hundreds of ES modules takes several times as long as starting Node. This
// is CommonJS because even the first ES module adds a quarter.
import fs = require('node:fs');
import path = require('node:path');
import type * as Program from './program.js';

/** The compiler's output. */
const DIST = path.join(__dirname, '../');

const bundlePath = (name: string): string => path.join(DIST, 'bundles', `${name}.cjs`);

/** Lists the files that went into a bundle and those of its threads, a path from `DIST` on each line. */
const inputListPath = (name: string): string => path.join(DIST, 'bundles', `${name}.inputs`);

/** The module `program.js`, ready to run `subcommand`. */
async function loadProgram(subcommand = ''): Promise<typeof Program> {
  if (!/^[a-z\d-]+$/.test(subcommand) || !hasCurrentBundle(subcommand)) return import('./program.js');
  return require(bundlePath(subcommand)) as typeof Program;
}

function hasCurrentBundle(name: string): boolean {
  const bundledAtMs = changedAtMs(bundlePath(name));
  if (bundledAtMs === Infinity) return false;
  // The npm package has no lists: nothing is compiled there, and its files have the times of their unpacking.
  if (!fs.existsSync(inputListPath(name))) return true;
  const inputs = fs.readFileSync(inputListPath(name), 'utf8').split('\n');
  return inputs.every((input) => changedAtMs(DIST + input) <= bundledAtMs);
}

function changedAtMs(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
}

export = { DIST, bundlePath, inputListPath, loadProgram };
