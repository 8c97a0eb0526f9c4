// The command line of engine_management, which iaf_management has too.
import { Option, type Command } from 'commander';
import { manage, type ManageOptions, type Operation } from '../tooling/clients/manage.js';
import { asClient, respelling } from './client-options.js';
import { seconds } from './option-values.js';

type OperationOption = readonly [flags: string, description: string, operation: (value: string) => Operation];

/** Joins the words of one option into its value. No argument can hold it. */
const WORD_SEPARATOR = '\0';
const TAKES_WORDS = ['-r', '--dorequest', '--disconnectsender', '--disconnectreceiver'];

const request = (type: string, ...args: string[]): Operation => ({ kind: 'request', type, args });

function property(flags: string, description: string, key: string): OperationOption {
  return [flags, description, () => ({ kind: 'property', key })];
}

const QUERIES: readonly OperationOption[] = [
  property('-N, --getname', 'its name', 'name'),
  property('-T, --gettype', 'its type', 'type'),
  property('-Y, --getphysical', 'its physical id', 'physicalId'),
  property('-L, --getlogical', 'its logical id', 'logicalId'),
  property('-O, --getloglevel', 'its log level', 'logLevel'),
  property('-C, --getversion', 'its version', 'componentVersion'),
  property('-R, --getproduct', "the product's version", 'productVersion'),
  property('-B, --getbuild', 'its build number', 'buildNumber'),
  property('-F, --getplatform', 'its platform', 'buildPlatform'),
  property('-P, --getpid', 'its process id', 'pid'),
  property('-H, --gethostname', 'its host', 'hostname'),
  property('-U, --getusername', 'the user that it runs as', 'username'),
  property('-D, --getdirectory', 'its working folder', 'currentDirectory'),
  property('-E, --getport', 'its port', 'port'),
  property('-M, --getuptime', 'its uptime in milliseconds', 'uptime'),
  property('--getvmemory', '(-Vm) its virtual memory in kB', 'vmemory'),
  property('--getpmemory', '(-Pm) its physical memory in kB', 'pmemory'),
  ['-c, --getconnections', 'its senders and receivers', () => ({ kind: 'connections' })],
  ['-a, --getall', 'all of the above', () => ({ kind: 'all' })],
  ['-I, --getinfo <category>', "a category of information; '' lists them", (name) => ({ kind: 'category', name })],
];

const ACTIONS: readonly OperationOption[] = [
  ['-d, --deepping', 'check that the server is able to work', () => ({ kind: 'deepPing' })],
  ['-r, --dorequest <type [args]>', 'make a request, such as flushAllQueues', genericRequest],
  ['--disconnectsender <id reason>', '(-xs) drop a sender', (words) => disconnection('disconnectSender', words)],
  ['--disconnectreceiver <id reason>', '(-xr) drop a receiver', (words) => disconnection('disconnectReceiver', words)],
  ['-s, --shutdown <reason>', 'stop the server, and wait until it has gone', (reason) => request('shutdown', reason)],
];

const LOGGING: readonly OperationOption[] = [
  ['-l, --setloglevel <level>', "set the server's log level", (level) => request('setLogLevel', level)],
  ['--setLogFile <file>', 'log to this file', (file) => request('setLogFile', file)],
  ['--reopenLog', 'open the log file again', () => request('reopenLog')],
  ['--rotateLogs', 'start new log files', () => request('rotateLogs')],
  ...applicationLogging('Level'),
  ...applicationLogging('File'),
];

function applicationLogging(setting: 'Level' | 'File'): OperationOption[] {
  const noun = setting.toLowerCase();
  const name = `ApplicationLog${setting}`;
  const set = (assignment: string): Operation => {
    const [, node, value] = /^([\w.$]*)=(.*)$/s.exec(assignment) ?? [];
    return request(`set${name}`, value ?? assignment, ...(node ? [node] : []));
  };
  const onNode = (verb: string) => (node?: string) => request(`${verb}${name}`, ...(node ? [node] : []));
  return [
    [`--set${name} <[node=]${noun}>`, `set the log ${noun} of all EPL, or of a package, monitor or event`, set],
    [`--get${name} [node]`, 'print it', onNode('get')],
    [`--unset${name} [node]`, 'have it inherited again', onNode('unset')],
    [`--getRoot${name}`, 'print that of all EPL', onNode('get')],
    [`--unsetRoot${name}`, "have all EPL use the server's", onNode('unset')],
  ];
}

/** Older scripts give the whole request as one argument, in which double quotes keep words together. */
function genericRequest(value: string): Operation {
  const [first = '', ...rest] = value.split(WORD_SEPARATOR);
  const [type = '', ...args] = [...first.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  return request(type, ...args, ...rest);
}

function disconnection(type: string, value: string): Operation {
  const [id = '', ...reason] = value.split(WORD_SEPARATOR);
  return request(type, id, reason.join(' '));
}

const withLongNames = respelling({
  '-Vm': '--getvmemory',
  '-Pm': '--getpmemory',
  '-xs': '--disconnectsender',
  '-xr': '--disconnectreceiver',
});

/** The parser would merge the words of an option that is given twice, so each gets them as one value. */
export function respell(args: readonly string[]): string[] {
  const respelt: string[] = [];
  for (const arg of withLongNames(args)) {
    const isFurtherWord = TAKES_WORDS.includes(respelt.at(-2) ?? '') && !/^--?[a-z]/i.test(arg);
    respelt.push(isFurtherWord ? `${respelt.pop()}${WORD_SEPARATOR}${arg}` : arg);
  }
  return respelt;
}

export function defineManagement(command: Command, defaultPort?: number): void {
  asClient(command, defaultPort)
    .option('-w, --wait', 'wait for the server to start')
    .option('-W, --waitFor <seconds>', 'wait for it this long at most', seconds);
  const operations: Operation[] = [];
  const groups = { 'Print:': QUERIES, 'Act:': ACTIONS, 'Logging:': LOGGING };
  for (const [heading, options] of Object.entries(groups)) {
    for (const [flags, description, operation] of options) {
      const option = new Option(flags, description).helpGroup(heading);
      command.addOption(option).on(`option:${option.name()}`, (value: string) => operations.push(operation(value)));
    }
  }
  command.action(async (options: ManageOptions) => {
    process.exitCode = await manage(operations, options);
  });
}
