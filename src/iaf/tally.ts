import { LogFile } from '../component/logging/log-file.js';
import type { Logger } from '../component/logging/logger.js';
import { formatProblem, reportingErrors, type Problem } from '../component/problem.js';
import { messageOf } from '../connectivity/value-text.js';
import { abbreviated } from '../language/phrases.js';
import { quote } from '../runtime/values/text.js';
import type { Direction, MappingSettings } from './config/settings.js';
import type { IafMessage, IafOrigin } from './plugin.js';

export const MAX_QUOTED_LENGTH = 400;

export type UnmappedFiles = Readonly<Record<Direction, LogFile | undefined>>;

/** Throws a `FileError`. */
export function openUnmappedFiles({ unmappedFiles: { downstream, upstream } }: MappingSettings): UnmappedFiles {
  const open = (path: string | undefined): LogFile | undefined => (path === undefined ? undefined : new LogFile(path));
  return { downstream: open(downstream), upstream: open(upstream) };
}

/** Counts what passes, and logs and counts what does not. */
export class Tally {
  transportReceived = 0;
  transportSent = 0;
  apamaReceived = 0;
  readonly unmapped = { downstream: 0, upstream: 0 };
  readonly rejected = { downstream: 0, upstream: 0 };
  #files: UnmappedFiles | undefined;

  constructor(private readonly log: Logger) {}

  useFiles(files: UnmappedFiles): void {
    for (const file of Object.values(this.#files ?? {})) file?.close();
    this.#files = files;
  }

  reopenFiles(): void {
    const report = (problem: Problem): void => this.log.log('WARN', formatProblem(problem));
    for (const file of Object.values(this.#files ?? {})) reportingErrors(report, () => file?.reopen());
  }

  noteUnmapped(direction: Direction, origin: IafOrigin, message: IafMessage): void {
    this.unmapped[direction]++;
    const file = this.#files?.[direction];
    const text = typeof message === 'string' ? message : textOf(message);
    file?.write(`${text}\n`);
    this.log.log(
      file ? 'DEBUG' : 'WARN',
      printable(`${placeOf(origin)}: no ${direction} mapping matches ${abbreviated(text, MAX_QUOTED_LENGTH)}`),
    );
  }

  /** `cause` may be an error. */
  noteRejected(
    direction: Direction,
    origin: IafOrigin,
    cause: unknown,
    message?: IafMessage,
    maxLength = MAX_QUOTED_LENGTH,
  ): void {
    this.rejected[direction]++;
    const text = typeof message === 'object' ? textOf(message) : message;
    const quoted = text === undefined ? '' : `; left out: ${abbreviated(text, maxLength)}`;
    this.log.log('ERROR', printable(`${placeOf(origin)}: ${messageOf(cause)}${quoted}`));
  }
}

function placeOf({ name, line }: IafOrigin): string {
  return line === undefined ? name : `${name}:${line}`;
}

function textOf(event: Exclude<IafMessage, string>): string {
  return `{${Array.from(event, ([name, value]) => `${quote(name)}:${value === null ? 'null' : quote(value)}`).join(',')}}`;
}

/** Input must not forge a log line, or reach a terminal as a command. */
function printable(text: string): string {
  return text.replaceAll('\n', '\\n').replace(/(?!\t)\p{Cc}/gu, '\uFFFD');
}
