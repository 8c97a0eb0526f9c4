import {
  DiscardPolicy,
  JetStreamApiCodes,
  JetStreamApiError,
  StorageType,
  type StreamConfig,
} from '@nats-io/jetstream';
import { Kvm, type KV } from '@nats-io/kv';
import { nanos } from '@nats-io/transport-node';
import type { Broker } from './broker.js';
import { ClusterError } from './errors.js';
import { agreeWith, HEADER_ROOM_BYTES, manifestFrom, type Manifest, type Proposal } from './manifest.js';
import { bucketOf, logOf, type LogKind } from './names.js';
import type { ClusterSettings } from './settings.js';

const MANIFEST_KEY = 'manifest';
/** Nothing depends on it, and the server keeps each id in memory for that long. */
const OUTPUT_DUPLICATE_WINDOW_MS = 10_000;
const UNAVAILABLE = 503;
const STORAGE_EXCEEDED = 10047;

/** Makes what the cluster keeps in JetStream, unless it is there. Throws a `ClusterError` if the node does not fit. */
export async function provision(
  broker: Broker,
  settings: ClusterSettings,
  proposal: Proposal,
  signal: AbortSignal,
): Promise<{ bucket: KV; manifest: Manifest }> {
  const { name, partitions, replicas } = settings;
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

  const limits = limitsOf(settings, (known ?? proposal).maxRecordBytes);
  for (let partition = 0; partition < partitions; partition++) {
    const making = (['in', 'out', 'state'] as const).map((kind) => {
      const { stream, subject } = logOf(name, kind, partition);
      const config = { subjects: [subject], storage: StorageType.File, deny_delete: true, num_replicas: replicas };
      return step(`make the stream ${stream}`, () => ensureStream(broker, stream, { ...config, ...limits[kind] }));
    });
    await Promise.all(making);
  }

  // Last, so that settings which the server cannot meet do not become the cluster's.
  const manifest = await step('store the manifest', async () => {
    if (!(await readManifest()))
      await bucket.create(MANIFEST_KEY, JSON.stringify(manifestFrom(proposal))).catch(() => undefined);
    return (await readManifest()) ?? Promise.reject(new Error('it was not stored'));
  });
  return { bucket, manifest };
}

function limitsOf(settings: ClusterSettings, maxRecordBytes: number): Record<LogKind, Partial<StreamConfig>> {
  return {
    in: {
      max_bytes: settings.maxInputBytes,
      max_msg_size: maxRecordBytes + HEADER_ROOM_BYTES,
      discard: DiscardPolicy.New,
    },
    out: {
      max_bytes: settings.maxOutputBytes,
      discard: DiscardPolicy.Old,
      duplicate_window: nanos(OUTPUT_DUPLICATE_WINDOW_MS),
    },
    state: { max_bytes: -1 },
  };
}

async function ensureStream({ manager }: Broker, name: string, wanted: Partial<StreamConfig>): Promise<void> {
  const { max_bytes, num_replicas } = wanted;
  try {
    const { config } = await manager.streams.info(name);
    if (config.max_bytes !== max_bytes || config.num_replicas !== num_replicas)
      await manager.streams.update(name, { max_bytes, num_replicas });
  } catch (error) {
    if (!(error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound)) throw error;
    await manager.streams.add({ ...wanted, name });
  }
}

function refuse(purpose: string, error: unknown): never {
  if (!(error instanceof JetStreamApiError) || error.status === UNAVAILABLE) throw error;
  const advice = error.code === STORAGE_EXCEEDED ? '; each partition reserves maxInputMB and maxOutputMB' : '';
  throw new ClusterError(`Cannot ${purpose}: ${error.message}${advice}`);
}
