import { InvalidArgumentError, Option, type Command } from 'commander';
import type { DocOptions } from '../../tooling/doc/doc.js';
import type { LinkRequest } from '../../tooling/doc/linked-sites.js';
import { encodingOption } from '../option-values.js';

/** No argument can hold it. */
const SEPARATOR = '\0';

interface Flags extends Omit<DocOptions, 'links' | 'warnings'> {
  readonly warnings: 'true' | 'false';
}

export function define(command: Command): void {
  // One list for both options, since their order decides which site is preferred.
  const links: LinkRequest[] = [];
  command
    .argument('<output_folder>', 'where to write the site')
    .argument('[input...]', '.mon files, folders to search, and @FILE for a file that lists them')
    .option('-t, --title <title>', 'the title of the site', 'EPL API reference')
    .option('-p, --private', 'also document what is marked @private')
    .option('-v, --verbose', 'name each file that is read or written, on standard output')
    .option('--includeMonitorMembers', 'also document the events, variables and actions inside monitors')
    .option('--link <url>', 'link to the types of the ApamaDoc site there (repeatable)', (url) => links.push({ url }))
    .option('--linkOffline <url list>', "the same, with the site's element-list read from elsewhere", (pair) =>
      links.push(offlineLink(pair)),
    )
    .addOption(
      new Option('--warnings <boolean>', 'print warnings on standard error')
        .choices(['true', 'false'])
        .default('false'),
    )
    .option('--standardBundles', "also document all of Weir's standard bundles")
    .addOption(encodingOption())
    .action(async (output: string, inputs: string[], flags: Flags) => {
      if (inputs.length === 0 && !flags.standardBundles) command.error("error: missing required argument 'input'");
      if (output === '') command.error("error: the output folder's name is empty");
      const { doc } = await import('../../tooling/doc/doc.js');
      process.exitCode = await doc(output, inputs, { ...flags, links, warnings: flags.warnings === 'true' });
    });
}

/** The parser gives an option one value, and `--linkOffline` has two. */
export function respell(args: readonly string[]): string[] {
  const respelt: string[] = [];
  for (let index = 0; index < args.length; index++) {
    const arg = args[index]!;
    respelt.push(arg === '-help' ? '--help' : arg);
    if (arg !== '--linkOffline') continue;
    respelt.push(args.slice(index + 1, index + 3).join(SEPARATOR));
    index += 2;
  }
  return respelt;
}

function offlineLink(pair: string): LinkRequest {
  const [url, list] = pair.split(SEPARATOR);
  if (url && list) return { url, list };
  throw new InvalidArgumentError("Give the site's address, then the place of its element-list.");
}
