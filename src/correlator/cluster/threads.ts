import type { Manifest } from '../../durability/cluster/manifest.js';
import type { RemoteMachine } from '../../durability/cluster/tenure.js';
import type { LogLevels } from '../epl-thread/messages.js';
import type { NodeThread } from './node-thread.js';

/** A node's threads. The router has its own, so that senders are not held up by EPL. */
export class Threads {
  readonly router: NodeThread;
  readonly #hosts: NodeThread[];

  constructor(
    private readonly start: () => NodeThread,
    /** Of those that run partitions. */
    private readonly limit: number,
  ) {
    this.router = start();
    this.#hosts = [start()];
  }

  /** On the thread that has the fewest. */
  openMachine(partition: number, manifest: Manifest, output: (lines: string) => void): RemoteMachine {
    const hosts = this.#hosts;
    if (hosts.length < this.limit && hosts.every(({ machineCount }) => machineCount > 0)) hosts.push(this.start());
    const host = hosts.reduce((best, other) => (other.machineCount < best.machineCount ? other : best));
    return host.openMachine(partition, manifest, output);
  }

  setLevels(levels: LogLevels): void {
    for (const thread of [this.router, ...this.#hosts]) void thread.call('setLevels', levels);
  }
}
