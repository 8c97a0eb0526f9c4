import type { Command } from 'commander';
import { DEFAULT_ADAPTER_PORT } from '../../iaf/options.js';
import { watchAdapter } from '../../tooling/clients/watch-adapter.js';
import type { PollOptions } from '../../tooling/clients/polling.js';
import { asClient, polling } from '../client-options.js';

export function define(command: Command): void {
  polling(asClient(command, DEFAULT_ADAPTER_PORT))
    .option('-u, --utf8', 'write UTF-8, which is the default')
    .action(async (options: PollOptions) => process.exit(await watchAdapter(options)));
}
