import type { Findings } from '../../component/config/findings.js';
import { FileError, problemOf } from '../../component/problem.js';
import { messageOf } from '../../connectivity/value-text.js';
import type { AdapterConfig, PluginDeclaration } from '../config/settings.js';
import type { PluginClasses, PluginKind } from './catalog.js';
import { findPlugin } from './find-plugin.js';
import { immediate } from './messages.js';
import { Properties } from './properties.js';
import { readDecoder, readRouter, type Router } from './routing.js';

interface Prepared<Kind extends PluginKind> extends PluginDeclaration {
  readonly Plugin: PluginClasses[Kind];
  /** For `start`. */
  readonly settings: unknown;
}

export type PreparedCodec = Prepared<'codec'> & { readonly route: Router };
export type PreparedTransport = Prepared<'transport'> & { readonly decoder: string | undefined };

/** A configuration whose plug-ins have been found, and have accepted their properties. */
export interface Plan {
  readonly config: AdapterConfig;
  readonly transports: readonly PreparedTransport[];
  readonly codecs: readonly PreparedCodec[];
}

/** Changes nothing. `running` is what a reload would replace. Gives undefined after an error. */
export async function preparePlugins(
  config: AdapterConfig,
  running: Plan | undefined,
  findings: Findings,
): Promise<Plan | undefined> {
  async function prepareAll<Kind extends PluginKind, Extra>(
    kind: Kind,
    declarations: readonly PluginDeclaration[],
    loaded: readonly Prepared<Kind>[] | undefined,
    readExtra: (name: string, properties: Properties) => Extra,
  ): Promise<(Prepared<Kind> & Extra)[]> {
    const prepared: (Prepared<Kind> & Extra)[] = [];
    for (const declaration of declarations) {
      try {
        const { name, source, element } = declaration;
        const before = loaded?.find((plugin) => plugin.name === name);
        if (before && before.source !== source)
          element.fail(`is loaded as ${before.source}; give it another name to load ${source}`);
        const Plugin = before?.Plugin ?? (await findPlugin(kind, declaration));
        const properties = new Properties(element);
        const settings = blamingErrors(declaration, 'refuses its properties', () => settingsFor(Plugin, properties));
        prepared.push({ ...declaration, Plugin, settings, ...readExtra(name, properties) });
        if (settings !== properties) properties.warnOfUnasked(findings);
      } catch (error) {
        findings.report(problemOf(error));
      }
    }
    return prepared;
  }

  const transportNames = config.transports.map(({ name }) => name);
  const codecProperties = new Map(config.codecs.map(({ name, element }) => [name, new Properties(element)]));
  const transports = await prepareAll('transport', config.transports, running?.transports, (name, properties) => ({
    decoder: readDecoder(name, properties, codecProperties),
  }));
  const codecs = await prepareAll('codec', config.codecs, running?.codecs, (_, properties) => ({
    route: readRouter(properties, transportNames),
  }));
  return findings.hasErrors ? undefined : { config, transports, codecs };
}

export function settingsFor(Plugin: PluginClasses[PluginKind], properties: Properties): unknown {
  return Plugin.configure ? immediate('configure', Plugin.configure(properties)) : properties;
}

/** Turns what a plug-in throws into a `FileError` at its element. */
export function blamingErrors<Result>(declaration: PluginDeclaration, failure: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    return blame(declaration, failure, error);
  }
}

export function blame({ element }: PluginDeclaration, failure: string, error: unknown): never {
  if (error instanceof FileError && error.problem.line !== undefined) throw error;
  return element.fail(`${failure}: ${messageOf(error)}`);
}
