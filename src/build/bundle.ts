// The step of the build after the compiler: one file for each subcommand, and one for each kind of thread that it starts.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { COMMANDS } from '../cli/commands.js';
import launch from '../cli/launch.cjs';
import { bundledLicences, leavingOutPackages } from './packages.js';

const { bundlePath, DIST, inputListPath } = launch;
const SERVERS = ['correlator', 'iaf'];

/** How a module names the entry point of a thread. */
const THREAD_ENTRY = /new URL\('([^']+\.js)', import\.meta\.url\)/g;
const FOLDER = dirname(bundlePath(''));
const PREAMBLE = `'use strict';
const __bundleUrl = require('node:url').pathToFileURL(__filename);`;

/** By the path of the entry point: the modules of that thread, and the entry points of those that it starts. */
const threads = new Map<string, Promise<Contents>>();

interface Contents {
  readonly modules: string[];
  readonly threadEntries: Set<string>;
}

const pathFrom = (folder: string, path: string): string => relative(folder, path).replaceAll(sep, '/');
const urlOf = (path: string): string => `new URL(${JSON.stringify(pathFrom(FOLDER, path))}, __bundleUrl)`;
const threadBundlePath = (entry: string): string =>
  bundlePath(pathFrom(DIST, entry).replace(/\.js$/, '').replaceAll('/', '-'));

/** Keeps each module's `import.meta.url` what it is outside a bundle, and has threads start from their own bundles. */
function keepingUrls({ modules, threadEntries }: Contents): Plugin {
  return {
    name: 'keeping URLs',
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.[cm]?js$/ }, ({ path }) => {
        modules.push(path);
        const text = readFileSync(path, 'utf8').replace(THREAD_ENTRY, (_, specifier: string) => {
          const entry = resolve(dirname(path), specifier);
          threadEntries.add(entry);
          return urlOf(threadBundlePath(entry));
        });
        return { contents: text.replaceAll('import.meta.url', `${urlOf(path)}.href`) };
      }),
  };
}

/** The program loads only the subcommand that is called. */
function leavingOutCommandsBut(name: string): Plugin {
  return {
    name: 'leaving out commands',
    setup: (bundler) =>
      bundler.onResolve({ filter: /^\.\/commands\// }, ({ path, resolveDir }) =>
        path === `./commands/${name}.js`
          ? undefined
          : { path: pathFrom(FOLDER, join(resolveDir, path)), external: true },
      ),
  };
}

async function bundle(entry: string, outfile: string, ...plugins: Plugin[]): Promise<Contents> {
  const contents: Contents = { modules: [], threadEntries: new Set() };
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    // V8 reads all of a file before it runs any.
    minifyWhitespace: true,
    lineLimit: 200,
    // Keeps the paths in the lists of inputs within the project, if `node_modules` is a link.
    preserveSymlinks: true,
    // An ES module would load every package at once, even those of parts that are imported on demand.
    format: 'cjs',
    banner: { js: PREAMBLE },
    plugins: [...plugins, keepingUrls(contents)],
    logOverride: { 'empty-import-meta': 'error' },
  });
  return contents;
}

async function bundleCommand(name: string): Promise<void> {
  // Without a list, the bundle of a build that is cut short would pass for current for ever.
  writeFileSync(inputListPath(name), 'unfinished');
  const program = join(DIST, 'cli/program.js');
  const plugins = [leavingOutCommandsBut(name), leavingOutPackages(SERVERS.includes(name))];
  const { modules, threadEntries } = await bundle(program, bundlePath(name), ...plugins);
  const inputs = new Set(modules);
  // The loop also reaches the entries that it adds.
  for (const entry of threadEntries) {
    if (!threads.has(entry)) threads.set(entry, bundle(entry, threadBundlePath(entry), leavingOutPackages(true)));
    const thread = await threads.get(entry)!;
    for (const module of thread.modules) inputs.add(module);
    for (const further of thread.threadEntries) threadEntries.add(further);
  }
  writeFileSync(inputListPath(name), Array.from(inputs, (input) => pathFrom(DIST, input)).join('\n'));
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
writeFileSync(join(FOLDER, 'LICENSES.txt'), bundledLicences());
for (const { name } of COMMANDS) await bundleCommand(name);
