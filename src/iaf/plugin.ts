// What a transport or codec implements, and what the adapter gives it. Downstream is towards the correlator.
import type { PluginLogger } from '../component/logging/plugin-logger.js';

/** What passes between a codec and the Semantic Mapper. Null is a field that is there without a value. */
export type NormalisedEvent = Map<string, string | null>;

/** What passes between a transport and a codec. */
export type IafMessage = string | NormalisedEvent;

/** The `<property>` elements of one plug-in. */
export interface IafProperties {
  /** The last of that name. */
  get(name: string): string | undefined;
  /** Refuses the configuration if there is none. */
  required(name: string): string;
  all(name: string): string[];
  /** `yes`, `y`, `true`, `t` and `1`, or `no`, `n`, `false`, `f` and `0`, in any letter case. */
  flag(name: string, byDefault: boolean): boolean;
  readonly names: readonly string[];
  /** Refuses the configuration, at the line of that property. `cause` goes on from its name: "must be a number". */
  refuse(name: string, cause: string): never;
}

/** One file or connection. It stays the same object, so a codec can keep what it has learnt of it in a `WeakMap`. */
export interface IafOrigin {
  readonly name: string;
  /** Of the message that is being delivered. */
  readonly line?: number;
}

export interface IafPluginHost {
  /** That of its element. */
  readonly name: string;
  /** Writes to the plug-in log. */
  readonly logger: PluginLogger;
  /** The message fields that the mapping rules name. */
  mappedFields(): readonly string[];
}

/** Takes the bytes of one file or connection, and delivers each line, or each record if the codec has longer ones. */
export interface IafTextInlet {
  /** Throws if the bytes are not text. */
  write(bytes: Buffer): void;
  /** Delivers a last line that has no line end. */
  end(): void;
  /** For a source that broke off: such a line is reported instead. */
  abort(): void;
}

export interface IafTransportHost extends IafPluginHost {
  /** Passes a message through the transport's codec. It is always taken; the promise is that of `ready`. */
  deliver(message: IafMessage, origin?: IafOrigin): Promise<void>;
  /** The same without a codec. */
  deliverDecoded(event: NormalisedEvent, origin?: IafOrigin): Promise<void>;
  /** Waits while the adapter is suspended or reloads, or a correlator is down or behind. Await it before reading more. */
  ready(): Promise<void>;
  /** A byte-order mark beats `encoding`, which is UTF-8 by default. */
  openText(name: string, encoding?: string): IafTextInlet;
  /** Logs and counts input that could not be read. */
  reject(cause: string, origin?: IafOrigin): void;
  /** A new instance of a configured codec, in which `properties` beat its own. Throws if it refuses them. */
  createCodec(name: string, properties?: ReadonlyMap<string, string>): IafCodec;
}

/** `status` is its state in a few words. */
export type IafPluginStatus = Readonly<Record<string, string | number>>;

/** None of these methods may wait for the host's `ready`. */
export interface IafTransport<Settings = IafProperties> {
  /** At start-up and again in each reload. If any fails in a reload, it is called with the settings from before. */
  start?(settings: Settings, isReload: boolean): void | Promise<void>;
  /** Once every transport has started: for what cannot be undone, such as emptying a file. */
  commit?(isReload: boolean): void | Promise<void>;
  /** Before it is unloaded: delivers, without waiting for `ready`, what it has accepted and could not get again. */
  finish?(): void | Promise<void>;
  /** Before a reload and before `close`. */
  stop?(): void | Promise<void>;
  /** `heading` is for the start of each new file or connection. A promise holds the next message back; a throw rejects this one. */
  send?(message: IafMessage, heading: string | undefined): void | Promise<void>;
  /** After a run of messages. The correlator is held back until it resolves. */
  flush?(): void | Promise<void>;
  /** When it is unloaded, or the adapter shuts down. It throws if input was lost. */
  close?(): void | Promise<void>;
  status?(): IafPluginStatus;
}

/** Only `close` may be async. A message for which a method throws is logged and counted. */
export interface IafCodec<Settings = unknown> {
  /** At start-up and again in each reload. */
  start?(settings: Settings): void;
  decode?(message: IafMessage, origin: IafOrigin): NormalisedEvent | readonly NormalisedEvent[] | undefined;
  /** It may change `event`. */
  encode?(event: NormalisedEvent): IafMessage | undefined;
  /** For records of several lines: whether the next line belongs to this one. It may throw for a broken record. */
  continues?(line: string, isContinuation: boolean, origin: IafOrigin): boolean;
  /** A record of that origin could not be read, and will not come to `decode`. */
  skipped?(origin: IafOrigin): void;
  /** Such as a row of column names. */
  readonly heading?: string | undefined;
  close?(): void | Promise<void>;
  status?(): IafPluginStatus;
}

/** What a module exports. */
export interface IafPluginClass<Plugin, Host, Settings> {
  new (host: Host): Plugin;
  /** Checks properties before anything is changed, and gives the argument of `start`. Without it, they are that. */
  configure?(properties: IafProperties): Settings;
}

export type IafTransportClass<Settings = unknown> = IafPluginClass<IafTransport<Settings>, IafTransportHost, Settings>;
export type IafCodecClass<Settings = unknown> = IafPluginClass<IafCodec<Settings>, IafPluginHost, Settings>;
