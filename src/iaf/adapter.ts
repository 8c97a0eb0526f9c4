import { hostname } from 'node:os';
import { Findings } from '../component/config/findings.js';
import { Access, type AccessSettings } from '../component/management/access.js';
import { ManagementError } from '../component/management/documents.js';
import { formatProblem, problemOf, type ReportProblem } from '../component/problem.js';
import { newComponentId, uptimeMs } from '../component/process-facts.js';
import { within } from '../component/waiting.js';
import type { LineBatch } from '../correlator/epl-thread/messages.js';
import type { ClientHost } from '../correlator/server/client-host.js';
import { Connections } from '../correlator/server/connections.js';
import { Links } from '../correlator/server/links.js';
import type { ComponentIdentity } from '../engine/management-host.js';
import { readConfig } from './config/read-config.js';
import { Correlators } from './correlators.js';
import type { AdapterLogs } from './logs.js';
import { Outbox } from './outbox.js';
import { SETTLE_PATIENCE_MS } from './patience.js';
import { Pipeline } from './pipeline.js';
import { preparePlugins, type Plan } from './plugins/prepare.js';
import { Receivers } from './receivers.js';
import { openUnmappedFiles, Tally } from './tally.js';
import { UpstreamInput } from './upstream-input.js';

function refusing(request: string, advice: string): () => never {
  return () => {
    throw new ManagementError(`This is an adapter, which refuses ${request}: ${advice}`, 501);
  };
}

/** The parts of a running adapter. To clients of its port it is a correlator that runs no EPL. */
export class Adapter implements ClientHost {
  readonly identity: ComponentIdentity;
  readonly access: Access;
  readonly connections: Connections;
  readonly outbox = new Outbox();
  readonly tally: Tally;
  readonly pipeline: Pipeline;
  readonly correlators: Correlators;
  readonly links = new Links(this);
  /** Gives the reason, as it continues the words "Shutting down IAF". */
  readonly stopRequested: Promise<string>;
  isStopping = false;
  reloadCount = 0;
  loadedAtMs = uptimeMs();
  readonly #input: UpstreamInput;
  readonly #receivers: Receivers;
  #announceStop!: (reason: string) => void;
  #lastTurn: Promise<unknown> = Promise.resolve();

  readonly settings = { maxOutstandingSeconds: 10, maxOutstandingKilobytes: 10240, disconnectSlowConsumers: false };
  readonly slownessEffects = ['the transports wait', 'the transports go on'] as const;
  readonly inject = refusing('an injection', 'it runs no EPL');
  readonly replace = refusing('a replacement', 'it runs no EPL');
  readonly remove = refusing('a deletion', 'it runs no EPL');
  readonly inspect = refusing('an inspection', 'it runs no EPL');
  readonly status = { current: refusing("a request for a correlator's status", 'use iaf_watch') };
  readonly thread: ClientHost['thread'];

