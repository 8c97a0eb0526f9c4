import { inherited } from '../../component/logging/name-tree.js';
import type { Application } from '../../durability/cluster/application.js';
import type { LogRecord as InputRecord } from '../../durability/cluster/log-reader.js';
import type { Manifest } from '../../durability/cluster/manifest.js';
import { describeBadLine, Router, typesOf, type Routed } from '../../durability/cluster/router.js';
import type { KeySettings } from '../../durability/cluster/settings.js';
import { StateMachine, type Progress, type Surroundings } from '../../durability/cluster/state-machine.js';
import type { MachineFigures, Saved } from '../../durability/cluster/tenure.js';
import { formatLogRecord, type LogRecord } from '../../engine/log.js';
import type { ManagementHost } from '../../engine/management-host.js';
import type { OutputEvent } from '../../engine/outputs.js';
import { passesLevel, type LogLevel } from '../../language/log-levels.js';
import { SnapshotError } from '../../runtime/snapshot/format.js';
import type { TypeRegistry } from '../../runtime/types/registry.js';
import { quote } from '../../runtime/values/text.js';
import type { LineBatch, LogLevels } from '../epl-thread/messages.js';
import type { Outbox } from '../epl-thread/outbox.js';
import { onOneLine } from '../protocol.js';
import { Gate, type NodeThreadData } from './messages.js';

interface Guest {
  readonly machine: StateMachine;
  readonly gate: Int32Array;
  readonly userStatus: Map<string, string>;
}

/** What a node's main thread can ask of the others. One of them routes, and the rest run partitions. */
export class ThreadCalls {
  readonly #application: Application;
  #levels: LogLevels;
  #types: TypeRegistry | undefined;
  #router: Router | undefined;
  readonly #guests = new Map<number, Guest>();

  constructor(
    private readonly data: NodeThreadData,
    private readonly outbox: Outbox,
  ) {
    this.#application = data.application;
    this.#levels = data.levels;
  }

  setLevels(levels: LogLevels): void {
    this.#levels = levels;
  }

  compile(keys: KeySettings): void {
    this.#types = typesOf(this.#application, keys);
  }

  startRouting(manifest: Manifest): void {
    this.#router = new Router(this.#types!, manifest);
  }

  route({ bytes, channel = '', sender, file, line }: LineBatch): Routed & { readonly bad: number } {
    let bad = 0;
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
    const routed = this.#router!.route(text, channel, (rejected, index, cause) => {
      bad++;
      const place = file === undefined ? '' : ` at ${file}${line === undefined ? '' : `:${line + index}`}`;
      this.#log({ level: 'WARN', message: describeBadLine(rejected, sender + place, cause) });
    });
    return { ...routed, bad };
  }

  open(id: number, partition: number, manifest: Manifest, gate: Int32Array): void {
    const userStatus = new Map<string, string>();
    const surroundings = this.#surroundings(id, partition, gate, this.#management(partition, userStatus));
    const machine = new StateMachine(partition, manifest, this.#application, surroundings);
    this.#guests.set(id, { machine, gate, userStatus });
  }

  start(id: number, checkpoint: Uint8Array | undefined): Progress {
    const { machine } = this.#guests.get(id)!;
    if (checkpoint) machine.restore(checkpoint);
    return machine.progress;
  }

  apply(id: number, records: readonly InputRecord[]): Progress {
    const { machine, gate } = this.#guests.get(id)!;
    for (const record of records) if (Atomics.load(gate, 0) !== Gate.Discarded) machine.apply(record);
    return machine.progress;
  }

  save(id: number): Saved {
    const { machine } = this.#guests.get(id)!;
    try {
      return { checkpoint: machine.save(), progress: machine.progress };
    } catch (error) {
      if (error instanceof SnapshotError) return { refusal: error.message };
      throw error;
    }
  }

  figures(id: number): MachineFigures {
    const { machine, userStatus } = this.#guests.get(id)!;
    return { engine: machine.figures(), userStatus: Object.fromEntries(userStatus) };
  }

  close(id: number): void {
    this.#guests.get(id)?.machine.close();
    this.#guests.delete(id);
  }

  #surroundings(id: number, partition: number, gate: Int32Array, management: ManagementHost): Surroundings {
    const { outbox } = this;
    const isDiscarded = (): boolean => Atomics.load(gate, 0) === Gate.Discarded;
    const log = (record: LogRecord): void => {
      if (!isDiscarded()) this.#log({ ...record, message: `[partition ${partition}] ${record.message}` });
    };
    return {
      options: {
        management,
        isLogged: (level, node) => this.#isLogged(level, node),
        onLog: log,
        onPrint: (text) => outbox.print(text),
        shouldInterrupt: () => {
          outbox.send();
          return isDiscarded();
        },
      },
      log: (level, message) => log({ level, message }),
      lineOf,
      output: (line) => {
        if (Atomics.load(gate, 0) === Gate.Held) outbox.waitUntil(() => Atomics.load(gate, 0) !== Gate.Held);
        if (!isDiscarded()) outbox.event(id, line);
      },
    };
  }

  /** It tells EPL nothing that depends on the node. */
  #management(partition: number, userStatus: Map<string, string>): ManagementHost {
    const refuse = (): never => {
      throw new Error('A partition cannot ask the node on which it runs, since a replay must give the same results');
    };
    const id = String(partition);
    return {
      identity: { name: this.data.cluster, hostname: '', port: 0, physicalId: id, logicalId: id },
      configProperties: this.data.properties,
      status: refuse,
      request: refuse,
      userStatusChanged: (key, value) =>
        void (value === undefined ? userStatus.delete(key) : userStatus.set(key, value)),
    };
  }

  #isLogged(level: LogLevel, node: string | undefined): boolean {
    const { main, byNode } = this.#levels;
    return passesLevel(level, (node === undefined ? undefined : inherited(byNode, node)) ?? main);
  }

  #log(record: LogRecord): void {
    if (this.#isLogged(record.level, record.node)) this.outbox.log(record.node, formatLogRecord(record));
  }
}

function lineOf(event: OutputEvent): string | undefined {
  try {
    return `${quote(event.channel)},${onOneLine(event.toString())}`;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
