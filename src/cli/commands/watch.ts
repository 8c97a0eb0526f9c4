import type { Command } from 'commander';
import { watch, type WatchOptions } from '../../tooling/clients/watch.js';
import { asClient, polling } from '../client-options.js';

export function define(command: Command): void {
  polling(asClient(command))
    .option('-a, --all', 'add the status values that applications have set')
    // After a lost connection, the timer for the next poll may still be waiting.
    .action(async (options: WatchOptions) => process.exit(await watch(options)));
}
