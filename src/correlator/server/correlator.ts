import { hostname } from 'node:os';
import { Access } from '../../component/management/access.js';
import { ManagementError } from '../../component/management/documents.js';
import { runRequest, type RequestTable } from '../../component/management/requests.js';
import { newComponentId } from '../../component/process-facts.js';
import { within } from '../../component/waiting.js';
import type { Connectivity } from '../../connectivity/connectivity.js';
import type { DeleteOptions, DeletionTargets } from '../../engine/deletion.js';
import type { ComponentIdentity } from '../../engine/management-host.js';
import type { ReplaceOptions, ReplaceReport } from '../../engine/reload/report.js';
import type { Source } from '../../language/source.js';
import type { Batch, Outcome, Question } from '../epl-thread/messages.js';
import type { CorrelatorReport, ReceiverReport } from '../protocol.js';
import type { CorrelatorSettings } from '../settings.js';
import { reportOfChain } from './chains.js';
import { Connections } from './connections.js';
import type { EplThread, Report } from './epl-thread.js';
import { InputQueue } from './input-queue.js';
import { Links } from './links.js';
import type { Logs } from './logs.js';
import { Persistence } from './persistence.js';
import { serverRequests } from './requests.js';
import { Status } from './status.js';

/** A receiver may itself be what asks for the flush, so it cannot wait for receivers without end. */
const FLUSH_PATIENCE_MS = 2000;

/** The parts of a running correlator, on the thread that answers its port. */
export class Correlator {
  readonly identity: ComponentIdentity;
  readonly access: Access;
  readonly input: InputQueue;
  readonly connections: Connections;
  readonly links = new Links(this);
  readonly status = new Status(this);
  readonly requests: RequestTable;
  readonly persistence: Persistence | undefined;
  /** Gives the reason, as it continues the words "Shutting down correlator". */
  readonly stopRequested: Promise<string>;
  /** Defined once the chains are starting, if there are any. */
  connectivity: Connectivity | undefined;
  readonly slownessEffects = ['EPL that sends to it waits', 'EPL goes on'] as const;
  isStopping = false;
  #announceStop!: (reason: string) => void;
  #announceOpen!: () => void;
  readonly #opened = new Promise<void>((resolve) => (this.#announceOpen = resolve));

  constructor(
    readonly settings: CorrelatorSettings,
    port: number,
    readonly logs: Logs,
    readonly thread: EplThread,
  ) {
    const id = newComponentId();
    this.identity = { name: settings.name, hostname: hostname(), port, physicalId: id, logicalId: id };
    this.access = new Access(settings);
    this.input = new InputQueue(thread, settings.inputQueueSize);
    this.connections = new Connections(this, this.access);
    this.persistence = settings.persistence && new Persistence(this, settings.persistence);
    this.requests = serverRequests(this);
    this.stopRequested = new Promise((resolve) => (this.#announceStop = resolve));
    const hasChains = settings.connectivity !== undefined;
    thread.start({ identity: this.identity, levels: logs.levels, hasChains, inputLog: logs.inputLog }, (report) =>
      this.#handle(report),
    );
    // So that there are figures to fall back on during a long first compilation.
    void this.status.current();
  }

  /** The application is loaded: what clients have sent meanwhile goes through. */
  open(): void {
    this.persistence?.schedule.start();
    this.thread.open();
    this.#announceOpen();
  }

  stop(reason: string): void {
    this.isStopping = true;
    this.#announceStop(reason);
  }

  /** For what would give the engine more work. */
  requireRunning(): void {
    if (this.isStopping) throw new ManagementError('The correlator is shutting down', 503);
  }

  /** Resolves once the batch is queued. */
  async send(batch: Batch): Promise<void> {
    await this.#opened;
    await this.input.add(batch);
  }

  /** Gives the warnings. */
  async inject(source: Source, call: 'call' | 'callFirst' = 'call'): Promise<string[]> {
    const warnings = await this.#logging(`inject ${source.name}`, this.thread[call]('inject', source));
    this.#logWarnings(warnings);
    if (call === 'call') await this.persistence?.save();
    return warnings;
  }

  async replace(sources: readonly Source[], options: ReplaceOptions): Promise<ReplaceReport> {
    const replacing = this.thread.call('replace', sources, options);
    if (options.dryRun) return replacing;
    const report = await this.#logging(`replace with ${sources.map(({ name }) => name).join(', ')}`, replacing);
    this.#logWarnings(report.warnings);
    await this.persistence?.save();
    return report;
  }

  async remove(targets: DeletionTargets, options: DeleteOptions): Promise<void> {
    await this.thread.remove(targets, options);
    await this.persistence?.save();
  }

  async flush(): Promise<void> {
    this.requireRunning();
    await this.thread.call('flush');
    await within(FLUSH_PATIENCE_MS, Promise.all([this.connections.outputTaken(), this.connectivity?.outputTaken()]));
    await this.persistence?.requireSaved();
  }

  async inspect(): Promise<CorrelatorReport> {
    const report = await this.thread.look('inspect');
    return { ...report, receivers: this.receivers() };
  }

  /** Clients and chains. */
  receivers(): ReceiverReport[] {
    return [...this.connections.receivers(), ...(this.connectivity?.chains.map(reportOfChain) ?? [])];
  }

  async #logging<Result>(what: string, work: Promise<Result>): Promise<Result> {
    try {
      return await work;
    } catch (error) {
      this.logs.main.log('ERROR', `Failed to ${what}:\n${(error as Error).message}`);
      throw error;
    }
  }

  /** Suites fail on any WARN, and the vendor's compiler has fewer warnings. */
  #logWarnings(warnings: readonly string[]): void {
    for (const warning of warnings) this.logs.main.log('INFO', `Compiler: ${warning.split('\n')[0]}`);
  }

  #handle(report: Report): void {
    switch (report.kind) {
      case 'log':
        return this.logs.fileOf(report.node).write(report.text);
      case 'print':
        return this.logs.print(report.text);
      case 'events':
        return this.connections.deliver(report.receiver, report.text, report.count);
      case 'batchDone':
        return this.input.batchDone();
      case 'snapshotWanted':
        return void this.persistence!.schedule.hurry();
      case 'userStatus':
        return this.status.changeUserStatus(report.changes);
      case 'question':
        return void this.#answer(report.question).then((outcome) => this.thread.urge('answer', outcome));
      default:
        return this.connectivity!.handle(report);
    }
  }

  async #answer(question: Question): Promise<Outcome> {
    try {
      if (question.about === 'request')
        return { value: await runRequest(this.requests, question.type, question.args, 'EPL') };
      if (question.about === 'chains') return { value: await this.connectivity!.answer(question.call) };
      const { userStatus: _, ...figures } = await this.status.current();
      return { value: figures };
    } catch (error) {
      if (error instanceof ManagementError || question.about === 'chains') return { refusal: (error as Error).message };
      throw error;
    }
  }
}
