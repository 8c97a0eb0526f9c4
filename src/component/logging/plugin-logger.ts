import { LOG_LEVELS, type LogLevel } from '../../language/log-levels.js';

export type PluginLogger = Readonly<
  Record<'crit' | 'fatal' | 'error' | 'warn' | 'info' | 'debug' | 'trace', (message: string) => void>
>;

/** A function for each level, as users' modules are given. */
export function pluginLogger(log: (level: LogLevel, message: string) => void): PluginLogger {
  const levels = LOG_LEVELS.filter((level) => level !== 'OFF');
  return Object.fromEntries(
    levels.map((level) => [level.toLowerCase(), (message: unknown): void => log(level, String(message))]),
  ) as PluginLogger;
}
