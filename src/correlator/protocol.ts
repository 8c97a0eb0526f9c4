// The client protocol, which docs/protocol.md describes. It imports only types, since every tool loads it.
import type { DeleteOptions, DeletionTargets } from '../engine/deletion.js';
import type { EngineReport } from '../engine/inspection.js';
import type { ReplaceOptions, ReplaceReport } from '../engine/reload/report.js';
import type { Source } from '../language/source.js';
import type { LinkSetting } from './settings.js';

export type { DeleteOptions, ReplaceOptions, ReplaceReport };

export const DEFAULT_PORT = 15903;
export const PROTOCOL_PATH = '/client';
export const PROTOCOL_NAME = 'weir.v1';
/** Room for the longest line of an event file and the largest source file, in UTF-8 and JSON. */
export const MAX_MESSAGE_BYTES = 128 * 1024 * 1024;

/** Batches of events that a client may have sent and not had acknowledged. */
export const SEND_WINDOW = 8;

/** The figures of `/correlator/status`, under the vendor's names. */
export interface CorrelatorStatus {
  /** In milliseconds. */
  readonly uptime: number;
  readonly numContexts: number;
  readonly numMonitors: number;
  /** Monitor instances. */
  readonly numProcesses: number;
  readonly numJavaApplications: number;
  readonly numListeners: number;
  /** Active templates and timers. */
  readonly numSubListeners: number;
  readonly numEventTypes: number;
  readonly numQueuedInput: number;
  /** Of those, the ones for public contexts. */
  readonly numInputQueuedInput: number;
  readonly numReceived: number;
  /** Routed events that wait. */
  readonly numQueuedFastTrack: number;
  readonly numFastTracked: number;
  readonly numProcessed: number;
  readonly numConsumers: number;
  readonly numOutEventsQueued: number;
  readonly numOutEventsUnAcked: number;
  readonly numEmits: number;
  readonly numOutEventsSent: number;
  /** Lines that could not be read as an event. */
  readonly numBadEvents: number;
  /** By connectivity chains, in either direction. */
  readonly numDroppedMessages: number;
  readonly mostBackedUpInputContext: string;
  readonly mostBackedUpICQueueSize: number;
  /** In seconds. */
  readonly mostBackedUpICLatency: number;
  readonly slowestReceiver: string;
  readonly slowestReceiverQueueSize: number;
  readonly virtualMemoryMB: number;
  readonly physicalMemoryMB: number;
  readonly numSnapshots: number;
  /** What applications have set through the Management bundle. */
  readonly userStatus: Readonly<Record<string, string>>;
}

export interface ReceiverReport {
  readonly name: string;
  readonly address: string;
  /** Events that it has not acknowledged. */
  readonly queueSize: number;
  readonly channels: readonly string[];
}

export interface CorrelatorReport extends EngineReport {
  readonly receivers: ReceiverReport[];
}

export interface SubscribeOptions {
  /** Default: all that monitors send. */
  readonly channels?: readonly string[];
  /** Default: the correlator's setting, which unless changed makes EPL wait for a slow receiver. */
  readonly disconnectIfSlow?: boolean;
}

/** Each request's parameters and its result. */
export interface Requests {
  /** The result has the warnings, as text. */
  inject: [Source, string[]];
  replace: [ReplaceOptions & { readonly sources: readonly Source[] }, ReplaceReport];
  delete: [DeleteOptions & { readonly names: DeletionTargets }, null];
  subscribe: [SubscribeOptions, null];
  flush: [object, null];
  inspect: [object, CorrelatorReport];
  status: [object, CorrelatorStatus];
  link: [LinkSetting, null];
  unlink: [LinkSetting, null];
}

export type RequestType = keyof Requests;
export type Request = { [Type in RequestType]: { type: Type; id: number } & Requests[Type][0] }[RequestType];

/** Where events come from, for the log, and the channel for those that name none. */
export interface SendOptions {
  readonly channel?: string;
  readonly file?: string;
  /** Of the first event in `file`. The others follow it line by line; an empty string skips a line. */
  readonly line?: number;
}

/** Settles the oldest batch of events that the other side has sent. */
interface Acknowledgement {
  readonly type: 'ack';
}

export type ClientHeader = Request | ({ readonly type: 'events' } & SendOptions) | Acknowledgement;

export type ServerHeader =
  | { readonly type: 'result'; readonly id: number; readonly value: unknown }
  | { readonly type: 'error'; readonly id: number; readonly message: string }
  | { readonly type: 'events' }
  | Acknowledgement;

const LINE_FEED = 10;

/** A message is a line of JSON, and after that of `events` a line for each event. */
export function encodeMessage(header: ClientHeader | ServerHeader, lines?: string): string {
  return lines === undefined ? JSON.stringify(header) : `${JSON.stringify(header)}\n${lines}`;
}

/** Throws a `SyntaxError`. The header is not checked. */
export function decodeMessage(message: Buffer): [header: unknown, lines: Buffer] {
  const found = message.indexOf(LINE_FEED);
  const end = found < 0 ? message.length : found;
  return [JSON.parse(message.toString('utf8', 0, end)), message.subarray(end + 1)];
}

/** The same event string without a line feed, which is a blank outside its strings and `\n` within them. */
export function onOneLine(event: string): string {
  if (!event.includes('\n')) return event;
  return event.replace(/"(?:[^"\\]|\\.)*"|\n/gs, (part) => (part === '\n' ? ' ' : part.replaceAll('\n', '\\n')));
}
