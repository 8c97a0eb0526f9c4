import type { Findings } from '../../component/config/findings.js';
import { BOOLEAN, HOST, LOG_LEVEL, NAME, REMOTE_PORT, TEXT } from '../../component/config/value-types.js';
import { reportingErrors } from '../../component/problem.js';
import { formatAddress } from '../../correlator/client/socket.js';
import { DEFAULT_PORT } from '../../correlator/protocol.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { ConfigElement } from './element.js';
import { readConfigTree } from './includes.js';
import { readMapping } from './read-mapping.js';
import type { AdapterConfig, CorrelatorSetting, Direction, LogSetting, PluginDeclaration } from './settings.js';

const SECTIONS = [
  'logging',
  'plugin-logging',
  'java',
  'transports',
  'codecs',
  'mapping',
  'apama',
  'universal-messaging',
];
const SINK_ATTRIBUTES = ['host', 'port', 'sendEvents', 'parallelConnectionLimit', 'parallelConnectionsLimit'];

/** Gives undefined after an error. It goes on to the next plug-in, event or correlator, to report theirs too. */
export function readConfig(path: string, findings: Findings): AdapterConfig | undefined {
  const config = reportingErrors(findings.report, (): AdapterConfig => {
    const root = readConfigTree(path, findings.report).allowing([], SECTIONS, findings);
    const section = (name: string): ConfigElement => root.one(name) ?? root.fail(`needs a <${name}>`);
    const eventLevel = (direction: Direction): LogLevel =>
      root.one('logging')?.one(`${direction}-events`)?.allowing(['level'], [], findings).optional('level', LOG_LEVEL) ??
      'DEBUG';
    checkVendorSections(root, findings);
    const codecs = readPlugins(section('codecs'), 'codec', findings);
    const codecNames = section('codecs').children.flatMap(({ attributes }) => attributes.get('name')?.trim() ?? []);
    return {
      logging: readLogging(root.one('logging'), ['upstream-events', 'downstream-events'], findings),
      pluginLogging: readLogging(root.one('plugin-logging'), [], findings),
      eventLevels: { upstream: eventLevel('upstream'), downstream: eventLevel('downstream') },
      transports: readPlugins(section('transports'), 'transport', findings),
      codecs,
      mapping: readMapping(section('mapping'), codecNames, findings),
      correlators: readCorrelators(root.one('apama'), findings),
      notices: findings.notices,
    };
  });
  return findings.hasErrors ? undefined : config;
}

function checkVendorSections(root: ConfigElement, findings: Findings): void {
  const java = root.one('java');
  if (java) findings.notice('INFO', java.place, '<java> has no effect: Weir runs no Java');
  const messaging = root.one('universal-messaging');
  if (messaging && messaging.optional('enabled', BOOLEAN) !== false)
    messaging.fail('asks for Universal Messaging, which Weir does not have; list the correlators under <apama>');
}

function readLogging(element: ConfigElement | undefined, children: string[], findings: Findings): LogSetting {
  element?.allowing(['level', 'file'], children, findings);
  return { level: element?.optional('level', LOG_LEVEL) ?? 'INFO', file: element?.optional('file', NAME) ?? 'stderr' };
}

function readPlugins(section: ConfigElement, kind: string, findings: Findings): PluginDeclaration[] {
  const declarations = new Map<string, PluginDeclaration>();
  for (const element of section.allowing([], [kind], findings).children) {
    reportingErrors(findings.report, () => {
      element.allowing(['name', 'library', 'className', 'jarName'], ['property'], findings);
      const name = element.required('name', NAME);
      if (declarations.has(name)) element.fail(`has the name of an earlier ${kind}`);
      const [library, className] = [element.optional('library', NAME), element.optional('className', NAME)];
      if (library && className) element.fail('has both library and className; give one of them');
      for (const property of element.children)
        property.allowing(['name', 'value'], [], findings).required('name', NAME);
      const source = library ?? className ?? element.fail('needs the attribute library or className');
      declarations.set(name, { name, source, element });
    });
  }
  return [...declarations.values()];
}

function readCorrelators(apama: ConfigElement | undefined, findings: Findings): Map<string, CorrelatorSetting> {
  const correlators = new Map<string, CorrelatorSetting>();
  apama?.allowing([], ['sinks', 'sources'], findings);

  function forEach(
    kind: string,
    attributes: string[],
    read: (element: ConfigElement, setting: CorrelatorSetting) => void,
  ): void {
    for (const element of apama?.all(`${kind}s`).flatMap((list) => list.allowing([], [kind], findings).children) ??
      []) {
      reportingErrors(findings.report, () => {
        const host = element.allowing(attributes, [], findings).optional('host', HOST)?.toLowerCase() ?? 'localhost';
        const port = element.optional('port', REMOTE_PORT) ?? DEFAULT_PORT;
        const address = formatAddress(host === '127.0.0.1' ? 'localhost' : host, port);
        const blank = { host, port, isSink: false, takesEvents: false, channels: undefined, isDisconnectable: true };
        if (!correlators.has(address)) correlators.set(address, blank);
        read(element, correlators.get(address)!);
      });
    }
  }

  forEach('sink', SINK_ATTRIBUTES, (element, setting) => {
    setting.isSink = true;
    setting.takesEvents ||= element.optional('sendEvents', BOOLEAN) ?? true;
  });
  forEach('source', ['host', 'port', 'channels', 'disconnectable'], (element, setting) => {
    const named =
      element
        .optional('channels', TEXT)
        ?.split(',')
        .map((channel) => channel.trim())
        .filter(Boolean) ?? [];
    setting.channels = [...new Set([...(setting.channels ?? []), ...(named.length > 0 ? named : [''])])];
    setting.isDisconnectable &&= element.optional('disconnectable', BOOLEAN) ?? false;
  });
  return correlators;
}
