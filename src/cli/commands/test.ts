import { availableParallelism } from 'node:os';
import { Option, type Command } from 'commander';
import { THREAD_COUNT } from '../../component/threading.js';
import { DEFAULT_SETTINGS, TIME_LIMIT } from '../../tooling/testing/case.js';
import { encodingOption, parserOf, repeated } from '../option-values.js';

const LCOV_FILE = 'coverage/lcov.info';

const LAYOUT_HELP = `
A case is these files in a folder called tests, beside the application's EPL:
  NAME.expected  the output, which --update records
  NAME.evt       the input (optional)
  NAME.mon       EPL that drives the application (optional)
  NAME.yaml      settings (optional); "linger: 3600" runs the clock on an hour
or a folder with EPL, feed.evt and expected-output.txt.`;

interface TestFlags {
  readonly filter?: string[];
  readonly update?: boolean;
  readonly watch?: boolean;
  readonly junit?: string;
  readonly coverage?: boolean;
  readonly lcov?: string;
  readonly timeout: number;
  readonly jobs?: number;
  readonly encoding?: string;
}

export function define(command: Command): void {
  command
    .argument('[path...]', 'folders to search, or single cases (default: the working directory)')
    .option('-f, --filter <text>', 'run only the cases whose names contain this (repeatable)', repeated)
    .option('-u, --update', 'record the output of each run without errors as the expected one')
    .addOption(new Option('-w, --watch', 'go on, and rerun the cases that a change touches').conflicts('update'))
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--coverage', `show line coverage, and write it to ${LCOV_FILE}`)
    .option('--lcov <file>', 'the same, to this file')
    .option('--timeout <seconds>', 'the real time that a case may take', parserOf(TIME_LIMIT), DEFAULT_SETTINGS.timeout)
    .option('-j, --jobs <count>', 'how many cases run at once (default: one for each core)', parserOf(THREAD_COUNT))
    .addOption(encodingOption())
    .addHelpText('after', LAYOUT_HELP)
    .action(async (paths: string[], flags: TestFlags) => {
      const { test } = await import('../../tooling/testing/test.js');
      process.exitCode = await test(paths.length > 0 ? paths : ['.'], {
        filters: flags.filter,
        updates: flags.update ?? false,
        watches: flags.watch ?? false,
        jobs: flags.jobs ?? availableParallelism(),
        junitFile: flags.junit,
        lcovFile: flags.lcov ?? (flags.coverage ? LCOV_FILE : undefined),
        defaults: { timeout: flags.timeout, encoding: flags.encoding },
      });
    });
}
