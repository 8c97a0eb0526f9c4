import { readApplication, type Application } from '../component/application/application.js';
import { fileIdentity } from '../component/application/paths.js';
import { problemOf, reportingErrors } from '../component/problem.js';
import type { Threading } from '../component/threading.js';
import { Engine } from '../engine/engine.js';
import { CompileError, InputError, WorkerError } from '../engine/errors.js';
import type { EngineOptions } from '../engine/options.js';
import type { Source } from '../language/source.js';
import { Findings, type FindingSink } from './findings.js';
import { loadImportedPlugins } from './imported-plugins.js';
import { EventPlayer, requireEventFile } from './play-events.js';
import { printingTo } from './printing.js';
import type { PluginUse } from './project-plugins.js';
import { Terminal, type Printer } from './terminal.js';

export interface RunOptions {
  readonly events?: readonly string[];
  /** Default: every channel. */
  readonly channels?: readonly string[];
  readonly lingerSeconds: number;
  readonly encoding?: string;
  readonly threading: Threading;
}

/** What differs between `weir run` and a case of `weir test`. */
export interface Surroundings {
  readonly terminal: Printer;
  readonly findings: FindingSink;
  readonly engineOptions?: Pick<EngineOptions, 'seed' | 'timeZone' | 'onLog' | 'onUncaught' | 'shouldInterrupt'>;
  readonly plugins?: Pick<PluginUse, 'selects' | 'onPluginFiles'>;
  /** Called once the plug-ins are loaded. */
  readonly beforeInjecting?: (engine: Engine) => void;
}

/** A bundle sends this as it loads, even for a program that only uses the MemoryStore. It is not the program's output. */
const SERVICE_GREETING = 'com.apama.scenario.ScenarioServiceLoaded';

/** `weir run`. Returns the exit status. */
export async function run(paths: readonly string[], options: RunOptions): Promise<number> {
  const terminal = new Terminal();
  try {
    const findings = new Findings(terminal);
    const application = await readApplication(paths, { encoding: options.encoding, report: findings.report });
    return (await runApplication(paths, application, options, { terminal, findings })) ? 0 : 1;
  } catch (error) {
    if (!(error instanceof WorkerError)) throw error;
    terminal.log(`error: ${error.message}`);
    return 1;
  } finally {
    terminal.flush();
  }
}

/** Loads an application that has been read from `paths`, and plays its input. Returns whether all went well. */
export async function runApplication(
  paths: readonly string[],
  { sources, initialEvents }: Application,
  options: RunOptions,
  surroundings: Surroundings,
): Promise<boolean> {
  const { terminal, findings, engineOptions } = surroundings;
  const { report } = findings;
  const reading = { encoding: options.encoding, report, beforeWaiting: (): void => terminal.flush() };
  const eventFiles = inSendingOrder(initialEvents, options.events ?? []);
  for (const path of eventFiles) reportingErrors(report, () => requireEventFile(path));

  let uncaughtCount = 0;
  const { receiver, ...printing } = printingTo(terminal, findings);
  const engine: Engine = new Engine({
    ...options.threading,
    ...printing,
    ...engineOptions,
    onWarning: report,
    onUncaught: (exception) => {
      uncaughtCount++;
      engineOptions?.onUncaught?.(exception);
    },
    onWorkers: () => terminal.flush(),
    readAhead: (mayNameChannel) => player.takeNextEvent(mayNameChannel),
  });
  const player = new EventPlayer(engine);
  engine.subscribe((event) => {
    if (options.channels || event.type !== SERVICE_GREETING) receiver(event);
  }, options.channels);
  const plugins = findings.hasErrors
    ? undefined
    : await loadImportedPlugins(paths, sources, { ...surroundings.plugins, engine, terminal, report });
  try {
    surroundings.beforeInjecting?.(engine);
    if (findings.hasErrors || !inject(engine, sources, findings)) {
      findings.summarize();
      return false;
    }
    const afterChunk = plugins && ((): Promise<void> => plugins.takeTurn());
    await plugins?.takeTurn();
    for (const path of eventFiles)
      await player.play(path, { ...reading, afterChunk }).catch((error: unknown) => report(problemOf(error)));
    linger(engine, options.lingerSeconds, findings);
    await plugins?.takeTurn();
    engine.settle();
    return !findings.hasErrors && uncaughtCount === 0;
  } finally {
    plugins?.close();
    engine.close();
  }
}

/** A project's event file that is also named is sent only where it is named. */
function inSendingOrder(initial: readonly string[], named: readonly string[]): string[] {
  const identities = new Set(named.map(fileIdentity));
  return [...initial.filter((path) => !identities.has(fileIdentity(path))), ...named];
}

function inject(engine: Engine, sources: readonly Source[], findings: FindingSink): boolean {
  try {
    engine.inject(sources);
    return true;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    error.diagnostics.forEach(findings.report);
    return false;
  }
}

function linger(engine: Engine, seconds: number, findings: FindingSink): void {
  try {
    engine.runUntil(engine.currentTime + seconds);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    findings.report({ severity: 'error', file: '--linger', message: error.message });
  }
}
