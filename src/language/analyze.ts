import type { Catalog } from './catalog.js';
import { checkFile } from './checker/check-file.js';
import type { Observer } from './checker/observer.js';
import { dependencyOrder, exportedNames, qualifier } from './dependency-order.js';
import { Reporter, type Diagnostic } from './diagnostics/diagnostic.js';
import { SourceFile, type Source } from './source.js';
import type { Structure } from './symbols.js';
import type { FileSyntax } from './syntax/ast.js';
import { NESTING_LIMIT } from './syntax/cursor.js';
import { parseFile } from './syntax/parse-file.js';
import type { Unit } from './tree.js';
import { INVALID } from './types.js';

export interface Analysis {
  /** In dependency order. Fit to compile only if no diagnostic is an error. */
  readonly units: Unit[];
  readonly diagnostics: Diagnostic[];
}

export interface ParsedFile {
  readonly reporter: Reporter;
  readonly syntax: FileSyntax;
}

/** The front end: parses, orders and checks files against the definitions in `known`, which it leaves unchanged. */
export function analyze(sources: readonly Source[], known: Catalog): Analysis {
  const catalog = known.child();
  const files = dependencyOrder(sources.map(parse), known.plugins);
  const explainAbsence = (name: string): string | undefined => {
    const definer = files.find(({ syntax }) => exportedNames(syntax).includes(name))?.reporter.file.name;
    return definer && explainCycle(definer);
  };
  const units = files.flatMap((file) => checkParsed(file, catalog, explainAbsence) ?? []);
  return { units, diagnostics: files.flatMap(({ reporter }) => reporter.diagnostics) };
}

/** What files declare at their top level, as far as they can be parsed. */
export function declarationsIn(sources: readonly Source[]): Pick<Structure, 'kind' | 'name'>[] {
  return sources
    .map(parse)
    .flatMap(({ syntax }) =>
      syntax.declarations.map(({ kind, name }) => ({ kind, name: qualifier(syntax) + name.text })),
    );
}

export function explainCycle(definer: string): string {
  return `it is defined in ${definer}, which needs this file first; files cannot depend on each other`;
}

function parse(source: Source): ParsedFile {
  const reporter = new Reporter(new SourceFile(source));
  return { reporter, syntax: parseFile(reporter) };
}

/** Adds the file's definitions to `catalog`. */
export function checkParsed(
  { reporter, syntax }: ParsedFile,
  catalog: Catalog,
  explainAbsence: (name: string) => string | undefined,
  observer?: Observer,
): Unit | undefined {
  if (!syntax.declarationsComplete) {
    // Other files may use these without hearing of the same mistake again.
    for (const name of exportedNames(syntax))
      if (!catalog.get(name)) catalog.add({ kind: 'alias', name, type: INVALID });
    return undefined;
  }
  try {
    return checkFile(reporter, syntax, catalog, explainAbsence, observer);
  } catch (error) {
    // The parser bounds the height of the tree, but not how deep event types nest in each other.
    if (!(error instanceof RangeError)) throw error;
    reporter.report({ start: 0, end: 0 }, 'nestedTooDeeply', NESTING_LIMIT);
    return undefined;
  }
}
