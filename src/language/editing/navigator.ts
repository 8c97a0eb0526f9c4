import { checkParsed } from '../analyze.js';
import { Catalog, type Definition } from '../catalog.js';
import { isVariable, type Observer } from '../checker/observer.js';
import { Reporter } from '../diagnostics/diagnostic.js';
import type { SourceFile } from '../source.js';
import type { Declaration, FileSyntax } from '../syntax/ast.js';
import { Cursor } from '../syntax/cursor.js';
import { parseDraft } from '../syntax/parse-file.js';
import { INVALID } from '../types.js';
import type { EditedProgram } from './edited-program.js';
import { VisibleDefinitions } from './file-view.js';
import { OccurrenceRecorder, ownName, type Occurrence } from './occurrences.js';
import { declarationsByName, type ProgramFile } from './program-file.js';
import { finishText, type FinishedText } from './unfinished.js';

interface Survey {
  readonly occurrences: readonly Occurrence[];
  readonly definitions: ReadonlyMap<string, Definition>;
}

export interface FileOccurrence extends Occurrence {
  readonly file: ProgramFile;
}

/** Has the checker skip its search for advice. */
class UnheardReporter extends Reporter {
  override get listening(): boolean {
    return false;
  }
}

/** The file's syntax, with the actions that errors leave in doubt. */
export function draftOf({ parsed, source }: ProgramFile): FileSyntax {
  return parsed.reporter.diagnostics.length === 0 ? parsed.syntax : parseDraft(new Cursor(new Reporter(source)));
}

function isRepeatOf(node: Declaration, earlier: Definition | undefined): boolean {
  if (!earlier || !('fingerprint' in earlier) || node.kind === 'monitor' || earlier.monitor) return false;
  return node.fingerprint === earlier.fingerprint;
}

/**
 * Tells what the names in a program stand for. It runs the checker once more on a file that is asked about, so typing
 * pays nothing for it, and goes on past the errors at which a compile gives up.
 */
export class Navigator {
  /** Undefined for one that is being made. */
  readonly #surveys = new Map<ProgramFile, Survey | undefined>();
  #revision = 0;

  constructor(readonly program: EditedProgram) {}

  occurrencesIn(file: ProgramFile): readonly Occurrence[] {
    return this.#survey(file)!.occurrences;
  }

  /** The name that holds the offset or ends at it. */
  occurrenceAt(file: ProgramFile, offset: number): Occurrence | undefined {
    const found = this.occurrencesIn(file).findLast(({ start, end }) => start <= offset && offset <= end);
    const isSure = found && !(isVariable(found.referent) && found.referent.type === INVALID);
    if (isSure || file.parsed.reporter.diagnostics.length === 0) return found;
    // A statement that cannot be parsed as a whole may still make sense up to here.
    const end = offset + /^#?[\w$]*/.exec(file.source.text.slice(offset))![0].length;
    return this.occurrencesBefore(file, this.finish(file, end)).find((other) => other.end === end) ?? found;
  }

  /** All occurrences of the same thing, by file and then by place. */
  occurrencesOf({ key, referent }: Occurrence): FileOccurrence[] {
    return this.filesWith(ownName(referent)).flatMap((file) =>
      this.occurrencesIn(file).flatMap((occurrence) => (occurrence.key === key ? { ...occurrence, file } : [])),
    );
  }

  /** Those that may hold the word. */
  filesWith(word: string): ProgramFile[] {
    return this.program.order.filter(({ source }) => source.text.includes(word));
  }

  /** The file as if it broke off at `cut` and then had `ending`. */
  finish(file: ProgramFile, cut: number, ending = ''): FinishedText {
    return finishText(file.name, file.source.text.slice(0, cut) + ending, cut, draftOf(file));
  }

  occurrencesBefore(file: ProgramFile, { source, syntax }: FinishedText): Occurrence[] {
    const recorder = new OccurrenceRecorder(source);
    this.observe(file, source, syntax, recorder);
    return recorder.occurrences;
  }

  /** Checks a version of the file among the other files, and gives what it defines. */
  observe(
    file: ProgramFile,
    source: SourceFile,
    syntax: FileSyntax,
    observer: Observer,
  ): ReadonlyMap<string, Definition> {
    this.#catchUp();
    const declared = declarationsByName(syntax);
    const visible = new VisibleDefinitions(this.program, file, (other) => other !== file, new Set(declared.keys()));
    const get = (name: string): Definition | undefined => {
      const definer = visible.definerOf(name);
      const draft = definer && !definer.syntax.declarationsComplete ? this.#survey(definer) : undefined;
      const definition = draft?.definitions.get(name) ?? visible.get(name);
      // Within a file, its own declaration counts before one that clashes with it.
      const own = definer && declared.get(name);
      return own && !isRepeatOf(own, definition) ? undefined : definition;
    };
    let names: string[] | undefined;
    const catalog = Catalog.over({ get, names: () => (names ??= visible.names()) }, file.surroundings.plugins);
    const parsed = { reporter: new UnheardReporter(source), syntax: { ...syntax, declarationsComplete: true } };
    checkParsed(parsed, catalog, () => undefined, observer);
    return catalog.own;
  }

  #survey(file: ProgramFile): Survey | undefined {
    this.#catchUp();
    if (!this.#surveys.has(file)) {
      this.#surveys.set(file, undefined);
      const recorder = new OccurrenceRecorder(file.source);
      const definitions = this.observe(file, file.source, draftOf(file), recorder);
      this.#surveys.set(file, { occurrences: recorder.occurrences, definitions });
    }
    return this.#surveys.get(file);
  }

  #catchUp(): void {
    this.program.checkAll();
    if (this.#revision !== this.program.revision) this.#surveys.clear();
    this.#revision = this.program.revision;
  }
}
