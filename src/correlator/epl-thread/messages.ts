// What the server's thread and the EPL thread say to each other.
import type { MessagePort } from 'node:worker_threads';
import type { ChainNotice, ChainQuestion } from '../../connectivity/host/crossing.js';
import type { ComponentIdentity } from '../../engine/management-host.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { SendOptions } from '../protocol.js';
import type { CorrelatorSettings } from '../settings.js';

/** The cells that both threads share. */
export enum Cell {
  /** Counts whatever may end a wait of the EPL thread. */
  Wake,
  /** Messages that the server's thread has not yet handled. */
  Unread,
  Count,
}

export interface ThreadData {
  readonly settings: CorrelatorSettings;
  readonly cells: Int32Array;
  /** For calls that overtake the input. The EPL thread also reads it in the middle of an action. */
  readonly urgentPort: MessagePort;
}

export interface LogLevels {
  readonly main: LogLevel;
  /** By package, monitor or event; `''` for all EPL. */
  readonly byNode: ReadonlyMap<string, LogLevel>;
}

/** The first message, sent once the port is open. */
export interface Start {
  readonly identity: ComponentIdentity;
  readonly levels: LogLevels;
  readonly hasChains: boolean;
  /** Its path. */
  readonly inputLog: string | undefined;
}

export interface LineBatch extends SendOptions {
  /** UTF-8, a line for each event. */
  readonly bytes: Uint8Array;
  /** For the log. */
  readonly sender: string;
}

/** From chains. */
export interface MessageBatch {
  readonly bytes: Uint8Array;
  readonly messageCount: number;
}

export type Batch = LineBatch | MessageBatch;

export type Question =
  | { readonly about: 'status' }
  | { readonly about: 'request'; readonly type: string; readonly args: readonly string[] }
  | { readonly about: 'chains'; readonly call: ChainQuestion };

export interface Call {
  readonly id: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

/** `refusal` is a user's mistake, and says what it was. */
export type Outcome = { readonly value: unknown } | { readonly refusal: string };

export type Notice =
  | { readonly kind: 'log'; readonly node: string | undefined; text: string }
  | { readonly kind: 'print'; text: string }
  | { readonly kind: 'events'; readonly receiver: number; text: string; count: number }
  | { readonly kind: 'batchDone' | 'snapshotWanted' }
  | { readonly kind: 'outcome'; readonly id: number; readonly outcome: Outcome }
  | { readonly kind: 'userStatus'; readonly changes: Map<string, string | undefined> }
  /** The EPL thread waits for the `answer` call. */
  | { readonly kind: 'question'; readonly question: Question }
  | ChainNotice;
