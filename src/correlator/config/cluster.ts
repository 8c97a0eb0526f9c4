import type { ConfigValue } from '../../component/config/config-value.js';
import { describePlace } from '../../component/config/findings.js';
import { NAME, realNumber, TEXT, wholeNumber, type ValueType } from '../../component/config/value-types.js';
import { NATS_KEYS, readNatsSettings } from '../../connectivity/nats/settings.js';
import {
  DEFAULT_STORAGE,
  type ClusterSettings,
  type KeySettings,
  type Placed,
  type StorageSettings,
} from '../../durability/cluster/settings.js';
import type { CorrelatorSettings } from '../settings.js';

type Others = Omit<CorrelatorSettings, 'cluster'>;

const KEYS = [
  'name',
  ...NATS_KEYS,
  'partitions',
  'key',
  'keyByType',
  'broadcast',
  'outputChannels',
  'checkpointIntervalSecs',
  'leaseSecs',
  'replicas',
  'maxInputMB',
  'maxOutputMB',
] as const;

/** It becomes part of the names of streams, which are folders. */
const CLUSTER_NAME: ValueType<string> = {
  expected: 'up to 40 letters, digits, - and _',
  parse: (text) => (/^[\w-]{1,40}$/.test(text) ? text : undefined),
};
const MEGABYTE = 1024 * 1024;
/** Twice what trimming may leave behind a checkpoint. */
const LEAST_INPUT_MEGABYTES = 64;
const MOST_MEGABYTES = 2 ** 30;

/** Undefined without a `cluster` section. */
export function readCluster(value: ConfigValue, others: Others): ClusterSettings | undefined {
  if (value.isEmpty) return undefined;
  const section = value.withKeys(KEYS);
  if (value.content.kind !== 'map') return undefined;
  for (const conflict of conflictsOf(others)) value.error(`cannot be combined with ${conflict}`);
  if (others.initialization.length === 0)
    value.error('needs an application: give a project or correlator.initialization, since a node takes no injection');
  const name = section.get('name').required(CLUSTER_NAME);
  const nats = readNatsSettings(value);
  const channels = section.get('outputChannels').listOf(TEXT);
  const settings = {
    partitions: section.get('partitions').required(wholeNumber(1, 256)) ?? 1,
    keys: readKeys(value),
    outputChannels: channels.length > 0 ? channels : [''],
    checkpointIntervalMs: (section.get('checkpointIntervalSecs').as(realNumber(0.01, 86_400)) ?? 5) * 1000,
    leaseMs: (section.get('leaseSecs').as(realNumber(0.5, 3600)) ?? 3) * 1000,
  };
  const stated = readStorage(value);
  const storage = {
    replicas: stated.replicas ?? DEFAULT_STORAGE.replicas,
    maxInputBytes: stated.maxInputBytes ?? DEFAULT_STORAGE.maxInputBytes,
    maxOutputBytes: stated.maxOutputBytes ?? DEFAULT_STORAGE.maxOutputBytes,
    stated,
  };
  return name === undefined || nats === undefined ? undefined : { name, nats, ...settings, ...storage };
}

function readStorage(section: ConfigValue): Partial<StorageSettings> {
  const bytes = (key: string, least: number): number | undefined => {
    const megabytes = section.get(key).as(wholeNumber(least, MOST_MEGABYTES));
    return megabytes === undefined ? undefined : megabytes * MEGABYTE;
  };
  return {
    replicas: section.get('replicas').as(wholeNumber(1, 5)),
    maxInputBytes: bytes('maxInputMB', LEAST_INPUT_MEGABYTES),
    maxOutputBytes: bytes('maxOutputMB', 16),
  };
}

function conflictsOf({ persistence, inputLog, connectivity, links, eplPlugins }: Others): string[] {
  const conflicts: [unknown, string][] = [
    [persistence, '-P or correlator.persistence: the checkpoints are in JetStream'],
    [inputLog, '--inputLog or correlator.inputLogFile: the input logs are in JetStream'],
    [connectivity, 'connectivity chains: a partition takes input only from its log'],
    [links[0], 'engineConnect: a partition takes input only from its log'],
    [eplPlugins[0], 'eplPlugins: their state is in no checkpoint, and a replay would call them again'],
  ];
  return conflicts.flatMap(([setting, conflict]) => (setting === undefined ? [] : conflict));
}

function readKeys(section: ConfigValue): KeySettings {
  const placed = (value: ConfigValue): Placed => ({
    name: value.required(NAME) ?? '',
    place: describePlace(value.place),
  });
  const [key, byType] = [section.get('key'), section.get('keyByType').entries()];
  if (key.isAbsent && byType.size === 0)
    key.error('is missing; it must name the field by which events are partitioned');
  const broadcast = section.get('broadcast').items();
  for (const item of broadcast)
    if (item.content.kind === 'scalar' && byType.has(item.content.text)) item.error('is also in cluster.keyByType');
  return {
    field: key.isAbsent ? undefined : placed(key),
    fieldsByType: new Map([...byType].map(([type, field]) => [type, placed(field)])),
    broadcast: broadcast.map(placed),
  };
}
