import { LogFile } from '../component/logging/log-file.js';
import { Logger } from '../component/logging/logger.js';
import { problemOf } from '../component/problem.js';
import { passesLevel, type LogLevel } from '../language/log-levels.js';
import type { AdapterConfig, Direction, LogSetting } from './config/settings.js';

/** What the command line says. It beats the configuration file, for both logs. */
export interface LogFlags {
  readonly logfile?: string;
  readonly loglevel?: LogLevel;
  readonly truncate?: boolean;
}

const FALLBACK = 'stderr';

/** The adapter's own log, and that of its plug-ins. Only at start-up is a file that cannot be opened an error. */
export class AdapterLogs {
  readonly main: Logger;
  readonly plugins: Logger;
  #eventLevels: AdapterConfig['eventLevels'];
  #configured: readonly [main: LogSetting, plugins: LogSetting];

  /** Throws a `FileError`. */
  constructor(
    private readonly flags: LogFlags,
    config: AdapterConfig,
  ) {
    this.#configured = this.#settingsIn(config);
    this.#eventLevels = config.eventLevels;
    const open = ({ file, level }: LogSetting): Logger =>
      new Logger(
        {
          logFile: file,
          logLevel: level,
          truncateLogFile: flags.truncate ?? false,
          categoryLevels: new Map(),
        },
        true,
      );
    this.main = open(this.#configured[0]);
    this.plugins = open(this.#configured[1]);
  }

  /** Applies only what has changed in the file, so that a reload does not undo a request. */
  reconfigure(config: AdapterConfig): void {
    const before = this.#configured;
    this.#eventLevels = config.eventLevels;
    this.#configured = this.#settingsIn(config);
    [this.main, this.plugins].forEach((logger, index) => {
      const { level, file } = this.#configured[index]!;
      if (level !== before[index]!.level) logger.level = level;
      if (file !== before[index]!.file) this.#change(logger, () => logger.moveTo(file), logger.file.pattern);
    });
  }

  logEvent(direction: Direction, text: string): void {
    const level = this.#eventLevels[direction];
    if (passesLevel(level, this.main.level)) this.main.log(level, `The ${direction} event ${text}`);
  }

  setFile(logger: Logger, file: string): void {
    this.#change(logger, () => logger.moveTo(file));
  }

  reopen(): void {
    for (const logger of [this.main, this.plugins]) this.#change(logger, () => logger.reopen());
  }

  rotate(): void {
    for (const logger of [this.main, this.plugins]) this.#change(logger, () => logger.rotate());
  }

  /** If that fails, the log goes to `otherwise`, or else to standard error. */
  #change(logger: Logger, change: () => void, otherwise = FALLBACK): void {
    try {
      change();
    } catch (error) {
      const { file, message } = problemOf(error);
      this.#change(logger, () => {
        const replacement = new LogFile(otherwise);
        logger.file.close();
        logger.file = replacement;
      });
      logger.log('WARN', `${file} ${message}; the log goes to ${logger.file.name}`);
    }
  }

  #settingsIn({ logging, pluginLogging }: AdapterConfig): [LogSetting, LogSetting] {
    const { logfile, loglevel } = this.flags;
    const chosen = ({ file, level }: LogSetting): LogSetting => ({ file: logfile || file, level: loglevel ?? level });
    return [chosen(logging), chosen(pluginLogging)];
  }
}
