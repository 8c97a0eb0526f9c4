// The options that the client tools share, spelt as the vendor spells them.
import { Option, type Command } from 'commander';
import { REMOTE_PORT, wholeNumber } from '../component/config/value-types.js';
import { WEIR_VERSION } from '../component/version.js';
import { LONGEST_TIMER_MS } from '../component/waiting.js';
import { DEFAULT_PORT } from '../correlator/protocol.js';
import { encodingOption, parserOf } from './option-values.js';

export function hostOption(flags: string, description: string): Option {
  return new Option(flags, description).default('localhost');
}

export function portOption(flags: string, description: string, byDefault = DEFAULT_PORT): Option {
  return new Option(flags, description).argParser(parserOf(REMOTE_PORT)).default(byDefault);
}

export function asTool(command: Command): Command {
  return command.version(WEIR_VERSION).option('-v, --verbose', 'show progress on standard error');
}

/** For a tool that talks to one server. */
export function asClient(command: Command, defaultPort?: number): Command {
  return asTool(command)
    .addOption(hostOption('-n, --hostname <host>', "the server's host"))
    .addOption(portOption('-p, --port <port>', "the server's port", defaultPort));
}

export function polling(command: Command): Command {
  return command
    .option('-i, --interval <ms>', 'the time between polls', parserOf(wholeNumber(0, LONGEST_TIMER_MS)), 1000)
    .option('-f, --filename <file>', 'write to this file')
    .option('-r, --raw', 'print a line of comma-separated values for each poll')
    .option('-t, --title', 'start raw output with the titles of its columns')
    .option('-o, --once', 'poll once');
}

export function readingText(command: Command): Command {
  return command.option('-u, --utf8', 'read UTF-8, which is the default').addOption(encodingOption());
}

/** A `respell` that replaces whole arguments, up to a `--`. */
export function respelling(spellings: Readonly<Record<string, string>>): (args: readonly string[]) => string[] {
  return (args) => {
    const end = args.includes('--') ? args.indexOf('--') : args.length;
    return args.map((arg, index) => (index < end && Object.hasOwn(spellings, arg) ? spellings[arg]! : arg));
  };
}
