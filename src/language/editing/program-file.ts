import type { ParsedFile } from '../analyze.js';
import type { Definition } from '../catalog.js';
import { exportedNames, qualifier } from '../dependency-order.js';
import { Reporter, type Diagnostic } from '../diagnostics/diagnostic.js';
import { SourceFile, type Source } from '../source.js';
import type { PluginDirectory } from '../symbols.js';
import type { Declaration, FileSyntax } from '../syntax/ast.js';
import { parseFile } from '../syntax/parse-file.js';
import type { ActionChecker } from './action-checker.js';
import type { Exports } from './exports.js';
import type { FileView } from './file-view.js';

/** How one file stands to the others. */
export interface Surroundings {
  /**
   * Of several files that define a name, the nearest counts. Those at distance 0 are loaded together with this one, so
   * only their names can clash with its own. Undefined for a file that it cannot use.
   */
  readonly distanceTo: (fileName: string) => number | undefined;
  readonly plugins: PluginDirectory;
}

export interface PlacedSource extends Source {
  readonly surroundings: Surroundings;
}

/** A file of an `EditedProgram`, which alone changes it. */
export class ProgramFile {
  readonly name: string;
  surroundings: Surroundings;
  source!: SourceFile;
  /** The full names of all that it declares, within monitors too. */
  declared!: ReadonlySet<string>;
  /** Those for which other files wait. */
  exported!: ReadonlySet<string>;
  /** The files that it names. */
  needs: readonly ProgramFile[] = [];
  /** In the order of checking. */
  position = 0;
  /** What its last check learnt of other files; absent if that check is known not to hold. */
  view: FileView | undefined;
  /** Whether that may have changed since. */
  isSuspect = true;
  exports: Exports = new Map();
  diagnostics: readonly Diagnostic[] = [];
  /** From its last check, if that came as far as the actions. */
  actions: ActionChecker | undefined;
  /** Whether an action was checked alone since. */
  isPatched = false;
  #parsed: ParsedFile | undefined;

  constructor({ name, text, surroundings }: PlacedSource) {
    this.name = name;
    this.surroundings = surroundings;
    this.read(new SourceFile({ name, text }));
  }

  get parsed(): ParsedFile {
    if (!this.#parsed) {
      const reporter = new Reporter(this.source);
      this.#parsed = { reporter, syntax: parseFile(reporter) };
    }
    return this.#parsed;
  }

  get syntax(): FileSyntax {
    return this.parsed.syntax;
  }

  hasText(text: string): boolean {
    return this.source.text === (text.startsWith('\uFEFF') ? text.slice(1) : text);
  }

  /** For a text that differs only within an action. */
  patch(source: SourceFile): void {
    this.source = source;
    this.#parsed = undefined;
    this.isPatched = true;
  }

  read(source: SourceFile): void {
    this.source = source;
    this.#parsed = undefined;
    this.exported = new Set(exportedNames(this.syntax));
    this.declared = new Set(declarationsByName(this.syntax).keys());
    this.view = this.actions = undefined;
    this.isPatched = false;
    this.isSuspect = true;
  }

  definitionOf(name: string): Definition | undefined {
    return this.exports.get(name)?.definition;
  }

  /** The nearest of `files` that it can use; of equals, the first. */
  nearest(files: readonly ProgramFile[]): ProgramFile | undefined {
    let best: ProgramFile | undefined;
    let least = Infinity;
    for (const file of files) {
      const distance = file === this ? 0 : (this.surroundings.distanceTo(file.name) ?? Infinity);
      if (distance < least) [best, least] = [file, distance];
    }
    return best;
  }
}

/** By their full names, with those within monitors. */
export function declarationsByName(syntax: FileSyntax): Map<string, Declaration> {
  const declarations = new Map<string, Declaration>();
  for (const outer of syntax.declarations) {
    const name = qualifier(syntax) + outer.name.text;
    declarations.set(name, outer);
    for (const inner of outer.members) if ('members' in inner) declarations.set(`${name}.${inner.name.text}`, inner);
  }
  return declarations;
}
