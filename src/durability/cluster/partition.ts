import { setTimeout as sleep } from 'node:timers/promises';
import { within } from '../../component/waiting.js';
import { ClusterError } from './errors.js';
import { lifetime } from './lifetime.js';
import { Tenure, type Workplace } from './tenure.js';

export type PartitionState = 'starting' | 'running' | 'leaving' | 'failed';

const RETRY_MS = 3000;

/** A partition whose lease this node holds. After a failure it starts again from its checkpoint. */
export class Partition {
  state: PartitionState = 'starting';
  /** Why it last failed. */
  failure: string | undefined;
  tenure!: Tenure;
  readonly #life = lifetime();
  readonly #ended: Promise<void>;

  constructor(
    readonly number: number,
    private readonly workplace: Workplace,
  ) {
    this.#ended = this.#live();
  }

  drop(): void {
    this.#life.abort();
  }

  /** Ends with a checkpoint if that can be had within the time of a lease. The next owner can do without. */
  async handOver(): Promise<void> {
    const wasRunning = this.state === 'running';
    this.state = 'leaving';
    this.tenure.finish();
    if (wasRunning) await within(this.workplace.settings.leaseMs, this.#ended);
    this.drop();
  }

  async #live(): Promise<void> {
    const { broker, leases } = this.workplace;
    const { signal } = this.#life;
    while (!signal.aborted) {
      this.tenure = new Tenure(this.number, this.workplace, signal);
      try {
        return await this.tenure.run(({ position, outputs }) => {
          this.state = 'running';
          broker.log('INFO', `Partition ${this.number} runs here, after input ${position} and output ${outputs}`);
        });
      } catch (error) {
        // A node that was paused hears of its successor's work before it hears that its lease has gone.
        await leases.held(signal).catch(() => undefined);
        if (signal.aborted || this.state === 'leaving') return;
        const cause = error instanceof ClusterError ? error.message : `internal error: ${(error as Error).stack}`;
        broker.log(cause === this.failure ? 'DEBUG' : 'ERROR', `Partition ${this.number} has stopped: ${cause}`);
        this.state = 'failed';
        this.failure = cause;
      }
      await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }
}
