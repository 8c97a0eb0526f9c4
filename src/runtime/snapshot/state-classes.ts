import { Heap } from '../collections/heap.js';
import { KeyedRing } from '../collections/keyed-ring.js';
import { SortedBag } from '../collections/sorted-bag.js';
import { SweepingMap } from '../collections/sweeping-map.js';
import { Context } from '../execution/context.js';
import { Instance } from '../execution/instance.js';
import { Counters } from '../execution/runtime.js';
import { OwnedTimer, SharedTimer } from '../execution/timers.js';
import { Filter } from '../matching/filter.js';
import { AlarmState, TemplateState } from '../patterns/leaves.js';
import { FlatListener } from '../patterns/flat-listener.js';
import { Roster } from '../patterns/roster.js';
import { TreeListener } from '../patterns/tree-listener.js';
import {
  AllState,
  AndState,
  FollowedByState,
  OrState,
  UnlessState,
  WithinState,
  XorState,
} from '../patterns/operators.js';
import { Services } from '../services.js';
import { CountWindow, Partition } from '../streams/count-window.js';
import { TimeWindow, Turn } from '../streams/time-window.js';
import { CountUnique, Position } from '../streams/item-aggregates.js';
import { JoinSide, Member } from '../streams/join.js';
import { Extreme, Percentile } from '../streams/order-aggregates.js';
import { Aggregation } from '../streams/aggregation.js';
import { Projection } from '../streams/projection.js';
import { Query } from '../streams/query.js';
import { RESULT_ONLY, Rows } from '../streams/rows.js';
import { Outlet, Source, StreamListener } from '../streams/stream.js';
import { OpenWindow } from '../streams/window.js';
import { ActionValue } from '../values/action.js';
import { AnyValue } from '../values/any.js';
import { ChannelValue, Chunk, ContextHandle } from '../values/handles.js';
import { Location } from '../values/location.js';
import { Stamp } from '../values/struct.js';

type StateConstructor = new (...args: never[]) => object;

/** A class whose objects a snapshot holds field by field. Its name and fields are part of the stored format. */
export interface StateClass {
  readonly name: string;
  readonly construct: StateConstructor;
  /** Fields left out: scratch space, and places in indexes that are rebuilt. */
  readonly derived: readonly string[];
}

const PLAIN: Record<string, StateConstructor> = {
  ...{ ActionValue, AnyValue, ChannelValue, Chunk, ContextHandle, Location, Stamp },
  ...{ Counters, Services },
  ...{ FlatListener, Roster, TreeListener, AlarmState, TemplateState },
  ...{ AllState, AndState, FollowedByState, OrState, UnlessState, WithinState, XorState },
  ...{ Query, Source, StreamListener, OpenWindow, Turn, JoinSide, Member, Projection },
  ...{ CountUnique, Position, Extreme, Percentile, SortedBag, SweepingMap, Heap },
};

export const STATE_CLASSES: readonly StateClass[] = [
  ...Object.entries(PLAIN).map(([name, construct]) => ({ name, construct, derived: [] })),
  {
    name: 'Context',
    construct: Context,
    derived: [
      'activityCount',
      'templateCount',
      'input',
      'routed',
      'backlog',
      'filters',
      'matches',
      'isRunning',
      'isScheduled',
      'remote',
      'load',
      'streamNetwork',
    ],
  },
  { name: 'Timer', construct: OwnedTimer, derived: ['slot', 'previous', 'next'] },
  { name: 'SharedTimer', construct: SharedTimer, derived: ['slot', 'previous', 'next', 'expired'] },
  { name: 'KeyedRing', construct: KeyedRing, derived: ['links', 'chains'] },
  { name: 'Instance', construct: Instance, derived: ['recentCrew'] },
  { name: 'Filter', construct: Filter, derived: ['holder', 'position'] },
  { name: 'Outlet', construct: Outlet, derived: ['lot', 'shortcut'] },
  { name: 'Aggregation', construct: Aggregation, derived: ['changed', 'changedCount'] },
  { name: 'CountWindow', construct: CountWindow, derived: ['sole', 'limit'] },
  { name: 'TimeWindow', construct: TimeWindow, derived: ['sole', 'limit'] },
  { name: 'Rows', construct: Rows, derived: ['unseen'] },
  { name: 'Partition', construct: Partition, derived: ['unseen'] },
];

/** Stand-ins for the arguments that a constructor looks into. */
const BLANK_ARGUMENTS = new Map<StateConstructor, unknown[]>([
  [KeyedRing, [0]],
  [Rows, [RESULT_ONLY]],
  [Partition, [RESULT_ONLY]],
  [OpenWindow, [null, RESULT_ONLY]],
  [TimeWindow, [null, { arrivalColumn: 0 }]],
]);

/** An object with its derived fields in their empty state, and the others still to be filled. */
export function blank({ construct }: StateClass): object {
  return new construct(...((BLANK_ARGUMENTS.get(construct) ?? []) as never[]));
}
