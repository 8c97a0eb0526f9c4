import { LogFile } from '../../component/logging/log-file.js';
import { Logger } from '../../component/logging/logger.js';
import { inherited } from '../../component/logging/name-tree.js';
import type { Document } from '../../component/management/documents.js';
import { formatProblem, reportingErrors, type Problem } from '../../component/problem.js';
import type { LogLevel } from '../../language/log-levels.js';
import type { LogLevels } from '../epl-thread/messages.js';
import type { CorrelatorSettings } from '../settings.js';

/** The main log, and those of EPL. A node is a package, monitor or event; `''` is above all. Throws `FileError`s. */
export class Logs {
  readonly main: Logger;
  /** The path of the input log, which the EPL thread writes. */
  readonly inputLog: string | undefined;
  readonly levelsByNode = new Map<string, LogLevel>();
  readonly #filesByNode = new Map<string, LogFile>();
  readonly #standardOutput = new LogFile();

  constructor(settings: CorrelatorSettings) {
    this.main = new Logger(settings);
    const inputLog = settings.inputLog === undefined ? undefined : new LogFile(settings.inputLog);
    this.inputLog = inputLog?.name;
    inputLog?.close();
    for (const { node, level, file } of settings.eplLogging) {
      if (level !== undefined) this.levelsByNode.set(node, level);
      if (file !== undefined) this.setFile(node, file, settings.truncateLogFile);
    }
  }

  rotateOnHangUp(): void {
    const report = (problem: Problem): void => this.main.log('ERROR', formatProblem(problem));
    process.on('SIGHUP', () => reportingErrors(report, () => this.rotate()));
  }

  get levels(): LogLevels {
    return { main: this.main.level, byNode: this.levelsByNode };
  }

  levelOf(node: string): LogLevel {
    return inherited(this.levelsByNode, node) ?? this.main.level;
  }

  /** Without a node, the main log. */
  fileOf(node: string | undefined): LogFile {
    return (node === undefined ? undefined : inherited(this.#filesByNode, node)) ?? this.main.file;
  }

  print(lines: string): void {
    this.#standardOutput.write(lines);
  }

  /** Undefined makes the node inherit its file again. Nodes that name one file share it. */
  setFile(node: string, pattern: string | undefined, truncate = false): void {
    const previous = this.#filesByNode.get(node);
    const shared = this.#files().find((file) => file.pattern === pattern);
    if (pattern === undefined) this.#filesByNode.delete(node);
    else this.#filesByNode.set(node, shared ?? new LogFile(pattern, truncate));
    if (previous && !this.#files().includes(previous)) previous.close();
  }

  rotate(): void {
    this.main.rotate();
    for (const file of this.#files()) file.rotate();
  }

  reopen(): void {
    for (const file of [this.main.file, ...this.#files()]) file.reopen();
  }

  /** `/correlator/appLogging` */
  describe(): Document {
    const nodes = [...new Set(['', ...this.levelsByNode.keys(), ...this.#filesByNode.keys()])].sort();
    return {
      nodes: nodes.map((node) => ({ node, level: this.levelOf(node), file: this.fileOf(node).name })),
    };
  }

  #files(): LogFile[] {
    return [...new Set(this.#filesByNode.values())];
  }
}
