import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { EXPECTED, FOLDER_EXPECTED } from '../../component/application/tests-folder.js';
import { reportingErrors, type Problem } from '../../component/problem.js';
import { counted } from '../../language/phrases.js';
import type { Printer } from '../terminal.js';
import { writing } from '../writing.js';
import type { Settings, TestCase } from './case.js';
import { formatLcov, mergeCoverage, summarizeCoverage } from './coverage.js';
import { findCases } from './find-cases.js';
import { formatJunit } from './junit.js';
import { FOLDER_INPUT, shownProblem } from './names.js';
import { runCases } from './pool.js';
import { Report } from './report.js';
import { isFailure, judge, type Verdict } from './verdict.js';

export interface SuiteOptions {
  /** A case runs if its name contains one of these, in any letter case. Default: all run. */
  readonly filters?: readonly string[];
  readonly updates: boolean;
  readonly jobs: number;
  readonly junitFile?: string;
  readonly lcovFile?: string;
  /** For what a case's own settings leave open. */
  readonly defaults: Partial<Settings>;
}

/** The cases at some paths, and the latest verdict on each. */
export class Suite {
  #cases: readonly TestCase[] = [];
  /** By the file of the expected output. */
  readonly #verdicts = new Map<string, Verdict>();
  #hasErrors = false;

  constructor(
    readonly paths: readonly string[],
    private readonly options: SuiteOptions,
    private readonly terminal: Printer,
  ) {}

  get cases(): readonly TestCase[] {
    return this.#cases;
  }

  get hasPassed(): boolean {
    return !this.#hasErrors && !this.#currentVerdicts().some(isFailure);
  }

  verdictOn({ expectedFile }: TestCase): Verdict | undefined {
    return this.#verdicts.get(expectedFile);
  }

  /** Looks for the cases afresh. To find none is an error. */
  find(): void {
    const { filters, defaults } = this.options;
    this.#hasErrors = false;
    const found = findCases(this.paths, defaults, this.#report);
    this.#cases = found.filter(
      ({ name }) => filters?.some((text) => name.toLowerCase().includes(text.toLowerCase())) ?? true,
    );
    const kept = new Set(this.#cases.map(({ expectedFile }) => expectedFile));
    for (const key of this.#verdicts.keys()) if (!kept.has(key)) this.#verdicts.delete(key);
    if (this.#cases.length > 0 || this.#hasErrors) return;
    this.#hasErrors = true;
    this.terminal.log(
      found.length > 0
        ? `error: --filter matches no name among ${counted(found.length, 'case')}, such as ${found[0]!.name}`
        : `error: no test case in ${this.paths.join(', ')}; a case is a folder with ${FOLDER_INPUT} and ${FOLDER_EXPECTED}, or tests/NAME.evt with tests/NAME${EXPECTED}`,
    );
  }

  /** Runs some of the cases, and then reports on all of them. */
  async run(cases: readonly TestCase[]): Promise<void> {
    const { jobs, updates, junitFile, lcovFile } = this.options;
    const { terminal } = this;
    const report = new Report(terminal);
    const startMs = performance.now();
    await runCases(cases, { jobs, measuresCoverage: lcovFile !== undefined }, (testCase, run) => {
      const verdict = judge(testCase, run, updates);
      this.#verdicts.set(testCase.expectedFile, verdict);
      report.show(verdict);
    });
    const verdicts = this.#currentVerdicts();
    // These are written even for no case, so that none from an earlier run is left.
    if (junitFile !== undefined) this.#write(junitFile, formatJunit(verdicts));
    if (lcovFile !== undefined) {
      const files = mergeCoverage(verdicts.map(({ coverage }) => coverage));
      this.#write(lcovFile, formatLcov(files));
      if (files.length > 0) terminal.print(['', ...summarizeCoverage(files)].join('\n'));
    }
    if (verdicts.length > 0) report.summarize(verdicts, (performance.now() - startMs) / 1000);
    terminal.flush();
  }

  #currentVerdicts(): Verdict[] {
    return this.#cases.flatMap((testCase) => this.verdictOn(testCase) ?? []);
  }

  /** In place, since the path may be a pipe or a device. */
  #write(path: string, text: string): void {
    reportingErrors(this.#report, () =>
      writing(path, () => {
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, text);
      }),
    );
  }

  readonly #report = (problem: Problem): void => {
    this.#hasErrors = true;
    this.terminal.log(shownProblem(problem));
  };
}
