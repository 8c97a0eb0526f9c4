import { fileChunks } from '../../component/blocking-io.js';
import { FileError, type ReportProblem } from '../../component/problem.js';
import { UNDECODABLE } from '../../component/text/codecs.js';
import { FileDecoder } from '../../component/text/decoder.js';
import { LineSplitter } from '../../component/text/lines.js';
import { CONTINUATION, type LogRecord } from './format.js';

export interface Entry {
  readonly line: number;
  /** Otherwise why the line cannot be read. */
  readonly record: LogRecord | string;
}

export const GAP = 'the correlator could not write what came next';

interface Line {
  readonly number: number;
  text: string;
}

/** The records of an input log, which may be larger than memory. Throws a `FileError`. */
export function* readInputLog(path: string, report: ReportProblem): Generator<Entry> {
  let held: Line | undefined;
  for (const line of linesOf(path, report)) {
    if (held && line.text.startsWith(CONTINUATION)) {
      held.text += line.text.slice(CONTINUATION.length);
    } else if (!/^\s*(#|$)/.test(line.text)) {
      if (held) yield entryOf(held);
      held = line;
    }
  }
  if (held) yield entryOf(held);
}

function* linesOf(path: string, report: ReportProblem): Generator<Line> {
  const lines: Line[] = [];
  const decoder = new FileDecoder(path, { report });
  const splitter = new LineSplitter({
    line: (text, number) => lines.push({ text, number }),
    lineTooLong(line) {
      throw new FileError(path, 'this line is longer than any that a correlator writes', { line, column: 1 });
    },
  });
  for (const chunk of fileChunks(path)) {
    splitter.push(decoder.decode(chunk));
    yield* lines.splice(0);
  }
  splitter.push(decoder.end());
  splitter.end();
  yield* lines;
}

function entryOf({ text, number }: Line): Entry {
  return { line: number, record: recordOf(text.trim()) };
}

function recordOf(text: string): Entry['record'] {
  if (UNDECODABLE.test(text)) return 'this line is not UTF-8, as a correlator writes it';
  if (/^\(\d+ lines could not be written/.test(text)) return GAP;
  if (!text.startsWith('&')) return ['EVENT', text];
  const blank = text.indexOf(' ');
  try {
    const args: unknown = JSON.parse(text.slice(blank));
    if (Array.isArray(args)) return [text.slice(1, blank), ...(args as unknown[])] as LogRecord;
  } catch {
    // It is reported below.
  }
  return 'this record has no JSON array after its name';
}
