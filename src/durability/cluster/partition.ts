import { setTimeout as sleep } from 'node:timers/promises';
import { within } from '../../component/waiting.js';
import { ClusterError } from './errors.js';
import { lifetime } from './lifetime.js';
import { Tenure, ThreadLoss, type Workplace } from './tenure.js';

export type PartitionState = 'starting' | 'running' | 'leaving' | 'failed';

const RETRY_MS = 3000;
/** Each try may fill a whole heap. */
const LONE_THREAD_RETRY_MS = 60_000;

/** A partition whose lease this node holds. After a failure it starts again from its checkpoint. */
export class Partition {
  state: PartitionState = 'starting';
  /** Why it failed, until it runs again. */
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
    if (wasRunning) {
      const { broker, settings } = this.workplace;
      const isOver = await within(settings.leaseMs, this.#ended);
      const cause = isOver ? this.failure : `it was not done within leaseSecs, ${settings.leaseMs / 1000} s`;
      if (cause !== undefined)
        broker.log(
          'WARN',
          `Partition ${this.number} leaves without a last checkpoint, so its next owner repeats the input after ` +
            `${this.tenure.checkpointed}: ${cause}`,
        );
    }
    this.drop();
  }

  async #live(): Promise<void> {
    const { broker, leases } = this.workplace;
    const { signal } = this.#life;
    while (!signal.aborted) {
      let retryMs = RETRY_MS;
      this.tenure = new Tenure(this.number, this.workplace, this.state === 'failed', signal);
      try {
        return await this.tenure.run(({ position, outputs }) => {
          this.state = 'running';
          this.failure = undefined;
          broker.log('INFO', `Partition ${this.number} runs here, after input ${position} and output ${outputs}`);
        });
      } catch (error) {
        // A node that was paused hears of its successor's work before it hears that its lease has gone.
        await leases.held(signal).catch(() => undefined);
        if (signal.aborted) return;
        const cause = error instanceof ClusterError ? error.message : `internal error: ${(error as Error).stack}`;
        const isNews = cause !== this.failure;
        this.failure = cause;
        if (this.state === 'leaving') return;
        broker.log(isNews ? 'ERROR' : 'DEBUG', `Partition ${this.number} has stopped: ${cause}`);
        this.state = 'failed';
        if (error instanceof ThreadLoss && error.wasAlone) retryMs = LONE_THREAD_RETRY_MS;
      }
      await sleep(retryMs, undefined, { signal }).catch(() => undefined);
    }
  }
}
