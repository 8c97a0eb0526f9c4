import { extensionOf, whyUnsupported } from '../../component/application/find-files.js';
import { resolveHomePath } from '../../component/application/home-paths.js';
import { readSource } from '../../component/application/read-source.js';
import { FileError } from '../../component/problem.js';
import type { CorrelatorClient } from '../../correlator/client/client.js';
import { RequestError } from '../../correlator/client/errors.js';
import { md5Of } from '../../engine/md5.js';
import { formatReport, type ReplaceOptions } from '../../engine/reload/report.js';
import type { Source } from '../../language/source.js';
import { inputName, orStandardInput, readInput } from './input.js';
import { Output } from './output.js';
import { withCorrelator } from './session.js';
import { Tool, ToolError, type ClientOptions } from './tool.js';

export interface InjectOptions extends ClientOptions, ReplaceOptions {
  readonly replace?: boolean;
  readonly java?: boolean;
  readonly cdp?: boolean;
  readonly hashes?: boolean;
}

/** `weir inject`. Returns the exit status. */
export function inject(operands: readonly string[], options: InjectOptions): Promise<number> {
  const paths = orStandardInput(operands).map(resolveHomePath);
  return new Tool('engine_inject', options).run(async (tool) => {
    if (options.hashes) return printHashes(paths);
    if (!options.replace && (options.force ?? options.dryRun))
      throw new ToolError(`${options.force ? '--force' : '--dry-run'} needs --replace`);
    for (const path of paths) requireEpl(path, options);
    const read = (path: string): Source => readSource(inputName(path), tool, readInput(path));
    await withCorrelator(tool, options, async (client) => {
      if (options.replace) await replaceSources(tool, client, paths.map(read), options);
      else for (const path of paths) await injectSource(tool, client, read(path));
    });
  });
}

function requireEpl(path: string, { java, cdp }: InjectOptions): void {
  const cause = whyUnsupported(path + (java ? '.jar' : cdp ? '.cdp' : ''));
  if (cause !== undefined) throw new FileError(inputName(path), cause);
  if (extensionOf(path) === '.evt') throw new FileError(path, 'holds events, not EPL; send it with weir send');
}

async function injectSource(tool: Tool, client: CorrelatorClient, source: Source): Promise<void> {
  for (const warning of await explained(tool, client.inject(source), `${source.name} was not injected`))
    tool.say(warning);
  tool.progress(`Injected ${source.name}`);
}

async function replaceSources(
  tool: Tool,
  client: CorrelatorClient,
  sources: readonly Source[],
  { force, dryRun }: ReplaceOptions,
): Promise<void> {
  const failure = `${sources.map(({ name }) => name).join(', ')} ${sources.length > 1 ? 'were' : 'was'} not injected`;
  const report = await explained(tool, client.replace(sources, { force, dryRun }), failure);
  for (const warning of report.warnings) tool.say(warning);
  await new Output().print(formatReport(report, dryRun));
}

/** Shows the correlator's reasons for a refusal, and then fails. */
async function explained<Result>(tool: Tool, request: Promise<Result>, failure: string): Promise<Result> {
  try {
    return await request;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    tool.say(error.message);
    throw new ToolError(failure);
  }
}

async function printHashes(paths: readonly string[]): Promise<void> {
  const output = new Output();
  for (const path of paths) await output.print([`${md5Of(readInput(path))}  ${inputName(path)}`]);
}
