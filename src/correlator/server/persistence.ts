import { readSource } from '../../component/application/read-source.js';
import { ManagementError } from '../../component/management/documents.js';
import { reportingErrors } from '../../component/problem.js';
import { within } from '../../component/waiting.js';
import { SnapshotSchedule } from '../../durability/persistence/schedule.js';
import type { Snapshot } from '../../durability/persistence/snapshot.js';
import { StoreThread } from '../../durability/persistence/store-thread.js';
import { md5Of } from '../../engine/md5.js';
import type { DefinitionReport } from '../../engine/programs.js';
import { StoreFailure, UnreadableStore } from '../../engine/sqlite/failure.js';
import { counted } from '../../language/phrases.js';
import type { PersistenceSettings } from '../settings.js';
import type { Correlator } from './correlator.js';

/** A request that asks for a snapshot does not wait for ever for a broker that is down. */
const REQUEST_PATIENCE_MS = 30_000;
/** A client that does not take its events must not keep snapshots from being committed. */
const RECEIVER_PATIENCE_MS = 2000;
const UNTOUCHED = 'It has been left as it is; -Pclear starts afresh';

/** A correlator's store: opening it, recovering from it, and the snapshots that go to it. */
export class Persistence {
  readonly schedule: SnapshotSchedule;
  readonly #store = new StoreThread();
  #found: Snapshot | undefined;

  constructor(
    private readonly correlator: Correlator,
    private readonly settings: PersistenceSettings,
  ) {
    const { thread, logs } = correlator;
    this.schedule = new SnapshotSchedule(settings, this.#store, {
      capture: (isWhole, isLast) => thread.callFirst('capture', isWhole, isLast),
      outputSent: () => this.#outputSent(),
      acknowledge: (lastRequestId) => void thread.callFirst('acknowledge', lastRequestId),
      log: (level, message) => logs.main.log(level, message),
    });
  }

  get hasSnapshot(): boolean {
    return this.#found !== undefined;
  }

  /** False if that failed, which is logged. */
  async open(): Promise<boolean> {
    const { main: log } = this.correlator.logs;
    try {
      const { snapshot, warning } = await this.#store.call('open', this.settings.path, this.settings.clears);
      if (warning !== undefined) log.log('WARN', warning);
      this.#found = snapshot;
      return true;
    } catch (error) {
      if (!(error instanceof StoreFailure)) throw error;
      log.log('ERROR', error instanceof UnreadableStore ? `${error.message}. ${UNTOUCHED}` : error.message);
      return false;
    }
  }

  /** In place of the initialization list. */
  async recover(): Promise<'loaded' | 'failed'> {
    const { thread, logs, settings } = this.correlator;
    const { path, recoveryTime } = this.settings;
    const snapshot = this.#found!;
    const startMs = performance.now();
    this.#found = undefined;
    logs.main.log('INFO', `Recovering from ${path}`);
    try {
      const now = recoveryTime ?? (settings.externalClock ? null : 'now');
      const { instanceCount, queuedCount, definitions } = await thread.callFirst('recover', snapshot, now);
      const seconds = ((performance.now() - startMs) / 1000).toFixed(2);
      const recovered = `${counted(instanceCount, 'monitor instance')} and ${counted(queuedCount, 'queued input')}`;
      logs.main.log('INFO', `Recovery is complete: ${recovered} in ${seconds} seconds`);
      this.#warnOfChangedFiles(definitions);
      return 'loaded';
    } catch (error) {
      if (!(error instanceof ManagementError)) throw error;
      logs.main.log('ERROR', `Cannot recover from ${path}. ${UNTOUCHED}.\n${error.message}`);
      return 'failed';
    }
  }

  /** Takes a snapshot of all that has come so far. Gives the cause if that is not committed. */
  async save(): Promise<string | undefined> {
    const isTried = await within(REQUEST_PATIENCE_MS, this.schedule.hurry());
    return isTried ? this.schedule.failure : `it has not been committed within ${REQUEST_PATIENCE_MS / 1000} seconds`;
  }

  /** Throws a `ManagementError`. */
  async requireSaved(): Promise<void> {
    const failure = await this.save();
    if (failure !== undefined) throw new ManagementError(`Cannot take a snapshot: ${failure}`, 503);
  }

  /** Throws a `ManagementError`. */
  async backUp(path: string): Promise<void> {
    await this.requireSaved();
    await this.#store.call('copyTo', path).catch(({ message }: Error) => {
      throw new ManagementError(`Cannot back up the store: ${message}`);
    });
  }

  /** Log analysers read this line too. */
  statusLine(): string {
    const { count, lastTime, pauseMs, commitMs, rowsChanged } = this.schedule.figures;
    return (
      `Persistence Status: numSnapshots=${count} lastSnapshotTime=${((lastTime?.getTime() ?? 0) / 1000).toFixed(3)}` +
      ` snapshotWaitTimeEwmaMillis=${pauseMs.toFixed(2)} commitTimeEwmaMillis=${commitMs.toFixed(2)}` +
      ` lastSnapshotRowsChangedEwma=${rowsChanged.toFixed(0)}`
    );
  }

  async #outputSent(): Promise<boolean> {
    const { connections, connectivity } = this.correlator;
    const [isSent = true] = await Promise.all([
      connectivity?.whenSent(),
      within(RECEIVER_PATIENCE_MS, connections.outputTaken()),
    ]);
    return isSent;
  }

  /** Someone who has edited a file and started again would otherwise wonder why nothing has changed. */
  #warnOfChangedFiles(recovered: readonly DefinitionReport[]): void {
    const { settings, logs } = this.correlator;
    const md5s = new Set(recovered.map(({ md5 }) => md5));
    const files = new Set(recovered.map(({ file }) => file));
    const report = (): void => undefined;
    for (const file of settings.initialization.filter((path) => files.has(path))) {
      const source = reportingErrors(report, () =>
        readSource(file, { encoding: settings.initializationEncoding, report }),
      );
      if (source && !md5s.has(source.md5 ?? md5Of(source.text)))
        logs.main.log('WARN', `${file} differs from the recovered version, which runs until \`weir inject --replace\``);
    }
  }
}
