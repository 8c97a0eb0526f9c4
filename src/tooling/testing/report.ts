import { isatty } from 'node:tty';
import { counted } from '../../language/phrases.js';
import type { Printer } from '../terminal.js';
import { visible } from './difference.js';
import { shown } from './names.js';
import { isFailure, type Verdict } from './verdict.js';

const MAX_ERRORS = 10;
const COLOURS = { red: 31, green: 32, yellow: 33, cyan: 36 };
type Colour = keyof typeof COLOURS;
type Paint = (text: string, colour?: Colour) => string;

const LABELS: Record<Verdict['status'], [string, Colour]> = {
  passed: ['PASS', 'green'],
  updated: ['WROTE', 'yellow'],
  failed: ['FAIL', 'red'],
  broken: ['FAIL', 'red'],
};
const DIFFERENCE_COLOURS: Partial<Record<string, Colour>> = { '-': 'red', '+': 'green', '?': 'yellow', '@': 'cyan' };

/** Why a case failed, and what it ran, as lines that are safe to show. */
export function explanationOf(verdict: Verdict, paint: Paint = (text) => text): string[] {
  const { errors, difference, log, testCase } = verdict;
  const linesOf = (texts: readonly string[]): string[] => texts.flatMap((text) => visible(text).split('\n'));
  const listed = (label: string, paths: readonly string[]): string[] =>
    paths.length > 0 ? [`${label}: ${paths.map(shown).join(', ')}`] : [];
  return [
    ...linesOf(errors.slice(0, MAX_ERRORS)),
    ...(errors.length > MAX_ERRORS ? [`... and ${counted(errors.length - MAX_ERRORS, 'more error')}`] : []),
    ...(difference.length > 0 ? [`${paint('- expected', 'red')}  ${paint('+ actual', 'green')}`] : []),
    ...painted(difference, paint),
    ...linesOf(log).map((line) => `log: ${line}`),
    ...linesOf([...listed('sources', testCase.sources), ...listed('events', testCase.events)]),
  ];
}

function painted(difference: readonly string[], paint: Paint): string[] {
  return difference.map((line) => paint(visible(line), DIFFERENCE_COLOURS[line[0]!]));
}

/** Shows verdicts on standard output as they come. */
export class Report {
  readonly #isColoured = isatty(1) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  /** Cases share their application, and with it its warnings. */
  readonly #warned = new Set<string>();

  constructor(private readonly terminal: Printer) {}

  show(verdict: Verdict): void {
    const { status, testCase, seconds, warnings } = verdict;
    const { terminal } = this;
    const [label, colour] = LABELS[status];
    terminal.print(`${this.#paint(label, colour)} ${visible(testCase.name)} (${duration(seconds)})`);
    const fresh = warnings.filter((warning) => !this.#warned.has(warning));
    for (const warning of fresh) this.#warned.add(warning);
    const lines = fresh.flatMap((warning) => visible(warning).split('\n'));
    lines.push(
      ...(isFailure(verdict) ? explanationOf(verdict, this.#paint) : painted(verdict.difference, this.#paint)),
    );
    for (const line of lines) terminal.print(`    ${line}`);
    terminal.flush();
  }

  summarize(verdicts: readonly Verdict[], seconds: number): void {
    const failed = verdicts.filter(isFailure).length;
    const updated = verdicts.filter(({ status }) => status === 'updated').length;
    const parts = [
      this.#paint(`${verdicts.length - failed - updated} passed`, failed > 0 ? undefined : 'green'),
      ...(updated > 0 ? [this.#paint(`${updated} updated`, 'yellow')] : []),
      ...(failed > 0 ? [this.#paint(`${failed} failed`, 'red')] : []),
    ];
    this.terminal.print(`\n${counted(verdicts.length, 'case')}: ${parts.join(', ')} (${duration(seconds)})`);
  }

  readonly #paint: Paint = (text, colour) =>
    this.#isColoured && colour ? `\x1B[${COLOURS[colour]}m${text}\x1B[0m` : text;
}

function duration(seconds: number): string {
  return seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;
}
