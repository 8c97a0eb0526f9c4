import { DiscardPolicy, JetStreamApiError, StorageType, type StreamConfig } from '@nats-io/jetstream';
import { Kvm, type KV } from '@nats-io/kv';
import { nanos } from '@nats-io/transport-node';
import type { Broker } from './broker.js';
import { ClusterError } from './errors.js';
import { agreeWith, HEADER_ROOM_BYTES, manifestFrom, type Manifest, type Proposal } from './manifest.js';
import { bucketOf, logOf, type LogKind } from './names.js';
import type { ClusterSettings, StorageSettings } from './settings.js';
import { describeInputLimit, isMissingStream } from './streams.js';

const MANIFEST_KEY = 'manifest';
/** Nothing depends on it, and the server keeps each id in memory for that long. */
const OUTPUT_DUPLICATE_WINDOW_MS = 10_000;
const UNAVAILABLE = 503;
const STORAGE_EXCEEDED = 10047;
const NAME_IN_USE = 10058;
const UNLIMITED = -1;

type Config = Partial<StreamConfig>;

/**
 * Makes what a new cluster keeps in JetStream, and applies the stated settings to what is there. Throws a
 * `ClusterError` if the node does not fit.
 */
export async function provision(
  broker: Broker,
  settings: ClusterSettings,
  proposal: Proposal,
  signal: AbortSignal,
): Promise<{ bucket: KV; manifest: Manifest }> {
  const { name, partitions, replicas, stated } = settings;
  const step = <Value>(purpose: string, work: () => Promise<Value>): Promise<Value> =>
    broker.insist(purpose, () => work().catch((error: unknown) => refuse(purpose, error)), signal);
  if (!broker.connection.info?.jetstream && !broker.connection.info?.cluster)
    throw new ClusterError('The NATS server runs without JetStream; start it with --jetstream');

  const bucket = await step(`make the bucket ${bucketOf(name)}`, () =>
    // A direct read may be answered by a replica that is behind.
    new Kvm(broker.client).create(bucketOf(name), { replicas, allow_direct: false }),
  );
  const readManifest = async (): Promise<Manifest | undefined> => {
    const entry = await bucket.get(MANIFEST_KEY);
    return entry?.operation === 'PUT' ? agreeWith(entry.string(), proposal, name) : undefined;
  };
  const known = await step('read the manifest', readManifest);

  const bucketStream = `KV_${bucketOf(name)}`;
  const bucketConfig = await step(`change the bucket ${bucketOf(name)}`, () =>
    adjust(broker, bucketStream, { num_replicas: stated.replicas }),
  );
  const storage = { ...settings, replicas: bucketConfig?.num_replicas ?? replicas };

  const ensure = async (kind: LogKind, partition: number): Promise<void> => {
    const { stream, subject } = logOf(name, kind, partition);
    if (await step(`change the stream ${stream}`, () => adjust(broker, stream, adjustable(kind, stated)))) return;
    // An empty one in its place would hide the loss, and take input that its partition cannot use.
    if (known)
      return broker.log('ERROR', `The stream ${stream} is missing: restore it, or reset partition ${partition}`);
    const config = { ...fixed(kind, proposal), ...adjustable(kind, storage), name: stream, subjects: [subject] };
    await step(`make the stream ${stream}`, async () => {
      // Another node may have made it meanwhile, with its own settings.
      if (!(await add(broker, config))) await adjust(broker, stream, adjustable(kind, stated));
    });
  };
  for (let partition = 0; partition < partitions; partition++)
    await Promise.all((['in', 'out', 'state'] as const).map((kind) => ensure(kind, partition)));
  if (known) return { bucket, manifest: known };

  // Last, so that settings which the server cannot meet do not become the cluster's.
  const manifest = await step('store the manifest', async () => {
    if (!(await readManifest()))
      await bucket.create(MANIFEST_KEY, JSON.stringify(manifestFrom(proposal))).catch(() => undefined);
    return (await readManifest()) ?? Promise.reject(new Error('it was not stored'));
  });
  return { bucket, manifest };
}

function fixed(kind: LogKind, { maxRecordBytes }: Proposal): Config {
  const own = {
    in: { max_msg_size: maxRecordBytes + HEADER_ROOM_BYTES, discard: DiscardPolicy.New },
    out: { discard: DiscardPolicy.Old, duplicate_window: nanos(OUTPUT_DUPLICATE_WINDOW_MS) },
    state: {},
  };
  return { storage: StorageType.File, deny_delete: true, ...own[kind] };
}

function adjustable(kind: LogKind, { replicas, maxInputBytes, maxOutputBytes }: Partial<StorageSettings>): Config {
  const description = maxInputBytes === undefined ? undefined : describeInputLimit(maxInputBytes);
  const own = {
    in: { max_bytes: UNLIMITED, description },
    out: { max_bytes: maxOutputBytes },
    state: { max_bytes: UNLIMITED },
  };
  return { num_replicas: replicas, ...own[kind] };
}

/** Applies the values of `wanted` that are defined. Undefined if there is no such stream. */
async function adjust(broker: Broker, name: string, wanted: Config): Promise<StreamConfig | undefined> {
  const { streams } = broker.manager;
  const info = await streams.info(name).catch((error: unknown) => {
    if (!isMissingStream(error)) throw error;
  });
  if (!info) return undefined;
  const changes: Config = Object.fromEntries(
    Object.entries(wanted).filter(([key, value]) => value !== undefined && value !== info.config[key as keyof Config]),
  );
  if (Object.keys(changes).length === 0) return info.config;
  // A lone server of version 2.9 accepts more replicas in an update, and then cannot load the stream at its next start.
  // It does refuse to make such a stream, where one that can replicate only finds the name taken.
  if ((changes.num_replicas ?? 1) > 1) await add(broker, { ...info.config, ...changes });
  const { config } = await streams.update(name, changes);
  broker.log('INFO', `Changed the stream ${name}: ${JSON.stringify(changes)}`);
  return config;
}

/** False if a stream of that name has other settings. */
async function add({ manager }: Broker, config: Config & { name: string }): Promise<boolean> {
  try {
    await manager.streams.add(config);
    return true;
  } catch (error) {
    if (error instanceof JetStreamApiError && error.code === NAME_IN_USE) return false;
    throw error;
  }
}

function refuse(purpose: string, error: unknown): never {
  if (!(error instanceof JetStreamApiError) || error.status === UNAVAILABLE) throw error;
  const advice = error.code === STORAGE_EXCEEDED ? '; each partition reserves maxOutputMB' : '';
  throw new ClusterError(`Cannot ${purpose}: ${error.message}${advice}`);
}
