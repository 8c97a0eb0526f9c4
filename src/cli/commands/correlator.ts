import { Command, InvalidArgumentError, Option } from 'commander';
import { BOOLEAN, FILE_NAME, LISTENING_PORT, LOG_LEVEL, NAME, oneOf } from '../../component/config/value-types.js';
import { formatProblem } from '../../component/problem.js';
import {
  INTERVAL_SECONDS,
  SEED,
  SIZE,
  TICKS_PER_SECOND,
  TIME,
  type CorrelatorFlags,
} from '../../correlator/config/flags.js';
import {
  PERSISTENCE_OPTIONS,
  type PersistenceFlags,
  type PersistenceOption,
} from '../../correlator/config/persistence.js';
import { VENDOR_FLAGS } from '../../correlator/config/vendor-options.js';
import type { LogLevel } from '../../language/log-levels.js';
import { parserOf, repeated } from '../option-values.js';
import { addThreadOptions } from '../thread-options.js';

const FURTHER_HELP = `
Persistence:
  -P                              save persistent monitors, and recover them at the next start
  -PstoreLocation=<folder>        (default: the current one)
  -PstoreName=<file>              (default: persistence.db)
  -PsnapshotIntervalMillis=<ms>   (default: 200)
  -PadjustSnapshot=false          keep to that interval even if snapshots take long
  -Pclear                         forget what was saved

-Xclock and the like may have one dash. Apama's other flags are in docs/configuration.md.`;

export function define(command: Command): void {
  addOptions(command)
    .addHelpText('after', FURTHER_HELP)
    .action(async () => {
      const { loadCorrelatorSettings } = await import('../../correlator/config/load.js');
      const settings = await loadCorrelatorSettings(flagsOf(command), (problem) =>
        console.error(formatProblem(problem)),
      );
      if (settings) await (await import('../../correlator/run.js')).runCorrelator(settings);
      else process.exitCode = 1;
    });
}

/** Gives `-Xclock` its second dash and `-Pclear` a long name, but leaves values alone, as in `-J -Xmx1g`. */
export function respell(args: readonly string[]): string[] {
  const { options } = addOptions(new Command());
  let isValue = false;
  return args.map((arg) => {
    const word = isValue
      ? arg
      : arg.replace(/^-X/, '--X').replace(/^-P$/, '-Penabled').replace(/^-P/, '--persistence=');
    isValue = !isValue && options.some(({ required, short, long }) => required && (word === short || word === long));
    return word;
  });
}

export function flagsOf(command: Command): CorrelatorFlags {
  const given = command.options.filter((option) => command.getOptionValue(option.attributeName()) !== undefined);
  const vendorFlags = given.filter(({ flags }) => VENDOR_FLAGS.includes(flags)).flatMap(({ long }) => long ?? []);
  return { ...command.opts<CorrelatorFlags>(), vendorFlags };
}

function addOptions(command: Command): Command {
  command
    .option('--config <path>', 'a .yaml or .properties file, a folder of them, or a project (repeatable)', repeated)
    .option('-D <name=value>', 'define a property for ${name}, ahead of the files (repeatable)', definitions)
    .option(
      '-p, --port <port>',
      'for clients, REST and metrics; 0 takes a free one (default: 15903)',
      parserOf(LISTENING_PORT),
    )
    .option('-N, --name <name>', 'the name that tools show (default: correlator)', parserOf(NAME))
    .option('--pidfile <file>', 'write the process id to this file', parserOf(FILE_NAME))
    .option('-f, --logfile <file>', 'log to this file (default: standard output)', parserOf(FILE_NAME))
    .option('-v, --loglevel <[category=]level>', `${LOG_LEVEL.expected} (default: INFO)`, logLevels)
    .option('-t, --truncate', 'empty the log file first')
    .option('--logQueueSizePeriod <seconds>', 'time between status lines (default: 5)', parserOf(INTERVAL_SECONDS))
    .option('--configLog <file>', 'write the configuration that was read, with secrets masked', parserOf(FILE_NAME))
    .option('--Xconfig <file>', 'an extended configuration file: addresses, allowed clients, environment')
    .option('--Xclock', 'move time only by &TIME and &SETTIME events')
    .option('--Xfrequency <ticks>', 'clock ticks a second (default: 10)', parserOf(TICKS_PER_SECOND))
    .option('--XsetRandomSeed <seed>', 'make random numbers repeatable', parserOf(SEED))
    .option('--inputQueueSize <events>', 'how many may wait before senders do (default: 20000)', parserOf(SIZE))
    .option(
      '-m, --maxoutstandingack <seconds>',
      'a receiver this far behind is slow (default: 10)',
      parserOf(INTERVAL_SECONDS),
    )
    .option('-M, --maxoutstandingkb <kB>', 'a receiver this much behind is slow (default: 10240)', parserOf(SIZE))
    .option('-x, --qdisconnect', 'disconnect slow receivers instead of waiting for them')
    .option(
      '--inputLog <file>',
      'record all input, for `weir replay`; EPL then runs on one thread',
      parserOf(FILE_NAME),
    )
    .option('--XrecoveryTime <seconds>', 'with -P, recover to this time in place of the present', parserOf(TIME))
    .addOption(new Option('--persistence <option>').argParser(persistence).hideHelp());
  for (const flags of VENDOR_FLAGS) command.addOption(new Option(flags).hideHelp());
  return addThreadOptions(command);
}

function splitAtEquals(text: string): [before: string, after: string | undefined] {
  const index = text.indexOf('=');
  return index < 0 ? [text, undefined] : [text.slice(0, index), text.slice(index + 1)];
}

function definitions(text: string, earlier: readonly [string, string][] = []): [string, string][] {
  const [name, value] = splitAtEquals(text);
  if (name === '' || value === undefined) throw new InvalidArgumentError('Give a name and a value, as in -Dport=8080.');
  return [...earlier, [name, value]];
}

function logLevels(text: string, earlier: readonly [string, LogLevel][] = []): [string, LogLevel][] {
  const [first, second] = splitAtEquals(text);
  return [...earlier, [second === undefined ? '' : first, parserOf(LOG_LEVEL)(second ?? first)]];
}

function persistence(text: string, earlier: PersistenceFlags = {}): PersistenceFlags {
  const [given, value] = splitAtEquals(text);
  const name = parserOf(oneOf(Object.keys(PERSISTENCE_OPTIONS) as PersistenceOption[]))(given);
  const type = PERSISTENCE_OPTIONS[name];
  if (value === undefined && type !== BOOLEAN) throw new InvalidArgumentError(`Give a value, as in -P${name}=VALUE.`);
  return { ...earlier, [name]: parserOf<unknown>(type)(value ?? 'true') };
}
