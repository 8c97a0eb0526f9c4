import type { Command } from 'commander';
import { DEFAULT_ADAPTER_PORT } from '../../iaf/options.js';
import { manage, type Operation } from '../../tooling/clients/manage.js';
import type { ClientOptions } from '../../tooling/clients/tool.js';
import { asClient } from '../client-options.js';

const REQUESTS = [
  ['-r, --reload', 'have it read its configuration file again', ['reload']],
  ['-s, --suspend', 'stop sending events to correlators', ['suspend']],
  ['-t, --resume', 'go on sending them', ['resume']],
  ['-q, --quit', 'shut it down, and wait until it has gone', ['shutdown', 'iaf_client --quit']],
] as const;

export function define(command: Command): void {
  const operations: Operation[] = [];
  asClient(command, DEFAULT_ADAPTER_PORT);
  for (const [flags, description, [type, ...args]] of REQUESTS)
    command
      .option(flags, description)
      .on(`option:${flags.split('--')[1]}`, () => operations.push({ kind: 'request', type, args }));
  command.action(async (options: ClientOptions) => {
    if (operations.length === 0) command.error('error: give --reload, --suspend, --resume or --quit');
    process.exitCode = await manage([{ kind: 'require', type: 'iaf' }, ...operations], options, 'iaf_client');
  });
}
