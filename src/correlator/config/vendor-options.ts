// Apama's options for what Weir lacks. One is refused if running without it would lose data or change results.
import type { ConfigValue } from '../../component/config/config-value.js';
import type { Findings, Place } from '../../component/config/findings.js';
import { BOOLEAN } from '../../component/config/value-types.js';
import type { CorrelatorFlags } from './flags.js';

interface Outcome {
  readonly level: 'INFO' | 'ERROR';
  /** Goes on from the option's name. */
  readonly message: string;
}

interface VendorOption extends Outcome {
  /** As the parser of the command line takes it. */
  readonly flag?: string;
  readonly key?: string;
  /** The key holds a boolean, and false asks for nothing. */
  readonly isSwitch?: boolean;
}

const ignored = (reason: string): Outcome => ({ level: 'INFO', message: `has no effect: ${reason}` });
const refused = (feature: string): Outcome => ({
  level: 'ERROR',
  message: `asks for ${feature}, which Weir does not have`,
});

const ONE_RUNTIME = ignored('Weir always compiles EPL to JavaScript');
const NO_JAVA = ignored('Weir runs no Java');
const NO_TUNING = ignored('Weir has one way of batching output');

const VENDOR_OPTIONS: readonly VendorOption[] = [
  { flag: '-l, --license <file>', key: 'correlator.licenseFile', ...ignored('Weir needs no licence') },
  { flag: '--runtime <kind>', key: 'correlator.runtime', ...ONE_RUNTIME },
  { flag: '--runtime-cache <folder>', key: 'correlator.runtimeCacheDir', ...ONE_RUNTIME },
  { flag: '-g, --nooptimize', key: 'correlator.disableOptimizations', isSwitch: true, ...ONE_RUNTIME },
  { flag: '-j, --java', key: 'correlator.javaApplicationSupport', isSwitch: true, ...NO_JAVA },
  { flag: '-J, --javaopt <option>', key: 'jvmOptions', ...NO_JAVA },
  { flag: '--XignoreEnqueue', ...ignored('`weir replay` does not need it') },
  { flag: '-I, --logicalID <id>', ...ignored('Weir chooses the logical id') },
  { flag: '--lowLatency', ...NO_TUNING },
  { flag: '--highThroughput', ...NO_TUNING },
  {
    key: 'correlator.includeDatabaseInInputLog',
    isSwitch: true,
    ...ignored('an input log always holds the snapshot that was recovered'),
  },
  { flag: '--jmsConfig <folder>', key: 'correlator.jmsConfigDir', ...refused('JMS messaging') },
  {
    flag: '--distMemStoreConfig <folder>',
    key: 'correlator.distMemStoreConfigDir',
    ...refused('a distributed MemoryStore'),
  },
  { flag: '-r, --rnames <realms>', ...refused('Universal Messaging') },
];

/** `--python` asks for what is always there. */
export const VENDOR_FLAGS = [...VENDOR_OPTIONS.flatMap(({ flag }) => flag ?? []), '--python'];

/** The keys of these options under `correlator`, or at the top. */
export function vendorKeys(prefix: 'correlator.' | ''): string[] {
  const keys = VENDOR_OPTIONS.flatMap(({ key }) => (key?.startsWith(prefix) ? key.slice(prefix.length) : []));
  return keys.filter((key) => !key.includes('.'));
}

export function checkVendorOptions(flags: CorrelatorFlags, root: ConfigValue, findings: Findings): void {
  const announce = ({ level, message }: Outcome, place: Place, subject: string): void => {
    if (level === 'ERROR') findings.error(place, `${subject} ${message}`);
    else findings.notice(level, place, `${subject} ${message}`);
  };
  const commandLine = { file: 'command line' };

  for (const option of VENDOR_OPTIONS) {
    const flag = option.flag?.match(/--\S+/)?.[0];
    if (flag && flags.vendorFlags?.includes(flag)) announce(option, commandLine, flag.replace('--X', '-X'));
    const value = option.key?.split('.').reduce((parent, key) => parent.get(key), root);
    if (value && (option.isSwitch ? value.as(BOOLEAN) : isSet(value))) announce(option, value.place, value.path);
  }
}

function isSet(value: ConfigValue): boolean {
  return !value.isEmpty && value.content.kind !== 'faulty';
}
