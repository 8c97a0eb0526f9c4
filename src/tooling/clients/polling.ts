// What engine_watch and iaf_watch share.
import { csvLine } from '../../component/csv.js';
import { Output } from './output.js';
import { pause, stopSignal, type ClientOptions } from './tool.js';

export interface PollOptions extends ClientOptions {
  /** In milliseconds. */
  readonly interval: number;
  readonly filename?: string;
  readonly raw?: boolean;
  readonly title?: boolean;
  readonly once?: boolean;
}

export interface Figure {
  /** In raw output. */
  readonly title: string;
  readonly label: string;
  readonly value: string;
}

type Format = (figures: readonly Figure[]) => string[];

/** Prints what `read` gives, once or until a signal comes. */
export async function poll(
  options: PollOptions,
  labelWidth: number,
  read: () => Promise<readonly Figure[]>,
): Promise<void> {
  const output = new Output(options.filename);
  const format = options.raw ? rawFormat(options) : labelledFormat(labelWidth);
  const stop = stopSignal();
  do {
    const dueMs = performance.now() + options.interval;
    await output.print(format(await read()));
    if (options.once) return;
    await pause(dueMs - performance.now(), stop);
  } while (!stop.aborted);
}

function labelledFormat(width: number): Format {
  return (figures) => [...figures.map(({ label, value }) => `${`${label}:`.padEnd(width)} ${value}`), ''];
}

/** Applications can add and remove status values, so the titles come again whenever they change. */
function rawFormat({ title: hasTitles }: PollOptions): Format {
  let shownTitles: string | undefined;
  return (figures) => {
    const titles = csvLine(figures.map(({ title }) => title));
    const heading = hasTitles && titles !== shownTitles ? [titles] : [];
    shownTitles = titles;
    return [...heading, csvLine(figures.map(({ value }) => value))];
  };
}
