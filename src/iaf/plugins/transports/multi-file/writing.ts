import { writeFile } from 'node:fs/promises';
import { describeSystemError } from '../../../../component/problem.js';
import { LineFile, statIfThere } from '../line-file.js';
import { encodeRow } from './rows.js';
import type { Session } from './session.js';

/** A session that adds lines to a file. */
export class Writing {
  /** The requests that wait for their `LineWritten`. */
  readonly #unconfirmed: string[] = [];
  #isClosed = false;

  private constructor(
    readonly session: Session,
    private readonly file: LineFile,
  ) {}

  /** Throws. */
  static async open(session: Session, path: string, appends: boolean): Promise<Writing> {
    if (!session.codec.encode) throw new Error(`the codec ${session.codecName} cannot encode`);
    try {
      if ((await statIfThere(path))?.isFIFO()) throw new Error('it is a pipe');
      if (!appends) await writeFile(path, '');
    } catch (cause) {
      throw new Error(`${path} cannot be written: ${describeSystemError(cause)}`, { cause });
    }
    return new Writing(session, await LineFile.open(path, true, session.host.logger));
  }

  get path(): string {
    return this.file.path;
  }

  get trouble(): string | undefined {
    return this.file.trouble;
  }

  /** Throws. */
  add(requestId: string, data: string): void {
    const { codec, settings } = this.session;
    const line = encodeRow(codec, data, settings().separator);
    if (line !== undefined) this.file.add(line);
    if (Number(requestId) >= 0) this.#unconfirmed.push(requestId);
  }

  async flush(): Promise<void> {
    const written = this.#unconfirmed.splice(0);
    await this.file.flush();
    if (this.#isClosed) return;
    for (const requestId of written) void this.session.reply('LineWritten', { requestId });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.file.closeInFavourOf(undefined);
  }
}
