import { problemOf, type Problem } from '../../component/problem.js';
import type { TestCase } from './case.js';
import { describeDifference } from './difference.js';
import { comparedLines, ExpectedFile } from './expected-file.js';
import { shown, shownProblem } from './names.js';
import type { TimedRun } from './pool.js';

export interface Verdict extends Omit<TimedRun, 'output' | 'fieldNames' | 'stopped' | 'secondsToTimer'> {
  readonly testCase: TestCase;
  /** A case has `failed` if only its output is wrong, and is `broken` if it has errors. */
  readonly status: 'passed' | 'updated' | 'failed' | 'broken';
  readonly difference: readonly string[];
}

const FILE_AND_LINE = /\.\w+:\d/;

export const isFailure = ({ status }: Verdict): boolean => status === 'failed' || status === 'broken';

/** Compares a run with what its case expects. With `updates`, the output of a sound run becomes that. */
export function judge(
  testCase: TestCase,
  { output, fieldNames, stopped, secondsToTimer, ...run }: TimedRun,
  updates: boolean,
): Verdict {
  const { expectedFile, encoding, fails } = testCase;
  const warnings = [...run.warnings];
  const verdict = (status: Verdict['status'], errors: string[] = [], difference: string[] = []): Verdict => {
    return { ...run, testCase, status, errors, warnings, difference };
  };
  const warn = (message: string): number =>
    warnings.push(shownProblem({ severity: 'warning', file: expectedFile, message }));

  const unexpected = run.errors.filter((error) => !fails.some((text) => mentions(error, text)));
  if (stopped !== undefined) return verdict('broken', [stopped, ...unexpected]);
  const absent = fails.filter((text) => !run.errors.some((error) => mentions(error, text)));
  const errors = [...unexpected, ...absent.map((text) => shownProblem(absentError(testCase, text)))];
  if (errors.length > 0) return verdict('broken', errors);

  try {
    const expected = new ExpectedFile(expectedFile, {
      encoding,
      report: (problem) => warnings.push(shownProblem(problem)),
    });
    const actual = comparedLines(output);
    const difference = describeDifference(shown(expectedFile), expected.lines, actual, fieldNames);
    if (difference.length === 0 && (expected.exists || fails.length > 0)) return verdict('passed');
    const endsEarly = actual.every((line, index) => line === expected.lines[index]);
    if (endsEarly && secondsToTimer !== undefined)
      warn(`the run ended ${secondsToTimer} s before its next timer; to wait for that, set linger in its settings`);
    if (updates) {
      expected.write(actual);
      if (actual.length === 0) warn('the case has no output, so it tests only that there is none');
      return verdict('updated', [], expected.exists ? difference : []);
    }
    if (expected.exists) return verdict('failed', [], difference);
    const message = 'the expected output is missing; write it, or record it with --update';
    return verdict('broken', [shownProblem({ severity: 'error', file: expectedFile, message })], difference);
  } catch (error) {
    return verdict('broken', [shownProblem(problemOf(error))]);
  }
}

/**
 * Only its first line counts: the rest quotes the source. So does its place only for a text that gives a line, since
 * a case is often named after the error that it expects.
 */
function mentions(error: string, text: string): boolean {
  const line = error.split('\n', 1)[0]!;
  if (!FILE_AND_LINE.test(text)) return line.replace(/^.*?: (?=error)/, '').includes(text);
  // Line 1 is not line 12.
  return line.includes(text.replace(/\.\w+(:\d+)+$/, '$&:'));
}

function absentError({ settingsFiles }: TestCase, text: string): Problem {
  const message = text ? `the case should fail with "${text}", and does not` : 'the case should fail, and does not';
  return { severity: 'error', file: settingsFiles.at(-1)!, message };
}
