import type { KV } from '@nats-io/kv';
import type { Msg } from '@nats-io/transport-node';
import type { NodeIdentity } from './assignment.js';
import { InputWriter } from './input-writer.js';
import { Leases, type LeaseHolder } from './leases.js';
import { flushSubject, logOf } from './names.js';
import { Partition } from './partition.js';
import type { Workplace } from './tenure.js';

/** A flush asks again this often, since the partition may have moved. */
const FLUSH_POLL_MS = 500;

/** Either is answered with a number of outputs, once the partition has come that far. */
type FlushRequest = { readonly processed: number } | { readonly stored: number };

/** A node's part in the cluster: it runs the partitions that the leases give it, and writes to the logs of all. */
export class Member implements LeaseHolder {
  readonly leases: Leases;
  readonly partitions = new Map<number, Partition>();
  /** Resolves once it has left. */
  readonly ended: Promise<void>;
  readonly #workplace: Workplace;
  readonly #writers: InputWriter[];

  constructor(
    workplace: Omit<Workplace, 'leases'>,
    bucket: KV,
    self: NodeIdentity,
    private readonly signal: AbortSignal,
  ) {
    const { broker, settings } = workplace;
    this.leases = new Leases(broker, bucket, settings, { ...self, leaseMs: settings.leaseMs }, this);
    this.#workplace = { ...workplace, leases: this.leases };
    this.#writers = Array.from(
      { length: settings.partitions },
      (_, partition) => new InputWriter(broker, logOf(settings.name, 'in', partition), self.id, signal),
    );
    broker.connection.subscribe(flushSubject(settings.name, '*'), {
      callback: (error, request) => void (error ?? this.#answerFlush(request).catch(() => undefined)),
    });
    this.ended = this.leases.run(signal);
  }

  /** `records` has a list for each partition. Resolves once JetStream has them all. */
  async append(records: readonly (readonly Uint8Array[])[]): Promise<void> {
    await Promise.all(
      records.flatMap((own, partition) => (own.length > 0 ? this.#writers[partition]!.append(own) : [])),
    );
  }

  /** Waits until each partition, wherever it runs, has stored the outputs of its input so far. Gives their numbers. */
  flush(): Promise<number[]> {
    const { broker, settings } = this.#workplace;
    const flushing = this.#writers.map(async (_, partition) => {
      const input = logOf(settings.name, 'in', partition);
      const { last_seq: position } = await broker.insist(
        `read ${input.stream}`,
        () => broker.stateOf(input),
        this.signal,
      );
      // In two steps, so that the target stays where it is while later input makes more output.
      const outputs = await this.#askOwner(partition, { processed: position });
      return this.#askOwner(partition, { stored: outputs });
    });
    return Promise.all(flushing);
  }

  /** Hands its partitions over, and leaves the table. */
  async leave(): Promise<void> {
    this.leases.enter('draining');
    await Promise.all([...this.partitions.values()].map((partition) => partition.handOver()));
    this.partitions.clear();
    this.leases.enter('gone');
    await this.ended;
  }

  keepOnly(partitions: readonly number[]): void {
    for (const [number, partition] of this.partitions) {
      if (partitions.includes(number)) continue;
      partition.drop();
      this.partitions.delete(number);
      this.#workplace.broker.log('WARN', `Dropped partition ${number}: this node's lease ran out`);
    }
  }

  assigned(partitions: readonly number[], share: number): void {
    for (const number of partitions)
      if (!this.partitions.has(number)) this.partitions.set(number, new Partition(number, this.#workplace));
    const staying = [...this.partitions.values()].filter(({ state }) => state !== 'leaving');
    for (const partition of staying.slice(share)) void this.#handOver(partition);
  }

  async #handOver(partition: Partition): Promise<void> {
    await partition.handOver();
    if (this.partitions.get(partition.number) !== partition) return;
    this.partitions.delete(partition.number);
    this.leases.release(partition.number);
    this.#workplace.broker.log('INFO', `Handed partition ${partition.number} over`);
  }

  async #askOwner(partition: number, request: FlushRequest): Promise<number> {
    const { broker, settings } = this.#workplace;
    const subject = flushSubject(settings.name, partition);
    const ask = (): Promise<Msg> =>
      broker.connection.request(subject, JSON.stringify(request), { timeout: FLUSH_POLL_MS });
    for (;;) {
      const reply = await broker.attempt(ask, this.signal).catch(() => this.signal.throwIfAborted());
      if (reply) return Number(reply.string());
    }
  }

  async #answerFlush(request: Msg): Promise<void> {
    const partition = this.partitions.get(Number(request.subject.split('.').at(-1)));
    if (!partition) return;
    const [{ tenure }, wanted] = [partition, request.json<FlushRequest>()];
    if ('stored' in wanted) {
      if (await tenure.outputs.reached(wanted.stored, FLUSH_POLL_MS)) request.respond(String(wanted.stored));
    } else if (await tenure.processed(wanted.processed, FLUSH_POLL_MS)) {
      request.respond(String(tenure.progress!.outputs));
    }
  }
}
