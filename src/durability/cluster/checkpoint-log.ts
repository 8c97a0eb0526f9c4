import { randomUUID } from 'node:crypto';
import type { StoredMsg } from '@nats-io/jetstream';
import { isConflict, type Broker } from './broker.js';
import { ClusterError } from './errors.js';
import { digest } from './manifest.js';
import { Header, type Log } from './names.js';
import { requiring } from './streams.js';
import { NO_MARKS, passing, RECORD_OVERHEAD_BYTES, type TrimMarks } from './trim-marks.js';

const FORMAT = 'weir-checkpoint';
const VERSION = 1;
/** A renewal of the lease shares the connection, and waits for one chunk at most. */
const LARGEST_CHUNK_BYTES = 512 * 1024;

export interface Checkpoint {
  readonly bytes: Uint8Array;
  readonly sha256: string;
}

/** The record that follows the chunks of a checkpoint, and makes it count. */
interface Commit {
  readonly format: string;
  readonly version: number;
  readonly chunks: number;
  readonly sha256: string;
  /** With this checkpoint's chunks, for when the next has replaced it. */
  readonly marks: TrimMarks;
}

/**
 * One owner's use of a partition's checkpoints. Each record is appended on the condition that the owner's last one is
 * still the last, so the empty record with which the next owner claims the log fences this one for good.
 */
export class CheckpointLog {
  readonly #owner = randomUUID();
  #last = 0;
  /** The sequence of the newest commit, which each record repeats. */
  #commit = 0;
  #marks = NO_MARKS;
  #cut = 0;

  constructor(
    private readonly broker: Broker,
    private readonly log: Log,
    private readonly maxRecordBytes: number,
    private readonly signal: AbortSignal,
  ) {}

  /** `leaseHeld` comes between the look and the write, so that a node which was paused does not fence its successor. */
  async claim(leaseHeld: () => Promise<void>): Promise<void> {
    do {
      const last = await this.#insist('read', () => this.#readLast());
      this.#last = last?.seq ?? 0;
      this.#commit = Number(last?.header.get(Header.Commit) ?? 0);
      await leaseHeld();
    } while (!(await this.#tryAppend('', this.#commit)));
  }

  /** The newest checkpoint at the time of the claim. */
  async load(): Promise<Uint8Array | undefined> {
    if (this.#commit === 0) return undefined;
    const commit = this.#parse(await this.#read(this.#commit));
    const chunks: Uint8Array[] = [];
    for (let sequence = this.#commit - commit.chunks; sequence < this.#commit; sequence++)
      chunks.push((await this.#read(sequence)).data);
    const bytes = Buffer.concat(chunks);
    if (digest(bytes) !== commit.sha256) throw this.#damaged('its checksum does not match');
    this.#marks = commit.marks;
    return bytes;
  }

  /** Throws a `ClusterError` if another owner has claimed the log. */
  async store({ bytes, sha256 }: Checkpoint): Promise<void> {
    const chunkBytes = Math.min(this.maxRecordBytes, LARGEST_CHUNK_BYTES);
    const { cut } = this.#marks;
    let marks = this.#marks;
    let chunks = 0;
    for (let offset = 0; offset < bytes.length; offset += chunkBytes, chunks++) {
      const chunk = bytes.subarray(offset, offset + chunkBytes);
      await this.#append(chunk, this.#commit);
      marks = passing(marks, this.#last, chunk.length + RECORD_OVERHEAD_BYTES);
    }
    const commit: Commit = { format: FORMAT, version: VERSION, chunks, sha256, marks };
    await this.#append(JSON.stringify(commit), this.#last + 1);
    this.#commit = this.#last;
    this.#marks = marks;
    if (cut > this.#cut) await this.#insist('trim', () => this.broker.removeBefore(this.log, cut));
    this.#cut = cut;
  }

  async #append(data: Uint8Array | string, commit: number): Promise<void> {
    if (!(await this.#tryAppend(data, commit))) throw new ClusterError('another node has claimed its checkpoints');
  }

  /** False if the log has gone on with another's record. */
  async #tryAppend(data: Uint8Array | string, commit: number): Promise<boolean> {
    const { broker, log } = this;
    const last = this.#last;
    const fields = { [Header.ExpectedLastSequence]: last, [Header.Owner]: this.#owner, [Header.Commit]: commit };
    const isStored = await this.#insist('write to', async () => {
      try {
        return (await broker.append(log, data, fields)) > 0;
      } catch (error) {
        if (!isConflict(error)) throw error;
        // It may be an earlier attempt, whose answer was lost.
        return (await broker.read(log, last + 1))?.header.get(Header.Owner) === this.#owner;
      }
    });
    if (isStored) this.#last++;
    return isStored;
  }

  async #readLast(): Promise<StoredMsg | undefined> {
    const { last_seq: sequence } = await this.broker.stateOf(this.log);
    if (sequence === 0) return undefined;
    const record = await this.broker.read(this.log, sequence);
    if (!record) throw this.#damaged(`record ${sequence} is missing`);
    if (!/^\d+$/.test(record.header.get(Header.Commit))) throw this.#damaged(`record ${sequence} is not Weir's`);
    return record;
  }

  async #read(sequence: number): Promise<StoredMsg> {
    const record = await this.#insist('read', () => this.broker.read(this.log, sequence));
    if (!record) throw this.#damaged(`record ${sequence} is missing`);
    return record;
  }

  #parse(record: StoredMsg): Commit {
    let commit: Commit | null = null;
    try {
      commit = record.json<Commit | null>();
    } catch {
      // Reported below.
    }
    if (commit?.format !== FORMAT) throw this.#damaged(`record ${record.seq} is not a commit`);
    if (commit.version === VERSION) return commit;
    throw new ClusterError(
      `the checkpoint in ${this.log.stream} has format version ${commit.version}, and this Weir reads version ${VERSION}`,
    );
  }

  #damaged(cause: string): ClusterError {
    return new ClusterError(`the checkpoint in ${this.log.stream} is damaged: ${cause}`);
  }

  #insist<Value>(verb: string, work: () => Promise<Value>): Promise<Value> {
    return this.broker.insist(`${verb} ${this.log.stream}`, () => requiring(this.log, work()), this.signal);
  }
}
