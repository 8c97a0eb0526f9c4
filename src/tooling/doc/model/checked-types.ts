import { analyze } from '../../../language/analyze.js';
import { Catalog } from '../../../language/catalog.js';
import { dependencyOrder } from '../../../language/dependency-order.js';
import type { Span } from '../../../language/source.js';
import { walkTree } from '../../../language/tree-walk.js';
import type { Expression } from '../../../language/tree.js';
import type { ParsedFile } from './entries.js';

/** What the checker made of the expression at a place, if it could tell its type. */
export type CheckedExpressions = (file: ParsedFile, span: Span) => Expression | undefined;

const keyOf = ({ start, end }: Span): string => `${start}:${end}`;

/** Checks the files for what can be learnt from them. Their errors are for `weir check` to report. */
export function checkExpressions(files: readonly ParsedFile[]): CheckedExpressions {
  const sources = worthChecking(files).map(({ source }) => source);
  const byFile = new Map<string, Map<string, Expression>>();
  for (const { file, definitions } of analyze(sources, Catalog.create()).units) {
    const expressions = new Map<string, Expression>();
    const code = definitions.map(({ initializers, actions }) => [initializers, actions.map(({ body }) => body)]);
    walkTree(code, (node) => {
      if (!('type' in node && 'span' in node) || node.type.kind === 'invalid') return;
      // An implicit conversion or `self` has the place of the expression that was written.
      const key = keyOf(node.span);
      const outer = expressions.get(key);
      if (!outer || outer.kind === 'toAny' || outer.kind === 'toOptional') expressions.set(key, node);
    });
    byFile.set(file.name, expressions);
  }
  return (file, span) => byFile.get(file.source.name)?.get(keyOf(span));
}

/** The user's files, and of the standard ones those that are needed first. */
function worthChecking(files: readonly ParsedFile[]): ParsedFile[] {
  const real = files.filter(({ shownName }) => shownName !== undefined);
  // The user's come first and each file follows its dependencies, so those after the user's last one are not needed.
  const ordered = dependencyOrder(real);
  return ordered.slice(0, ordered.findLastIndex(({ isOwn }) => isOwn) + 1);
}
