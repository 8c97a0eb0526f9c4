import { checkParsed } from '../analyze.js';
import { Catalog } from '../catalog.js';
import { dependencies, needsFirst } from '../dependency-order.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { SourceFile } from '../source.js';
import type { FileSyntax } from '../syntax/ast.js';
import { ActionChecker } from './action-checker.js';
import { reviseExports } from './exports.js';
import { FileView, isSameList, type FileDirectory } from './file-view.js';
import type { MemberNames } from './members-read.js';
import { ProgramFile, type PlacedSource } from './program-file.js';

/**
 * Files that are checked again and again as they are edited, with the outcome that `analyze` would give. A file is
 * checked only if its text has changed, or something that its last check learnt of the others. After
 * most edits within an action, only that action is.
 */
export class EditedProgram implements FileDirectory {
  order: readonly ProgramFile[] = [];
  /** Counts changes, for those who keep something that they derived from the files. */
  revision = 0;
  /** In the order that they were given. */
  #files = new Map<string, ProgramFile>();
  #declarers = new Map<string, ProgramFile[]>();
  /** For each name, the files that export it, in the order that they were given. */
  #exporters = new Map<string, ProgramFile[]>();
  /** No file before this position is suspect. */
  #settled = 0;

  file(name: string): ProgramFile | undefined {
    return this.#files.get(name);
  }

  declarersOf(name: string): readonly ProgramFile[] {
    return this.#declarers.get(name) ?? [];
  }

  /** Replaces all the files. What is known of those that stay is kept. */
  setSources(sources: readonly PlacedSource[]): void {
    const files = sources.map((source) => {
      const file = this.#files.get(source.name) ?? new ProgramFile(source);
      if (!file.hasText(source.text)) file.read(new SourceFile(source));
      file.surroundings = source.surroundings;
      return file;
    });
    this.#files = new Map(files.map((file) => [file.name, file]));
    this.revision++;
    this.#linkAll();
  }

  /** For a file that the program has. */
  edit(name: string, text: string): void {
    const file = this.#files.get(name)!;
    if (file.hasText(text)) return;
    const { declared, exported, needs } = file;
    const source = new SourceFile({ name, text });
    this.revision++;
    if (this.#checkEditedAction(file, source)) return;
    file.read(source);
    this.#settled = Math.min(this.#settled, file.position);
    if (!isSameList([...declared], [...file.declared]) || !isSameList([...exported], [...file.exported])) {
      return this.#linkAll();
    }
    file.needs = this.#needsOf(file);
    if (isSameList(needs, file.needs)) return;
    const order = this.#dependencyOrder();
    if (!isSameList(order, this.order)) this.#arrange(order);
  }

  /** Checks the first file that needs it, and gives it. Undefined once all are up to date. */
  checkNext(): ProgramFile | undefined {
    while (this.#settled < this.order.length) {
      const file = this.order[this.#settled++]!;
      if (!file.isSuspect) continue;
      file.isSuspect = false;
      if (file.view?.isCurrent()) continue;
      this.#check(file);
      return file;
    }
    return undefined;
  }

  /** Brings all files up to date, and gives those that it had to check. */
  checkAll(): ProgramFile[] {
    const checked: ProgramFile[] = [];
    for (let file = this.checkNext(); file; file = this.checkNext()) checked.push(file);
    return checked;
  }

  /** Whether the file's diagnostics are those of the program as it is now. */
  isSettled(file: ProgramFile): boolean {
    return file.position < this.#settled;
  }

  #check(file: ProgramFile): void {
    const view = new FileView(this, file);
    const catalog = Catalog.over(view, file.surroundings.plugins);
    const reporter = file.parsed.reporter.fork();
    const unit = checkParsed({ reporter, syntax: file.syntax }, catalog, view.explainAbsence, view.members);
    file.view = view;
    file.actions = unit && new ActionChecker(unit, file.syntax, catalog, view.explainAbsence, view.members);
    file.isPatched = false;
    const before = file.exports;
    const { exports, changedMembers } = reviseExports(before, catalog.own);
    file.exports = exports;
    const changed = [...new Set([...before.keys(), ...file.exports.keys()])].filter(
      (name) => before.get(name)?.definition !== file.definitionOf(name),
    );
    this.#conclude(file, reporter.diagnostics, changed, changedMembers);
  }

  /** Tells whether that was enough. */
  #checkEditedAction(file: ProgramFile, source: SourceFile): boolean {
    const edit = this.isSettled(file) ? file.actions?.editTo(source, file.diagnostics) : undefined;
    if (!edit) return false;
    const { owner } = edit.action;
    // A repeated definition must repeat the bodies too.
    if (owner.kind !== 'monitor' && this.declarersOf(owner.name).length > 1) return false;
    const [before, after] = [this.#needsOf(file, edit.before), this.#needsOf(file, edit.after)];
    const keepsNeeds = before.every((need) => after.includes(need)) && after.every((need) => file.needs.includes(need));
    if (!keepsNeeds) return false;
    file.patch(source);
    this.#conclude(file, edit.apply(), [], new Map());
    return true;
  }

  #conclude(
    file: ProgramFile,
    diagnostics: readonly Diagnostic[],
    changed: readonly string[],
    changedMembers: MemberNames,
  ): void {
    file.diagnostics = diagnostics;
    for (const { note } of diagnostics) if (note && note.file !== file.name) file.view!.relyOnText(note.file);
    for (const later of this.order.slice(file.position + 1)) {
      if (later.view?.members.isTouchedBy(changedMembers, later.diagnostics.length > 0)) later.view = undefined;
      else if (!later.view?.isTouchedBy(file.name, changed)) continue;
      later.isSuspect = true;
      this.#settled = Math.min(this.#settled, later.position);
    }
  }

  #linkAll(): void {
    this.#exporters = filesByName(this.#files.values(), (file) => file.exported);
    for (const file of this.#files.values()) {
      // Another file may now repeat one of its definitions, and be compared with the actions as they were.
      if (file.isPatched) file.read(file.source);
      file.needs = this.#needsOf(file);
    }
    this.#arrange(this.#dependencyOrder());
  }

  #needsOf(file: ProgramFile, syntax: FileSyntax = file.syntax): ProgramFile[] {
    const definerOf = (name: string): ProgramFile | undefined => file.nearest(this.#exporters.get(name) ?? []);
    return dependencies(syntax, definerOf, file.surroundings.plugins);
  }

  #dependencyOrder(): ProgramFile[] {
    return needsFirst([...this.#files.values()], (file) => file.needs);
  }

  #arrange(order: ProgramFile[]): void {
    this.order = order;
    this.#declarers = filesByName(order, (file) => file.declared);
    this.#settled = 0;
    for (const [position, file] of order.entries()) {
      file.position = position;
      file.isSuspect = true;
    }
  }
}

function filesByName(
  files: Iterable<ProgramFile>,
  namesOf: (file: ProgramFile) => Iterable<string>,
): Map<string, ProgramFile[]> {
  const index = new Map<string, ProgramFile[]>();
  for (const file of files) {
    for (const name of namesOf(file)) {
      if (!index.get(name)?.push(file)) index.set(name, [file]);
    }
  }
  return index;
}
