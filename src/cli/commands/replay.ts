import type { Command } from 'commander';
import { repeated } from '../option-values.js';

export function define(command: Command): void {
  command
    .argument('<file>', 'what a correlator wrote with --inputLog')
    .option('--channel <name>', 'show only the events sent to this channel (repeatable)', repeated)
    .action(async (file: string, { channel }: { channel?: string[] }) => {
      const { replay } = await import('../../tooling/replay.js');
      process.exitCode = replay(file, channel);
    });
}
