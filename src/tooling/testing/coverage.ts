import type { Counter } from '../../compiler/counters.js';
import { shown } from './names.js';
import type { Run } from './protocol.js';

const MAX_LISTED_RANGES = 12;

export interface FileCoverage {
  readonly path: string;
  /** In order. A line counts as often as the busiest piece that starts on it. */
  readonly lines: readonly Tally[];
  readonly actions: readonly Counter[];
}

type Tally = Pick<Counter, 'line' | 'count'>;

/** Adds up the runs. A file that has nothing to run is left out. */
export function mergeCoverage(runs: readonly Run['coverage'][]): FileCoverage[] {
  const files = new Map<string, Map<number, Counter>>();
  for (const [path, counters] of runs.flatMap((run) => Object.entries(run))) {
    const sums = files.get(path) ?? new Map<number, Counter>();
    for (const counter of counters)
      sums.set(counter.offset, { ...counter, count: counter.count + (sums.get(counter.offset)?.count ?? 0) });
    if (sums.size > 0) files.set(path, sums);
  }
  return [...files.keys()].sort().map((path) => {
    const counters = [...files.get(path)!.values()].sort((a, b) => a.offset - b.offset);
    const lines = new Map<number, Tally>();
    for (const { line, count } of counters)
      lines.set(line, { line, count: Math.max(count, lines.get(line)?.count ?? 0) });
    return { path, lines: [...lines.values()], actions: counters.filter(({ action }) => action !== undefined) };
  });
}

const hitCount = (tallies: readonly Tally[]): number => tallies.filter(({ count }) => count > 0).length;

/** The tracefile of `geninfo(1)`, with paths from the working directory. */
export function formatLcov(files: readonly FileCoverage[]): string {
  const records = files.flatMap(({ path, lines, actions }) => [
    'TN:',
    `SF:${shown(path)}`,
    ...actions.map(({ line, action }) => `FN:${line},${action}`),
    ...actions.map(({ count, action }) => `FNDA:${count},${action}`),
    `FNF:${actions.length}`,
    `FNH:${hitCount(actions)}`,
    ...lines.map(({ line, count }) => `DA:${line},${count}`),
    `LF:${lines.length}`,
    `LH:${hitCount(lines)}`,
    'end_of_record',
  ]);
  return records.map((record) => `${record}\n`).join('');
}

/** A table with a row for each file. */
export function summarizeCoverage(files: readonly FileCoverage[]): string[] {
  const [allLines, allActions] = [files.flatMap(({ lines }) => lines), files.flatMap(({ actions }) => actions)];
  const rows = [
    ['File', 'Lines', 'Actions', 'Not run'],
    ...files.map(({ path, lines, actions }) => [shown(path), share(lines), share(actions), unrunRanges(lines)]),
    ['All files', share(allLines), share(allActions), ''],
  ];
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]!))
      .join('  ')
      .trimEnd(),
  );
}

/** Rounded down, so that only all of them make 100%. */
function share(tallies: readonly Tally[]): string {
  const [hit, all] = [hitCount(tallies), tallies.length];
  return all === 0 ? '-' : `${Math.floor((100 * hit) / all)}% (${hit}/${all})`;
}

function unrunRanges(lines: readonly Tally[]): string {
  const ranges: number[][] = [];
  for (const [index, { line, count }] of lines.entries()) {
    if (count > 0) continue;
    if (lines[index - 1]?.count === 0) ranges.at(-1)![1] = line;
    else ranges.push([line]);
  }
  const listed = ranges.slice(0, MAX_LISTED_RANGES).map((range) => range.join('-'));
  return [...listed, ...(ranges.length > MAX_LISTED_RANGES ? ['...'] : [])].join(', ');
}
