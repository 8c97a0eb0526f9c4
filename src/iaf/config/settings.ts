import type { Notice } from '../../component/config/findings.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { ConfigElement } from './element.js';

export type Direction = 'downstream' | 'upstream';

export interface LogSetting {
  readonly level: LogLevel;
  /** Or `stdout` or `stderr`. */
  readonly file: string;
}

/** A `<transport>` or `<codec>`. */
export interface PluginDeclaration {
  readonly name: string;
  /** Its `library` or `className`. */
  readonly source: string;
  readonly element: ConfigElement;
}

/** The fields are those of a message downstream, and of an event upstream. */
export type Condition = (fields: ReadonlyMap<string, string | null>) => boolean;

export const FIELD_TYPES = ['string', 'integer', 'float', 'decimal', 'boolean', 'reference'] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

/** A `<map>`. Either side may be absent. */
export interface Rule {
  readonly apama: string | undefined;
  /** The fields of a message that it writes. */
  readonly targets: readonly string[];
  /** Those that it reads, of which the first that is there counts. */
  readonly sources: readonly string[];
  readonly type: FieldType;
  /** As EPL writes it. */
  readonly typeName: string;
  readonly isWildcard: boolean;
  readonly ifAbsent: string | undefined;
  readonly ifEmpty: string | undefined;
}

/** An `<event>`. */
export interface EventMapping {
  /** Empty for none. */
  readonly packageName: string;
  readonly name: string;
  readonly fullName: string;
  /** Undefined for a direction in which it does not work. */
  readonly conditions: Readonly<Record<Direction, readonly Condition[] | undefined>>;
  /** Whether a match keeps later mappings from being tried. */
  readonly breaks: Readonly<Record<Direction, boolean>>;
  readonly rules: readonly Rule[];
  /** The first rule for each field of the event, in their order. */
  readonly fields: readonly Rule[];
  readonly hasPayload: boolean;
  /** Message fields that stay out of the payload. */
  readonly unmapped: readonly string[];
  readonly encoder: string | undefined;
  readonly injects: boolean;
  readonly transportChannel: string | undefined;
  readonly presetChannel: string | undefined;
}

export interface MappingSettings {
  readonly events: readonly EventMapping[];
  readonly unmappedFiles: Readonly<Record<Direction, string | undefined>>;
}

/** All that the sinks and sources say of one address. */
export interface CorrelatorSetting {
  readonly host: string;
  readonly port: number;
  isSink: boolean;
  takesEvents: boolean;
  /** Undefined unless it is a source. `''` stands for all. */
  channels: readonly string[] | undefined;
  isDisconnectable: boolean;
}

/** A configuration file, checked as far as that takes no plug-in. */
export interface AdapterConfig {
  readonly logging: LogSetting;
  readonly pluginLogging: LogSetting;
  /** At which each event is logged. */
  readonly eventLevels: Readonly<Record<Direction, LogLevel>>;
  readonly transports: readonly PluginDeclaration[];
  readonly codecs: readonly PluginDeclaration[];
  readonly mapping: MappingSettings;
  /** By address. */
  readonly correlators: ReadonlyMap<string, Readonly<CorrelatorSetting>>;
  readonly notices: readonly Notice[];
}
