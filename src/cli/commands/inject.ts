import type { Command } from 'commander';
import { inject, type InjectOptions } from '../../tooling/clients/inject.js';
import { asClient, readingText } from '../client-options.js';

export function define(command: Command): void {
  readingText(asClient(command))
    .argument('[file...]', '.mon files, in order; standard input for - or none')
    .option('--replace', 'swap running monitors for the versions in these files, and keep their state')
    .option('--force', 'with --replace: drop the state that does not fit, rather than refuse')
    .option('--dry-run', 'with --replace: say what would happen, and change nothing')
    .option('-s, --hashes', 'print the hash of each file, and inject nothing')
    .option('-j, --java', 'the files are Java archives, which Weir can only hash')
    .option('-c, --cdp', 'the files are deployment packages, which Weir can only hash')
    .action(async (files: string[], options: InjectOptions) => {
      process.exitCode = await inject(files, options);
    });
}
