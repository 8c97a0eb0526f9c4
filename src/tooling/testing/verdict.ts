import { formatProblem, problemOf, type Problem } from '../../component/problem.js';
import type { TestCase } from './case.js';
import { describeDifference } from './difference.js';
import { comparedLines, ExpectedFile } from './expected-file.js';
import { shown } from './names.js';
import type { TimedRun } from './pool.js';

export interface Verdict extends Omit<TimedRun, 'output' | 'fieldNames' | 'stopped'> {
  readonly testCase: TestCase;
  /** A case has `failed` if only its output is wrong, and is `broken` if it has errors. */
  readonly status: 'passed' | 'updated' | 'failed' | 'broken';
  readonly difference: readonly string[];
}

export const isFailure = ({ status }: Verdict): boolean => status === 'failed' || status === 'broken';

/** Compares a run with what its case expects. With `updates`, the output of a sound run becomes that. */
export function judge(
  testCase: TestCase,
  { output, fieldNames, stopped, ...run }: TimedRun,
  updates: boolean,
): Verdict {
  const { expectedFile, encoding, fails } = testCase;
  const warnings = [...run.warnings];
  const verdict = (status: Verdict['status'], errors: string[] = [], difference: string[] = []): Verdict => {
    return { ...run, testCase, status, errors, warnings, difference };
  };
  const format = (problem: Problem): string => formatProblem({ ...problem, file: shown(problem.file) });

  const unexpected = run.errors.filter((error) => !fails.some((text) => mentions(error, text)));
  if (stopped !== undefined) return verdict('broken', [stopped, ...unexpected]);
  const absent = fails.filter((text) => !run.errors.some((error) => mentions(error, text)));
  const errors = [...unexpected, ...absent.map((text) => format(absentError(testCase, text)))];
  if (errors.length > 0) return verdict('broken', errors);

  try {
    const expected = new ExpectedFile(expectedFile, { encoding, report: (problem) => warnings.push(format(problem)) });
    const actual = comparedLines(output);
    const difference = describeDifference(shown(expectedFile), expected.lines, actual, fieldNames);
    if (difference.length === 0 && (expected.exists || fails.length > 0)) return verdict('passed');
    if (updates) {
      expected.write(actual);
      return verdict('updated');
    }
    if (expected.exists) return verdict('failed', [], difference);
    const message = 'the expected output is missing; write it, or record it with --update';
    return verdict('broken', [format({ severity: 'error', file: expectedFile, message })], difference);
  } catch (error) {
    return verdict('broken', [format(problemOf(error))]);
  }
}

/** Only its first line counts: the rest quotes the source. */
function mentions(error: string, text: string): boolean {
  return error.split('\n', 1)[0]!.includes(text);
}

function absentError({ settingsFiles }: TestCase, text: string): Problem {
  const message = text ? `the case should fail with "${text}", and does not` : 'the case should fail, and does not';
  return { severity: 'error', file: settingsFiles.at(-1)!, message };
}
