import type { Manifest } from '../../durability/cluster/manifest.js';
import type { RemoteMachine } from '../../durability/cluster/tenure.js';
import type { LogLevels } from '../epl-thread/messages.js';
import type { NodeThread } from './node-thread.js';

/** A node's threads. The router has its own, so that senders are not held up by EPL. */
export class Threads {
  readonly router: NodeThread;
  #hosts: NodeThread[];
  /** Partitions under which a thread has died. Each runs alone from then on, so that it stops no other again. */
  readonly #suspects = new Set<number>();
  readonly #loneHosts = new Set<NodeThread>();

  constructor(
    private readonly start: () => NodeThread,
    /** Of those that partitions share. */
    private readonly limit: number,
  ) {
    this.router = start();
    this.#hosts = [start()];
  }

  /** On the thread that has the fewest. */
  openMachine(partition: number, manifest: Manifest, output: (lines: string) => void): RemoteMachine {
    for (const { culprit } of this.#hosts) if (culprit !== undefined) this.#suspects.add(culprit);
    const hosts = (this.#hosts = this.#hosts.filter(({ isAlive }) => isAlive));
    if (this.#suspects.has(partition)) return this.#openAlone(partition, manifest, output);
    if (hosts.length < this.limit && hosts.every(({ machineCount }) => machineCount > 0)) hosts.push(this.start());
    const host = hosts.reduce((best, other) => (other.machineCount < best.machineCount ? other : best));
    return host.openMachine(partition, manifest, output);
  }

  setLevels(levels: LogLevels): void {
    for (const thread of [this.router, ...this.#hosts, ...this.#loneHosts]) thread.tell('setLevels', levels);
  }

  #openAlone(partition: number, manifest: Manifest, output: (lines: string) => void): RemoteMachine {
    const host = this.start();
    this.#loneHosts.add(host);
    const discard = (): void => {
      this.#loneHosts.delete(host);
      host.end();
    };
    return { ...host.openMachine(partition, manifest, output), discard };
  }
}
