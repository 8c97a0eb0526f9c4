import { existsSync } from 'node:fs';
import { basename, isAbsolute, join, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location } from 'vscode-languageserver';
import { extensionOf, isInside, PROJECT_FILE } from '../../component/application/paths.js';
import { HOME } from '../../component/home.js';
import type { Problem } from '../../component/problem.js';
import { withoutEndMarks } from '../../component/text/decoder.js';
import { Engine } from '../../engine/engine.js';
import { EditedProgram } from '../../language/editing/edited-program.js';
import { Navigator } from '../../language/editing/navigator.js';
import type { PlacedSource, ProgramFile } from '../../language/editing/program-file.js';
import type { Span } from '../../language/source.js';
import { Disk } from './disk.js';
import { Placements, type Placement } from './placement.js';
import { FolderPlugins } from './plugins.js';
import { Positions } from './positions.js';
import { Scan } from './scan.js';

export interface WorkspaceOptions {
  /** Of the files on disk that have no byte-order mark. */
  readonly encoding: string | undefined;
  /** That runs code from the workspace. */
  readonly loadsPlugins: boolean;
}

export interface OpenBuffer {
  readonly uri: string;
  readonly version: number;
  readonly text: string;
}

/** What plug-ins and their configuration are written in. */
export const PLUGIN_EXTENSIONS: readonly string[] = ['.yaml', '.properties', '.py', '.js', '.mjs', '.cjs'];

