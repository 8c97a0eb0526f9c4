export interface Job {
  /** Jobs with the same key run one after another. */
  readonly key: string | undefined;
  /** It starts once all earlier jobs have ended, and no later one starts before it. */
  readonly isFlush: boolean;
  /** Never rejects. */
  readonly run: () => Promise<void>;
}

/** How far past jobs that wait for their key to look for one that can start. */
const MAX_WAITING = 1000;

/** Runs a limited number of jobs at once, always starting the earliest that may start. */
export class Scheduler {
  readonly #waiting: Job[] = [];
  readonly #busyKeys = new Set<string>();
  /** In the order of their arrival, with their numbers. */
  readonly #unfinished = new Map<Job, number>();
  #added = 0;
  #running = 0;
  #watchers: (() => void)[] = [];

  constructor(private readonly limit: number) {}

  get running(): number {
    return this.#running;
  }

  /** Resolves once a further job could start, so with a limit of one, when these have ended. */
  async add(jobs: readonly Job[]): Promise<void> {
    for (const job of jobs) {
      while (this.#waiting.length >= MAX_WAITING) await this.#jobEnded();
      this.#waiting.push(job);
      this.#unfinished.set(job, ++this.#added);
      this.#startJobs();
    }
    while (this.#running === this.limit) await this.#jobEnded();
  }

  async idle(): Promise<void> {
    while (this.#running > 0) await this.#jobEnded();
  }

  /** Resolves once the jobs so far have ended, whatever later ones do. */
  async caughtUp(): Promise<void> {
    const last = this.#added;
    while ((this.#unfinished.values().next().value ?? Infinity) <= last) await this.#jobEnded();
  }

  #jobEnded(): Promise<void> {
    return new Promise((resolve) => this.#watchers.push(resolve));
  }

  #startJobs(): void {
    for (let index = 0; index < this.#waiting.length && this.#running < this.limit;) {
      const job = this.#waiting[index]!;
      if (job.isFlush && this.#running > 0) return;
      if (job.key !== undefined && this.#busyKeys.has(job.key)) index++;
      else void this.#run(this.#waiting.splice(index, 1)[0]!);
    }
  }

  async #run(job: Job): Promise<void> {
    const { key, run } = job;
    this.#running++;
    if (key !== undefined) this.#busyKeys.add(key);
    await run();
    if (key !== undefined) this.#busyKeys.delete(key);
    this.#unfinished.delete(job);
    this.#running--;
    this.#startJobs();
    for (const wake of this.#watchers.splice(0)) wake();
  }
}
