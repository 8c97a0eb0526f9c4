import type { Command } from 'commander';
import { FILE_NAME, LISTENING_PORT, LOG_LEVEL, NAME } from '../../component/config/value-types.js';
import { WEIR_VERSION } from '../../component/version.js';
import { INTERVAL_SECONDS } from '../../correlator/config/flags.js';
import { DEFAULT_ADAPTER_PORT, type AdapterFlags } from '../../iaf/options.js';
import { respelling } from '../client-options.js';
import { parserOf } from '../option-values.js';

export const respell = respelling({ '-Xconfig': '--configFile', '--Xconfig': '--configFile' });

export function define(command: Command): void {
  command
    .version(WEIR_VERSION)
    .argument('<config.xml>', 'the plug-ins, mappings and correlators')
    .option(
      '-p, --port <port>',
      'for tools, REST and metrics; 0 takes a free one',
      parserOf(LISTENING_PORT),
      DEFAULT_ADAPTER_PORT,
    )
    .option('-f, --logfile <file>', 'write both logs to this file (default: stderr)', parserOf(FILE_NAME))
    .option('-l, --loglevel <level>', `${LOG_LEVEL.expected} (default: INFO)`, parserOf(LOG_LEVEL))
    .option('-t, --truncate', 'empty the log files first')
    .option('-N, --name <name>', 'the name that tools and correlators show', parserOf(NAME), 'iaf')
    .option('-e, --events', 'print the event definitions, and exit')
    .option('--logQueueSizePeriod <seconds>', 'time between status lines', parserOf(INTERVAL_SECONDS), 5)
    .option('--pidfile <file>', 'write the process id to this file', parserOf(FILE_NAME))
    .option('--configFile <file>', '(-Xconfig) an extended configuration file: addresses, allowed clients, environment')
    .action(async (path: string, flags: AdapterFlags) => (await import('../../iaf/run.js')).runAdapter(path, flags));
}
