import { diffArrays } from 'diff';
import { counted } from '../../language/phrases.js';
import { fieldDifferences } from './event-fields.js';
import type { FieldNames } from './protocol.js';

const CONTEXT_LINES = 3;
/** Of one stretch of missing or unexpected lines, and of the whole. */
const MAX_STRETCH_LINES = 20;
const MAX_LINES = 100;
const MAX_LINE_LENGTH = 240;
const MAX_FIELDS = 5;
/** The search takes time by the square of this. Beyond it, all that lies between the first and last change is one. */
const MAX_EDITS = 1000;

/** The lines from `start` up to `end`, counted from 0. */
interface Stretch {
  readonly start: number;
  readonly end: number;
}

interface Change {
  readonly expected: Stretch;
  readonly actual: Stretch;
}

/**
 * Shows how the output differs, or nothing if it does not. Each line starts with `-` if it is only expected, `+` if it is
 * only in the output, `?` for a hint, `@` for a place in `file`, or else a space.
 */
export function describeDifference(
  file: string,
  expected: readonly string[],
  actual: readonly string[],
  names: FieldNames,
): string[] {
  const changes = changesBetween(expected, actual);
  const lines: string[] = [];
  const context = (start: number, end: number): string[] => expected.slice(start, end).map((line) => `  ${cut(line)}`);
  let shownUpTo = 0;
  for (const [index, change] of changes.entries()) {
    if (lines.length >= MAX_LINES) return [...lines, `? ... and ${counted(changes.length - index, 'more change')}`];
    const { start, end } = change.expected;
    const from = Math.max(shownUpTo, start - CONTEXT_LINES);
    if (index === 0 || from > shownUpTo) lines.push(`@ ${file}:${start + 1}`);
    shownUpTo = Math.min(end + CONTEXT_LINES, changes[index + 1]?.expected.start ?? Infinity);
    const [missing, extra] = [expected.slice(start, end), actual.slice(change.actual.start, change.actual.end)];
    lines.push(...context(from, start), ...describeChange(missing, extra, names), ...context(end, shownUpTo));
  }
  return lines;
}

function changesBetween(expected: readonly string[], actual: readonly string[]): Change[] {
  const shorter = Math.min(expected.length, actual.length);
  let [head, tail] = [0, 0];
  while (head < shorter && expected[head] === actual[head]) head++;
  if (head === expected.length && head === actual.length) return [];
  while (head + tail < shorter && expected.at(-1 - tail) === actual.at(-1 - tail)) tail++;
  const middle = (lines: readonly string[]): Stretch => ({ start: head, end: lines.length - tail });
  const [before, after] = [expected, actual].map((lines) => lines.slice(head, lines.length - tail));
  const parts = diffArrays(before!, after!, { maxEditLength: MAX_EDITS });
  if (!parts) return [{ expected: middle(expected), actual: middle(actual) }];

  const changes: Change[] = [];
  let [inExpected, inActual] = [head, head];
  for (const { added, removed, count } of parts) {
    const last = changes.at(-1);
    const joined = last?.expected.end === inExpected && (added || removed) ? changes.pop() : undefined;
    const starts = [joined?.expected.start ?? inExpected, joined?.actual.start ?? inActual] as const;
    if (!added) inExpected += count;
    if (!removed) inActual += count;
    if (added || removed)
      changes.push({ expected: { start: starts[0], end: inExpected }, actual: { start: starts[1], end: inActual } });
  }
  return changes;
}

function describeChange(allMissing: readonly string[], allExtra: readonly string[], names: FieldNames): string[] {
  const [missing, extra] = [allMissing.slice(0, MAX_STRETCH_LINES), allExtra.slice(0, MAX_STRETCH_LINES)];
  const rest = ({ length }: readonly string[], noun: string): string[] =>
    length > MAX_STRETCH_LINES ? [`? ... and ${counted(length - MAX_STRETCH_LINES, noun)}`] : [];
  const unpaired = [...missing];
  return [
    ...missing.map((line, index) => `- ${cut(line, extra[index])}`),
    ...rest(allMissing, 'more missing line'),
    ...extra.flatMap((line, index) => [
      `+ ${cut(line, missing[index])}`,
      ...hintsFor(line, unpaired, names).map((hint) => `?   ${visible(hint)}`),
    ]),
    ...rest(allExtra, 'more unexpected line'),
  ];
}

/** Compares a line with the most similar of `candidates`, which it takes out of them. */
function hintsFor(line: string, candidates: string[], names: FieldNames): string[] {
  const withoutSpace = (text: string): string => text.replace(/\s/g, '');
  const compared = candidates.flatMap((other, index) => {
    const hints = fieldDifferences(other, line, names) ?? (withoutSpace(other) === withoutSpace(line) ? [] : undefined);
    return hints ? { index, hints } : [];
  });
  const [best] = compared.sort((a, b) => a.hints.length - b.hints.length);
  if (!best) return [];
  candidates.splice(best.index, 1);
  const { hints } = best;
  if (hints.length === 0) return ['only white space differs'];
  const more = hints.length > MAX_FIELDS ? [`... and ${counted(hints.length - MAX_FIELDS, 'more field')}`] : [];
  return [...hints.slice(0, MAX_FIELDS), ...more];
}

/** Of a long line, keeps the part where it first differs from `other`. */
function cut(line: string, other = ''): string {
  if (line.length <= MAX_LINE_LENGTH) return visible(line);
  let same = 0;
  while (same < line.length && line[same] === other[same]) same++;
  const start = Math.max(0, same - MAX_LINE_LENGTH / 2);
  const end = start + MAX_LINE_LENGTH;
  return `${start > 0 ? '...' : ''}${visible(line.slice(start, end))}${end < line.length ? '...' : ''}`;
}

/** Spells out what cannot be seen, would pass for a space, or would command the terminal. Tabs and line ends stay. */
export function visible(text: string): string {
  return text.replace(
    /(?![\t\n ])[\p{Cc}\p{Cf}\p{Cs}\p{Z}\uFFFE\uFFFF]/gu,
    (character) => `\\u{${character.codePointAt(0)!.toString(16).toUpperCase()}}`,
  );
}
