import { join } from 'node:path';
import { problemOf, type Problem } from '../../component/problem.js';
import type { Diagnostic } from '../../language/diagnostics/diagnostic.js';
import { counted } from '../../language/phrases.js';
import { Findings } from '../findings.js';
import { Terminal } from '../terminal.js';
import { readInputs } from './inputs.js';
import { readLinkedSites, type LinkRequest } from './linked-sites.js';
import { Api } from './model/api.js';
import type { Visibility } from './model/entries.js';
import { Warnings } from './model/warnings.js';
import { writeSite } from './output-folder.js';
import { renderSite } from './site/site.js';
import { withStandardFiles } from './standard-files.js';

export interface DocOptions extends Visibility {
  readonly title: string;
  readonly links: readonly LinkRequest[];
  readonly warnings: boolean;
  readonly verbose?: boolean;
  readonly standardBundles?: boolean;
  readonly encoding?: string;
}

/** `weir doc`. Returns the exit status. */
export async function doc(output: string, inputs: readonly string[], options: DocOptions): Promise<number> {
  const terminal = new Terminal();
  const findings = new Findings(terminal);
  const tell = (line: string): void => (options.verbose ? terminal.print(line) : undefined);
  const report = (finding: Diagnostic | Problem): void => {
    if (finding.severity === 'error' || options.warnings) findings.report(finding);
  };
  try {
    const own = readInputs(inputs, { encoding: options.encoding, report });
    for (const { source } of own) tell(`Read ${source.name}`);
    if (findings.hasErrors) return 1;
    const linkedSites = await readLinkedSites(options.links, output, report);
    if (findings.hasErrors) return 1;

    const warnings = new Warnings(report);
    const api = new Api(withStandardFiles(own, options.standardBundles ?? false), options, linkedSites, warnings);
    writeSite(output, renderSite(api, options.title), (path) => tell(`Wrote ${path}`));
    tell(`Documented ${counted(api.ownTypes.length, 'type')}: open ${join(output, 'index.html')}`);
    if (!options.warnings) {
      for (const { source } of warnings.damagedFiles)
        terminal.print(`${source.name} is documented in part; --warnings true shows why`);
    }
    return 0;
  } catch (error) {
    report(problemOf(error));
    return 1;
  } finally {
    findings.summarize();
    terminal.flush();
  }
}
