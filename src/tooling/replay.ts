import { reportingErrors } from '../component/problem.js';
import { replay as play } from '../durability/replay/replay.js';
import { Findings } from './findings.js';
import { printingTo } from './printing.js';
import { Terminal } from './terminal.js';

/** `weir replay`. Without `channels` it shows every channel. Returns the exit status. */
export function replay(path: string, channels: readonly string[] | undefined): number {
  const terminal = new Terminal();
  const findings = new Findings(terminal);
  const { report } = findings;
  reportingErrors(report, () => play(path, { ...printingTo(terminal, findings), channels, report }));
  terminal.flush();
  return findings.hasErrors ? 1 : 0;
}
