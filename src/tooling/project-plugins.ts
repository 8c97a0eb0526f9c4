import { planDeployment } from '../component/application/deployment.js';
import { loadConfiguration } from '../component/config/configuration.js';
import { Findings } from '../component/config/findings.js';
import type { ReportProblem } from '../component/problem.js';
import { readEplPlugins } from '../correlator/config/epl-plugins.js';
import { readEnvironment, SECTIONS } from '../correlator/config/load.js';
import type { Engine } from '../engine/engine.js';
import { formatLogRecord } from '../engine/log.js';
import { PluginSet } from '../plugins/plugin-set.js';
import type { Printer } from './terminal.js';

const EXIT_DELAY_MS = 100;

export type ProjectPlugins = Pick<PluginSet, 'takeTurn' | 'close'>;

export interface PluginUse {
  readonly engine: Engine;
  readonly terminal: Printer;
  readonly report: ReportProblem;
  readonly needsOnlySignatures?: boolean;
  /** Says which of the YAML and properties files that are found configure the program. Default: all. */
  readonly selects?: (path: string) => boolean;
  /** Gets the configuration files and the plug-ins' own, before any of those runs. */
  readonly onPluginFiles?: (paths: readonly string[]) => void;
}

/** Loads the plug-ins with these names, as a deployment of `paths` would configure them. Failures are reported. */
export async function loadProjectPlugins(
  paths: readonly string[],
  names: ReadonlySet<string>,
  { engine, terminal, report, needsOnlySignatures, selects, onPluginFiles }: PluginUse,
): Promise<ProjectPlugins | undefined> {
  // What is wrong with the program's files has been said when they were read.
  const { configFiles } = await planDeployment(paths, { report: () => undefined, selects });
  const findings = new Findings(report);
  const { root, files } = await loadConfiguration(
    { paths: configFiles, definitions: [], sections: SECTIONS },
    findings,
  );
  const entries = readEplPlugins(root.get('eplPlugins')).filter(({ name }) => names.has(name));
  onPluginFiles?.([...files, ...entries.map(({ file }) => file)]);
  for (const [name, value] of readEnvironment(root.get('environment'))) process.env[name] = value;
  if (findings.hasErrors || entries.length === 0) return undefined;
  const plugins = new PluginSet({
    dock: engine.dock,
    needsOnlySignatures,
    levelOf: () => (needsOnlySignatures ? 'WARN' : 'INFO'),
    writeLog: (level, message) => terminal.log(formatLogRecord({ level, message })),
    settle: () => terminal.flush(),
  });
  for (const { file, line, message } of await plugins.load(entries)) {
    const [cause, ...traceback] = message.split('\n');
    report({ severity: 'error', file, message: cause!, ...(line !== undefined && { line, column: 1 }) });
    for (const text of traceback) terminal.log(text);
  }
  return {
    takeTurn: () => plugins.takeTurn(),
    close: () => {
      plugins.close();
      // A JavaScript plug-in's timers and sockets must not keep the command from ending.
      setTimeout(() => process.exit(), EXIT_DELAY_MS).unref();
    },
  };
}
