import type { Api } from '../model/api.js';
import { byName, distinct, groupedBy, memoized } from '../model/collections.js';
import type { TypeEntry, TypeTarget } from '../model/entries.js';
import { ANY_EVENT } from '../model/type-index.js';
import { alike, bundled, isListening, type Flow, type FlowView } from './flow-bundles.js';

/** Past these a diagram is a tangle. Only one monitor's own flows may exceed them. */
const MAX_BOXES = 18;
const MAX_ARROWS = 22;
/** How many neighbours are tried for a diagram, which bounds the work around an event that all monitors use. */
const MAX_CANDIDATES = 40;

const isReadable = ({ bundles, links }: FlowView): boolean => bundles.length <= MAX_BOXES && links.length <= MAX_ARROWS;
const monitorsIn = (flows: readonly Flow[] = []): TypeEntry[] => distinct(flows.map(({ monitor }) => monitor));

/** Which of the user's monitors send and listen for which events. */
export class FlowGraph {
  /** Sorted by event. */
  readonly flows: Flow[];
  /** Together they have each flow once. */
  readonly parts: FlowView[];
  readonly #byMonitor: Map<TypeTarget, Flow[]>;
  readonly #byEvent: Map<TypeTarget, Flow[]>;
  readonly #monitorCount = memoized((event: TypeTarget) => monitorsIn(this.#byEvent.get(event)).length);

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
    this.flows = flows.toSorted((a, b) => byName(a.event, b.event));
    this.#byMonitor = groupedBy(flows, ({ monitor }) => monitor);
    this.#byEvent = groupedBy(flows, ({ event }) => event);
    this.parts = this.#packed(this.#clusters(flows)).map((part) => this.#view(part));
  }

  /** A monitor with those that it hears from and talks to, or an event with its senders and listeners. */
  around(type: TypeEntry): FlowView | undefined {
    let shown = this.#byMonitor.get(type) ?? [];
    const others = (this.#byEvent.get(type) ?? this.#counterparts(shown)).filter(({ monitor }) => monitor !== type);
    // Senders and listeners take turns, so that a crowd of one does not hide the other.
    const ranked = [...groupedBy(others, isListening).values()]
      .flatMap((side) => side.map((flow, rank) => ({ flow, rank })))
      .sort((a, b) => a.rank - b.rank)
      .map(({ flow }) => flow);
    for (const flows of [...groupedBy(ranked, ({ monitor }) => monitor).values()].slice(0, MAX_CANDIDATES)) {
      if (!isReadable(this.#view([...shown, ...flows]))) break;
      shown = [...shown, ...flows];
    }
    return shown.length > 0 ? this.#view(shown) : undefined;
  }

  /** The flows at the other ends of the same events, first of those that join the fewest monitors. */
  #counterparts(flows: readonly Flow[]): Flow[] {
    return [...groupedBy(flows, ({ event }) => event)]
      .sort(([a], [b]) => this.#monitorCount(a) - this.#monitorCount(b))
      .flatMap(([event, own]) => {
        const sides = new Set(own.map(isListening));
        return this.#byEvent.get(event)!.filter((other) => sides.has(!isListening(other)));
      });
  }

  #view(flows: readonly Flow[]): FlowView {
    const shown = groupedBy(flows, ({ event }) => event);
    return bundled(flows, (event) => this.#monitorCount(event) - monitorsIn(shown.get(event)).length);
  }

  /** Grows each cluster from one monitor to those that it talks with, for as long as it stays readable. */
  #clusters(flows: readonly Flow[]): Flow[][] {
    const left = new Map<TypeEntry, TypeEntry[]>();
    for (const twins of alike(flows, 'monitor')) for (const monitor of twins) left.set(monitor, twins);
    const flowsWith = (monitor: TypeEntry): Flow[] => left.get(monitor)!.flatMap((twin) => this.#byMonitor.get(twin)!);
    const clusters: Flow[][] = [];
    for (const first of left.keys()) {
      let cluster: Flow[] = [];
      for (let next: TypeEntry | undefined = first; next;) {
        cluster = [...cluster, ...flowsWith(next)];
        for (const twin of left.get(next)!) left.delete(twin);
        next = monitorsIn(this.#counterparts(cluster))
          .filter((monitor) => left.has(monitor))
          .slice(0, MAX_CANDIDATES)
          .find((monitor) => isReadable(this.#view([...cluster, ...flowsWith(monitor)])));
      }
      clusters.push(cluster);
    }
    return clusters;
  }

  /** Lets small clusters share a diagram. */
  #packed(clusters: readonly Flow[][]): Flow[][] {
    const parts: Flow[][] = [];
    for (const cluster of clusters.toSorted((a, b) => b.length - a.length)) {
      const together = [...(parts.at(-1) ?? []), ...cluster];
      if (parts.length > 0 && isReadable(this.#view(together))) parts[parts.length - 1] = together;
      else parts.push(cluster);
    }
    return parts;
  }
}
