/** Lets parts wait for a condition on state that others change. */
export class Changes {
  #next: Promise<void> | undefined;
  #wake: (() => void) | undefined;

  /** Costs next to nothing while nobody waits. */
  notify(): void {
    this.#wake?.();
    this.#next = this.#wake = undefined;
  }

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await (this.#next ??= new Promise((resolve) => (this.#wake = resolve)));
  }
}
