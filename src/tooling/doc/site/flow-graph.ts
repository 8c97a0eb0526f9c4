import type { Api } from '../model/api.js';
import type { Verb } from '../model/code-scan.js';
import { byName, distinct, groupedBy } from '../model/collections.js';
import type { TypeEntry, TypeTarget } from '../model/entries.js';
import { ANY_EVENT } from '../model/type-index.js';

/** An arrow between a monitor and an event. */
export interface Flow {
  readonly monitor: TypeEntry;
  readonly event: TypeTarget;
  readonly verb: Verb;
  readonly channels: readonly string[];
}

/** As much of the graph as can be read in one diagram. */
export interface FlowView {
  readonly flows: readonly Flow[];
  /** How many monitors that send or hear an event are left out. */
  othersOf(event: TypeTarget): number;
}

const MAX_MONITORS = 10;
const MAX_FLOWS = 60;

/** Which of the user's monitors send and listen for which events. */
export class FlowGraph {
  /** Sorted by event. */
  readonly flows: Flow[];
  /** Together they have each flow once. */
  readonly parts: FlowView[];
  readonly #byMonitor: Map<TypeEntry, Flow[]>;
  readonly #byEvent: Map<TypeTarget, Flow[]>;

  constructor(api: Api) {
    const flows = api.ownTypes
      .filter(({ node }) => node.kind === 'monitor')
      .flatMap((monitor) =>
        api
          .effectsOf(monitor)
          .flatMap(({ verb, target: event, channels }) =>
            (event?.kind === 'type' || event?.kind === 'absent') && event !== ANY_EVENT
              ? { monitor, event, verb, channels: [...channels] }
              : [],
          ),
      );
    this.#byMonitor = groupedBy(flows, ({ monitor }) => monitor);
    this.flows = flows.sort((a, b) => byName(a.event, b.event));
    this.#byEvent = groupedBy(flows, ({ event }) => event);
    this.parts = this.#partition().map((monitors) =>
      this.#view(monitors.flatMap((monitor) => this.#byMonitor.get(monitor)!)),
    );
  }

  /** A monitor with those that it hears from and talks to, or an event with its senders and listeners. */
  around(type: TypeEntry): FlowView | undefined {
    const own = this.#byMonitor.get(type) ?? [];
    const others = this.#byEvent.get(type) ?? own.flatMap((flow) => this.#counterparts(flow));
    if (own.length + others.length === 0) return undefined;
    // Senders and listeners take turns, so that a crowd of one does not hide the other.
    const ranked = [...groupedBy(others, ({ verb }) => verb === 'listens').values()]
      .flatMap((side) => side.map(({ monitor }, rank) => ({ monitor, rank })))
      .sort((a, b) => a.rank - b.rank);
    const shown = new Set(distinct(ranked.map(({ monitor }) => monitor)).slice(0, MAX_MONITORS));
    return this.#view(distinct([...own, ...others.filter(({ monitor }) => shown.has(monitor))]));
  }

  /** The flows at the other end of the same event. */
  #counterparts({ event, verb }: Flow): Flow[] {
    return this.#byEvent.get(event)!.filter((other) => (other.verb === 'listens') !== (verb === 'listens'));
  }

  #view(flows: readonly Flow[]): FlowView {
    const shown = groupedBy(flows, ({ event }) => event);
    const monitorCount = (group: readonly Flow[] = []): number => new Set(group.map(({ monitor }) => monitor)).size;
    return { flows, othersOf: (event) => monitorCount(this.#byEvent.get(event)) - monitorCount(shown.get(event)) };
  }

  /** Grows each part from one monitor along the events that join it to the fewest others, while it stays readable. */
  #partition(): TypeEntry[][] {
    const left = new Set(this.#byMonitor.keys());
    const flowsOf = (monitors: readonly TypeEntry[]): Flow[] =>
      monitors.flatMap((monitor) => this.#byMonitor.get(monitor)!);
    const fits = (monitors: readonly TypeEntry[]): boolean =>
      monitors.length <= MAX_MONITORS && flowsOf(monitors).length <= MAX_FLOWS;
    if (left.size > 0 && left.size <= MAX_MONITORS / 2 && fits([...left])) return [[...left]];
    const parts: TypeEntry[][] = [];
    for (const first of left) {
      const part: TypeEntry[] = [];
      for (let next: TypeEntry | undefined = first; next && (next === first || fits([...part, next]));) {
        part.push(next);
        left.delete(next);
        next = flowsOf(part)
          .map(({ event }) => this.#byEvent.get(event)!)
          .sort((a, b) => a.length - b.length)
          .flat()
          .find(({ monitor }) => left.has(monitor))?.monitor;
      }
      parts.push(part);
    }
    return parts.sort((a, b) => b.length - a.length);
  }
}
