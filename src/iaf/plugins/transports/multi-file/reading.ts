import { setTimeout as sleep } from 'node:timers/promises';
import { replaceUndecodable } from '../../../../component/text/codecs.js';
import { messageOf } from '../../../../connectivity/value-text.js';
import { abbreviated } from '../../../../language/phrases.js';
import { Queue } from '../../../../runtime/collections/queue.js';
import { matches } from '../../../../runtime/library/regex.js';
import type { IafOrigin } from '../../../plugin.js';
import { MAX_QUOTED_LENGTH } from '../../../tally.js';
import { FileSeries, WILDCARD } from './file-series.js';
import { decodeRows } from './rows.js';
import { errorOf, type Session } from './session.js';
import { Bookmark, TextFile, whyUnreadable, type TextFormat } from './text-file.js';

export interface ReadOptions {
  readonly filename: string;
  readonly encoding: string | undefined;
  readonly linesInHeader: number;
  /** A regular expression, or empty for every line. */
  readonly pattern: string;
}

/** One `ReadLines`. */
interface Demand {
  readonly requestId: string;
  lineCount: number;
}

interface Fault {
  readonly cause: string;
  readonly origin?: IafOrigin;
}

const MAX_DEMANDS = 1_000_000;

/** A session that reads a file, or each file of a series, no faster than lines are asked for and taken. */
export class Reading {
  readonly #demands = new Queue<Demand>();
  /** At most those of one chunk. A string is the `data` of a line. */
  readonly #ahead = new Queue<string | Fault>();
  readonly #format: TextFormat;
  #series: FileSeries | undefined;
  #file: TextFile | undefined;
  #hasToldEnd = false;
  #isPumping = false;
  #isClosed = false;
  /** The last work on files, which never waits for the correlator. */
  #step: Promise<unknown> | undefined;

  private constructor(
    readonly session: Session,
    private readonly options: ReadOptions,
  ) {
    const { codec, host } = session;
    const { encoding, linesInHeader, pattern } = options;
    const isAccepted = (text: string): boolean => pattern === '' || matches(text.split('\n', 1)[0]!, pattern);
    const reject = (cause: string, { name, line }: IafOrigin, text?: string): void => {
      const quoted =
        text === undefined ? '' : `; left out: ${replaceUndecodable(abbreviated(text, MAX_QUOTED_LENGTH))}`;
      if (text === undefined || isAccepted(text)) this.#ahead.push({ cause: cause + quoted, origin: { name, line } });
    };
    this.#format = {
      encoding,
      linesInHeader,
      continues: (line, isContinuation, origin) =>
        codec.continues !== undefined &&
        (isContinuation || isAccepted(line)) &&
        codec.continues(line, isContinuation, origin),
      record: (text, origin) => {
        try {
          if (isAccepted(text)) for (const row of decodeRows(codec, text, origin)) this.#ahead.push(row);
        } catch (error) {
          reject(messageOf(error), origin, text);
        }
      },
      reject,
      skipped: (origin) => codec.skipped?.(origin),
      warn: host.logger.warn,
    };
  }

  /** Throws. */
  static async open(session: Session, options: ReadOptions): Promise<Reading> {
    const { filename, pattern } = options;
    if (!session.codec.decode) throw new Error(`the codec ${session.codecName} cannot decode`);
    // It throws for a bad one.
    matches('', pattern);
    const reading = new Reading(session, options);
    try {
      if (filename.includes(WILDCARD)) reading.#series = await FileSeries.open(filename);
      else reading.#file = await TextFile.open(new Bookmark(filename), reading.#format);
    } catch (cause) {
      throw new Error(whyUnreadable(filename, cause), { cause });
    }
    return reading;
  }

  /** Of the file that is open. */
  get path(): string | undefined {
    return this.#file?.bookmark.name;
  }

  /** Throws. */
  request(requestId: string, lineCount: number): void {
    if (this.#demands.size >= MAX_DEMANDS) throw new Error(`${MAX_DEMANDS} requests for lines are already waiting`);
    if (lineCount > 0) this.#demands.push({ requestId, lineCount });
    if (!this.#isPumping) void this.#pump();
  }

  /** It sends nothing after this has resolved. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#step;
    await this.#file?.close();
  }

  async #pump(): Promise<void> {
    const { host, settings } = this.session;
    this.#isPumping = true;
    for (let ready = host.ready(); this.#demands.size > 0;) {
      await ready;
      if (this.#isClosed) return;
      if (this.#ahead.size > 0) {
        ready = this.#deliver(this.#ahead.shift());
        continue;
      }
      const step = (this.#step = this.#advance().catch((error) => this.#failDemands(error)));
      if (!(await step)) await sleep(settings().pollMs);
      ready = host.ready();
    }
    this.#isPumping = false;
  }

  #deliver(next: string | Fault): Promise<void> {
    const demand = this.#demands.peek();
    if (typeof next !== 'string') return this.#report(demand, next);
    if (--demand.lineCount === 0) this.#demands.shift();
    return this.session.reply('FileLine', { requestId: demand.requestId, data: next });
  }

  #report({ requestId }: Demand, { cause, origin }: Fault): Promise<void> {
    const { host } = this.session;
    host.reject(cause, origin);
    return host.deliverDecoded(errorOf(host, requestId, origin ? `${origin.name}:${origin.line}: ${cause}` : cause));
  }

  /** The session stays, and a later request tries again. */
  #failDemands(error: unknown): true {
    const cause = whyUnreadable(this.path ?? this.options.filename, error);
    while (this.#demands.size > 0) void this.#report(this.#demands.shift(), { cause });
    return true;
  }

  /** Tells whether it should be called again at once. */
  async #advance(): Promise<boolean> {
    const [file, series] = [this.#file, this.#series];
    if (!file) return this.#openNext();
    const { name } = file.bookmark;
    const progress = await file.read(this.session.settings().quietMs).catch((error) => {
      if (!series) throw error;
      this.#ahead.push({ cause: whyUnreadable(name, error) });
      return 'failed' as const;
    });
    switch (progress) {
      case 'more':
        this.#hasToldEnd = false;
        return true;
      case 'unfinished':
        return false;
      case 'failed':
        return this.#leave(file);
      case 'rewritten':
        this.session.host.logger.warn(`${name} has been cut short or written anew, so it is read from its start`);
        file.abort();
        series?.repeat();
        return this.#leave(file);
      case 'end':
        if (!series) this.#tellEnd(name);
        return false;
      case 'quiet':
        this.#tellEnd(name);
        series?.finish(file.bookmark);
        return (series !== undefined || (await file.isAbandoned())) && this.#leave(file);
    }
  }

  async #openNext(): Promise<boolean> {
    const series = this.#series;
    const bookmark = series ? await series.next() : new Bookmark(this.options.filename);
    if (!bookmark) return false;
    try {
      this.#file = await TextFile.open(bookmark, this.#format);
    } catch (error) {
      if (!series) throw error;
      if (await series.begin()) this.#ahead.push({ cause: whyUnreadable(bookmark.name, error) });
      return true;
    }
    if (series && !(await series.begin())) return this.#leave(this.#file);
    this.#hasToldEnd = false;
    void this.session.reply('NewFileOpened', { filename: bookmark.name });
    this.session.noteOpened();
    return true;
  }

  async #leave(file: TextFile): Promise<true> {
    this.#file = undefined;
    this.session.noteClosed();
    await file.close();
    return true;
  }

  #tellEnd(filename: string): void {
    if (!this.#hasToldEnd) void this.session.reply('EndOfFile', { filename });
    this.#hasToldEnd = true;
  }
}
