import type { Document } from '../component/management/documents.js';
import type { Sample } from '../component/management/metrics.js';
import { memoryKilobytes, swapMeter, uptimeMs } from '../component/process-facts.js';
import type { Adapter } from './adapter.js';
import { ADAPTER_FIGURES, type AdapterFigures } from './figures.js';

function figuresOf({ plan, outbox, tally, pipeline, correlators, loadedAtMs, reloadCount }: Adapter): AdapterFigures {
  const { events } = plan.config.mapping;
  return {
    uptime: uptimeMs(),
    uptimeSinceLastReconfiguration: uptimeMs() - loadedAtMs,
    numReconfigurations: reloadCount,
    numTransports: plan.transports.length,
    numCodecs: plan.codecs.length,
    numDownstreamMappings: events.filter(({ conditions }) => conditions.downstream).length,
    numUpstreamMappings: events.filter(({ conditions }) => conditions.upstream).length,
    numApamaSinks: correlators.sinkCount,
    numApamaSources: correlators.sourceCount,
    numTransportReceived: tally.transportReceived,
    numTransportSent: tally.transportSent,
    numApamaReceived: tally.apamaReceived,
    numApamaSent: outbox.sentCount,
    numQueued: pipeline.plugins.outlets.reduce((sum, { size }) => sum + size, outbox.size),
    numUnmappedDownstream: tally.unmapped.downstream,
    numUnmappedUpstream: tally.unmapped.upstream,
    numRejectedDownstream: tally.rejected.downstream,
    numRejectedUpstream: tally.rejected.upstream,
  };
}

/** `/iaf/status` */
export function statusDocument(adapter: Adapter): Document {
  const { pipeline, outbox, correlators } = adapter;
  return {
    ...figuresOf(adapter),
    transportStatus: pipeline.plugins.statusOf('transports'),
    codecStatus: pipeline.plugins.statusOf('codecs'),
    mapperStatus: { name: 'Semantic Mapper', status: 'OK' },
    apamaStatus: { name: 'Apama', status: outbox.isSuspended ? 'suspended' : correlators.troubles.join('; ') || 'OK' },
  };
}

/** Its result gives the log's status line. */
export function statusLiner(adapter: Adapter): () => string {
  const swapRates = swapMeter();
  return () => {
    const figures = figuresOf(adapter);
    const { virtual, physical } = memoryKilobytes();
    const unmapped = figures.numUnmappedDownstream + figures.numUnmappedUpstream;
    const rejected = figures.numRejectedDownstream + figures.numRejectedUpstream;
    const fields = {
      ApEvRx: figures.numApamaReceived,
      ApEvTx: figures.numApamaSent,
      TrEvRx: figures.numTransportReceived,
      TrEvTx: figures.numTransportSent,
      vm: virtual,
      pm: physical,
      ...swapRates(),
      oq: figures.numQueued,
      // The line of a healthy adapter is just the vendor's.
      ...(unmapped + rejected > 0 && { unmapped, rejected }),
    };
    return `Status: ${Object.entries(fields)
      .map(([key, value]) => `${key}=${value}`)
      .join(' ')}`;
  };
}

export function adapterMetrics(adapter: Adapter): Sample[] {
  const figures = figuresOf(adapter);
  const gauge = (name: string, help: string, value: number): Sample => ({
    name: `weir_iaf_${name}`,
    help,
    kind: 'gauge',
    value,
  });
  return [
    gauge('uptime_seconds', 'Time since the start', figures.uptime / 1000),
    gauge('suspended', '1 while sending is suspended', Number(adapter.outbox.isSuspended)),
    gauge('unreachable_correlators', 'Sinks and sources that are of no use now', adapter.correlators.troubles.length),
    ...ADAPTER_FIGURES.flatMap(([key, help, metric]): Sample[] =>
      metric ? [{ ...gauge(metric, help, figures[key]), kind: metric.endsWith('_total') ? 'counter' : 'gauge' }] : [],
    ),
  ];
}
