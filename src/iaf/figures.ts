/** Of `/iaf/status`, in its order: the key, a label, and the name of its metric. Those after `numApamaSent` are Weir's own. */
export const ADAPTER_FIGURES = [
  ['uptime', 'Uptime (ms)', ''],
  ['uptimeSinceLastReconfiguration', 'Uptime since the last reload (ms)', ''],
  ['numReconfigurations', 'Reloads', 'reloads_total'],
  ['numTransports', 'Transports', 'transports'],
  ['numCodecs', 'Codecs', 'codecs'],
  ['numDownstreamMappings', 'Downstream mappings', 'downstream_mappings'],
  ['numUpstreamMappings', 'Upstream mappings', 'upstream_mappings'],
  ['numApamaSinks', 'Sinks', 'sinks'],
  ['numApamaSources', 'Sources', 'sources'],
  ['numTransportReceived', 'Messages received by transports', 'transport_received_total'],
  ['numTransportSent', 'Messages sent by transports', 'transport_sent_total'],
  ['numApamaReceived', 'Events received from correlators', 'apama_received_total'],
  ['numApamaSent', 'Events sent to correlators', 'apama_sent_total'],
  ['numQueued', 'Events and messages queued', 'queued'],
  ['numUnmappedDownstream', 'Unmapped downstream', 'unmapped_downstream_total'],
  ['numUnmappedUpstream', 'Unmapped upstream', 'unmapped_upstream_total'],
  ['numRejectedDownstream', 'Rejected downstream', 'rejected_downstream_total'],
  ['numRejectedUpstream', 'Rejected upstream', 'rejected_upstream_total'],
] as const;

export type AdapterFigures = Readonly<Record<(typeof ADAPTER_FIGURES)[number][0], number>>;
