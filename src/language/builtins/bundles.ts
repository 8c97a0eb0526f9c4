/** One of the vendor's standard bundles. */
export interface StandardBundle {
  /** That of its `.bnd` file. */
  readonly name: string;
  /** A package, or one type where bundles share a package. */
  readonly scope: string;
  /** What to inject from `APAMA_HOME/monitors`, in order and with its dependencies. None if Weir lacks the bundle. */
  readonly files: readonly string[];
}

const SCENARIO_FILES = ['ScenarioService.mon', 'scenario_support/ScenarioDeleterSupport.mon'];
const CONNECTIVITY_FILES = ['ConnectivityPluginsControl.mon', 'ConnectivityPlugins.mon'];
const ADAPTER_FOLDER = '../adapters/monitors';

const bundle = (scope: string, name: string, ...files: string[]): StandardBundle => ({ name, scope, files });

/** The more specific of two scopes comes first. */
export const STANDARD_BUNDLES: readonly StandardBundle[] = [
  bundle('com.apama.correlator.timeformat', 'TimeFormat', 'TimeFormatEvents.mon'),
  bundle('com.apama.correlator.jms', 'JMS'),
  bundle('com.apama.correlator', 'Management', 'ManagementImpl.mon', 'Management.mon'),
  bundle(
    'com.apama.memorystore',
    'MemoryStore',
    ...SCENARIO_FILES,
    'data_storage/MemoryStore.mon',
    'data_storage/MemoryStoreScenarioImpl.mon',
  ),
  bundle(
    'com.apama.dataview',
    'DataViewService',
    ...SCENARIO_FILES,
    'DataViewService_Interface.mon',
    'DataViewService_Impl_Dict.mon',
  ),
  bundle('com.apama.scenario', 'ScenarioService', ...SCENARIO_FILES),
  bundle('com.apama.scenarios', 'ScenarioDeleterSupport', ...SCENARIO_FILES),
  bundle('com.apama.statusreport', 'StatusSupport', 'StatusSupport.mon'),
  bundle('com.apama.adapters', 'IAFStatusManager', `${ADAPTER_FOLDER}/IAFStatusManager.mon`),
  bundle(
    'com.apama.file',
    'FileAdapter',
    'StatusSupport.mon',
    ...['IAFStatusManager.mon', 'FileEvents.mon', 'FileStatusManager.mon'].map((file) => `${ADAPTER_FOLDER}/${file}`),
  ),
  bundle('com.apama.json', 'JSONPlugin', 'JSONPlugin.mon'),
  bundle('com.apama.util.AnyExtractor', 'AnyExtractor', 'AnyExtractor.mon'),
  bundle('com.apama.util.Base64', 'Base64', 'Base64.mon'),
  bundle('com.apama.functional', 'Functional', 'Functional.mon'),
  bundle('com.apama.cumulocity', 'Cumulocity'),
  bundle(
    'com.apama.connectivity',
    'AutomaticOnApplicationInitialized',
    ...CONNECTIVITY_FILES,
    'AutomaticOnApplicationInitialized.mon',
  ),
  bundle(
    'com.softwareag.connectivity.httpclient',
    'HTTPClientConnectivityGenericEvents',
    'AnyExtractor.mon',
    ...CONNECTIVITY_FILES,
    'HTTPClientEvents.mon',
  ),
  bundle('com.softwareag.connectivity', 'ConnectivityPlugins-Common', ...CONNECTIVITY_FILES),
];

/** The standard bundle in which a fully qualified name would be defined. */
export function bundleDefining(name: string): StandardBundle | undefined {
  return STANDARD_BUNDLES.find(({ scope }) => name === scope || name.startsWith(`${scope}.`));
}

/** The help for a name of this bundle that is unknown. */
export function explainUnloaded({ name, files }: StandardBundle): string {
  const paths = files.map((file) => `$APAMA_HOME/monitors/${file}`.replace('monitors/../', '')).join(', then ');
  if (paths === '') return `it belongs to the standard bundle ${name}, and Weir does not provide it`;
  return `it belongs to the standard bundle ${name}; first inject ${paths}`;
}