/** Undefined for what is not a file of this machine. */
export function pathOfUri(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** Keeps a program in step with the editor's folders and buffers. A file's name in it is its path, or else its URI. */
export class Workspace {
  readonly program = new EditedProgram();
  readonly navigator = new Navigator(this.program);
  /** Counts the times that the set of files was renewed. */
  layoutRevision = 0;
  #folders: readonly string[] = [];
  #scan = new Scan([], []);
  #placements = new Map<string, Placement>();
  #needsScan = true;
  /** By URI. */
  readonly #buffers = new Map<string, OpenBuffer>();
  /** The name of each buffer's file by its URI, and the reverse. */
  readonly #names = new Map<string, string>();
  readonly #uris = new Map<string, string>();
  readonly #disk: Disk;
  readonly #builtInPlugins = new Engine().dock.plugins;
  readonly #plugins = new Map<string, FolderPlugins>();

  constructor(
    private readonly options: WorkspaceOptions,
    private readonly onChange: () => void,
  ) {
    this.#disk = new Disk(options.encoding);
  }

  get folders(): readonly string[] {
    return this.#folders;
  }

  set folders(folders: readonly string[]) {
    this.#folders = folders;
    this.rescan();
  }

  rescan(): void {
    this.#needsScan = true;
    this.onChange();
  }

  setBuffer(buffer: OpenBuffer): void {
    const { uri } = buffer;
    this.#buffers.set(uri, buffer);
    const name = this.#names.get(uri) ?? this.#scannedName(uri);
    if (name === undefined || this.#needsScan) return this.rescan();
    this.#names.set(uri, name);
    this.#uris.set(name, uri);
    this.program.edit(name, this.#textOf(name));
    this.onChange();
  }

  closeBuffer(uri: string): void {
    this.#buffers.delete(uri);
    const name = this.#names.get(uri);
    this.#names.delete(uri);
    if (name === undefined) return;
    this.#uris.delete(name);
    const staysAnyway = isAbsolute(name) && this.#isInFolders(name) && !this.#scan.visitors.has(name);
    const isOpenByLink = [...this.#names.values()].includes(name);
    if (staysAnyway && !isOpenByLink && extensionOf(name) === '.mon') this.fileChanged(name);
    else this.rescan();
  }

  /** Something was written, made or deleted at this path. */
  fileChanged(path: string): void {
    const name = this.#scan.pathOf(path);
    const extension = extensionOf(path);
    this.#disk.forget(name ?? path);
    if (PLUGIN_EXTENSIONS.includes(extension)) for (const plugins of this.#plugins.values()) plugins.reload();
    if (name !== undefined && !this.#needsScan && existsSync(name)) {
      this.program.edit(name, this.#textOf(name));
      this.onChange();
    } else if (
      ['.mon', '.bnd', '.yaml'].includes(extension) ||
      basename(path) === PROJECT_FILE ||
      this.#mayBeFolder(path)
    ) {
      this.rescan();
    }
  }

  /** Takes in the changes that affect which files there are. */
  refresh(): void {
    if (!this.#needsScan) return;
    this.#needsScan = false;
    const uris = [...this.#buffers.keys()];
    this.#scan = new Scan(
      this.#folders,
      uris.flatMap((uri) => pathOfUri(uri) ?? []),
    );
    const placements = new Placements(this.#scan, (path) => this.#disk.read(path).text.includes('eplPlugins'));
    this.#placements = new Map(placements.byPath);
    const pluginFolders = new Set(Array.from(this.#placements.values(), ({ pluginFolder }) => pluginFolder));
    for (const folder of this.#plugins.keys()) if (!pluginFolders.has(folder)) this.#plugins.delete(folder);
    this.#names.clear();
    this.#uris.clear();
    for (const uri of uris) {
      const name = this.#scannedName(uri) ?? uri;
      if (name === uri) this.#placements.set(uri, placements.untitled);
      this.#names.set(uri, name);
      this.#uris.set(name, uri);
    }
    this.program.setSources(Array.from(this.#placements, ([name, placement]) => this.#placed(name, placement)));
    this.layoutRevision++;
  }

  fileAt(uri: string): ProgramFile | undefined {
    this.refresh();
    return this.program.file(this.#names.get(uri) ?? this.#scannedName(uri) ?? uri);
  }

  bufferOf(name: string): OpenBuffer | undefined {
    return this.#buffers.get(this.#uris.get(name) ?? '');
  }

  uriOf(name: string): string {
    return this.#uris.get(name) ?? pathToFileURL(name).href;
  }

  positionsIn({ name, source }: Pick<ProgramFile, 'name' | 'source'>): Positions {
    return new Positions(source, this.bufferOf(name)?.text.startsWith('\uFEFF') ?? false);
  }

  locationOf(file: ProgramFile, span: Span): Location {
    return { uri: this.uriOf(file.name), range: this.positionsIn(file).rangeOf(span) };
  }

  /** Whether only a bundle brings it in. */
  isLibrary({ name }: ProgramFile): boolean {
    return isAbsolute(name) && !this.#scan.found.has(name);
  }

  /** Why a plug-in that the file imports may exist, though the checker does not know it. */
  pluginDoubtOf({ name }: ProgramFile): 'loading' | 'notRun' | undefined {
    const folder = this.#placements.get(name)?.pluginFolder;
    if (folder === undefined) return undefined;
    if (!this.options.loadsPlugins) return 'notRun';
    return this.#plugins.get(folder)?.isLoading ? 'loading' : undefined;
  }

  /** What is wrong with a file's bytes. They do not count while the editor has its text. */
  readingProblemsOf(name: string): readonly Problem[] {
    return this.#uris.has(name) ? [] : this.#disk.problemsOf(name);
  }

  /** Those of projects, bundles and plug-ins. */
  get problems(): Problem[] {
    return [...this.#scan.problems, ...[...this.#plugins.values()].flatMap(({ problems }) => problems)];
  }

  /** The files beyond the workspace's folders that it depends on, apart from Weir's own. */
  get outlyingFiles(): string[] {
    const { projects, bundleFiles, linkedFiles } = this.#scan;
    const projectFiles = projects.map(({ root }) => join(root, PROJECT_FILE));
    return [...this.#placements.keys(), ...linkedFiles, ...bundleFiles, ...projectFiles].filter(
      (path) => isAbsolute(path) && !isInside(HOME, path) && !this.#isInFolders(path),
    );
  }

  #isInFolders(path: string): boolean {
    return this.#folders.some((folder) => isInside(folder, path));
  }

  /** An editor tells of a folder that comes or goes, and not of the files in it. */
  #mayBeFolder(path: string): boolean {
    if (existsSync(join(path, '/')))
      return !basename(path).startsWith('.') && !/[\\/](\.git|node_modules)[\\/]/.test(path);
    return !existsSync(path) && [...this.#placements.keys()].some((name) => name.startsWith(path + sep));
  }

  #scannedName(uri: string): string | undefined {
    const path = pathOfUri(uri);
    return path && this.#scan.pathOf(path);
  }

  #textOf(name: string): string {
    const buffer = this.bufferOf(name);
    return buffer ? withoutEndMarks(buffer.text) : this.#disk.read(name).text;
  }

  #placed(name: string, placement: Placement): PlacedSource {
    const folder = placement.pluginFolder;
    if (this.options.loadsPlugins && folder !== undefined && !this.#plugins.has(folder)) {
      this.#plugins.set(folder, new FolderPlugins(folder, this.#builtInPlugins, () => this.rescan()));
    }
    const plugins = this.#plugins.get(folder ?? '')?.directory ?? this.#builtInPlugins;
    return { name, text: this.#textOf(name), surroundings: { distanceTo: placement.distanceTo, plugins } };
  }
}
