import { inspect } from 'node:util';
import { startupBlock } from '../../component/logging/startup-block.js';
import { managementListener } from '../../component/management/rest.js';
import { formatProblem, type Problem } from '../../component/problem.js';
import { stopOnSignals, withClaims } from '../../component/serving.js';
import { LONGEST_TIMER_MS, within } from '../../component/waiting.js';
import { readApplication } from '../../durability/cluster/application.js';
import { ClusterError } from '../../durability/cluster/errors.js';
import type { ClusterSettings } from '../../durability/cluster/settings.js';
import { Logs } from '../server/logs.js';
import type { CorrelatorSettings } from '../settings.js';
import { managedNode } from './managed.js';
import { ClusterNode } from './node.js';

/** As `serve`, for a node of a cluster. The caller ends the process, and with it all that is still under way. */
export async function serveNode(settings: CorrelatorSettings, cluster: ClusterSettings): Promise<boolean> {
  const problems: Problem[] = [];
  const reading = { encoding: settings.initializationEncoding, report: (problem: Problem) => problems.push(problem) };
  const application = readApplication(settings.initialization, reading);
  return withClaims(settings, (port) => {
    const node = new ClusterNode(settings, cluster, application, port.number, new Logs(settings));
    port.serve({ request: managementListener(managedNode(node), node.access), upgrade: node.connections.upgrade });
    const { main: log } = node.logs;
    log.begin(startupBlock('Correlator', node.identity, describeSettings(node)));
    for (const { level, message } of settings.notices) log.log(level, message);
    for (const problem of problems) log.log('WARN', formatProblem(problem));
    return live(node);
  });
}

async function live(node: ClusterNode): Promise<boolean> {
  const { settings, logs, status, connections } = node;
  const { main: log } = logs;
  logs.rotateOnHangUp();
  const logStatus = async (): Promise<void> => log.log('INFO', await status.line(), 'apama.status');
  setInterval(() => void logStatus(), Math.min(settings.statusIntervalSeconds * 1000, LONGEST_TIMER_MS));

  // Whatever goes wrong, ending at once is safe: the other nodes carry on from the checkpoints.
  const failure = await new Promise<string | undefined>((end) => {
    const fail = (error: unknown): void =>
      end(error instanceof ClusterError ? error.message : `Uncaught error: ${inspect(error)}`);
    process.on('uncaughtException', fail);
    void stopOnSignals((reason) => node.stop(reason)).then(end);
    void node.threadFailure.then(({ message }) => end(`A thread that runs no partition has failed: ${message}`));
    node.join().catch(fail);
    node.stopRequested.then((reason) => leave(node, reason)).then(end, fail);
  });

  node.isStopping = true;
  if (failure !== undefined) log.log('FATAL', failure);
  await connections.close('it is shutting down');
  log.log('INFO', 'Correlator shutdown is complete');
  return failure === undefined;
}

/** Gives the cause if it fails. */
async function leave(
  { membership, connections, logs, settings }: ClusterNode,
  reason: string,
): Promise<string | undefined> {
  logs.main.announce(`Shutting down correlator ${reason}`);
  if (!membership) return undefined;
  const { broker, member } = membership;
  if (!broker.isConnected) {
    logs.main.log(
      'WARN',
      'Without NATS the node cannot hand its partitions over; they move once its lease has run out',
    );
    return undefined;
  }
  const seconds = settings.shutdownTimeoutSeconds;
  const leaving = Promise.all([member.leave().then(() => broker.connection.flush()), connections.inputQueued()]);
  if (await within(seconds * 1000, leaving)) return undefined;
  return `The node could not hand its partitions over and store its senders' events within ${seconds} seconds`;
}

function describeSettings({ settings, cluster, identity, logs }: ClusterNode): Record<string, string | number> {
  return {
    'Input value - port': identity.port,
    'Input value - name': settings.name,
    'Input value - logfile': logs.main.file.name,
    'Input value - loglevel': settings.logLevel,
    'Input value - scheduler threads': settings.threading.threads,
    'Input value - configuration files': settings.configFiles.join(', '),
    'Input value - cluster': cluster.name,
    'Input value - NATS servers': cluster.nats.servers.map(({ url }) => url).join(', '),
    'Input value - partitions': cluster.partitions,
    'Input value - replicas': cluster.replicas,
    'Input value - lease time': `${cluster.leaseMs / 1000} s`,
    'Input value - checkpoint interval': `${cluster.checkpointIntervalMs / 1000} s`,
    'External clocking': settings.externalClock ? 'enabled' : 'disabled',
    'Clock frequency': `${settings.ticksPerSecond}Hz`,
  };
}
