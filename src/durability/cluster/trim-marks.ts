/**
 * To trim a stream, nats-server 2.9 rewrites the file in which the cut falls, in place. Killed then, it loses the rest
 * of that file. So a cut stays the size of the largest such file behind the first record that is needed.
 */
const MARGIN_BYTES = 8 * 1024 * 1024;

/** What the server stores with each message, besides its subject, headers and data. */
export const RECORD_OVERHEAD_BYTES = 30;

/** Follows the records of a log that are no longer needed. */
export interface TrimMarks {
  /** All before this sequence may go. */
  readonly cut: number;
  readonly nextCut: number;
  readonly bytesSinceNextCut: number;
}

export const NO_MARKS: TrimMarks = { cut: 0, nextCut: 0, bytesSinceNextCut: 0 };

/** `bytes` must not be more than the record takes in the store. */
export function passing({ cut, nextCut, bytesSinceNextCut }: TrimMarks, sequence: number, bytes: number): TrimMarks {
  return bytesSinceNextCut + bytes < MARGIN_BYTES
    ? { cut, nextCut, bytesSinceNextCut: bytesSinceNextCut + bytes }
    : { cut: nextCut, nextCut: sequence, bytesSinceNextCut: 0 };
}
