// Loads the plug-ins named by the arguments after the first, as the folder that is the first configures them, and tells
// the language server their signatures. They are the user's code, which may print, hang or crash.
import type { Problem } from '../../component/problem.js';
import { Engine } from '../../engine/engine.js';
import { loadProjectPlugins } from '../project-plugins.js';
import { Terminal } from '../terminal.js';

export interface PluginReport {
  /** For each plug-in, the names and types of its methods. */
  readonly plugins: [string, [string, string][]][];
  readonly problems: Problem[];
}

async function describePlugins([folder, ...names]: string[]): Promise<void> {
  const problems: Problem[] = [];
  const engine = new Engine();
  const terminal = new Terminal();
  const report = (problem: Problem): void => void problems.push(problem);
  const loaded = await loadProjectPlugins([folder!], new Set(names), {
    engine,
    terminal,
    report,
    needsOnlySignatures: true,
  });
  const plugins = names.flatMap((name): PluginReport['plugins'] => {
    const methods = engine.dock.plugins.get(name);
    return methods ? [[name, Array.from(methods, ([method, { outline }]) => [method, outline.name])]] : [];
  });
  loaded?.close();
  terminal.flush();
  process.send!({ plugins, problems } satisfies PluginReport, () => process.exit());
}

process.on('disconnect', () => process.exit());
void describePlugins(process.argv.slice(2));
