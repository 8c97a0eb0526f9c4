// Bytes that mean nothing in a file's encoding are decoded to lone surrogates, which no valid text holds. A reader can
// thus tell them from a real U+FFFD, pass over them in a comment and refuse them elsewhere.
import { isUtf8 } from 'node:buffer';

export interface Codec {
  /** How many of the last bytes may start a character that the next chunk completes. */
  unfinishedBytes(bytes: Buffer): number;
  decode(bytes: Buffer, isLast: boolean): string;
}

export const UNDECODABLE = /\p{Surrogate}/u;

/** That, or a zero byte, which is what shows UTF-16 in the middle of a file of another encoding. */
export const SUSPECT = new RegExp(`\0|${UNDECODABLE.source}`, 'u');

/** Plus the byte's value, where that is known. */
const MARK = 0xdc00;

export function codecFor(encoding: string): Codec {
  if (encoding === 'utf-8') return UTF8;
  return encoding.startsWith('utf-16') ? utf16(encoding === 'utf-16be') : codePage(encoding);
}

/** Makes text well-formed again, where its undecodable bytes do no harm. */
export function replaceUndecodable(text: string): string {
  return text.replace(new RegExp(UNDECODABLE, 'gu'), '\uFFFD');
}

/** The cause and the fix for a character that `UNDECODABLE` matched. `option` is how the user names an encoding. */
export function explainUndecodable(character: string, encoding: string, option = '--encoding'): string {
  if (encoding.startsWith('utf-16')) return 'the UTF-16 text is damaged here: half of a character is missing';
  if (encoding !== 'utf-8') return `the bytes here are not ${encoding}; name the file's real encoding with ${option}`;
  const byte = (character.charCodeAt(0) - MARK).toString(16).toUpperCase();
  return `the byte 0x${byte} is not UTF-8; save the file as UTF-8, or name its encoding, as in ${option} windows-1252`;
}

/** The same for a character that `SUSPECT` matched. */
export function explainSuspect(character: string, encoding: string, option?: string): string {
  if (character !== '\0') return explainUndecodable(character, encoding, option);
  return 'the line holds a zero byte; if UTF-16 text was added to this file, save all of it as UTF-8';
}

/** A well-formed sequence of several bytes (table 3-7 of the Unicode Standard), or else one byte above ASCII. */
const UTF8_SEQUENCE =
  /(?:[\xC2-\xDF]|\xE0[\xA0-\xBF]|\xED[\x80-\x9F]|[\xE1-\xEC\xEE\xEF][\x80-\xBF]|(?:\xF0[\x90-\xBF]|\xF4[\x80-\x8F]|[\xF1-\xF3][\x80-\xBF])[\x80-\xBF])[\x80-\xBF]|[\x80-\xFF]/g;

export const UTF8: Codec = {
  unfinishedBytes(bytes) {
    for (let count = 1; count <= Math.min(3, bytes.length); count++) {
      const leadingOnes = Math.clz32(~(bytes[bytes.length - count]! << 24));
      if (leadingOnes !== 1) return leadingOnes > count ? count : 0;
    }
    return 0;
  },
  decode(bytes) {
    if (isUtf8(bytes)) return bytes.toString();
    return bytes
      .toString('latin1')
      .replace(UTF8_SEQUENCE, (sequence) =>
        sequence.length > 1
          ? Buffer.from(sequence, 'latin1').toString()
          : String.fromCharCode(MARK + sequence.charCodeAt(0)),
      );
  },
};

function utf16(isBigEndian: boolean): Codec {
  return {
    unfinishedBytes: (bytes) => bytes.length % 2,
    decode(bytes) {
      const units = bytes.subarray(0, bytes.length & ~1);
      const text = (isBigEndian ? Buffer.from(units).swap16() : units).toString('utf16le');
      // A DOS tool adds its Ctrl-Z as one byte, whatever the encoding.
      const isCutShort = units.length < bytes.length && bytes.at(-1) !== 0x1a;
      return isCutShort ? text + String.fromCharCode(MARK) : text;
    },
  };
}

/** ICU's tables for Shift_JIS and IBM866 rotate these three, unlike the Encoding Standard. */
const ROTATED_CONTROLS = '\x1A\x1C\x7F';

function codePage(encoding: string): Codec {
  const decoder = new TextDecoder(encoding);
  // Always as a stream: otherwise some releases of Node read windows-1252 as ISO 8859-1, and lose € and curly quotes.
  const decodeStream = (bytes: Buffer): string => decoder.decode(bytes, { stream: true });
  const controls = decodeStream(Buffer.from(ROTATED_CONTROLS));
  const misread = new RegExp(`[${controls}\uFFFD]`, 'g');
  const corrected = (character: string): string =>
    ROTATED_CONTROLS[controls.indexOf(character)] ?? String.fromCharCode(MARK);
  return {
    unfinishedBytes: () => 0,
    decode: (bytes, isLast) => (decodeStream(bytes) + (isLast ? decoder.decode() : '')).replace(misread, corrected),
  };
}
