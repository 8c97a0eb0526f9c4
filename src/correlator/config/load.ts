import type { ConfigValue } from '../../component/config/config-value.js';
import { loadConfiguration, type Configuration } from '../../component/config/configuration.js';
import { readExtendedFile } from '../../component/config/extended-file.js';
import { Findings } from '../../component/config/findings.js';
import * as types from '../../component/config/value-types.js';
import { LogFile } from '../../component/logging/log-file.js';
import { reportingErrors, type ReportProblem } from '../../component/problem.js';
import { THREAD_COUNT, threadingFrom } from '../../component/threading.js';
import { CONNECTIVITY_SECTIONS, readDefinitions } from '../../connectivity/definitions.js';
import type { CorrelatorSettings, LinkSetting } from '../settings.js';
import { readCluster } from './cluster.js';
import { readEplPlugins } from './epl-plugins.js';
import { INTERVAL_SECONDS, SECONDS, SEED, SIZE, TICKS_PER_SECOND, type CorrelatorFlags } from './flags.js';
import { readInitialization } from './initialization.js';
import { readLogSettings } from './logging.js';
import { readPersistence } from './persistence.js';
import { expandProjects } from './projects.js';
import { checkVendorOptions, vendorKeys } from './vendor-options.js';

const DEFAULT_PORT = 15903;

export const SECTIONS = [
  'correlator',
  'server',
  'eplLogging',
  'correlatorLogging',
  'environment',
  'engineConnect',
  'cluster',
  'eplPlugins',
  ...CONNECTIVITY_SECTIONS,
  ...vendorKeys(''),
];
const SERVER_KEYS = [
  'port',
  'name',
  'pidFile',
  'bindAddress',
  'allowClient',
  'permittedRootURIs',
  'maxOutstandingSecs',
  'maxOutstandingKb',
  'disconnectSlowConsumers',
];
const CORRELATOR_KEYS = [
  'initialization',
  'logFile',
  'logLevel',
  'truncateLogFile',
  'statusLogIntervalSecs',
  'externalClock',
  'timerFrequency',
  'randomSeed',
  'inputQueueSize',
  'shutdownTimeoutSecs',
  'threads',
  'persistence',
  'inputLogFile',
  'pythonSupport',
  ...vendorKeys('correlator.'),
];

/** Reports every problem that it finds, and gives undefined if one was an error. */
export async function loadCorrelatorSettings(
  flags: CorrelatorFlags,
  report: ReportProblem,
): Promise<CorrelatorSettings | undefined> {
  const findings = new Findings(report);
  const { configFiles, initialization } = await expandProjects(flags.config ?? [], findings.report);
  const sources = { paths: configFiles, definitions: flags.D ?? [], sections: SECTIONS };
  const configuration = await loadConfiguration(sources, findings);
  const { root, properties, files } = configuration;
  const server = readServer(flags, root.get('server'));
  const extended = readExtendedFile(flags.Xconfig, server.port, findings);
  const others: Omit<CorrelatorSettings, 'cluster'> = {
    ...server,
    bindAddresses: [...server.bindAddresses, ...extended.bindAddresses],
    allowedClients: [...server.allowedClients, ...extended.allowedClients],
    ...readEngine(flags, root.get('correlator')),
    ...readLogSettings(flags, root),
    ...readInitialization(root.get('correlator').get('initialization'), initialization),
    persistence: readPersistence(flags, root.get('correlator').get('persistence')),
    links: root
      .get('engineConnect')
      .items()
      .flatMap((item) => readLink(item) ?? []),
    connectivity: readDefinitions(root),
    eplPlugins: readEplPlugins(root.get('eplPlugins')),
    environment: new Map([...readEnvironment(root.get('environment')), ...extended.environment]),
    properties: new Map([...properties].map(([name, { text }]) => [name, text])),
    configFiles: files,
    notices: findings.notices,
  };
  const settings = { ...others, cluster: readCluster(root.get('cluster'), others) };
  checkVendorOptions(flags, root, findings);
  if (flags.configLog && !findings.hasErrors) await writeConfigLog(flags.configLog, configuration, findings);
  return findings.hasErrors ? undefined : settings;
}

/** Reads the key even when a flag beats it, so that a mistake in the file does not wait for another day. */
function chosen<Value>(flag: Value | undefined, value: ConfigValue, type: types.ValueType<Value>): Value | undefined {
  const inFile = value.as(type);
  return flag ?? inFile;
}

type ServerSettings = Pick<
  CorrelatorSettings,
  | 'name'
  | 'port'
  | 'bindAddresses'
  | 'allowedClients'
  | 'hostAliases'
  | 'pidFile'
  | 'maxOutstandingSeconds'
  | 'maxOutstandingKilobytes'
  | 'disconnectSlowConsumers'
>;

