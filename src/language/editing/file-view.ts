import { explainCycle } from '../analyze.js';
import { Catalog, type Definition, type Definitions } from '../catalog.js';
import type { SourceFile } from '../source.js';
import type { PluginDirectory } from '../symbols.js';
import { MembersRead } from './members-read.js';
import type { ProgramFile } from './program-file.js';

const BUILTINS = Catalog.create();

/** What a view needs of its program. */
export interface FileDirectory {
  /** In the order of checking. */
  readonly order: readonly ProgramFile[];
  file(name: string): ProgramFile | undefined;
  /** In the same order. */
  declarersOf(name: string): readonly ProgramFile[];
}

/** The definitions of other files that one file can use. */
export class VisibleDefinitions implements Definitions {
  constructor(
    protected readonly directory: FileDirectory,
    protected readonly file: ProgramFile,
    private readonly admits: (other: ProgramFile) => boolean,
    private readonly declared: ReadonlySet<string> = file.declared,
  ) {}

  definerOf(name: string): ProgramFile | undefined {
    const { file } = this;
    const candidates = this.directory
      .declarersOf(name)
      .filter((other) => this.admits(other) && other.exports.has(name));
    const definer = file.nearest(candidates);
    return definer && this.declared.has(name) && file.surroundings.distanceTo(definer.name) !== 0 ? undefined : definer;
  }

  get(name: string): Definition | undefined {
    return BUILTINS.get(name) ?? this.definerOf(name)?.definitionOf(name);
  }

  names(): string[] {
    const names = new Set(BUILTINS.names());
    for (const other of this.directory.order) {
      const distance = this.admits(other) ? this.file.surroundings.distanceTo(other.name) : undefined;
      if (distance === undefined) continue;
      for (const name of other.exports.keys()) if (distance === 0 || !this.declared.has(name)) names.add(name);
    }
    return [...names];
  }
}

/** All that one check of a file learns of the others. It remembers each answer, to tell later whether the check holds. */
export class FileView implements Definitions {
  readonly members = new MembersRead();
  readonly #visible: VisibleDefinitions;
  readonly #plugins: PluginDirectory;
  readonly #definitions = new Map<string, Definition | undefined>();
  readonly #absences = new Map<string, string | undefined>();
  /** The files whose very text matters: a note points into it, or this file repeats a definition in it. */
  readonly #texts = new Map<string, SourceFile | undefined>();
  /** Only the advice for a mistake asks for these. */
  #names: string[] | undefined;

  constructor(
    private readonly directory: FileDirectory,
    private readonly file: ProgramFile,
  ) {
    this.#visible = new VisibleDefinitions(directory, file, (other) => other.position < file.position);
    this.#plugins = file.surroundings.plugins;
  }

  get(name: string): Definition | undefined {
    if (this.#definitions.has(name)) return this.#definitions.get(name);
    const definition = this.#visible.get(name);
    this.#definitions.set(name, definition);
    const origin = definition && 'origin' in definition ? definition.origin : undefined;
    if (origin && this.file.declared.has(name)) this.relyOnText(origin.file.name);
    return definition;
  }

  names(): string[] {
    return (this.#names ??= this.#visible.names());
  }

  readonly explainAbsence = (name: string): string | undefined => {
    const explanation = this.#absenceOf(name);
    this.#absences.set(name, explanation);
    return explanation;
  };

  relyOnText(fileName: string): void {
    this.#texts.set(fileName, this.directory.file(fileName)?.source);
  }

  /** Whether it matters here that a file was checked again, which changed the definitions of these names. */
  isTouchedBy(fileName: string, changed: readonly string[]): boolean {
    return this.#texts.has(fileName) || changed.some((name) => this.#names || this.#definitions.has(name));
  }

  /** Whether every answer would be the same now. All earlier files must have been checked. */
  isCurrent(): boolean {
    if (this.#plugins !== this.file.surroundings.plugins) return false;
    for (const [name, source] of this.#texts) if (this.directory.file(name)?.source !== source) return false;
    for (const [name, definition] of this.#definitions) if (this.#visible.get(name) !== definition) return false;
    for (const [name, explanation] of this.#absences) if (this.#absenceOf(name) !== explanation) return false;
    return !this.#names || isSameList(this.#names, this.#visible.names());
  }

  #absenceOf(name: string): string | undefined {
    const definer = this.file.nearest(this.directory.declarersOf(name).filter(({ exported }) => exported.has(name)));
    return definer && explainCycle(definer.name);
  }
}

export function isSameList<Item>(a: readonly Item[], b: readonly Item[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
