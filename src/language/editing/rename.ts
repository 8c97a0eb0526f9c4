import { isVariable, type Referent } from '../checker/observer.js';
import { Reporter, type Diagnostic } from '../diagnostics/diagnostic.js';
import { MESSAGES } from '../diagnostics/messages.js';
import type { Span } from '../source.js';
import { shortName, type Structure } from '../symbols.js';
import { isReserved } from '../syntax/cursor.js';
import { tokenize } from '../syntax/lexer.js';
import type { FileOccurrence, Navigator } from './navigator.js';
import { ownName, type Occurrence } from './occurrences.js';
import type { ProgramFile } from './program-file.js';

/** Its message tells the user why a name cannot be changed. */
export class RenameRefusal extends Error {}

/** The actions that are called by their names alone. */
const SPECIAL_ACTIONS: Record<Structure['kind'], readonly string[]> = {
  monitor: ['onload', 'ondie', 'onunload', 'onBeginRecovery', 'onConcludeRecovery'],
  aggregate: ['init', 'add', 'remove', 'value'],
  event: [],
};

/** Changes a name everywhere, if the program then means what it did. Its methods throw a `RenameRefusal`. */
export class Renaming {
  readonly #oldName: string;
  readonly #places: FileOccurrence[];

  constructor(
    private readonly navigator: Navigator,
    private readonly target: Occurrence,
    isLibrary: (file: ProgramFile) => boolean,
  ) {
    const name = (this.#oldName = ownName(target.referent));
    const home = target.origin && navigator.program.file(target.origin.file.name);
    if (!home) throw new RenameRefusal(`'${name}' is not declared in EPL, so it cannot be renamed`);
    refuseSpecial(target.referent, name);
    this.#places = navigator.occurrencesOf(target);
    const library = [home, ...this.#places.map(({ file }) => file)].find(isLibrary);
    if (library) throw new RenameRefusal(`'${name}' belongs to ${library.name}, which is outside the workspace`);
    const users = this.#places.every(isLocal) ? [home] : usersOf(home, navigator.program.order);
    for (const file of navigator.filesWith(name)) if (users.includes(file)) this.#refuseIfInDoubt(file);
  }

  /** The places at which to write `spelling`. The change is tried out, and then taken back. */
  to(spelling: string): FileOccurrence[] {
    const name = /^#?([A-Za-z_$][\w$]*)$/.exec(spelling)?.[1];
    if (name === undefined) throw new RenameRefusal(`'${spelling}' is not a name: use ASCII letters, digits, _ and $`);
    if (isReserved(spelling)) throw new RenameRefusal(`'${name}' is a keyword; choose another name, or write #${name}`);
    refuseSpecial(this.target.referent, name);

    const { navigator } = this;
    const { program } = navigator;
    const affected = [...new Set([...navigator.filesWith(this.#oldName), ...navigator.filesWith(name)])];
    const occurrences = new Map(affected.map((file) => [file, navigator.occurrencesIn(file)]));
    const errors = new Map(program.order.map((file) => [file, errorsIn(file)]));
    const texts = new Map(this.#places.map(({ file }) => [file, file.source.text]));
    try {
      for (const [file, text] of texts) {
        program.edit(
          file.name,
          replaced(
            text,
            this.#places.filter((place) => place.file === file),
            spelling,
          ),
        );
      }
      program.checkAll();
      const problem = firstNewError(errors) ?? this.#firstChangeOfMeaning(occurrences);
      if (problem !== undefined) throw new RenameRefusal(`'${this.#oldName}' cannot be called '${name}': ${problem}`);
    } finally {
      for (const [file, text] of texts) program.edit(file.name, text);
    }
    return this.#places;
  }

  /** An error can hide a use from the checker. */
  #refuseIfInDoubt(file: ProgramFile): void {
    const syntaxErrors = [file, ...file.needs.filter(({ syntax }) => !syntax.declarationsComplete)].flatMap(
      syntaxErrorsIn,
    );
    const [error] = [...syntaxErrors, ...errorsIn(file)];
    if (!error) return;
    const known = new Map(this.navigator.occurrencesIn(file).map(({ start, referent }) => [start, referent]));
    const isInDoubt = tokenize(new Reporter(file.source)).tokens.some(({ kind, text, start }, index, tokens) => {
      if (kind === 'string' || text !== this.#oldName) return false;
      const target = tokens[index - 1]?.text === '.' ? known.get(tokens[index - 2]?.start ?? -1) : undefined;
      const isPluginMethod = target !== undefined && !isVariable(target) && target.kind === 'plugin';
      return syntaxErrors.length > 0 || !(known.has(start) || isPluginMethod);
    });
    if (!isInDoubt) return;
    throw new RenameRefusal(`a use of '${this.#oldName}' could be missed; first mend ${describe(error)}`);
  }

  /** Names that stood for one thing must still do so, and no others with them. */
  #firstChangeOfMeaning(before: ReadonlyMap<ProgramFile, readonly Occurrence[]>): string | undefined {
    const [successors, predecessors] = [new Map<string, string>(), new Map<string, string>()];
    for (const [file, olds] of before) {
      const news = this.navigator.occurrencesIn(file);
      for (let index = 0; index < Math.max(olds.length, news.length); index++) {
        const [old, now] = [olds[index], news[index]];
        const isSame =
          old &&
          now &&
          (successors.get(old.key) ?? now.key) === now.key &&
          (predecessors.get(now.key) ?? old.key) === old.key &&
          old.origin?.file.name === now.origin?.file.name;
        if (!isSame) {
          const line = file.source.lineAt((now ?? old)!.start);
          return `a name at ${file.name}:${line} would then stand for something else`;
        }
        successors.set(old.key, now.key);
        predecessors.set(now.key, old.key);
      }
    }
    return undefined;
  }
}

function refuseSpecial(referent: Referent, name: string): void {
  if (isVariable(referent) || referent.kind !== 'action' || !SPECIAL_ACTIONS[referent.owner.kind].includes(name))
    return;
  throw new RenameRefusal(`the correlator calls the action '${name}' by its name`);
}

const isLocal = ({ referent }: Occurrence): boolean => isVariable(referent);
const isError = ({ severity }: Diagnostic): boolean => severity === 'error';
const errorsIn = ({ diagnostics }: ProgramFile): Diagnostic[] => diagnostics.filter(isError);
const syntaxErrorsIn = ({ parsed }: ProgramFile): Diagnostic[] => parsed.reporter.diagnostics.filter(isError);
const describe = ({ file, line, message }: Diagnostic): string => `${file}:${line}: ${message}`;

/** The file, and those that may need it directly or through others. */
function usersOf(home: ProgramFile, order: readonly ProgramFile[]): ProgramFile[] {
  const users = new Set([home]);
  for (const file of order) if (file.needs.some((need) => users.has(need))) users.add(file);
  return [...users, ...order.filter((file) => [...users].some((user) => mayHideNeed(file, user)))];
}

/** The parser skips what it cannot read, and a plug-in that is not loaded may return any type. */
function mayHideNeed(file: ProgramFile, other: ProgramFile): boolean {
  if (file.diagnostics.length === 0 || file.surroundings.distanceTo(other.name) === undefined) return false;
  if (file.diagnostics.some(({ code }) => code === MESSAGES.unknownPlugin.code)) return true;
  const isNamed = (name: string): boolean => file.source.text.includes(shortName(name));
  return syntaxErrorsIn(file).length > 0 && [...other.declared].some(isNamed);
}

/** A rename moves nothing to another line. */
function firstNewError(before: ReadonlyMap<ProgramFile, Diagnostic[]>): string | undefined {
  for (const [file, olds] of before) {
    const error = errorsIn(file).find(({ code, line }) => !olds.some((old) => old.code === code && old.line === line));
    if (error) return describe(error);
  }
  return undefined;
}

function replaced(text: string, places: readonly Span[], spelling: string): string {
  const kept = places.map(({ start }, index) => text.slice(places[index - 1]?.end, start));
  return [...kept, text.slice(places.at(-1)!.end)].join(spelling);
}
