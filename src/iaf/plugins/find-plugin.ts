import { statSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';
import { portablePath } from '../../component/application/paths.js';
import { didYouMean } from '../../component/config/findings.js';
import { importUserModule, UserModuleError } from '../../component/user-module.js';
import type { PluginDeclaration } from '../config/settings.js';
import { STANDARD_PLUGINS, standardName, type PluginClasses, type PluginKind } from './catalog.js';
import { checkedCodec } from './checked-codec.js';

const MODULE_FILE = /\.[cm]?js$/;
const EXTENSIONS = ['.js', '.mjs', '.cjs'];

/** A standard plug-in, or else a user's module. Throws a `FileError`. */
export async function findPlugin<Kind extends PluginKind>(
  kind: Kind,
  declaration: PluginDeclaration,
): Promise<PluginClasses[Kind]> {
  const { source, element } = declaration;
  const name = standardName(source);
  const standard = STANDARD_PLUGINS[kind];
  if (Object.hasOwn(standard, name)) return (await standard[name]!()).default;
  const otherKind = kind === 'codec' ? 'transport' : 'codec';
  if (Object.hasOwn(STANDARD_PLUGINS[otherKind], name)) element.fail(`names ${source}, which is a ${otherKind}`);
  const found = await importClass(declaration, Object.keys(standard));
  if (kind === 'codec') return checkedCodec(found as PluginClasses['codec']);
  return found as PluginClasses[Kind];
}

async function importClass({ source, element }: PluginDeclaration, standardNames: readonly string[]): Promise<unknown> {
  const isClassName = element.attributes.has('className');
  const className = isClassName ? source.replace(/^.*\./, '') : source;
  const file = portablePath(isClassName ? (element.attributes.get('jarName') ?? '') : source);
  const files = MODULE_FILE.test(file) ? [file] : EXTENSIONS.map((extension) => portablePath(className) + extension);
  // Where the vendor's adapter looks for libraries.
  const libraryPath = process.env[process.platform === 'win32' ? 'PATH' : 'LD_LIBRARY_PATH'] ?? '';
  const folders = [dirname(element.file), ...libraryPath.split(delimiter).filter(Boolean)];
  const candidates = folders.flatMap((folder) => files.map((name) => resolve(folder, name)));
  const path = candidates.find((candidate) => changedAtMs(candidate) !== undefined);
  if (path === undefined) {
    const advice = `Weir loads no C, C++ or Java plug-in; write it as the JavaScript module ${candidates[0]}`;
    return element.fail(
      MODULE_FILE.test(file)
        ? `names ${candidates[0]}, which does not exist`
        : `names ${source}, which is not a standard plug-in; ${didYouMean(standardName(source), standardNames) ?? advice}`,
    );
  }
  try {
    const exports = await importUserModule(path, changedAtMs(path));
    const found = [exports[className], exports.default].find((candidate) => typeof candidate === 'function');
    return found ?? element.fail(`names ${path}, which has no class as its default export`);
  } catch (error) {
    if (!(error instanceof UserModuleError)) throw error;
    return element.fail(`names ${path}, which cannot be loaded: ${error.message}`);
  }
}

/** Undefined unless it is a file. */
function changedAtMs(path: string): number | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.mtimeMs : undefined;
  } catch {
    return undefined;
  }
}
