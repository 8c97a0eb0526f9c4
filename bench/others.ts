// The benchmarks that have no hand-written floor, by the name that chooses them.

import { editingBenchmark } from './editing.js';
import { failoverBenchmark } from './failover.js';
import { httpBenchmark } from './http.js';
import { iafBenchmark } from './iaf.js';
import { cycles, injection } from './injection.js';
import { memoryBenchmark } from './memory.js';
import { parsingBenchmark } from './parsing.js';
import { persistenceBenchmark } from './persistence.js';
import { pipelineBenchmark } from './pipeline.js';
import { PLUGIN_CONFIG, pluginCalls } from './plugins.js';
import { withCorrelator } from './processes.js';
import { scalingBenchmark } from './scaling.js';
import { startupBenchmark } from './startup.js';
import { threadsBenchmark } from './threads.js';

export const OTHER_BENCHMARKS: Readonly<Record<string, () => Promise<void> | void>> = {
  cycles: () => withCorrelator(cycles),
  injection: () => withCorrelator(injection),
  editing: editingBenchmark,
  memory: memoryBenchmark,
  http: httpBenchmark,
  plugins: () => withCorrelator(pluginCalls, '--config', PLUGIN_CONFIG),
  startup: startupBenchmark,
  parsing: parsingBenchmark,
  pipeline: pipelineBenchmark,
  scaling: scalingBenchmark,
  threads: threadsBenchmark,
  persistence: persistenceBenchmark,
  failover: failoverBenchmark,
  iaf: iafBenchmark,
};
