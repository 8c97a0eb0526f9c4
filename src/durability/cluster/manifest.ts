import { createHash } from 'node:crypto';
import type { Application } from './application.js';
import { ClusterError } from './errors.js';
import type { ClusterSettings } from './settings.js';

const VERSION = 1;

/** All that decides a partition's output, besides its input. The first node stores it, and the others must agree. */
export interface Manifest {
  readonly version: number;
  readonly partitions: number;
  /** Weir's own have no checksum: like the engine, they are a part of whichever version runs. */
  readonly files: readonly { readonly name: string; readonly sha256: string | null }[];
  readonly key: string | null;
  readonly keyByType: Readonly<Record<string, string>>;
  readonly broadcast: readonly string[];
  readonly outputChannels: readonly string[];
  readonly externalClock: boolean;
  readonly timerFrequency: number;
  readonly timeZone: string;
  readonly randomSeed: number;
  /** Of a message, without its headers. */
  readonly maxRecordBytes: number;
}

export interface EngineSettings {
  readonly externalClock: boolean;
  readonly ticksPerSecond: number;
  readonly randomSeed: number | undefined;
}

/** Without a seed, a node accepts the cluster's. */
export type Proposal = Omit<Manifest, 'randomSeed'> & { readonly randomSeed: number | undefined };

export const HEADER_ROOM_BYTES = 512;
const LARGEST_MESSAGE_BYTES = 8 * 1024 * 1024;

const COMPARED = {
  partitions: 'cluster.partitions',
  key: 'cluster.key',
  keyByType: 'cluster.keyByType',
  broadcast: 'cluster.broadcast',
  outputChannels: 'cluster.outputChannels',
  externalClock: 'correlator.externalClock',
  timerFrequency: 'correlator.timerFrequency',
  randomSeed: 'correlator.randomSeed',
  timeZone: 'the time zone',
} as const;

export function propose(
  { partitions, keys, outputChannels }: ClusterSettings,
  { externalClock, ticksPerSecond, randomSeed }: EngineSettings,
  application: Application,
  maxPayloadBytes: number,
): Proposal {
  const types = [...keys.fieldsByType.keys()].sort();
  return {
    version: VERSION,
    partitions,
    files: application.map((file) => ({ name: file.name, sha256: file.isBundled ? null : checksumOf(file) })),
    key: keys.field?.name ?? null,
    keyByType: Object.fromEntries(types.map((type) => [type, keys.fieldsByType.get(type)!.name])),
    broadcast: keys.broadcast.map(({ name }) => name).sort(),
    outputChannels: [...outputChannels].sort(),
    externalClock,
    timerFrequency: ticksPerSecond,
    timeZone: localTimeZone(),
    randomSeed,
    maxRecordBytes: Math.min(maxPayloadBytes, LARGEST_MESSAGE_BYTES) - HEADER_ROOM_BYTES,
  };
}

function checksumOf(file: Application[number]): string {
  return digest('lines' in file ? file.lines.join('\n') : file.text.replaceAll('\r\n', '\n').trimEnd());
}

function localTimeZone(): string {
  // Intl has no name for a rule such as `CET-1CEST`.
  const name = Intl.DateTimeFormat().resolvedOptions().timeZone as string | undefined;
  return (name ?? process.env.TZ ?? '').replace(/^Etc\/(UTC|GMT)$/, 'UTC');
}

/** Ties a checkpoint to its manifest. It leaves out what a manifest that was lost could not be given again. */
export function fingerprintOf({ randomSeed: _, maxRecordBytes: __, ...rest }: Manifest): string {
  return digest(JSON.stringify(rest));
}

export function manifestFrom(proposal: Proposal): Manifest {
  return { ...proposal, randomSeed: proposal.randomSeed ?? Math.floor(Math.random() * 2 ** 48) };
}

/** Reads the stored manifest. Throws a `ClusterError` that lists how the node differs from it. */
export function agreeWith(stored: string, proposal: Proposal, cluster: string): Manifest {
  const manifest = JSON.parse(stored) as Manifest;
  const differences =
    manifest.version === VERSION
      ? differencesBetween(proposal, manifest)
      : [`the cluster has format version ${manifest.version}, and this Weir reads version ${VERSION}`];
  if (differences.length === 0) return manifest;
  throw new ClusterError(`This node does not fit the cluster ${cluster}: ${differences.join('; ')}`);
}

function differencesBetween(here: Proposal, there: Manifest): string[] {
  const differences: string[] = [];
  const compare = (label: string, own: unknown, theirs: unknown): void => {
    const [ownText, theirText] = [JSON.stringify(own), JSON.stringify(theirs)];
    if (own !== undefined && ownText !== theirText)
      differences.push(`${label} is ${ownText} here and ${theirText} there`);
  };
  for (const key of Object.keys(COMPARED) as (keyof typeof COMPARED)[]) compare(COMPARED[key], here[key], there[key]);
  const [ownNames, theirNames] = [here, there].map(({ files }) => files.map(({ name }) => name));
  compare('the list of files', ownNames, theirNames);
  here.files.forEach(({ name, sha256 }, index) => {
    const theirs = there.files[index];
    if (theirs?.name !== name || theirs.sha256 === sha256) return;
    if (sha256 !== null && theirs.sha256 !== null) differences.push(`${name} has other content here`);
    else differences.push(`${name} is Weir's own file only ${sha256 === null ? 'here' : 'there'}`);
  });
  if (here.maxRecordBytes < there.maxRecordBytes)
    differences.push(`the NATS server's max_payload must be at least ${there.maxRecordBytes + HEADER_ROOM_BYTES}`);
  return differences;
}

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}
