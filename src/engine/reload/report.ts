import { counted } from '../../language/phrases.js';

export interface ReplaceOptions {
  /** Replace even if state would be lost. */
  readonly force?: boolean;
  /** Only find out what would happen. */
  readonly dryRun?: boolean;
}

export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

/** State that does not fit the new version. Its place is in the version that was running. */
export interface Loss extends SourceLine {
  readonly kind: 'instance' | 'listener' | 'stream' | 'global' | 'field' | 'value';
  /** Over all instances. */
  readonly count: number;
  readonly cause: string;
}

/** What a monitor has kept. Listeners and streams are counted over all its instances. */
export interface ReplacedMonitor {
  readonly name: string;
  readonly instances: number;
  readonly globals: number;
  readonly listeners: number;
  readonly streams: number;
}

export interface ReplaceReport {
  readonly monitors: ReplacedMonitor[];
  /** The names of the event types and aggregates whose definitions changed. */
  readonly changedTypes: string[];
  /** The names of the monitors, event types and aggregates that are new. */
  readonly added: string[];
  /** The statements of `onload` that were run, because they are new. */
  readonly started: SourceLine[];
  /** Empty unless forced. */
  readonly losses: Loss[];
  /** The compiler's, and one for each edit that has no effect on running instances. */
  readonly warnings: string[];
}

export function formatLoss({ file, line, kind, count, cause }: Loss, verb: string): string {
  return `${file}:${line}: ${verb} ${counted(count, kind === 'global' || kind === 'field' ? 'value' : kind)}: ${cause}`;
}

export function formatWarning({ file, line }: SourceLine, message: string): string {
  return `${file}:${line}: warning: ${message}`;
}

export function formatKept({ instances, globals, listeners, streams }: ReplacedMonitor): string {
  const parts = [counted(instances, 'instance'), counted(globals, 'global'), counted(listeners, 'listener')];
  return `${parts.join(', ')} and ${counted(streams, 'stream')}`;
}

/** A line for each thing that happened, apart from the warnings. */
export function formatReport(report: ReplaceReport, isDryRun = false): string[] {
  const [replaced, added, started, lost] = isDryRun
    ? ['Would replace', 'Would add', 'would start', 'would lose']
    : ['Replaced', 'Added', 'started', 'lost'];
  return [
    ...report.changedTypes.map((name) => `${replaced} type ${name}`),
    ...report.monitors.map((monitor) => `${replaced} monitor ${monitor.name}, keeping ${formatKept(monitor)}`),
    ...report.added.map((name) => `${added} ${name}`),
    ...report.losses.map((loss) => formatLoss(loss, lost)),
    ...report.started.map(({ file, line }) => `${file}:${line}: ${started} this statement of onload`),
  ];
}