function readServer(flags: CorrelatorFlags, server: ConfigValue): ServerSettings {
  server.withKeys(SERVER_KEYS, ['pidfile']);
  const port = chosen(flags.port, server.get('port'), types.LISTENING_PORT) ?? DEFAULT_PORT;
  return {
    name: chosen(flags.name, server.get('name'), types.NAME) ?? 'correlator',
    port,
    bindAddresses: server
      .get('bindAddress')
      .listOf(types.HOST_AND_PORT)
      .map((address) => ({ host: address.host, port: address.port ?? port })),
    allowedClients: readAllowedClients(server),
    hostAliases: server.get('permittedRootURIs').listOf(types.TEXT),
    pidFile:
      chosen(flags.pidfile, server.get('pidFile').mergedWith(server.get('pidfile')), types.FILE_NAME) || undefined,
    maxOutstandingSeconds: chosen(flags.maxoutstandingack, server.get('maxOutstandingSecs'), INTERVAL_SECONDS) ?? 10,
    maxOutstandingKilobytes: chosen(flags.maxoutstandingkb, server.get('maxOutstandingKb'), SIZE) ?? 10240,
    disconnectSlowConsumers: chosen(flags.qdisconnect, server.get('disconnectSlowConsumers'), types.BOOLEAN) ?? false,
  };
}

function readAllowedClients(server: ConfigValue): string[] {
  const clients = server.get('allowClient');
  // A property that was left blank must not open the port to everyone unnoticed.
  if (clients.isEmpty && server.has('allowClient')) clients.notice('WARN', 'is empty, so every client is allowed');
  return clients.isEmpty ? [] : clients.listOf(types.ADDRESS_RANGE);
}

type EngineSettings = Pick<
  CorrelatorSettings,
  | 'statusIntervalSeconds'
  | 'externalClock'
  | 'ticksPerSecond'
  | 'randomSeed'
  | 'inputQueueSize'
  | 'shutdownTimeoutSeconds'
  | 'threading'
  | 'inputLog'
>;

function readEngine(flags: CorrelatorFlags, correlator: ConfigValue): EngineSettings {
  correlator.withKeys(CORRELATOR_KEYS).get('pythonSupport').as(types.BOOLEAN);
  const inputLog = chosen(flags.inputLog, correlator.get('inputLogFile'), types.FILE_NAME) || undefined;
  const threads = chosen(flags.threads, correlator.get('threads'), THREAD_COUNT);
  return {
    inputLog,
    statusIntervalSeconds:
      chosen(flags.logQueueSizePeriod, correlator.get('statusLogIntervalSecs'), INTERVAL_SECONDS) ?? 5,
    externalClock: chosen(flags.Xclock, correlator.get('externalClock'), types.BOOLEAN) ?? false,
    ticksPerSecond: chosen(flags.Xfrequency, correlator.get('timerFrequency'), TICKS_PER_SECOND) ?? 10,
    randomSeed: chosen(flags.XsetRandomSeed, correlator.get('randomSeed'), SEED),
    inputQueueSize: chosen(flags.inputQueueSize, correlator.get('inputQueueSize'), SIZE) ?? 20000,
    shutdownTimeoutSeconds: correlator.get('shutdownTimeoutSecs').as(SECONDS) ?? 30,
    // The order in which threads meet could not be played again.
    threading: threadingFrom({ ...flags, threads: inputLog === undefined ? threads : 1 }),
  };
}

function readLink(item: ConfigValue): LinkSetting | undefined {
  const link = item.withKeys(['sourceHost', 'sourcePort', 'channels', 'mode', 'disconnectIfSlow']);
  const sourceHost = link.get('sourceHost').as(types.HOST) ?? 'localhost';
  const sourcePort = link.get('sourcePort').required(types.REMOTE_PORT);
  const channels = link.get('channels').listOf(types.TEXT);
  const mode = link.get('mode').as(types.oneOf(['legacy', 'parallel'])) ?? 'parallel';
  const disconnectIfSlow = link.get('disconnectIfSlow').as(types.BOOLEAN) ?? false;
  if (sourcePort === undefined) return undefined;
  return { sourceHost, sourcePort, channels: channels.length > 0 ? channels : [''], mode, disconnectIfSlow };
}

export function readEnvironment(section: ConfigValue): Map<string, string> {
  const variables = new Map<string, string>();
  for (const [name, value] of section.entries()) {
    if (!/^[^=\0]+$/.test(name)) value.error('is not a name that an environment variable can have');
    variables.set(name, value.as(types.TEXT) ?? '');
  }
  return variables;
}

async function writeConfigLog(file: string, configuration: Configuration, findings: Findings): Promise<void> {
  const { formatConfiguration } = await import('../../component/config/config-log.js');
  reportingErrors(findings.report, () => {
    const log = new LogFile(file, true);
    log.write(formatConfiguration(configuration));
    log.close();
  });
}
