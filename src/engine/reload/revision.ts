// Which of the loaded definitions a set of files replaces.
import { loadUnit, type CompiledUnit } from '../../compiler/compile-unit.js';
import { declarationsIn, type Analysis } from '../../language/analyze.js';
import { definitionText } from '../../language/checker/declarations.js';
import { hasErrors, type Origin } from '../../language/diagnostics/diagnostic.js';
import type { Source } from '../../language/source.js';
import type { FieldSymbol, Structure } from '../../language/symbols.js';
import type { StructureDefinition, Unit } from '../../language/tree.js';
import type { Runtime } from '../../runtime/execution/runtime.js';
import { listUsers } from '../deletion.js';
import { CompileError, InputError } from '../errors.js';
import type { Loaded, Programs } from '../programs.js';
import type { SourceLine } from './report.js';
import { isSameFile } from './same-file.js';

/** One version of a monitor, event type or aggregate. */
export interface Version extends StructureDefinition {
  readonly unit: Unit;
}

export interface Revision extends Analysis {
  readonly retired: readonly Loaded[];
  /** By name: what is retired, with all that is declared inside it; and what the files define. */
  readonly before: ReadonlyMap<string, Version>;
  readonly after: ReadonlyMap<string, Version>;
  /** Whether an event type is retired. Its values can be in any monitor, in an `any`. */
  readonly retiresEvents: boolean;
}

/** Checks the files, and changes nothing. Throws a `CompileError` or an `InputError`. */
export function revise(sources: readonly Source[], programs: Programs): Revision {
  const redeclared = new Set(
    declarationsIn(sources).flatMap(({ kind, name }) => {
      const loaded = programs.definitions.get(name);
      return loaded?.symbol.kind === kind ? loaded : [];
    }),
  );
  const analyzeWithout = (hidden: Iterable<Loaded>): Analysis => {
    const analysis = programs.analyze(sources, namesIn(hidden));
    if (hasErrors(analysis.diagnostics)) throw new CompileError(analysis.diagnostics);
    return analysis;
  };
  // Only with none of the old definitions in sight can all the new ones be seen and compared.
  const whole = analyzeWithout(redeclared);
  const retired = chooseRetired(redeclared, whole.units);
  const analysis = retired.length === redeclared.size ? whole : analyzeWithout(retired);
  const running = new Set(retired.map(({ program }) => program.compiled.unit));
  const parts = new Set(retired.flatMap(({ parts }) => parts));
  return {
    ...analysis,
    retired,
    before: byName(versionsIn([...running]).filter(({ symbol }) => parts.has(symbol))),
    after: byName(versionsIn(analysis.units)),
    retiresEvents: [...parts].some(({ kind }) => kind === 'event'),
  };
}

/** The running version, and a trial of the new one that leaves nothing behind. */
export function compileBoth({ retired, before, units }: Revision, runtime: Runtime): CompiledUnit[] {
  const trials = runtime.types.tryOut(new Set(before.keys()), () => units.map((unit) => loadUnit(unit, runtime)));
  for (const { script } of trials) runtime.exceptions.codeMaps.delete(script);
  return [...retired.map(({ program }) => program.compiled), ...trials];
}

/** Code is linked to the types that it uses, so a type goes only together with all its users. */
function chooseRetired(redeclared: ReadonlySet<Loaded>, units: readonly Unit[]): Loaded[] {
  const successors = byName(versionsIn(units));
  const retired = new Set<Loaded>();
  for (const loaded of redeclared) {
    const next = successors.get(loaded.symbol.name)!;
    const { symbol, actions } = next;
    const old = loaded.program.compiled.unit.definitions.find((other) => other.symbol === loaded.symbol)!;
    const isChanged = symbol.kind === 'monitor' || hasChanged(old, next);
    // Otherwise stack traces would name lines that its actions no longer have.
    const mayHaveMoved = actions.length > 0 && symbol.origin!.file.text !== loaded.program.source.text;
    if (!isChanged && !mayHaveMoved) continue;
    const affected = new Set([loaded]);
    for (const { users } of affected) for (const user of users) affected.add(user);
    const absent = [...affected].filter((user) => !redeclared.has(user));
    if (absent.length === 0) for (const user of affected) retired.add(user);
    else if (isChanged) refuseShared(symbol, absent, units);
  }
  return [...retired];
}

function refuseShared({ name, origin }: Structure, users: readonly Loaded[], units: readonly Unit[]): never {
  const { file, line } = placeOf(origin!);
  const left = users.filter((user) => isFromFileOf(user, units));
  const advice =
    left.length > 0
      ? `put ${listUsers(left)} back in the file for this replacement, and delete what you no longer need afterwards`
      : 'give the files of all its users together';
  throw new InputError(
    `${file}:${line}: cannot replace ${name}: it has changed, and is also used by ${listUsers(users)}; ${advice}`,
  );
}

/** Whether one of the units is a version of the file that a definition was loaded from. */
export function isFromFileOf({ program }: Loaded, units: readonly Unit[]): boolean {
  return units.some(({ file }) => isSameFile(file.name, program.source.name));
}

/** The same text may stand under other annotations, or name other types through another `using`. */
export function hasChanged(old: StructureDefinition, next: StructureDefinition): boolean {
  const meaningOf = ({ symbol, uses }: StructureDefinition): string => {
    const annotations = symbol.kind === 'event' ? symbol.annotations.map(({ name, args }) => [name, ...args]) : [];
    return [definitionText(symbol), annotations, [...uses].map(({ name }) => name).sort()].join('\n');
  };
  return meaningOf(old) !== meaningOf(next);
}

/** The field of `owner` that has the same name and type as one of another version. */
export function sameField(owner: Structure, { name, type }: FieldSymbol): FieldSymbol | undefined {
  const member = owner.members.get(name);
  return member?.kind === 'field' && member.type.name === type.name ? member : undefined;
}

/** Not so a namesake that was deleted earlier, of which values may be left. */
export function isRetired({ before }: Revision, symbol: Structure): boolean {
  return before.get(symbol.name)?.symbol === symbol;
}

export function placeOf({ file, span }: Origin): SourceLine {
  return { file: file.name, line: file.lineAt(span.start) };
}

function namesIn(definitions: Iterable<Loaded>): Set<string> {
  return new Set([...definitions].flatMap(({ parts }) => parts.map(({ name }) => name)));
}

function versionsIn(units: readonly Unit[]): Version[] {
  return units.flatMap((unit) => unit.definitions.map((definition) => ({ ...definition, unit })));
}

function byName(versions: Version[]): Map<string, Version> {
  return new Map(versions.map((version) => [version.symbol.name, version]));
}
