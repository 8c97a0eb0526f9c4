interface Observation {
  answer: boolean | undefined;
  count: number;
  /** The record since which `count` runs. */
  since: number;
}

/** The question that stands for the host's having had the thread. */
export const HOST_RETURNED = '';

/** Counts how often each question has been asked since the last record, which places an answer within a step. */
export class Observations {
  readonly #byQuestion = new Map<string, Observation>();
  #recordCount = 0;

  recordPassed(): void {
    this.#recordCount++;
  }

  of(question: string): Observation {
    let observation = this.#byQuestion.get(question);
    if (!observation) this.#byQuestion.set(question, (observation = { answer: undefined, count: 0, since: 0 }));
    if (observation.since !== this.#recordCount) observation.count = 0;
    observation.since = this.#recordCount;
    return observation;
  }
}
