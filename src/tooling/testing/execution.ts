import { cpSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { fileIdentity, isInside } from '../../component/application/paths.js';
import { HOME } from '../../component/home.js';
import { accessing, reportingErrors } from '../../component/problem.js';
import { MAX_FILE_BYTES } from '../../component/text/whole-text.js';
import type { Engine } from '../../engine/engine.js';
import type { LogRecord } from '../../engine/log.js';
import { abbreviated } from '../../language/phrases.js';
import type { Source } from '../../language/source.js';
import type { UncaughtException } from '../../runtime/execution/host.js';
import { STARTUP_ACTION } from '../../runtime/execution/monitors.js';
import { formatFinding, type Finding, type FindingSink } from '../findings.js';
import { runApplication } from '../run.js';
import type { Printer } from '../terminal.js';
import { readCaseApplication } from './case-application.js';
import { fieldNamesOf } from './event-fields.js';
import { nearestFolder, portableWay } from './names.js';
import { MAX_LOG_LINES, type Request, type Run } from './protocol.js';
import { runningPlace } from './running-place.js';

const MAX_FINDINGS = 1000;
const MAX_FRAMES = 8;
const MAX_MESSAGE_LENGTH = 2000;
const FRAME = /^(.*?\(\)) (.*):(\d+)$/s;

export interface Supervisor {
  /** The folder from which messages give paths. */
  readonly startFolder: string;
  started(): void;
  /** For a run that cannot be brought to its end. */
  abandon(run: Run): never;
}

/** One run of a case, in this process. It is the terminal of that run, and takes its errors. */
export class Execution implements Printer, FindingSink {
  /** Then the process may keep some of their state. */
  usedPlugins = false;
  readonly #output: string[] = [];
  #outputBytes = 0;
  readonly #findings = { error: [] as string[], warning: [] as string[] };
  readonly #log: string[] = [];
  readonly #files: string[] = [];
  /** By the name of each source. */
  readonly #paths = new Map<string, string>();
  readonly #fieldNames = new Map<string, readonly string[]>();
  #engine: Engine | undefined;
  #deadlineMs = Infinity;

  constructor(
    private readonly request: Request,
    private readonly supervisor: Supervisor,
  ) {}

  async run(): Promise<Run> {
    const { testCase, workingFolder } = this.request;
    const { events, channels, encoding, seed, timeZone, notConfigFiles } = testCase;
    for (const path of testCase.files)
      reportingErrors(this.report, () =>
        accessing(path, () =>
          cpSync(path, join(workingFolder, basename(path)), { recursive: true, dereference: true }),
        ),
      );
    // The configuration of plug-ins may give paths from here.
    process.chdir(nearestFolder(testCase.sources[0]!));
    const { sources, initialEvents } = await readCaseApplication(testCase, this.report);
    this.#files.push(...sources.map(({ name }) => name), ...initialEvents);
    this.supervisor.started();
    this.#deadlineMs = performance.now() + testCase.timeout * 1000;
    await runApplication(
      [...testCase.configFiles, ...testCase.sources],
      { sources: sources.map((source) => this.#renamed(source)), initialEvents },
      { events, channels, encoding, lingerSeconds: testCase.linger, threading: { threads: 1, placement: 'adaptive' } },
      {
        terminal: this,
        findings: this,
        engineOptions: {
          seed,
          timeZone,
          onLog: (record) => this.#takeRecord(record),
          onUncaught: (exception) => this.#takeUncaught(exception),
          shouldInterrupt: () => performance.now() > this.#deadlineMs && this.#stopAtTimeLimit(),
        },
        plugins: {
          selects: (path) => !notConfigFiles.includes(path),
          onPluginFiles: (paths) => {
            this.usedPlugins = true;
            this.#files.push(...paths);
          },
        },
        beforeInjecting: (engine) => {
          process.chdir(workingFolder);
          this.#observe(engine);
        },
      },
    );
    return this.#result();
  }

  print(line: string): void {
    this.#outputBytes += Buffer.byteLength(line) + 1;
    if (this.#outputBytes > MAX_FILE_BYTES) this.#stop(`the output passed the limit of ${MAX_FILE_BYTES >> 20} MiB`);
    this.#output.push(`${line}\n`);
  }

  log(line: string): void {
    if (this.#log.push(abbreviated(line, MAX_MESSAGE_LENGTH)) > MAX_LOG_LINES) this.#log.shift();
  }

  flush(): void {}

  readonly report = (finding: Finding): void => {
    const note = 'note' in finding &&
      finding.note && { note: { ...finding.note, file: this.#shown(finding.note.file) } };
    this.#add(finding.severity, formatFinding({ ...finding, file: this.#shown(finding.file), ...note }));
  };

  get hasErrors(): boolean {
    return this.#findings.error.length > 0;
  }

  summarize(): void {}

  #add(severity: Finding['severity'], text: string): void {
    const list = this.#findings[severity];
    if (list.length < MAX_FINDINGS) list.push(text);
    else if (severity === 'error') this.#stop(`the case was stopped after ${MAX_FINDINGS} errors`);
  }

  /** A program can print its stack traces, so their file names must not depend on where anything is. */
  #renamed(source: Source): Source {
    const path = source.name;
    const name = isInside(HOME, path)
      ? `APAMA_HOME/${portableWay(HOME, path)}`
      : portableWay(this.request.testCase.folder, path);
    this.#paths.set(name, path);
    return { ...source, name };
  }

  #shown(file: string): string {
    const path = this.#paths.get(file) ?? file;
    return isAbsolute(path) ? portableWay(this.supervisor.startFolder, path) : path;
  }

  #observe(engine: Engine): void {
    this.#engine = engine;
    const { programs, runtime } = engine.dock;
    if (this.request.measuresCoverage) programs.coverage = new Map();
    // A type that is declared in a monitor may be gone by the end.
    engine.subscribe(({ type }) => {
      const symbol = this.#fieldNames.has(type) ? undefined : runtime.types.layout(type)?.symbol;
      for (const [name, fields] of symbol ? fieldNamesOf(symbol) : []) this.#fieldNames.set(name, fields);
    }, this.request.testCase.channels);
  }

  #takeRecord({ level, message, source, node }: LogRecord): void {
    // What loads is of no interest, and an uncaught exception has a report of its own.
    const isRoutine = node === undefined && (level === 'INFO' || (level === 'ERROR' && source !== undefined));
    if (!isRoutine)
      this.log(`${level.padEnd(5)} ${source ? `${source.monitor} [${source.instanceId}] ` : ''}${message}`);
  }

  #takeUncaught({ monitor, type, message, stackTrace }: UncaughtException): void {
    const cause = `uncaught ${type} in ${monitor}: ${abbreviated(message, MAX_MESSAGE_LENGTH)}`;
    this.#add('error', this.#located(cause, stackTrace));
  }

  /** An error at the innermost frame, with the calls that led there. */
  #located(cause: string, stackTrace: readonly string[]): string {
    const written = stackTrace.filter((frame, index) => index === 0 || !frame.includes(STARTUP_ACTION));
    const frames = [...new Set(written)].slice(0, MAX_FRAMES).map((frame) => {
      const [, action, file = '', line] = FRAME.exec(frame) ?? [];
      return { action, place: `${this.#shown(file)}:${line}` };
    });
    const calls = frames.length > 1 ? frames.map(({ action, place }) => `  in ${action} ${place}`) : [];
    return [`${frames[0]?.place ?? this.request.testCase.name}: error: ${cause}`, ...calls].join('\n');
  }

  #stopAtTimeLimit(): never {
    const { timeout } = this.request.testCase;
    const time = this.#engine!.currentTime;
    return this.#stop(`still running here after the time limit of ${timeout} s, with the simulated clock at ${time}`);
  }

  #stop(cause: string): never {
    const stopped = this.#located(cause, this.#engine ? runningPlace(this.#engine) : []);
    return this.supervisor.abandon({ ...this.#result(), output: '', stopped });
  }

  #result(): Run {
    const { testSources } = this.request.testCase;
    const measured = [...(this.#engine?.dock.programs.coverage ?? [])].flatMap(([name, counters]) => {
      const path = this.#paths.get(name);
      const isMeasured =
        path && !isInside(HOME, fileIdentity(path)) && !testSources.some((source) => isInside(source, path));
      return isMeasured ? [[fileIdentity(path), counters.all] as const] : [];
    });
    return {
      output: this.#output.join(''),
      errors: this.#findings.error,
      warnings: this.#findings.warning,
      secondsToTimer: this.#engine && secondsToTimer(this.#engine),
      log: this.#log,
      fieldNames: Object.fromEntries(this.#fieldNames),
      coverage: Object.fromEntries(measured),
      files: this.#files,
    };
  }
}

function secondsToTimer({ dock, currentTime }: Engine): number | undefined {
  const due = dock.runtime.clock.timers.nextExactDue();
  return due === null ? undefined : Number((due - currentTime).toFixed(3));
}
