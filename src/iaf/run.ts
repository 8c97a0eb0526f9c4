import { writeAll } from '../component/blocking-io.js';
import { readExtendedFile } from '../component/config/extended-file.js';
import { Findings } from '../component/config/findings.js';
import { describeSystemError, formatProblem } from '../component/problem.js';
import { exitAfter } from '../component/serving.js';
import { readConfig } from './config/read-config.js';
import { formatDefinitions } from './mapper/definitions.js';
import type { AdapterFlags } from './options.js';
import { preparePlugins } from './plugins/prepare.js';

/** `weir iaf`. It ends the process. */
export function runAdapter(path: string, flags: AdapterFlags): Promise<never> {
  return exitAfter(run(path, flags));
}

async function run(path: string, flags: AdapterFlags): Promise<boolean> {
  const findings = new Findings((problem) => console.error(formatProblem(problem)));
  const extended = readExtendedFile(flags.configFile, flags.port, findings);
  for (const [name, value] of extended.environment) process.env[name] = value;
  const config = readConfig(path, findings);
  if (!config) return false;
  // This loads no plug-in, so it also serves a configuration whose plug-ins are still C or Java.
  if (flags.events) return printDefinitions(formatDefinitions(config.mapping.events));
  const plan = await preparePlugins(config, undefined, findings);
  return plan !== undefined && (await import('./life-cycle.js')).serveAdapter(path, plan, flags, extended);
}

function printDefinitions(text: string): boolean {
  try {
    writeAll(process.stdout.fd, Buffer.from(text));
    return true;
  } catch (error) {
    console.error(`error: cannot write the definitions: ${describeSystemError(error)}`);
    return false;
  }
}
