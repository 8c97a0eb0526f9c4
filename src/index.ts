export { DecimalText, type Direction, type Message, type Value, type ValueMap } from './connectivity/message.js';
export type {
  ChainManager,
  ChainRequest,
  ChainTemplate,
  Codec,
  ManagedChain,
  ManagerContext,
  PluginContext,
  Transport,
} from './connectivity/plugin.js';
export { CorrelatorClient, type ConnectOptions } from './correlator/client/client.js';
export { ConnectionError, RequestError } from './correlator/client/errors.js';
export type { BatchReceiver, ReceivedEvent } from './correlator/client/received-events.js';
export type {
  CorrelatorReport,
  CorrelatorStatus,
  ReceiverReport,
  SendOptions,
  SubscribeOptions,
} from './correlator/protocol.js';
export type { LinkSetting } from './correlator/settings.js';
export type { DeleteOptions, DeletionTargets } from './engine/deletion.js';
export { Engine, type Sources } from './engine/engine.js';
export { CompileError, InputError, LossError, WorkerError } from './engine/errors.js';
export type { EngineFigures } from './engine/figures.js';
export type { ContextReport, EngineReport, MonitorReport, SourceLineReport, TimerKind } from './engine/inspection.js';
export { formatLogRecord, type LogRecord } from './engine/log.js';
export type { ComponentIdentity, ManagementHost } from './engine/management-host.js';
export type { EngineOptions } from './engine/options.js';
export type { OutputEvent, Receiver } from './engine/outputs.js';
export type { Plugin, PluginMethod } from './engine/plugins.js';
export type { MemoryReport, Probe, VariablesReport } from './engine/probe.js';
export type { DefinitionReport } from './engine/programs.js';
export type { Loss, ReplacedMonitor, ReplaceOptions, ReplaceReport, SourceLine } from './engine/reload/report.js';
export type {
  IafCodec,
  IafCodecClass,
  IafMessage,
  IafOrigin,
  IafPluginHost,
  IafPluginStatus,
  IafProperties,
  IafTextInlet,
  IafTransport,
  IafTransportClass,
  IafTransportHost,
  NormalisedEvent,
} from './iaf/plugin.js';
export type { Diagnostic, Note, SourceRange } from './language/diagnostics/diagnostic.js';
export { formatDiagnostic } from './language/diagnostics/format.js';
export type { LogLevel } from './language/log-levels.js';
export type { Position, Source } from './language/source.js';
export type {
  EplContext,
  EplPlugin,
  EplPluginClass,
  EplPluginHost,
  EplPluginLogger,
} from './plugins/javascript/api.js';
export type { InstanceName, UncaughtException } from './runtime/execution/host.js';
export { SnapshotError } from './runtime/snapshot/format.js';
