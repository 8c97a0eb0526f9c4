// What a node's main thread shares with its others, besides the calls and notices of a correlator's EPL thread.
import type { Application } from '../../durability/cluster/application.js';
import type { LogLevels } from '../epl-thread/messages.js';

export interface NodeThreadData {
  readonly cluster: string;
  readonly application: Application;
  readonly properties: ReadonlyMap<string, string>;
  readonly levels: LogLevels;
  readonly cells: Int32Array;
}

/** The cell through which a partition's engine is reached in the middle of an action. */
export enum Gate {
  Open,
  /** Too many of its outputs are not stored yet. */
  Held,
  Discarded,
}