  constructor(
    readonly configPath: string,
    public plan: Plan,
    { name, port, ...access }: AccessSettings & { readonly name: string; readonly port: number },
    readonly logs: AdapterLogs,
  ) {
    const id = newComponentId();
    this.identity = { name, hostname: hostname(), port, physicalId: id, logicalId: id };
    this.access = new Access(access);
    this.connections = new Connections(this, this.access);
    this.tally = new Tally(logs.main);
    this.pipeline = new Pipeline(this.outbox, this.tally, logs);
    this.#input = new UpstreamInput(this.pipeline, this.outbox, this.tally, logs);
    this.#receivers = new Receivers(this.outbox, this.connections);
    this.thread = this.#receivers.thread;
    this.correlators = new Correlators({
      clientName: `${name} (on port ${port})`,
      outbox: this.outbox,
      log: logs.main,
      receive: (events, address) => this.#input.takeEvents(events, { name: `the correlator at ${address}` }),
    });
    this.stopRequested = new Promise((resolve) => (this.#announceStop = resolve));
  }

  /** Throws a `FileError`. */
  start(): Promise<void> {
    return this.inTurn(() => this.#load(this.plan));
  }

  /** Throws a `ManagementError`, and then the configuration from before goes on. */
  reload(): Promise<void> {
    return this.inTurn(async () => {
      this.requireRunning();
      const { main: log } = this.logs;
      const errors: string[] = [];
      const report: ReportProblem = (problem) =>
        problem.severity === 'error' ? errors.push(formatProblem(problem)) : log.log('WARN', formatProblem(problem));
      log.log('INFO', `Reloading ${this.configPath}`);
      const findings = new Findings(report);
      const config = readConfig(this.configPath, findings);
      const plan = config && (await preparePlugins(config, this.plan, findings));
      if (plan) await this.#load(plan).catch((error) => report(problemOf(error)));
      for (const error of errors) log.log('ERROR', error);
      if (errors.length > 0) {
        log.log('WARN', 'The reload has failed; the configuration from before goes on');
        throw new ManagementError(
          `The configuration was not reloaded, and the running one goes on:\n${errors.join('\n')}`,
        );
      }
      this.reloadCount++;
      log.log('INFO', 'The configuration has been reloaded');
    });
  }

  /** After a suspension it resolves once the events that were on their way have arrived. */
  async setSuspended(isSuspended: boolean): Promise<void> {
    this.requireRunning();
    this.outbox.isSuspended = isSuspended;
    this.outbox.update();
    if (isSuspended) await within(SETTLE_PATIENCE_MS, this.outbox.atRest());
    this.logs.main.log('INFO', `${isSuspended ? 'Suspended' : 'Resumed'} the sending of events to correlators`);
  }

  /** Starts, reloads and the shutdown follow one another. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTurn.then(work);
    this.#lastTurn = result.catch(() => undefined);
    return result;
  }

  stop(reason: string): void {
    this.isStopping = true;
    this.#announceStop(reason);
  }

  requireRunning(): void {
    if (this.isStopping) throw new ManagementError('The adapter is shutting down', 503);
  }

  reopenLogs(): void {
    this.logs.reopen();
    this.tally.reopenFiles();
  }

  send(batch: LineBatch): Promise<void> {
    return this.#input.takeLines(batch);
  }

  async flush(): Promise<void> {
    await within(SETTLE_PATIENCE_MS, this.outbox.atRest());
  }

  async #load(plan: Plan): Promise<void> {
    const { outbox, logs } = this;
    const { plugins } = this.pipeline;
    const { config } = plan;
    const unmappedFiles = openUnmappedFiles(config.mapping);
    outbox.setPhase('draining');
    try {
      await plugins.finishInput(plan);
      await within(SETTLE_PATIENCE_MS, outbox.atRest());
      await this.correlators.takeAnswers(plugins.headway, config);
      this.#input.isHeld = true;
      await plugins.finishOutput(plan);
      outbox.setPhase('halted');
      await plugins.load(plan);
      this.plan = plan;
      this.loadedAtMs = uptimeMs();
      this.tally.useFiles(unmappedFiles);
      logs.reconfigure(config);
      for (const { level, message } of config.notices) logs.main.log(level, message);
      this.#input.isHeld = false;
      await this.#connect(plan);
    } catch (error) {
      for (const file of Object.values(unmappedFiles)) file?.close();
      throw error;
    } finally {
      this.#input.isHeld = false;
      outbox.setPhase('running');
    }
  }

  /** Sources are tried before anything is sent, so that they do not miss the first answers. */
  async #connect({ config }: Plan): Promise<void> {
    const hasSink = [...config.correlators.values()].some(({ takesEvents }) => takesEvents);
    // Some reader keeps the queued events at every moment.
    if (!hasSink) this.#receivers.setNeeded(true);
    const tried = this.correlators.configure(config);
    this.#receivers.setNeeded(!hasSink);
    if (!hasSink)
      this.logs.main.log('INFO', 'No sink takes events, so the transports wait for a receiver on this port');
    await within(SETTLE_PATIENCE_MS, tried);
  }
}
