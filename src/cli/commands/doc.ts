import type { Command } from 'commander';

export function define(command: Command): void {
  command
    .argument('<output_folder>', 'where to write the site')
    .argument('<input...>', '.mon files, folders, projects, and @FILE for a list of them')
    .action(() => command.error('error: this version cannot write a site yet'));
}
