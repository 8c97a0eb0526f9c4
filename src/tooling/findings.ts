import { formatProblem, type Problem } from '../component/problem.js';
import type { Diagnostic } from '../language/diagnostics/diagnostic.js';
import { formatDiagnostic } from '../language/diagnostics/format.js';
import { counted } from '../language/phrases.js';
import type { Terminal } from './terminal.js';

export type Finding = Diagnostic | Problem;

/** What takes the errors and warnings of a run. */
export type FindingSink = Pick<Findings, 'report' | 'hasErrors' | 'summarize'>;

export function formatFinding(finding: Finding): string {
  return 'code' in finding ? formatDiagnostic(finding) : formatProblem(finding);
}

/** Shows errors and warnings on standard error, and counts them. */
export class Findings {
  readonly #counts = { error: 0, warning: 0 };

  constructor(private readonly terminal: Terminal) {}

  readonly report = (finding: Finding): void => {
    this.#counts[finding.severity]++;
    this.terminal.log(formatFinding(finding));
  };

  get hasErrors(): boolean {
    return this.#counts.error > 0;
  }

  /** Shows a line such as `2 errors, 1 warning`, unless there are none. */
  summarize(): void {
    const parts = Object.entries(this.#counts)
      .filter(([, count]) => count > 0)
      .map(([severity, count]) => counted(count, severity));
    if (parts.length > 0) this.terminal.log(parts.join(', '));
  }
}
