import { HEAD_BYTES } from '../../../../component/text/encodings.js';
import { RecordReader, type RecordTarget } from '../../records.js';

/** How far the text of a file has been read. */
export interface TextPlace {
  readonly name: string;
  lineCount: number;
  /** Whether the last line was taken without its line end. */
  isMidLine: boolean;
}

/** Cuts a file into records, past its header. Unlike other text, it may go on after it has been finished. */
export class GrowingText extends RecordReader {
  #byteCount = 0;
  #hasSeenLine = false;

  constructor(
    private readonly place: TextPlace,
    encoding: string | undefined,
    private readonly linesInHeader: number,
    private readonly receiver: RecordTarget,
  ) {
    super(place.name, encoding, receiver);
  }

  /** Whether it has too few bytes to tell their encoding, and so holds them back. */
  get isUndecided(): boolean {
    return this.#byteCount < HEAD_BYTES;
  }

  override write(bytes: Buffer): void {
    this.#byteCount += bytes.length;
    super.write(bytes);
  }

  /** Delivers all that it holds. */
  finish(lacksLineEnd: boolean): void {
    this.#hasSeenLine = false;
    this.end();
    if (lacksLineEnd && this.#hasSeenLine) this.place.isMidLine = true;
  }

  override line(text: string): void {
    const { place } = this;
    const isRest = place.isMidLine;
    this.#hasSeenLine = true;
    place.isMidLine = false;
    if (!isRest) place.lineCount++;
    if (place.lineCount <= this.linesInHeader || (isRest && text === '')) return;
    if (isRest)
      this.receiver.warn(
        `${place.name}:${place.lineCount} has gone on after it was taken as complete, so the rest is a line of its own; a greater quietSeconds would wait for it`,
      );
    super.line(text, place.lineCount);
  }

  override lineTooLong(): void {
    super.lineTooLong(++this.place.lineCount);
  }
}
