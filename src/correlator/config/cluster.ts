import type { ConfigValue } from '../../component/config/config-value.js';
import type { ClusterSettings } from '../../durability/cluster/settings.js';
import type { CorrelatorSettings } from '../settings.js';

/** Undefined without a `cluster` section. */
export function readCluster(
  section: ConfigValue,
  _others: Omit<CorrelatorSettings, 'cluster'>,
): ClusterSettings | undefined {
  if (!section.isEmpty) section.error('is not supported');
  return undefined;
}
