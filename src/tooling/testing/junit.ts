import { posix } from 'node:path';
import { visible } from './difference.js';
import { shown } from './names.js';
import { explanationOf } from './report.js';
import { isFailure, type Verdict } from './verdict.js';

/** The form that Ant began and CI servers read. Wrong output is a failure, and anything else that is wrong an error. */
export function formatJunit(verdicts: readonly Verdict[]): string {
  const totals = attributes({
    name: 'weir test',
    tests: verdicts.length,
    failures: verdicts.filter(({ status }) => status === 'failed').length,
    errors: verdicts.filter(({ status }) => status === 'broken').length,
    time: verdicts.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3),
  });
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite ${totals} skipped="0">`,
    ...verdicts.flatMap(caseElement).map((element) => `    ${element}`),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n');
}

function caseElement(verdict: Verdict): string[] {
  const { testCase, status, errors, seconds } = verdict;
  const { name } = testCase;
  const file = shown(testCase.expectedFile);
  const classname = name.includes('/') ? posix.dirname(name) : name;
  const start = `<testcase ${attributes({ name: posix.basename(name), classname, file, time: seconds.toFixed(3) })}`;
  if (!isFailure(verdict)) return [`${start}/>`];
  const tag = status === 'failed' ? 'failure' : 'error';
  const message = errors[0]?.split('\n', 1)[0] ?? `the output differs from ${file}`;
  const text = escaped(explanationOf(verdict).join('\n'));
  return [`${start}>`, `  <${tag} ${attributes({ message })}>${text}</${tag}>`, '</testcase>'];
}

function attributes(values: Record<string, string | number>): string {
  // A parser would turn a tab or line end into a space.
  const quoted = (value: string): string => escaped(value).replace(/["\t\n]/g, reference);
  return Object.entries(values)
    .map(([name, value]) => `${name}="${quoted(String(value))}"`)
    .join(' ');
}

/** XML has no way to write most control characters or half a surrogate pair, so those are spelt out. */
function escaped(text: string): string {
  return visible(text).replace(/[&<>]/g, reference);
}

function reference(character: string): string {
  return `&#${character.charCodeAt(0)};`;
}
