import { existsSync } from 'node:fs';
import { formatLogLine } from '../../engine/log.js';
import { passesLevel, type LogLevel } from '../../language/log-levels.js';
import { LogFile } from './log-file.js';
import { inherited } from './name-tree.js';

export interface LogSettings {
  /** Undefined for standard output. */
  readonly logFile: string | undefined;
  readonly truncateLogFile: boolean;
  readonly logLevel: LogLevel;
  readonly categoryLevels: ReadonlyMap<string, LogLevel>;
}

/** A server's main log. Opening a file throws a `FileError`, and leaves the one in use as it is. */
export class Logger {
  level: LogLevel;
  file: LogFile;
  readonly #categoryLevels: ReadonlyMap<string, LogLevel>;
  #header: readonly string[] = [];

  constructor(
    settings: LogSettings,
    /** Whether what the file cannot take goes to standard error. */
    private readonly spills = false,
  ) {
    this.level = settings.logLevel;
    this.file = new LogFile(settings.logFile, settings.truncateLogFile);
    this.#categoryLevels = settings.categoryLevels;
  }

  /** A category takes its level from the nearest configured name above it. */
  isLogged(level: LogLevel, category = ''): boolean {
    return passesLevel(level, inherited(this.#categoryLevels, category) ?? this.level);
  }

  log(level: LogLevel, message: string, category = ''): void {
    if (this.isLogged(level, category)) this.file.write(`${formatLogLine(level, message)}\n`, this.spills);
  }

  /** Logs at every level. */
  announce(...messages: string[]): void {
    this.file.write(messages.map((message) => `${formatLogLine('#####', message)}\n`).join(''), this.spills);
  }

  /** Announces the start-up block, with which each later file starts too, so that it can be read alone. */
  begin(header: readonly string[]): void {
    this.#header = header;
    this.announce(...header);
  }

  moveTo(pattern: string): void {
    const file = new LogFile(pattern);
    this.announce(`The log continues in ${file.name}`);
    this.file.close();
    this.file = file;
    this.announce(...this.#header);
  }

  rotate(): void {
    this.file.rotate();
    this.#repeatHeader();
  }

  /** For when the file may have been moved away. */
  reopen(): void {
    const isNew = this.file.path !== undefined && !existsSync(this.file.path);
    this.file.reopen();
    if (isNew) this.#repeatHeader();
  }

  #repeatHeader(): void {
    if (this.file.path !== undefined) this.announce(...this.#header);
  }
}
