import { Option, type Command } from 'commander';
import { encodingOption } from '../option-values.js';

export function define(command: Command): void {
  command
    .addOption(encodingOption())
    .option('--plugins', "run the workspace's plug-ins to learn their methods; only for code that you trust")
    .option('--no-plugins', 'do not run them (the default)')
    // Editors add these by themselves. The protocol's library reads the second.
    .option('--stdio', 'talk over standard input and output, as it does anyway')
    .addOption(new Option('--clientProcessId <id>').hideHelp())
    .action(async (flags: { encoding?: string; plugins?: boolean }) => {
      const { serve } = await import('../../tooling/lsp/server.js');
      serve({ encoding: flags.encoding, loadsPlugins: flags.plugins ?? false });
    });
}
