import { memoryKilobytes, swapMeter, uptimeMs } from '../../component/process-facts.js';
import { within } from '../../component/waiting.js';
import type { ThreadFigures } from '../epl-thread/calls.js';
import type { CorrelatorStatus } from '../protocol.js';
import type { Correlator } from './correlator.js';

/** Only a call that cannot be interrupted keeps the EPL thread from answering. Its last figures then stand. */
const FIGURES_PATIENCE_MS = 1000;
const NONE = '<none>';

/** Puts the figures of both threads together. */
export class Status {
  readonly #userStatus = new Map<string, string>();
  #figures: ThreadFigures | undefined;
  #asked: Promise<unknown> | undefined;
  readonly #swapRates = swapMeter();

  constructor(private readonly correlator: Correlator) {}

  /** Undefined deletes a key. */
  changeUserStatus(changes: ReadonlyMap<string, string | undefined>): void {
    for (const [key, value] of changes) {
      if (value === undefined) this.#userStatus.delete(key);
      else this.#userStatus.set(key, value);
    }
  }

  async current(): Promise<CorrelatorStatus> {
    const { input, connections, connectivity } = this.correlator;
    const figures = await this.#freshFigures();
    const receivers = this.correlator.receivers();
    const unacknowledged = receivers.reduce((sum, { queueSize }) => sum + queueSize, 0);
    const [slowest] = receivers.filter(({ queueSize }) => queueSize > 0).sort((a, b) => b.queueSize - a.queueSize);
    // Input on its way to the EPL thread counts as the main context's.
    const fullest =
      input.size > (figures.fullestContext?.queued ?? 0)
        ? { name: 'main', queued: input.size }
        : figures.fullestContext;
    const memory = memoryKilobytes();
    return {
      uptime: uptimeMs(),
      numContexts: figures.contexts,
      numMonitors: figures.monitors,
      numProcesses: figures.instances,
      numJavaApplications: 0,
      numListeners: figures.listeners,
      numSubListeners: figures.templates + figures.timers,
      numEventTypes: figures.eventTypes,
      numQueuedInput: figures.queued + input.size,
      numInputQueuedInput: figures.queuedPublic + input.size,
      numReceived: figures.received,
      numQueuedFastTrack: figures.queuedRouted,
      numFastTracked: figures.routed,
      numProcessed: figures.processed,
      numConsumers: receivers.length,
      numOutEventsQueued: unacknowledged,
      numOutEventsUnAcked: unacknowledged,
      numEmits: figures.sentToChannels,
      numOutEventsSent: connections.deliveredCount + (connectivity?.sentCount ?? 0),
      numBadEvents: figures.bad,
      numDroppedMessages: connectivity?.droppedCount ?? 0,
      mostBackedUpInputContext: fullest?.name ?? NONE,
      mostBackedUpICQueueSize: fullest?.queued ?? 0,
      mostBackedUpICLatency: Math.round(input.oldestAgeSeconds * 1000) / 1000,
      slowestReceiver: slowest?.name ?? NONE,
      slowestReceiverQueueSize: slowest?.queueSize ?? 0,
      virtualMemoryMB: Math.round(memory.virtual / 1024),
      physicalMemoryMB: Math.round(memory.physical / 1024),
      numSnapshots: this.correlator.persistence?.schedule.figures.count ?? 0,
      userStatus: Object.fromEntries([...this.#userStatus, ...(connectivity?.status() ?? [])]),
    };
  }

  /** The line that log analysers read. */
  async line(): Promise<string> {
    const status = await this.current();
    const memory = memoryKilobytes();
    const fields = {
      sm: status.numProcesses,
      nctx: status.numContexts,
      ls: status.numListeners,
      rq: status.numQueuedFastTrack,
      iq: status.numQueuedInput,
      oq: status.numOutEventsQueued,
      icq: status.numInputQueuedInput,
      lcn: JSON.stringify(status.mostBackedUpInputContext),
      lcq: status.mostBackedUpICQueueSize,
      lct: status.mostBackedUpICLatency.toFixed(1),
      rx: status.numReceived,
      tx: status.numOutEventsSent,
      rt: status.numFastTracked,
      nc: status.numConsumers,
      vm: memory.virtual,
      pm: memory.physical,
      runq: this.#figures!.readyContexts,
      ...this.#swapRates(),
      srn: JSON.stringify(status.slowestReceiver),
      srq: status.slowestReceiverQueueSize,
      jvm: 0,
    };
    return `Correlator Status: ${Object.entries(fields)
      .map(([key, value]) => `${key}=${value}`)
      .join(' ')}`;
  }

  async #freshFigures(): Promise<ThreadFigures> {
    this.#asked ??= this.correlator.thread.urge('figures').then((figures) => {
      this.#figures = figures;
      this.#asked = undefined;
    });
    await (this.#figures ? within(FIGURES_PATIENCE_MS, this.#asked) : this.#asked);
    return this.#figures!;
  }
}
