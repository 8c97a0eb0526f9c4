import { distinct, groupedBy } from '../model/collections.js';
import type { TypeEntry, TypeTarget } from '../model/entries.js';
import type { Verb } from '../model/code-scan.js';

/** That a monitor sends or listens for an event. */
export interface Flow {
  readonly monitor: TypeEntry;
  readonly event: TypeTarget;
  readonly verb: Verb;
  readonly channels: readonly string[];
}

/** Monitors that do the same, or events that take the same ways. A diagram gives them one box. */
export interface Bundle {
  readonly isMonitors: boolean;
  readonly types: readonly TypeTarget[];
  /** For events: how many monitors that send or hear them are left out. */
  readonly others: number;
}

/** One arrow, between two positions in the list of bundles. Its flows are those of the first types of both. */
export interface Link {
  readonly from: number;
  readonly to: number;
  readonly flows: readonly Flow[];
}

/** As much of the graph as one diagram shows. */
export interface FlowView {
  readonly bundles: readonly Bundle[];
  readonly links: readonly Link[];
}

export const isListening = ({ verb }: Flow): boolean => verb === 'listens';

/** Groups the things at one end of the flows by all that they have at the other end. */
export function alike<End extends 'monitor' | 'event'>(
  flows: readonly Flow[],
  end: End,
  extraOf: (type: Flow[End]) => number = () => 0,
): Flow[End][][] {
  const far = end === 'monitor' ? 'event' : 'monitor';
  const numbers = new Map(distinct(flows.map((flow) => flow[far])).map((type, number) => [type, number]));
  const ways = ([type, own]: [Flow[End], Flow[]]): string =>
    [
      extraOf(type),
      ...own.map((flow) => JSON.stringify([numbers.get(flow[far]), flow.verb, flow.channels])).sort(),
    ].join();
  const groups = groupedBy(
    groupedBy(flows, (flow) => flow[end]),
    ways,
  );
  return [...groups.values()].map((group) => group.map(([type]) => type));
}

export function bundled(flows: readonly Flow[], othersOf: (event: TypeTarget) => number): FlowView {
  const bundles: Bundle[] = [
    ...alike(flows, 'monitor').map((types) => ({ isMonitors: true, types, others: 0 })),
    ...alike(flows, 'event', othersOf).map((types) => ({ isMonitors: false, types, others: othersOf(types[0]!) })),
  ];
  const positions = new Map(bundles.map(({ types }, position) => [types[0], position]));
  const endsOf = (flow: Flow): number[] =>
    (isListening(flow) ? [flow.event, flow.monitor] : [flow.monitor, flow.event]).map((type) => positions.get(type)!);
  const drawn = flows.filter(({ monitor, event }) => positions.has(monitor) && positions.has(event));
  const links = [...groupedBy(drawn, (flow) => endsOf(flow).join()).values()].map((same) => {
    const [from, to] = endsOf(same[0]!) as [number, number];
    return { from, to, flows: same };
  });
  return { bundles, links };
}
